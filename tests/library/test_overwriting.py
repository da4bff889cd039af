"""No output replaces an input."""

import os
import shutil

import pytest
from tools import CIRCUITS

SEARCH = "approximate seed.v --max wce=2 --generations 9 --seed 1"


@pytest.mark.parametrize(
    ("command", "said"),
    [
        (f"{SEARCH} --golden gold.v -o gold.v", "is the golden"),
        (f"{SEARCH} --golden gold.v -o link.v", "is the golden"),
        (f"{SEARCH} --golden gold.v -o hard.v", "is the golden"),
        (f"{SEARCH} -o ./seed.v", "is the seed"),
        (f"{SEARCH} --golden outer.v -o gold.v", "read with outer.v"),
        (f"{SEARCH} --lib cells -o cells/wce2_seed1.v", "library of cells"),
        (f"{SEARCH} --golden cells/wce2_seed1.v --repeats 2 -o cells", "is the golden"),
        (f"{SEARCH} --checkpoint out.v -o out.v", "two outputs"),
        ("eval net.svg seed.v -o net.svg", "is the golden"),
        ("eval gold.v net.svg --plot net.svg", "is a candidate"),
        ("eval gold.v seed.v -o new.svg --plot new.svg", "two outputs"),
        ("check gold.v cells --max wce=1 --junit cells/wce2_seed1.v", "is a candidate"),
        ("check gold.v outer.v --max wce=1 --junit gold.v", "is the golden"),
        ("check gold.v seed.v --baseline base.json --junit base.json", "is the baseline"),
        ("check gold.v seed.v --baseline base.json --junit base.json --update", "two outputs"),
        ("dist gold.v net.svg --plot net.svg", "is the candidate"),
        ("bench pair.csv seed.v -o .", "is the golden"),
    ],
)
def test_refusals(cli, folder, command, said):
    (folder / "cells").mkdir()
    for name in ("seed.v", "gold.v", "net.svg", "pair.csv", "cells/wce2_seed1.v"):
        shutil.copy(CIRCUITS / "rca8u.v", name)
    (folder / "outer.v").write_text('`include "gold.v"')
    os.symlink("gold.v", "link.v")
    os.link("gold.v", "hard.v")
    cli("check gold.v seed.v --baseline base.json --update")
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    assert said in cli(command, code=2).stderr
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before
