"""Keeps a command on one pair of circuits from writing over a file that it reads."""

from collections.abc import Iterable

from bddeval.cli import options
from bddeval.library.overwriting import refuse_overwrites


def refuse_pair_overwrites(outputs: Iterable[str], golden: str, candidate: str, flags: options.Flags) -> None:
    netlists = [("the golden", golden), ("the candidate", candidate)]
    refuse_overwrites(outputs, netlists, options.read_settings(flags), options.data_files(flags))
