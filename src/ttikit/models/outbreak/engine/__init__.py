"""Events, storage and tuning. The epidemiology is in `rules`."""
