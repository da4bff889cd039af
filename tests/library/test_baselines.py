"""A baseline knows its question, and an update loses nothing."""

import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from tools import CIRCUITS, DATA

import bddeval
from bddeval.analysis import recall
from bddeval.formats.options import ReadOptions
from bddeval.library import regression
from bddeval.question.question import make_question

WIDE = "module g(input [15:0] a, b, output [16:0] y); assign y = {}; endmodule"


def entries():
    return json.loads(Path("base.json").read_text())["circuits"]


@pytest.mark.parametrize("update", ["", "--update"])
@pytest.mark.parametrize(
    ("then", "now", "said"),
    [
        ("exact:add --signed", "exact:add", "made with --signed"),
        ("exact:add", "exact:add --tie a=1", "made without --tie a=1"),
        ("exact:add --value y", "exact:add --value y*2", "made with --value y; it was made without --value 'y*2'"),
        ("exact:add", "exact:sub", "its golden is exact:add, not exact:sub"),
        ("exact:add -D X", "exact:add", "made with -D X=1"),
        ("g.v", "exact:add", "its golden is g.v"),
        ("exact:add", "g.v", "not g.v"),
        ("g.v", "signed.v", "not signed a[15:0]"),
        ("g.v", "other.v", "gave other values"),
        ("g.v", "nearly.v", "gave other values"),
    ],
)
def test_another_question_is_refused_untouched(cli, folder, then, now, said, update):
    (folder / "g.v").write_text(WIDE.format("a + b"))
    (folder / "other.v").write_text(WIDE.format("a - b"))
    (folder / "nearly.v").write_text(WIDE.format("a + b + (a == 12345 && b == 54321)"))
    (folder / "signed.v").write_text(WIDE.format("a + b").replace("input", "input signed"))
    cli(f"check {then} --baseline base.json --update", CIRCUITS / "loa16u.v")
    stored = (folder / "base.json").read_text()
    refusal = cli(f"check {now} --baseline base.json {update}", CIRCUITS / "loa16u.v", code=2)
    assert (said in refusal.stderr, refusal.stdout, (folder / "base.json").read_text()) == (True, "", stored)


@pytest.mark.parametrize("bits", [4, 16])
def test_a_golden_with_other_gates_is_the_same_question(cli, bits, monkeypatch):
    for kind, name in (("rca", "g.v"), ("cla", "h.v"), ("loa", "c.v")):
        cli(f"generate {kind} --bits {bits} -o {name}")
    cli("check g.v c.v --baseline base.json --update")
    cli("check h.v c.v --baseline base.json --strict")
    monkeypatch.setattr(recall, "_MOST_STORED_GATES", 0)
    cli("check g.v c.v --baseline base.json --update")
    assert ("not proven" in cli("check h.v c.v --baseline base.json").stderr) == (bits > 4)


def test_spaces_and_order_do_not_change_a_question(cli):
    cli("check exact:a+b --tie a[0]=1 --tie b[1]=0 --baseline base.json --update", CIRCUITS / "trunc8u.v")
    cli("check --tie b[1]=0 --tie a[0]=0x1 --baseline base.json", "exact:a + b", CIRCUITS / "trunc8u.v")


def test_a_candidate_that_is_read_otherwise_gets_a_warning(cli):
    cli("generate trunc --bits 8 -o c.v")
    cli("check exact:add c.v --baseline base.json --update")
    cli("generate trunc --bits 6 -o c.v")
    assert "its baseline with 16 inputs" in cli("check exact:add c.v --baseline base.json --strict", code=2).stdout
    cli("check exact:add c.v --baseline base.json --strict --update")
    cli("check exact:add c.v --baseline base.json --strict")


