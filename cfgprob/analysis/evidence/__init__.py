"""Answers questions about the evidence itself."""
