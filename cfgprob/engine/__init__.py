"""Solves files in batches, with processes and a cache."""
