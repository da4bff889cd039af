"""Cells that published netlists use without defining them.

Functions are written as in Liberty. `IQ=D@CLK` is a flip-flop, and `IQ=D?G` a latch that is open while G holds.
In `IQ=D RN@CLK~!RN`, the last part says when an asynchronous pin is active.
"""

import os
import re
from functools import lru_cache

from bddeval.circuit.netlist import Place
from bddeval.formats.cells.asap7 import asap7_functions
from bddeval.formats.cells.cell import Cell, State
from bddeval.formats.cells.sky130 import sky130_functions
from bddeval.formats.cells.yosys_registers import yosys_register_functions

# For each family: the pattern of a cell's name, whose group 1 leaves out the drive strength, and the functions.
_FAMILIES = {
    "FreePDK45": (
        r"(\w+?)(?:(?<!MUX2)X\d+|X1|(?<=CLKBUF)\d)",
        {
            "BUF": "Y=A", "CLKBUF": "Y=A", "INV": "Y=!A",
            "AND2": "Y=A B", "NAND2": "Y=!(A B)", "NAND3": "Y=!(A B C)",
            "OR2": "Y=A+B", "NOR2": "Y=!(A+B)", "NOR3": "Y=!(A+B+C)",
            "XOR2": "Y=A^B", "XNOR2": "Y=!(A^B)", "MUX2": "Y=S B+!S A",
            "AOI21": "Y=!(A B+C)", "AOI22": "Y=!(A B+C D)", "OAI21": "Y=!((A+B) C)", "OAI22": "Y=!((A+B)(C+D))",
            "HA": "YS=A^B;YC=A B", "FA": "YS=A^B^C;YC=A B+(A^B) C",
            "DFFPOS": "Q=IQ;IQ=D@CLK", "DFFNEG": "Q=IQ;IQ=D@!CLK",
        },
    ),
    "Nangate45": (
        r"(\w+)_X\d+",
        {
            "BUF": "Z=A", "CLKBUF": "Z=A", "INV": "ZN=!A", "LOGIC0": "Z=0", "LOGIC1": "Z=1",
            "AND2": "ZN=A1 A2", "AND3": "ZN=A1 A2 A3", "AND4": "ZN=A1 A2 A3 A4",
            "NAND2": "ZN=!(A1 A2)", "NAND3": "ZN=!(A1 A2 A3)", "NAND4": "ZN=!(A1 A2 A3 A4)",
            "OR2": "ZN=A1+A2", "OR3": "ZN=A1+A2+A3", "OR4": "ZN=A1+A2+A3+A4",
            "NOR2": "ZN=!(A1+A2)", "NOR3": "ZN=!(A1+A2+A3)", "NOR4": "ZN=!(A1+A2+A3+A4)",
            "XOR2": "Z=A^B", "XNOR2": "ZN=!(A^B)", "MUX2": "Z=S B+!S A",
            "AOI21": "ZN=!(A+B1 B2)", "AOI22": "ZN=!(A1 A2+B1 B2)", "AOI211": "ZN=!(A+B+C1 C2)",
            "AOI221": "ZN=!(A+B1 B2+C1 C2)", "AOI222": "ZN=!(A1 A2+B1 B2+C1 C2)",
            "OAI21": "ZN=!(A (B1+B2))", "OAI22": "ZN=!((A1+A2)(B1+B2))", "OAI211": "ZN=!(A B (C1+C2))",
            "OAI221": "ZN=!(A (B1+B2)(C1+C2))", "OAI222": "ZN=!((A1+A2)(B1+B2)(C1+C2))",
            "OAI33": "ZN=!((A1+A2+A3)(B1+B2+B3))",
            "HA": "S=A^B;CO=A B", "FA": "S=A^B^CI;CO=A B+(A^B) CI",
            "DFF": "Q=IQ;QN=!IQ;IQ=D@CK", "DFFR": "Q=IQ;QN=!IQ;IQ=D RN@CK~!RN",
            "DFFS": "Q=IQ;QN=!IQ;IQ=D+!SN@CK~!SN",
            "CLKGATE": "GCK=CK IQ;IQ=E?!CK", "CLKGATETST": "GCK=CK IQ;IQ=E+SE?!CK",
            "FILLCELL": "", "TAPCELL": "", "ANTENNA": "",
        },
    ),
    "MCNC": (
        r"(inv(?=[1-4]$)|xn?or2|\w+$)[1-4ab]?",
        {
            "zero": "O=0", "one": "O=1", "_const0_": "z=0", "_const1_": "z=1",
            "buf": "O=a", "buffer": "O=a", "inv": "O=!a",
            "and2": "O=a b", "nand2": "O=!(a b)", "nand3": "O=!(a b c)", "nand4": "O=!(a b c d)",
            "or2": "O=a+b", "nor2": "O=!(a+b)", "nor3": "O=!(a+b+c)", "nor4": "O=!(a+b+c+d)",
            "xor2": "O=a^b", "xor": "O=a^b", "xnor2": "O=!(a^b)", "xnor": "O=!(a^b)",
            "aoi21": "O=!(a b+c)", "aoi22": "O=!(a b+c d)", "oai21": "O=!((a+b) c)", "oai22": "O=!((a+b)(c+d))",
        },
    ),
    # Quartus adds these to every netlist for a MAX 10, with nothing that reads them.
    "Intel": (r"fiftyfivenm_(\w+)", {"unvm": "", "adcblock": ""}),
    "Yosys": (
        r"\$_(\w+)_",
        {
            "BUF": "Y=A", "NOT": "Y=!A", "AND": "Y=A B", "NAND": "Y=!(A B)", "OR": "Y=A+B", "NOR": "Y=!(A+B)",
            "XOR": "Y=A^B", "XNOR": "Y=!(A^B)", "ANDNOT": "Y=A !B", "ORNOT": "Y=A+!B",
            "MUX": "Y=S B+!S A", "NMUX": "Y=!(S B+!S A)", "MUX4": "Y=T (S D+!S C)+!T (S B+!S A)",
            "AOI3": "Y=!(A B+C)", "OAI3": "Y=!((A+B) C)", "AOI4": "Y=!(A B+C D)", "OAI4": "Y=!((A+B)(C+D))",
        },
    ),
}  # fmt: skip

