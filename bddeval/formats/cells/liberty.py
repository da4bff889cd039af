"""Reads the function of one cell of a Liberty file."""

import re
from collections.abc import Iterator
from functools import lru_cache

from bddeval.errors import InputError
from bddeval.formats.cells.cell import UNKNOWN_VALUE, Cell, State
from bddeval.formats.cells.liberty_syntax import Group, find_group

WIDEST_BUS = 4096

_NAME = re.compile(r"[A-Za-z_][\w.$]*(?:\[\d{1,9}(?::\d{1,9})?\])?")
_SLICE = re.compile(r"(.+)\[(\d{1,9}):(\d{1,9})\]")
_WHEN_BOTH = {"L": "0", "H": "1"}


@lru_cache(maxsize=2048)
def read_liberty_cell(name: str, text: str, path: str) -> Cell | None:
    group = find_group("cell", name, text, path)
    return group and _Reader(group, text).cell()


class _Reader:
    def __init__(self, group: Group, text: str) -> None:
        self.group = group
        self.text = text
        self.vectors: dict[str, list[str]] = {}  # the members of each bus, bundle and bank, from the left
        self.buses: dict[str, range] = {}
        self.inputs = [name for pin in group.each("pg_pin") for name in pin.names]
        self.formulas: dict[str, str] = {}
        self.nodes: dict[str, str] = {}
        self.states: dict[str, State] = {}
        self.flaw = "stores a value by a table" if group.each("statetable") else ""

    def cell(self) -> Cell:
        stores = self.group.each("ff", "latch", "ff_bank", "latch_bank")
        for group in (*self.group.each("bus", "bundle"), *stores):
            self._declare(group)
        for name, attributes in self._pins().items():
            self._pin(name, attributes)
        for store in stores:
            self._store(store)
        name, place = self.group.names[0], self.group.place
        return Cell(
            name, self.formulas, place, self.inputs, self.flaw, states=self.states, nodes=self.nodes, buses=self.buses
        )

    def _refusal(self, problem: str) -> InputError:
        return InputError(f"cell {self.group.names[0]} {problem}", *self.group.place, "Correct it.")

    def _span(self, left: str | None, right: str | None) -> range:
        """From the left."""
        if not (left and right and re.fullmatch(r"\d{1,9} \d{1,9}", f"{left} {right}", re.ASCII)):
            raise self._refusal("has a bus or a bank whose width is not given")
        if abs(int(left) - int(right)) >= WIDEST_BUS:
            raise self._refusal(f"has a bus wider than the limit of {WIDEST_BUS:,} bits")
        step = 1 if int(left) <= int(right) else -1
        return range(int(left), int(right) + step, step)

    def _declare(self, group: Group) -> None:
        if group.kind == "bundle":
            self.vectors |= dict.fromkeys(group.names, group.attributes.get("members", []))
        elif group.kind == "bus":
            indices = self._bus_indices(group.get("bus_type") or "")
            self.buses |= dict.fromkeys(group.names, indices[::-1])
            self.vectors |= {name: [f"{name}[{index}]" for index in indices] for name in group.names}
        elif group.kind.endswith("bank"):
            count = len(self._span("1", group.names[2] if len(group.names) == 3 else None))
            self.vectors |= {name: [f"{name}.{index}" for index in range(count)] for name in group.names[:2]}

    def _bus_indices(self, name: str) -> range:
        own = [group for group in self.group.each("type") if name in group.names]
        kind = own[0] if own else find_group("type", name, self.text, self.group.place.file)
        if kind is None:
            raise self._refusal(f"has a bus of the unknown type {name}")
        if kind.get("bit_from") or kind.get("bit_to"):
            return self._span(kind.get("bit_from") or "0", kind.get("bit_to") or "0")
        return range(len(self._span("1", kind.get("bit_width"))))[:: -1 if kind.get("downto") == "true" else 1]

    def _members(self, name: str) -> list[str]:
        if part := _SLICE.fullmatch(name):
            return [f"{part[1]}[{index}]" for index in self._span(part[2], part[3])]
        return self.vectors.get(name, [name])

    def _for_member(self, formula: str, position: int, count: int) -> str:
        """A formula for many bits works on those of its buses one by one."""

        def member(match: re.Match[str]) -> str:
            members = self._members(match[0])
            if len(members) not in (1, count):
                raise self._refusal(f"uses {match[0]} where {count} bits are needed")
            return members[position % len(members)]

        return _NAME.sub(member, formula)

    def _pins(self) -> dict[str, dict[str, str]]:
        """The attributes of each single pin. Its own beat those of its bus."""
        pins: dict[str, dict[str, str]] = {}
        for group in self._pin_groups():
            for members in map(self._members, group.names):
                for position, name in enumerate(members):
                    own = pins.setdefault(name, {})
                    for key in group.attributes.keys() & {"direction", "function", "state_function", "three_state"}:
                        own[key] = self._for_member(group.get(key) or "", position, len(members))
        return pins

    def _pin_groups(self) -> Iterator[Group]:
        for group in self.group.each("pin", "bus", "bundle"):
            yield group
            yield from group.each("pin")

    def _pin(self, name: str, attributes: dict[str, str]) -> None:
        direction, function = attributes.get("direction"), attributes.get("function", attributes.get("state_function"))
        if "three_state" in attributes:
            self.flaw = self.flaw or "has a three-state output"
        elif direction == "output" and function is None:
            self.flaw = self.flaw or "has an output without a function"
        elif direction in ("output", "internal") and function is not None:
            (self.formulas if direction == "output" else self.nodes)[name] = function
        elif direction != "internal":
            self.inputs.append(name)

    def _store(self, group: Group) -> None:
        is_latch = group.kind.startswith("latch")
        data, clock = map(group.get, ("data_in", "enable") if is_latch else ("next_state", "clocked_on"))
        if len(group.names) < 2 or data is None or clock is None:
            self.flaw = self.flaw or "stores a value without data and a clock"
            return
        clear, preset = (f"({group.get(key) or 0})" for key in ("clear", "preset"))
        both = [_WHEN_BOTH.get(group.get(f"clear_preset_var{number}") or "", UNKNOWN_VALUE) for number in (1, 2)]
        data = f"{clear} {preset} {both[0]}+!{clear} ({preset}+({data}))"
        clock = f"({clock})+{clear}+{preset}" if is_latch else clock
        true, inverse = (self._members(name) for name in group.names[:2])
        for position, (name, other) in enumerate(zip(true, inverse, strict=False)):
            inverted = f"{clear} {preset} {both[1]}+!({clear} {preset}) !{name}"
            parts = data, clock, f"{clear}+{preset}", inverted
            formulas = (self._for_member(formula, position, len(true)) for formula in parts)
            self.states[name] = State(next(formulas), next(formulas), is_latch, next(formulas))
            self.nodes[other] = next(formulas)
