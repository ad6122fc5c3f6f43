"""Explains why a statement is as likely as it is."""
