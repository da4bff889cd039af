"""A file as the kernel has parsed it, before anything is linked or built."""

from functools import cache
from typing import NamedTuple

from bddeval.circuit import netlist
from bddeval.circuit.ports import MOST_PORT_BITS
from bddeval.formats.verilog import keywords
from bddeval.kernel import _kernel


class Module(NamedTuple):
    name: str
    has_outputs: bool
    uses: list[str]
    place: netlist.Place = netlist.Place("", 0)  # only errors have one, and those are the general reader's to give
    is_primitive: bool = False

    def mentions(self) -> set[str]:
        return set(self.uses)


def _poll() -> None:
    """Any call into Python lets a time limit or Ctrl-C through."""


def limits() -> "_kernel.ReadingLimits":
    return netlist.MOST_NODES, MOST_PORT_BITS, _poll


@cache
def _vocabulary() -> _kernel.Vocabulary:
    return _kernel.Vocabulary(sorted(keywords.RESERVED | keywords.SOFT))


def parse(text: str, kind: str, other_bytes: int = 0) -> _kernel.Design:
    """Items of Verilog that are not plain may have so many bytes."""
    data = text.encode(errors="surrogatepass")
    if kind == "blif":
        return _kernel.parse_blif(data, limits())
    return _kernel.parse_verilog(data, _vocabulary(), limits(), other_bytes)


def modules_of(design: _kernel.Design) -> list[Module]:
    return [Module(*outline) for outline in design.outlines()]


def plain_modules(verilog: str) -> list[Module] | None:
    try:
        return modules_of(parse(verilog, "verilog"))
    except _kernel.HandOver:
        return None
