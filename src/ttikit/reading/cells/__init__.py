"""What one cell's text means: a number, a flag or a date, and whether it meets a condition."""
