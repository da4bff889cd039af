"""SkyWater's 130 nm cells, most of whose names spell their functions."""

import re

_NAME = re.compile(r"sky130_(?:fd|ef)_sc_[a-z]+__(\w+?)(?:_\d+)?")
_MAJORITY = "A B+(A^B) {0}"
_FIXED = {
    r"buf|bufbuf|clkbuf|(clk)?dly\w+|probec?_p|lpflow_(clkbufkapwr|lsbuf\w+)": "X=A",
    r"inv|bufinv|clkinv(lp)?|lpflow_clkinvkapwr": "Y=!A",
    r"tap\w*|fill\w*|decap\w*|(fake)?diode|lpflow_(bleeder|decapkapwr)": "",
    "conb": "HI=1;LO=0",
    "xor2": "X=A^B",
    "xor3": "X=A^B^C",
    "xnor2": "Y=!(A^B)",
    "xnor3": "X=!(A^B^C)",
    "maj3": "X=" + _MAJORITY.format("C"),
    "mux2": "X=S A1+!S A0",
    "mux2i": "Y=!(S A1+!S A0)",
    "mux4": "X=S1 (S0 A3+!S0 A2)+!S1 (S0 A1+!S0 A0)",
    "ha": "SUM=A^B;COUT=A B",
    "fa": "SUM=A^B^CIN;COUT=" + _MAJORITY.format("CIN"),
    "fah": "SUM=A^B^CI;COUT=" + _MAJORITY.format("CI"),
    "fahcin": "SUM=A^B^!CIN;COUT=" + _MAJORITY.format("!CIN"),
    "fahcon": f"SUM=A^B^CI;COUT_N=!({_MAJORITY.format('CI')})",
    "lpflow_inputiso0n": "X=A SLEEP_B",
    r"lpflow_(inputiso0p|isobufsrc\w*)": "X=A !SLEEP",
    "lpflow_inputiso1n": "X=A+!SLEEP_B",
    "lpflow_inputiso1p": "X=A+SLEEP",
    "dlclkp": "GCLK=CLK IQ;IQ=GATE?!CLK",
    "sdlclkp": "GCLK=CLK IQ;IQ=GATE+SCE?!CLK",
}


def sky130_functions(name: str) -> str | None:
    if not (match := _NAME.fullmatch(name)):
        return None
    kind = match[1]
    fixed = (functions for pattern, functions in _FIXED.items() if re.fullmatch(pattern, kind))
    return next(fixed, _plain_gate(kind) or _two_levels(kind) or _store(kind))


def _output(formula: str, inverts: bool) -> str:
    return f"Y=!({formula})" if inverts else f"X={formula}"


def _plain_gate(kind: str) -> str | None:
    """Each b is an inverted input: the first ones of an AND, and the last ones of an OR."""
    if not (match := re.fullmatch(r"(n?)(and|or)([234])(b{0,2})", kind)):
        return None
    inverts, operator, count, bars = match[1], match[2], int(match[3]), len(match[4])
    barred = range(bars) if operator == "and" else range(count - bars, count)
    pins = [f"!{pin}_N" if index in barred else pin for index, pin in enumerate("ABCD"[:count])]
    return _output((" " if operator == "and" else "+").join(pins), bool(inverts))


def _two_levels(kind: str) -> str | None:
    """a21oi is a 2-input and a 1-input AND, then an OR, inverted. A b after a digit inverts that group's inputs."""
    if not (match := re.fullmatch(r"(?:a((?:[1-4]b*){2,4})o|o((?:[1-4]b*){2,4})a)(i?)", kind)):
        return None
    inner, outer = (" ", "+") if match[1] else ("+", " ")
    groups = []
    for letter, (size, bars) in zip("ABCD", re.findall(r"(\d)(b*)", match[1] or match[2]), strict=False):
        pins = [f"{letter}{number}" for number in range(1, int(size) + 1)]
        groups.append(f"({inner.join(f'!{pin}_N' if bars else pin for pin in pins)})")
    return _output(outer.join(groups), bool(match[3]))


def _store(kind: str) -> str | None:
    """Scan, enable; flip-flop or latch; reset, set, both or neither; true output or both; the clock's edge."""
    if not (match := re.fullmatch(r"(s?)(e?)d([fl])([xrsb])([tb])([pn])", kind)):
        return None
    scan, enable, style, reset, outputs, edge = match.groups()
    data = "(DE D+!DE IQ)" if enable else "D"
    data = f"(SCE SCD+!SCE {data})" if scan else data
    data = {"x": data, "r": f"{data} RESET_B", "s": f"{data}+!SET_B", "b": f"{data} RESET_B+!SET_B"}[reset]
    if style == "f":
        forced = {"x": "0", "r": "!RESET_B", "s": "!SET_B", "b": "!RESET_B+!SET_B"}[reset]
        state = f"IQ={data}@{'CLK' if edge == 'p' else '!CLK_N'}~{forced}"
    else:
        state = f"IQ={data}?{'GATE' if edge == 'p' else '!GATE_N'}" + "+!RESET_B" * (reset == "r")
    return f"Q=IQ;{state}" + ";Q_N=!IQ" * (outputs == "b")
