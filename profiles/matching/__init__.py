"""Finds the site in the source that each profile entry is about."""