def test_an_update_keeps_the_entries_whose_files_exist(cli, folder):
    for name in "abcd":
        cli(f"generate trunc --bits 8 --lower 3 -o {name}.v")
    line = bddeval.dumps(bddeval.generate("loa", 3), "cgp").splitlines()[-1] + "\n"
    (folder / "many.cgp").write_text(line * 3)
    cli("check exact:add . --baseline base.json --update")
    cli("generate trunc --bits 8 --lower 2 -o a.v")
    os.remove("c.v")
    assert "c.v  (removed" in cli("check exact:add a.v --baseline base.json --update").stdout
    assert [entries()[name]["wce"] for name in ("a.v", "b.v", "d.v")] == ["6", "14", "14"]
    assert len(entries()) == 6
    (folder / "many.cgp").write_text(line * 2)
    (folder / "d.v").write_text("broken")
    cli("check exact:add many.cgp d.v --baseline base.json --update", code=2)
    assert list(entries()) == ["a.v", "b.v", "d.v", "many.cgp:1", "many.cgp:2"]


def test_updates_at_once_lose_nothing(folder):
    updates, question = [], make_question("exact:add")
    for number in range(16):
        shutil.copy(CIRCUITS / "trunc8u.v", f"{number}.v")
        updates.append(regression.Regression("base.json", update=True))
        updates[-1].compare(next(bddeval.evaluate_files("exact:add", f"{number}.v")), ["wce"])
    late = regression.Regression("base.json", update=True)
    with ThreadPoolExecutor(16) as pool:
        list(pool.map(lambda update: update.save(question, ReadOptions()), updates))
    assert len(entries()) == 16
    with pytest.raises(bddeval.InputError, match="another question"):
        late.save(make_question("exact:sub"), ReadOptions())


@pytest.mark.parametrize(("body", "code", "said"), [("a + b & ~3", 1, "worse"), ("a + b", 0, "improved")])
def test_a_mean_error_is_compared_by_its_size(cli, folder, body, code, said):
    (folder / "c.v").write_text(WIDE.format("a + b & ~1"))
    cli("check exact:add c.v --baseline base.json --update -m me")
    (folder / "c.v").write_text(WIDE.format(body))
    assert f"{said}: me from -0.5" in cli("check exact:add c.v --baseline base.json -m me", code=code).stdout


def test_a_metric_that_the_baseline_lacks(cli):
    cli("check exact:add --baseline base.json --update -m wce", CIRCUITS / "trunc8u.v")
    report = cli("check exact:add --baseline base.json -m wce,er", CIRCUITS / "trunc8u.v").stdout
    assert "not compared: the baseline has no er" in report


@pytest.mark.parametrize("version", [1, 2])
def test_every_version_opens_and_migrates(cli, version):
    shutil.copy(CIRCUITS / "trunc8u.v", "t.v")
    shutil.copy(CIRCUITS / "loa8u.blif", "l.blif")
    shutil.copy(DATA / f"baseline-{version}.json", "base.json")
    golden = "exact:add" if version == 1 else "cla.v"
    cli("generate cla --bits 8 -o cla.v")
    before, report = entries(), cli(f"check {golden} t.v --baseline base.json --strict")
    assert ("does not say which question" in report.stderr) == (version == 1)
    cli(f"check {golden} l.blif --baseline base.json --update")
    assert entries()["t.v"] == before["t.v"]
    cli(f"check {golden} t.v --baseline base.json --signed", code=2)


@pytest.mark.parametrize(
    ("limit", "warns"),
    [("er=50", True), ("er=1", True), ("er=99.9%", False), ("wce=511", True), ("wce=510", False), ("mae=100%", True),
     ("whd=9", True), ("wcre=5", False)],
)  # fmt: skip
def test_a_limit_that_cannot_fail(cli, limit, warns):
    assert ("cannot fail" in cli(f"check exact:add --max {limit}", CIRCUITS / "trunc8u.v").stderr) == warns
    cli(f"check exact:add --strict --max {limit}", CIRCUITS / "trunc8u.v", code=2 * warns)


def test_strict_outranks_a_failure(cli):
    cli("check exact:add --strict --max wce=600", CIRCUITS / "trunc8u.v", CIRCUITS / "aca16u.blif", code=2)
