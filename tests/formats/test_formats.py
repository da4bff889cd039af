"""BLIF, AIGER, cell libraries, files as people save them, and the writers."""

import codecs
import gzip
import shutil
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import pairs
from tools import CIRCUITS, DATA, needs, run

import bddeval


def differs(golden, candidate, **options):
    return bddeval.evaluate(golden, candidate, ["wce"], **options).metrics["wce"]


@pytest.mark.parametrize(("name", "bits"), [("adder.blif", 2), ("adder.aag", 1)])
def test_hand_written_adders(name, bits):
    circuit = bddeval.load(DATA / name)
    assert all(circuit.simulate(a=a, b=b) == {"y": a + b} for a, b in product(range(1 << bits), repeat=2))


@needs("yosys")
@pytest.mark.parametrize("source", ["parametric_loa.v", "loa8s.v"])
@pytest.mark.parametrize(
    ("script", "name", "lib"),
    [
        ("write_verilog", "out.v", []),
        ("synth; write_verilog", "out.v", []),
        ("synth -flatten; abc -g cmos4; write_verilog -noexpr", "out.v", []),
        ("synth -flatten; splitnets -ports; write_verilog", "out.v", []),
        ("synth -flatten; abc -lut 4; write_verilog", "out.v", []),
        ("synth -flatten; abc -liberty cells.lib; clean; write_verilog", "out.v", ["cells.lib"]),
        ("synth; write_blif", "out.blif", []),
        ("synth -flatten; write_blif -icells -conn", "out.blif", []),
        ("synth -flatten; abc -genlib cells.genlib; write_blif -gates", "out.blif", ["cells.genlib"]),
        ("synth -flatten; aigmap; write_aiger -symbols", "out.aig", []),
        ("synth -flatten; aigmap; write_aiger -ascii -symbols", "out.aag", []),
        ("synth -flatten; aigmap; write_aiger", "out.aig", []),
    ],
)
def test_what_yosys_writes(source, script, name, lib, folder):
    for path in (CIRCUITS / source, DATA / "cells.lib", DATA / "cells.genlib"):
        shutil.copy(path, folder)
    run("yosys", "-q", "-p", f"read_verilog {source}; hierarchy -auto-top; proc; {script} {name}")
    assert differs(bddeval.load(source), bddeval.load(name, lib=lib)) == 0


@needs("berkeley-abc")
@pytest.mark.parametrize("source", ["aca16u.blif", "cla8u.blif"])
@pytest.mark.parametrize(
    ("script", "name"),
    [
        ("strash; dc2; write_verilog", "out.v"),
        ("strash; if -K 5; write_blif", "out.blif"),
        ("read_library cells.genlib; strash; map; write_blif", "out.blif"),
        ("read_library cells.genlib; strash; map; write_verilog", "out.v"),
        ("strash; write_aiger -s", "out.aig"),
        ("strash; write_aiger", "out.aig"),
    ],
)
def test_what_abc_writes(source, script, name, folder):
    for path in (CIRCUITS / source, DATA / "cells.genlib"):
        shutil.copy(path, folder)
    run("berkeley-abc", "-q", f"read_blif {source}; {script} {name}")
    assert differs(bddeval.load(source), bddeval.load(name, lib=["cells.genlib"])) == 0


