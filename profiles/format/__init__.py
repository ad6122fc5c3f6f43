"""The profile, and its YAML."""
