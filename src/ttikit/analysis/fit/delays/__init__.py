"""Delays and the timing of transmission, from dates known only to a window."""
