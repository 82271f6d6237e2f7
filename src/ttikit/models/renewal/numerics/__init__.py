"""Arrays for a batch of scenarios, the grid of times, and the solver."""
