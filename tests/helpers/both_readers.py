"""The native readers beside the general ones, which are the authority."""

from contextlib import contextmanager
from unittest.mock import patch

from bddeval import kernel
from bddeval.circuit.netlist import Place
from bddeval.errors import BddevalError
from bddeval.formats import cgp
from bddeval.formats.aiger import read_aiger
from bddeval.formats.designs import read_design
from bddeval.formats.reading import read_options


def _same(native, general, *arguments):
    try:
        expected = general(*arguments)
    except BddevalError as error:
        raise AssertionError(f"only the native reader takes it: {error}") from None
    state = type(native).__getstate__ if hasattr(native, "code") else tuple
    assert state(native) == state(expected)


@contextmanager
def comparing():
    """Whatever a native reader takes meanwhile, the general one reads too. Gives a list of what was taken.

    Files of any length are read by both together, where they have macros or items that are not plain.
    """
    taken = []
    if not kernel.is_built():
        yield taken
        return
    from bddeval.formats.native import reader
    from bddeval.kernel import _kernel

    def checked(native, general):
        def read(*arguments):
            if found := native(*arguments):
                taken.append(found)
                _same(found, general, *arguments)
            return found

        return read

    def aiger(data, path):
        return read_aiger(data, path, read_options())

    def chromosome(text, _):
        return cgp._read_logic((text if isinstance(text, str) else text.decode()).rstrip("\n"), Place("", 1))

    with (
        patch.object(reader, "read_plain_design", checked(reader.read_plain_design, read_design)),
        patch.multiple(reader, _SHORTEST_MIXED=0, _MOST_OTHER_SHARE=1),
        patch.object(reader, "read_plain_aiger", checked(reader.read_plain_aiger, aiger)),
        patch.object(_kernel, "read_chromosome", checked(_kernel.read_chromosome, chromosome)),
    ):
        yield taken
