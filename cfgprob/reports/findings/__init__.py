"""Findings in each format that people and CI services read. docs/ci.md has each service's limits."""