@pytest.mark.parametrize(
    ("cell", "pins", "function"),
    [
        ("FAX1", "A B C YS", lambda a, b, c: (a + b + c) % 2),
        ("FAX1", "A B C YC", lambda a, b, c: (a + b + c) // 2),
        ("HAX1", "A B YC", min),
        ("AOI21X1", "A B C Y", lambda a, b, c: not ((a and b) or c)),
        ("OAI21_X2", "A B1 B2 ZN", lambda a, b, c: not (a and (b or c))),
        ("oai22", "a b c d O", lambda a, b, c, d: not ((a or b) and (c or d))),
        ("inv3", "a O", lambda a: not a),
        ("$_ANDNOT_", "A B Y", lambda a, b: a and not b),
        ("$_MUX_", "A B S Y", lambda a, b, s: b if s else a),
    ],
)
def test_built_in_cells(cell, pins, function):
    *inputs, output = pins.split()
    names = "pqrs"[: len(inputs)]
    connections = "".join(f".{pin}({name}), " for pin, name in zip(inputs, names, strict=True))
    circuit = bddeval.loads(
        f"module m(input {','.join(names)}, output y); \\{cell} u({connections}.{output}(y)); endmodule"
    )
    for bits in product((0, 1), repeat=len(inputs)):
        assert circuit.simulate(**dict(zip(names, bits, strict=True))) == {"y": function(*bits)}
    assert cell in circuit.notes[0]


@pytest.mark.parametrize(
    ("name", "text"),
    [("own.v", "module inv1(input a, output O); assign O = a; endmodule"), ("own.genlib", "GATE inv1 1 O=a;")],
)
def test_own_definition_wins(name, text, folder):
    (folder / name).write_text(text)
    circuit = bddeval.loads(".inputs x\n.outputs y\n.gate inv1 a=x O=y\n.end", lib=name)
    assert (circuit.simulate(x=1), circuit.notes) == ({"y": 1}, ())


SAVED = {
    "mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16be": lambda text: text.encode("utf-16-be"),
    "latin1": lambda text: text.encode("latin-1"),
    "shift-jis": lambda text: text.replace("é", "表").encode("shift-jis"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("source", ["loa8s.v", "loa8u.blif", "gear16u.cgp"])
def test_files_as_saved(how, source, folder):
    original = CIRCUITS / source
    text = f"{'//' if source.endswith('.v') else '#'} café\n{original.read_text()}"
    for name in (f"my file{original.suffix.upper()}{'.GZ' * (how == 'gzip')}", "no extension"):
        (folder / name).write_bytes(SAVED[how](text))
        assert bddeval.load(name).code == bddeval.load(original).code


@given(pairs(), st.sampled_from(["verilog", "blif", "cgp"]))
def test_writers_keep_the_function_and_the_ports(pair, format):
    network = pair[1]
    written = bddeval.loads(bddeval.dumps(network.circuit, format))
    for vector in range(1 << network.inputs):
        bits = written.run([vector >> i & 1 for i in range(network.inputs)], 0, 1)
        assert sum(bit << i for i, bit in enumerate(bits)) == network.value(vector, False)
    assert [w.labels for w in written.inputs] == [w.labels for w in network.circuit.inputs]


@pytest.mark.parametrize("format", ["verilog", "blif", "cgp"])
def test_odd_names_stay_text(format):
    text = (
        r"module m(input [0:1] \wire , input n0, \*/; , output [5:3] \a.b ); assign \a.b = \wire + n0 + \*/; ;endmodule"
    )
    circuit = replace(bddeval.loads(text), name="x y\nendmodule")
    written = bddeval.loads(bddeval.dumps(circuit, format, ["a header\nendmodule \\"]), format)
    assert [word.name for word in written.inputs + written.outputs] == ["wire", "n0", "*/;", "a.b"]
    assert differs(circuit, written) == 0


def test_ports_comment_of_version_1_opens():
    text = '# bddeval ports 1: [[["x",[0,1],[0,1],[],true]],[["q",[0],[],["q"],false]]]\n{2,1,1,1,2,1,0}([4]2,3,2)(4)'
    circuit = bddeval.loads(text)
    assert (circuit.inputs[0].signed, circuit.simulate(x=3), circuit.simulate(x=2)) == (True, {"q": 1}, {"q": 0})


@pytest.mark.parametrize(
    ("symbols", "names"),
    [("i0 in a\ni1 in b\no0 out y", ["in a", "in b", "out y"]), ("i0 a u.p\ni1 b u.q\no0 y u.r", ["a", "b", "y"])],
)
def test_aiger_symbols_with_spaces(symbols, names):
    circuit = bddeval.loads(f"aag 3 2 0 1 1\n2\n4\n6\n6 2 4\n{symbols}\n")
    assert [word.name for word in circuit.inputs + circuit.outputs] == names
