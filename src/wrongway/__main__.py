"""`python -m wrongway`."""

from wrongway.cli.app import main

main()
