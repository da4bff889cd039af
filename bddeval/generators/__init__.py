"""The circuits that `generate` makes."""

import os

GENERATED = "gen:"  # what a candidate's name starts with, as in gen:loa


def is_generated(name: str) -> bool:
    """A file of that very name goes first. This is here so that asking imports no generator."""
    return name.startswith(GENERATED) and not os.path.exists(name)
