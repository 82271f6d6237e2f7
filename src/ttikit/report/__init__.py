"""Results as text, charts, pages and files."""
