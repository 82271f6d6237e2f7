"""Distributions, parameters, results, random streams and errors: what every model shares."""
