"""The grid of times, and delays as weighted points on it."""
