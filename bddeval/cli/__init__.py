"""The command line. It holds no logic that the API lacks."""

from bddeval.cli.main import main

__all__ = ["main"]
