"""A health agency's exports: line lists and dated series."""
