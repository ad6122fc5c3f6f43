"""Turns Java text into syntax trees."""
