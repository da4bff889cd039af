"""The cells of the ASAP7 kit, most of whose names spell their functions."""

import re

_NAME = re.compile(r"(\w+?)(?:x[0-9p]+[A-Za-z]*|_WITH_FILLER)?_ASAP7_\d+t_(?:R|L|SL|SRAM)")
_FIXED = {
    r"BUF|HB[1-4]": "Y=A",
    "INV|CKINVDC": "Y=!A",
    "FILLER|DECAP|TAPCELL": "",
    "TIEHI": "H=1",
    "TIELO": "L=0",
    "XOR2": "Y=A^B",
    "XNOR2": "Y=!(A^B)",
    "MAJ": "Y=A B+(A^B) C",
    "MAJI": "Y=!(A B+(A^B) C)",
    "HA": "SN=!(A^B);CON=!(A B)",
    "FA": "SN=!(A^B^CI);CON=!(A B+(A^B) CI)",
    "A2O1A1I": "Y=!((A1 A2+B) C)",
    "A2O1A1O1I": "Y=!((A1 A2+B) C+D)",
    "O2A1O1I": "Y=!((A1+A2) B+C)",
    "DFFHQ": "Q=IQ;IQ=D@CLK",
    "DFFLQ": "Q=IQ;IQ=D@!CLK",
    "DFFHQN": "QN=!IQ;IQ=D@CLK",
    "DFFLQN": "QN=!IQ;IQ=D@!CLK",
    "DFFASRHQN|ASYNC_DFFH": "QN=!IQ;IQ=D RESETN+!SETN@CLK~!RESETN+!SETN",
    "SDFH": "QN=!IQ;IQ=SE SI+!SE D@CLK",
    "SDFL": "QN=!IQ;IQ=SE SI+!SE D@!CLK",
    "DHL": "Q=IQ;IQ=D?CLK",
    "DLL": "Q=IQ;IQ=D?!CLK",
    "ICG": "GCLK=CLK IQ;IQ=ENA+SE?!CLK",
}
# In the others, a group of one input has a letter alone.
_NUMBERED_THROUGHOUT = frozenset(("AOI331", "OA31", "OA331", "OAI311", "OAI331"))


def asap7_functions(name: str) -> str | None:
    if not (match := _NAME.fullmatch(name)):
        return None
    kind = match[1]
    fixed = (functions for pattern, functions in _FIXED.items() if re.fullmatch(pattern, kind))
    return next(fixed, _plain_gate(kind) or _two_levels(kind))


def _plain_gate(kind: str) -> str | None:
    if not (match := re.fullmatch(r"(N?)(AND|OR)([2-5])", kind)):
        return None
    formula = (" " if match[2] == "AND" else "+").join("ABCDE"[: int(match[3])])
    return f"Y={'!' * len(match[1])}({formula})"


def _two_levels(kind: str) -> str | None:
    if not (match := re.fullmatch(r"(AO|OA)(I?)([1-3]{2,3})", kind)):
        return None
    inner, outer = (" ", "+") if match[1] == "AO" else ("+", " ")
    groups = []
    for letter, size in zip("ABC", map(int, match[3]), strict=False):
        is_numbered = size > 1 or kind in _NUMBERED_THROUGHOUT
        groups.append(inner.join(f"{letter}{number}" for number in range(1, size + 1)) if is_numbered else letter)
    return f"Y={'!' * len(match[2])}({outer.join(f'({group})' for group in groups)})"
