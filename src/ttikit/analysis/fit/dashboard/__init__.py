"""A dashboard's figures, and the keys that are solved to match them."""
