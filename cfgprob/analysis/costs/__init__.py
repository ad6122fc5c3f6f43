"""What a call of a method costs."""
