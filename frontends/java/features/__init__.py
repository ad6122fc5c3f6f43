"""Describes syntax as plain values, for the packages that may not read syntax trees."""
