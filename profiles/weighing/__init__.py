"""Puts a probability on each edge of a flow graph."""
