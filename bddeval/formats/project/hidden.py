"""What a design hides from synthesis, between translate_off and translate_on."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from bddeval.circuit.netlist import Place

_NOISE = r'//.*|/\*(?s:.*?)\*/|"(?:[^"\\\n]|\\.)*+"'
_DECLARATION = r"\b(?:reg|wire|integer|real|time|logic|int|bit|string|event|localparam|parameter|genvar)\b[^;]*"
_TARGET = r"(\w+|\})\s*(?:\[[^;=]*\]\s*)?<?=(?!=)"
_STATEMENT = r"begin|end\w*|else|if|case[xz]?|for|while|repeat|forever|initial|always\w*|assert|property|module|task"
_INSTANCE = rf"(?<![\w$.`])(?!(?:{_STATEMENT}|function|automatic)\b)[A-Za-z_]\w*+\s*(?:#\s*\(|(?:\\\S+|\w+)\s*\()"


class Region(NamedTuple):
    text: str
    place: Place


@dataclass
class Hidden:
    is_read: bool = False  # as a simulator does; else it is skipped, and listed here
    skipped: list[Region] = field(default_factory=list)
    has_overrides: bool = False  # the other thing that Yosys does not read as a simulator does

    def first_with_logic(self) -> Place | None:
        """A region that may do more than check and print, judged by patterns. One that is in doubt counts."""
        codes = {region.place: re.sub(_NOISE, " ", region.text) for region in self.skipped}
        own = {name for code in codes.values() for part in re.findall(_DECLARATION, code) for name in _names(part)}
        for place, code in codes.items():
            if re.search(rf"\bdefparam\b|`include|{_INSTANCE}", code) or not own.issuperset(re.findall(_TARGET, code)):
                return place
        return None


def _names(declaration: str) -> list[str]:
    return re.findall(r"\w+", re.sub(r"=[^,]*", "", declaration))
