"""One reader for each format. Each checks sizes before or while it reads, as a small file can hold a vast table."""
