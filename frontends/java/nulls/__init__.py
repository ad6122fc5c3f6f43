"""What Java code does to variables that may be null. `nullness` is the way in."""