# The netlists that leave this cell undefined are EvoApproxLib's, so their meaning is the built-in one.
CAUTIONS = {
    "MUX2X1": "MUX2X1 is read as S ? B : A, as EvoApproxLib means it. Other libraries invert it or swap its"
    " inputs: for a netlist from synthesis, give its library with --lib"
}


_SPELT_BY_NAME = {"sky130": sky130_functions, "ASAP7": asap7_functions, "Yosys": yosys_register_functions}


def builtin_cell(name: str) -> tuple[str, Cell] | None:
    """The cell's family and the cell."""
    for family, (pattern, functions) in _FAMILIES.items():
        if (match := re.fullmatch(pattern, name)) and match[1] in functions:
            return family, _cell(name, family, functions[match[1]])
    for family, functions_of in _SPELT_BY_NAME.items():
        if (spelt := functions_of(name)) is not None:
            return family, _cell(name, family, spelt)
    return None


def _cell(name: str, family: str, functions: str) -> Cell:
    formulas, states = {}, {}
    for pin, formula in (function.split("=") for function in functions.split(";") if function):
        if stored := re.fullmatch(r"(.*)([@?])([^~]*)~?(.*)", formula):
            states[pin] = State(stored[1], stored[3], is_latch=stored[2] == "?", forced=stored[4] or "0")
        else:
            formulas[pin] = formula
    return Cell(name, formulas, Place(f"built-in {family} cell {name}", 0), states=states)


# Devices whose cells are alike, by the name under which intel.v has them.
_INTEL_DEVICES = {
    "lut4": r"cyclone(?:ii|iii|iiils|iv|ive|10lp)|fiftyfivenm",
    "alm": r"cyclonev|arriav|stratixv|cyclone10gx|twentynm",
}


@lru_cache(maxsize=256)
def verilog_cell(name: str) -> tuple[str, str] | None:
    """The family and the Verilog of an FPGA's cell, since these have parameters and vectors."""
    if not name.isidentifier():
        return None
    if text := _module("xilinx.v", name) or _with_local_output(name):
        return "Xilinx", text
    device, _, cell = name.partition("_")
    kinds = [kind for kind, devices in _INTEL_DEVICES.items() if re.fullmatch(devices, device)]
    for own_name in [name, *(f"{prefix}_{cell}" for kind in kinds for prefix in (kind, "any"))]:
        if device not in (*_INTEL_DEVICES, "any") and (text := _module("intel.v", own_name)):
            return "Intel", text.replace(own_name, name, 1)
    return None


def _with_local_output(name: str) -> str | None:
    """ISE's LUT4_L has LO in place of O, and LUT4_D has both."""
    match = re.fullmatch(r"(LUT[1-6]|MUXCY|XORCY|MUXF[5-8])_([LD])", name)
    if not match or not (text := _module("xilinx.v", match[1])):
        return None
    text = text.replace(match[1], name, 1)
    if match[2] == "L":
        return re.sub(r"\bO\b", "LO", text)
    return text.replace("output O", "output LO, O").replace("endmodule", "assign LO = O; endmodule")


def _module(file: str, name: str) -> str | None:
    match = re.search(rf"^module {name}\b.*?endmodule", _text(file), re.MULTILINE | re.DOTALL)
    return match and match[0]


@lru_cache
def _text(file: str) -> str:
    with open(os.path.join(os.path.dirname(__file__), file), encoding="ascii") as stream:
        return stream.read()
