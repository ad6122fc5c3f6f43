"""The language server. It translates between an editor and the analysis, and works nothing out itself."""
