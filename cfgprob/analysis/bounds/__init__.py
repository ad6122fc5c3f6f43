"""Finds the least and the greatest reach that a statement can have."""
