"""--resume keeps a row only while its question and its circuit are what they were."""

import csv
import json
import os
import shutil
from pathlib import Path

import pytest
from tools import CIRCUITS, DATA

TOP = """`include "k.vh"
module t #(parameter P = 0)(input [7:0] a, b, output [8:0] y); op o(a >> `K + P << `K + P, b, y); endmodule"""
CELL = "module op(input [7:0] a, b, output [8:0] y); assign y = {}; endmodule"


@pytest.fixture(params=["rows.csv", "rows.jsonl"])
def file(request, folder):
    (folder / "rs").mkdir()
    (folder / "rs/top.v").write_text(TOP)
    (folder / "rs/k.vh").write_text("`define K 2")
    (folder / "op.v").write_text(CELL.format("a + b"))
    shutil.copy(CIRCUITS / "trunc8u.v", "rs/z.v")
    shutil.copy(CIRCUITS / "rca8u.v", "g.v")
    return Path(request.param)


def rows(file):
    lines = file.read_text().splitlines()
    if file.suffix == ".csv":
        return [row | {"wce": row["wce"] or None} for row in csv.DictReader(lines)]
    return [row | {"wce": row.get("metrics", {}).get("wce", {}).get("exact")} for row in map(json.loads, lines)]


def wces(file):
    return [row["wce"] for row in rows(file)]


@pytest.fixture
def resume(cli, file):
    def run(arguments="g.v rs", code=0):
        return cli(f"eval {arguments} --lib op.v -m wce -o {file} --resume", code=code)

    run()
    assert wces(file) == ["3", "14"]
    return run


@pytest.mark.parametrize("paths", ["g.v rs", "./g.v ./rs", "g.v rs/../rs/ -j 2", "g.v {}/rs", "g.v link"])
def test_nothing_is_measured_twice(resume, file, paths):
    os.symlink("rs", "link")
    before = file.read_text()
    Path("rs/top.v").write_text("// a comment changes nothing\n" + TOP)
    assert resume(paths.format(Path.cwd())).stderr == f"{file} has 2 rows\n"
    assert file.read_text() == before


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("rs/top.v", TOP.replace("P = 0", "P = 5"), ["127", "14"]),
        ("rs/k.vh", "`define K 4", ["15", "14"]),
        ("op.v", CELL.format("a + b + (a < 9 ? 9 : 0)"), ["9", "14"]),
        ("g.v", CELL.format("a + b + 1"), ["4", "15"]),
    ],
)
def test_what_changed_is_measured_again_in_its_place(resume, file, name, text, expected):
    last = file.read_text().splitlines()[-1]
    Path(name).write_text(text)
    resume()
    assert wces(file) == expected
    assert (file.read_text().splitlines()[-1] == last) == (name != "g.v")


def test_another_question_is_measured_again(resume, file):
    resume("g.v rs --tie a[1]=0")
    assert wces(file) == ["1", "12"]
    resume("g.v rs --value y+1")
    assert wces(file) == ["2", "13"]


def test_rows_made_with_a_sign_do_not_answer_a_run_without(cli, file):
    cli(f"eval exact:add rs/z.v -m wce -o {file} --signed")
    assert wces(file) != ["14"]
    cli(f"eval exact:add rs/z.v -m wce -o {file} --resume")
    assert wces(file) == ["14"]


@pytest.mark.parametrize("arguments", ["exact:add rs", "g.v rs --signed"])
def test_a_plainly_different_run_is_refused(resume, file, arguments):
    before = file.read_text()
    assert "not from a run like this one" in resume(arguments, code=2).stderr
    assert file.read_text() == before


def test_limits_and_errors_are_tried_again(cli, file):
    Path("rs/bad.v").write_text("module")
    cli(f"eval g.v rs --lib op.v -m wce -o {file} --engine bdd --max-nodes 5", code=2)
    assert wces(file) == [None] * 3
    cli(f"eval g.v rs --lib op.v -m wce -o {file} --resume", code=2)
    assert wces(file) == [None, "3", "14"]
    os.remove("rs/bad.v")
    cli(f"eval g.v rs --lib op.v -m wce -o {file} --resume")
    assert wces(file) == ["3", "14"]


def test_rows_that_a_run_does_not_name_stay(resume, file):
    assert "did not name" in resume("g.v rs/z.v --strict").stderr
    assert "may answer another question" in resume("g.v rs/z.v --tie a[1]=0").stderr
    assert wces(file) == ["3", "12"]
    resume("g.v rs/z.v --tie a[1]=0 --strict", code=2)


def test_a_kill_between_appending_and_rewriting(resume, file):
    before = file.read_text()
    Path("rs/k.vh").write_text("`define K 4")
    resume()
    file.write_text(before + file.read_text().splitlines()[-2] + "\n")
    resume()
    assert wces(file) == ["15", "14"]


def test_a_circuit_needs_all_its_words(cli, file):
    Path("two.v").write_text("module m(input [1:0] a, output [1:0] p, q); assign p = a, q = ~a; endmodule")
    cli(f"eval two.v two.v --each-word -o {file}")
    file.write_text("".join(file.read_text().splitlines(keepends=True)[:-1]))
    cli(f"eval two.v two.v --each-word -o {file} --resume")
    assert [row["word"] for row in rows(file)] == ["p", "q"]


def test_strict_sees_the_warnings_of_kept_rows(cli, file):
    cli(f"eval exact:sub rs/z.v -o {file}")
    cli(f"eval exact:sub rs/z.v -o {file} --resume --strict", code=2)


def test_rows_with_estimates_and_bounds_open_whole(cli, file):
    shutil.copy(DATA / f"results-1-inexact{file.suffix}", file)
    cli("generate trunc --bits 8 --lower 6 -o t.v")
    Path("h.cgp").touch()
    before = rows(file)
    cli(f"eval exact:add t.v -o {file} --resume", code=3)
    assert rows(file)[:-1] == before


@pytest.mark.parametrize("version", [0, 1])
def test_every_version_opens_whole(cli, file, version):
    shutil.copy(DATA / f"results-{version}{file.suffix}", file)
    shutil.copy(CIRCUITS / "loa8u.blif", "l.blif")
    cli("generate trunc --bits 8 --lower 6 -o t.v")
    before = rows(file)[1]
    cli(f"eval exact:add t.v -o {file} --resume")
    assert wces(file) == ["126", "8"]
    assert before.items() <= rows(file)[1].items()
    cli(f"eval exact:add t.v l.blif -o {file} --resume --strict")
    assert [str(row["version"]) for row in rows(file)] == ["1", "1"]
    assert (rows(file)[1] == before) == (version == 1)


@pytest.mark.parametrize("version", [0, 1])
def test_a_file_that_an_editor_saved(cli, file, version):
    file.write_bytes(
        b"\xef\xbb\xbf" + (DATA / f"results-{version}{file.suffix}").read_bytes().replace(b"\n", b"\r\n") + b"\r\n"
    )
    cli("generate trunc --bits 8 --lower 6 -o t.v")
    cli(f"eval exact:add t.v -o {file} --resume")
    file.write_text(file.read_text("utf-8-sig"))
    assert wces(file) == ["126", "8"]


def test_a_newer_version_is_refused(cli, folder):
    (folder / "rows.jsonl").write_text((DATA / "results-1.jsonl").read_text().replace('"version": 1', '"version": 4'))
    assert "Upgrade" in cli("eval exact:add t.v -o rows.jsonl --resume", code=2).stderr
