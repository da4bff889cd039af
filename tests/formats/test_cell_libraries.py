"""genlib and Liberty."""

import pytest
from oracle import table
from tools import needs, run

import bddeval

USER = ".model m\n.inputs a b c d\n.outputs y\n.gate g a=a b=b c=c d=d O=y\n.end\n"
BASIC_GATES = {"zero": "CONST0", "one": "CONST1", "buf": "a", "inv": "!a", "nand": "!(a*b)"}


@needs("berkeley-abc")
@pytest.mark.parametrize("formula", ["a*b^c*d", "a^b*c+d", "a+b^c^d", "!a^b*(c^d)", "a*b*c^!d"])
def test_genlib_operators_bind_as_in_abc(formula, folder):
    gates = BASIC_GATES | {"g": formula}
    pins = {name: "" if "CONST" in text else "PIN * UNKNOWN 1 999 1 0 1 0" for name, text in gates.items()}
    (folder / "x.genlib").write_text("".join(f"GATE {n} 1 O={text}; {pins[n]}\n" for n, text in gates.items()))
    (folder / "m.blif").write_text(USER)
    run("berkeley-abc", "-q", "read_library x.genlib; read_blif m.blif; strash; write_blif flat.blif")
    assert table(bddeval.load("m.blif", lib="x.genlib")) == table(bddeval.load("flat.blif"))


def test_liberty_binds_xor_tighter_than_and(folder):
    pins = 'pin(a, b, c, d) { direction: input; } pin(O) { direction: output; function: "a*b^c*d"; }'
    (folder / "x.lib").write_text(f"library(x) {{ cell(g) {{ {pins} }} }}")
    ones = [vector for vector, value in enumerate(table(bddeval.loads(USER, lib="x.lib"))) if value]
    assert ones == [0b1011, 0b1101]
