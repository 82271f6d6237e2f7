"""Questions put to the models."""
