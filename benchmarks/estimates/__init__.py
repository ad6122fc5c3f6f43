"""Fits the estimates to recorded runs of real projects, and scores them. docs/estimates.md has the commands."""
