"""Cells that published netlists use without defining them."""

import re

from bddeval.circuit.netlist import Place
from bddeval.formats.cells.cell import Cell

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


def builtin_cell(name: str) -> tuple[str, Cell] | None:
    """The cell's family and the cell."""
    for family, (pattern, functions) in _FAMILIES.items():
        if (match := re.fullmatch(pattern, name)) and match[1] in functions:
            formulas = dict(output.split("=") for output in functions[match[1]].split(";"))
            return family, Cell(name, formulas, Place(f"built-in {family} cell {name}", 0))
    return None
