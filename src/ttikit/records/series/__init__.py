"""Files with a figure for each date, gathered into periods."""
