"""What both AIGER readers need around the gates: the file's bytes, and the names that follow."""

import re
from collections.abc import Mapping
from io import BytesIO

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.source import decode

REWRITE = "Write the file again."

_SYMBOL = re.compile(r"([ilo])(\d{1,10}) +(\S.*)", re.ASCII)


def aiger_bytes(data: bytes | str, path: str) -> bytes:
    if isinstance(data, bytes) and data.startswith(b"aig "):
        return data
    return decode(data, path).lstrip().encode(errors="replace")


class Symbols:
    """The kinds are i, l and o."""

    def __init__(self, data: bytes, before: Place, counts: Mapping[str, int]) -> None:
        self.counts = counts
        self._names: dict[tuple[str, int], str] = {}
        path, number = before
        for line in BytesIO(data):
            if line.startswith(b"c"):
                break
            number += 1
            if text := decode(line.removesuffix(b"\n"), path).strip():
                match = _SYMBOL.fullmatch(text)
                if not match or int(match[2]) >= counts[match[1]]:
                    raise InputError("expected a symbol such as 'i0 name', or c", path, number, REWRITE)
                self._names[match[1], int(match[2])] = match[3]
        self.place = Place(path, number)  # of the last one
        # Yosys lists a port's aliases after its name. Where first words repeat, the spaces are part of the names.
        first_words = {key: symbol.split()[0] for key, symbol in self._names.items()}
        ports = [(kind, word) for (kind, _), word in first_words.items() if kind != "l"]
        if len(set(ports)) == len(ports):
            self._names = first_words

    @property
    def is_empty(self) -> bool:
        return not self._names

    def name(self, kind: str, index: int) -> str:
        return self._names.get((kind, index), f"{kind}{index}")

    def port_names(self, kind: str) -> list[str]:
        names = [self.name(kind, index) for index in range(self.counts[kind])]
        if len(set(names)) < len(names):
            raise InputError("two ports have the same symbol", *self.place, "Rename one.")
        return names
