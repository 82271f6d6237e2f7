"""Presets, the values of starting scenarios, their citations, and the timing of transmission."""
