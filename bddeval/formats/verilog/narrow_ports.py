"""Warns of a wrapper whose parameters, left as they are, make its ports narrower than the logic behind them."""

import shlex
from collections.abc import Iterator, Mapping
from contextlib import suppress

from bddeval.circuit.graph import number
from bddeval.errors import InputError
from bddeval.formats.project.definition import Overrides
from bddeval.formats.template import Template
from bddeval.formats.verilog.design import ModuleDefinition
from bddeval.formats.verilog.operators import is_constant
from bddeval.formats.verilog.scope import Scope, Signal
from bddeval.support.text import listing

_MOST_PARAMETERS_TRIED = 64


def doubt_narrow_ports(top: ModuleDefinition, template: Template, overrides: Overrides) -> list[str]:
    """Only where some values of the parameters that the user has not set are shown to make the ports fit."""
    narrow = template.wider_behind
    if not narrow:
        return []
    needs = list(_needs(top, template, overrides))
    inputs = {port: width for port, width in narrow.items() if not template.pins[port].is_output}
    for wanted in (narrow, inputs):
        ports = list(dict.fromkeys(port for port, _, _ in needs if port in wanted))
        values: dict[str, int] = {}
        for port in ports:
            name, value = next((name, value) for own, name, value in needs if own == port)
            values[name] = max(value, values.get(name, value))
        if values and _fit(top, {**overrides, **values}, ports):
            sizes = listing(f"{port} has {len(template.pins[port].wires)} of {narrow[port]} bits" for port in ports)
            options = " ".join(f"-P {shlex.quote(f'{name}={value}')}" for name, value in values.items())
            return [
                f"the ports of {top.name} are narrower than the logic behind them: {sizes}. They fit with {options}"
            ]
    return []


def _needs(top: ModuleDefinition, template: Template, overrides: Overrides) -> Iterator[tuple[str, str, int]]:
    """Each narrow port with a parameter that widens it, and the value that it takes if the width is linear in it."""
    for name in [name for name in top.parameters() or () if name not in overrides][:_MOST_PARAMETERS_TRIED]:
        with suppress(InputError):
            found = template.names.find(name, top.place) if isinstance(template.names, Scope) else None
            if not isinstance(found, Signal) or not is_constant(found.bits):
                continue
            value = number(found.bits, found.shape.signed)
            wider = top.pins({**overrides, name: value + 1})
            for port, needed in template.wider_behind.items():
                width = len(template.pins[port].wires)
                if (step := len(wider[port].wires) - width) > 0:
                    yield port, name, value - (width - needed) // step


def _fit(top: ModuleDefinition, overrides: Mapping[str, object], ports: list[str]) -> bool:
    try:
        return top.template(overrides, top.place).wider_behind.keys().isdisjoint(ports)
    except InputError:
        return False
