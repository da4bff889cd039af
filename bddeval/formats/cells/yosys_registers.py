"""Yosys's flip-flops and latches, whose names give the polarity of each pin and the value of a reset."""

import re

# For each stem, the pins that the marks after it may stand for. V is the reset's value.
_PINS = {
    "DFF": ("C", "CRV"),
    "DFFE": ("CE", "CRVE"),
    "SDFF": ("CRV",),
    "SDFFE": ("CRVE",),
    "SDFFCE": ("CRVE",),
    "DFFSR": ("CSR",),
    "DFFSRE": ("CSRE",),
    "ALDFF": ("CL",),
    "ALDFFE": ("CLE",),
    "DLATCH": ("E", "ERV"),
    "DLATCHSR": ("ESR",),
}


def yosys_register_functions(name: str) -> str | None:
    if not (match := re.fullmatch(r"\$_([A-Z]+)_([NP01]+)_", name)):
        return None
    stem, marks = match.groups()
    pins = next((pins for pins in _PINS.get(stem, ()) if [p == "V" for p in pins] == [m in "01" for m in marks]), "")
    if not pins:
        return None
    active = {pin: {"P": pin, "N": f"!{pin}"}.get(mark, mark) for pin, mark in zip(pins, marks, strict=True)}
    overrides = [("E", None), ("L", "AD"), ("S", "1"), ("R", active.get("V", "0"))]  # the last one wins
    if stem == "SDFFCE":
        overrides.reverse()
    data = "D"
    for pin, value in overrides:
        if pin in active and (pin != "E" or "C" in active):
            chosen, otherwise = (data, "IQ") if value is None else (value, data)
            data = f"({active[pin]} {chosen}+!{active[pin]} {otherwise})"
    if "C" in active:
        asynchronous = [] if stem.startswith("S") else [active[pin] for pin in "LSR" if pin in active]
        return f"Q=IQ;IQ={data}@{active['C']}~{'+'.join(asynchronous)}"
    return f"Q=IQ;IQ={data}?{'+'.join(active[pin] for pin in 'ESR' if pin in active)}"
