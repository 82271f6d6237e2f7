"""`python -m ttikit`."""

from ttikit.cli.app import main

main()
