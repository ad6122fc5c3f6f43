"""Gives the reach and visits of every statement."""
