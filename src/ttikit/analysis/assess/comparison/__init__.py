"""Several programmes as options, compared on the same draws."""
