"""`cfgprob rank`: another tool's SARIF log, its findings placed in the sources, and their order."""
