"""Files with a row for each case or contact, counted in DuckDB."""
