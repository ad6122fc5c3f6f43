"""Recording with the agent: count files from real JVMs, laid over the graphs of the sources."""
