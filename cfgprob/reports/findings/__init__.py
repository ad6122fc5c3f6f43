"""Writes the findings of `check` and `diff`, with one module for each format. docs/ci.md has each service's limits."""
