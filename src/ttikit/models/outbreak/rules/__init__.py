"""The epidemiology: transmission, testing, tracing, isolation and capacity."""
