"""Turns the syntax tree of a method into its flow graph."""
