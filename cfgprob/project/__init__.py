"""Decides which files, settings and evidence an analysis uses."""
