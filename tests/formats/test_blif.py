"""BLIF as its own tools read it."""

import json

import pytest
from oracle import table

import bddeval

AND = ".model m\n.inputs a b\n.outputs y\n.names a b y\n11 1\n"


def test_no_end_is_read_with_a_warning(cli, folder):
    (folder / "cut.blif").write_text(AND)
    (folder / "whole.blif").write_text(AND + ".end\n")
    for files in ("cut.blif whole.blif", "whole.blif cut.blif"):
        row = json.loads(cli(f"eval {files} --format json").stdout)
        assert row["metrics"]["wce"]["exact"] == "0"
        assert row["warnings"] == ["cut.blif ends without .end, so it may be truncated. If it is whole, add .end"]
        cli(f"wce {files} --strict", code=2)
    assert "truncated" in cli("inspect cut.blif").stderr
    cli("inspect cut.blif --strict", code=2)
    assert table(bddeval.load("cut.blif")) == [0, 0, 0, 1]


@pytest.mark.parametrize(
    "text",
    [
        ".model m#name\n.inputs a b#operands\n.outputs y#result\n.names a b y#gate\n11 1#both\n.end#last",
        ".model m\n.inputs a b#x\n.outputs y\n.names a b n#x\n11 1\n.names n y\n1 1\n.end",
        ".model m # name\n.inputs a#1 a#2\n.outputs y\n.names a#1 a#2 n#1\n11 1\n.names n#1 y\n1 1 # row\n.end",
    ],
)
def test_a_hash_starts_a_comment_unless_names_need_it(text):
    assert table(bddeval.loads(text)) == [0, 0, 0, 1]


@pytest.mark.parametrize("undriven", [None, 0, 1])
def test_the_constants_of_yosys_need_no_definition(undriven):
    circuit = bddeval.loads(".inputs a\n.outputs y0 y1\n.conn $true y0\n.conn $false y1\n.end", undriven=undriven)
    assert (table(circuit), circuit.notes) == ([1, 1], ())


def test_search_takes_models_from_other_files(folder):
    (folder / "parts").mkdir()
    (folder / "top.blif").write_text(
        ".search parts/x.blif\n.model top\n.inputs a b\n.outputs y\n.subckt m a=a b=b y=y\n.end"
    )
    (folder / "parts/x.blif").write_text(".search ../top.blif\n" + AND + ".end\n.search x.blif")
    assert table(bddeval.load("top.blif")) == [0, 0, 0, 1]
    (folder / "parts/x.blif").rename("beside.blif")
    with pytest.raises(bddeval.InputError, match=r"top.blif:1: the file parts/x.blif is not found"):
        bddeval.load("top.blif")


def test_models_and_modules_beside_are_found_and_take_parameters(folder):
    (folder / "x.blif").write_text(AND + ".end")
    (folder / "y.v").write_text(
        "module flip #(parameter [1:0] K = 0) (input p, output q); assign q = p ^ K[1]; endmodule"
    )
    body = ".subckt m a=a b=b y=n\n.subckt flip p=n q=y\n.cname u\n.param K 10"
    (folder / "top.blif").write_text(f".model top\n.inputs a b\n.outputs y\n{body}\n.end")
    assert table(bddeval.load("top.blif")) == [1, 1, 1, 0]
