"""BLIF as its own tools read it."""

import json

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
