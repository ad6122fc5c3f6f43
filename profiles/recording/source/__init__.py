"""Records by building and running a copy of the project whose sources have counters."""
