"""How often a variable is null where it is used."""
