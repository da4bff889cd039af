"""Short names for a question and for a circuit, to store beside results."""

import hashlib
import json
from dataclasses import replace
from functools import lru_cache
from typing import Any

from bddeval.circuit.graph import Circuit
from bddeval.circuit.machine import Machine
from bddeval.circuit.ports import Ports
from bddeval.question.question import Exact, Question

_DIGITS = 16
_MARK = "x"  # or a spreadsheet would read some of them as numbers


@lru_cache(maxsize=64)
def _ports_text(ports: Ports) -> bytes:
    """`control` counts only where it is set, so that stored digests stay valid."""
    sides = [[word if word.control else word[:-1] for word in side] for side in (ports.inputs, ports.outputs)]
    return json.dumps([*sides, ports.anonymous]).encode()


def digest(circuit: Circuit) -> str:
    """Of the ports and gates as read, so it covers includes, cells and parameters, but no comment or file name."""
    if machine := circuit.machine_run:
        return _digest_of_machine(circuit.ports, machine)
    unsettled = circuit.unsettled.code if circuit.unsettled else b""
    return _MARK + hashlib.sha256(_ports_text(circuit.ports) + circuit.code + unsettled).hexdigest()[:_DIGITS]


def _digest_of_machine(ports: Ports, machine: Machine) -> str:
    """The same before and after unrolling, which marks more ports as controls."""
    words = [[word[:-1] for word in side] for side in (ports.inputs, ports.outputs)]
    registers = [(register.initial, register.is_latch) for register in machine.registers]
    return _MARK + hashlib.sha256(json.dumps([words, registers]).encode() + machine.logic).hexdigest()[:_DIGITS]


def _squeezed(expression: str | None) -> str | None:
    return expression and "".join(expression.split())


def stated_options(question: Question) -> list[str]:
    """Spaces in an expression do not make it another question."""
    squeezed: dict[str, Any] = {name: _squeezed(getattr(question, name)) for name in ("value", "golden_value", "where")}
    return replace(question, **squeezed).options(by_content=True)


def golden_name(golden: Circuit | Exact) -> str:
    return digest(golden) if isinstance(golden, Circuit) else str(_squeezed(golden.label))


def fingerprint(question: Question) -> str:
    terms = json.dumps([golden_name(question.golden), *stated_options(question)])
    return _MARK + hashlib.sha256(terms.encode()).hexdigest()[:_DIGITS]
