"""--metrics standard: the five columns of a paper's table."""

import json
from fractions import Fraction

from tools import CIRCUITS, needs_backend

import bddeval

LOA = CIRCUITS / "loa16u.v"


def test_a_pipe_gets_the_names_of_papers_and_no_fractions(cli):
    header, row = (line.split() for line in cli("eval exact:add -m standard", LOA).stdout.splitlines())
    assert header[:5] == ["er", "nmed", "mred", "wce", "wcre"]
    assert row[1] == f"~{95 / 1048568:.6g}"
    assert row[3:5] == ["32", "0.5"]


def test_a_metric_that_is_asked_for_by_name_prints_as_in_earlier_releases(cli):
    header, row = (line.split() for line in cli("eval exact:add -m nmed,mred", LOA).stdout.splitlines())
    assert (header[:2], row[0]) == (["nmed", "mre"], "95/1048568")


def test_json_has_exact_values_under_the_usual_keys(cli):
    metrics = json.loads(cli("eval exact:add -m standard,mae,wce --format json", LOA).stdout)["metrics"]
    assert list(metrics) == ["er", "nmed", "mre", "wce", "wcre", "mae"]
    assert metrics["nmed"]["exact"] == "95/1048568"


def test_it_implies_four_digits_unless_others_are_given():
    assert bddeval.Evaluator("exact:add", "standard").settings.digits == 4
    assert bddeval.Evaluator("exact:add", iter(["Standard"]), digits=7).settings.digits == 7
    assert bddeval.Evaluator("exact:add", "er,nmed,mre,wce,wcre").settings.digits is None
    assert bddeval.evaluate("exact:add", bddeval.load(LOA), "standard").metrics["nmed"] == Fraction(95, 1048568)


@needs_backend("native")
def test_its_bounds_serve_a_resumed_run_and_a_baseline(cli, folder):
    cli("generate drum --bits 24 -o drum.blif")
    cli("eval exact:mul drum.blif -m standard -o rows.jsonl")
    before = (folder / "rows.jsonl").read_text()
    assert "low" in json.loads(before)["metrics"]["nmed"]
    cli("eval exact:mul drum.blif -m standard -o rows.jsonl --resume")
    assert (folder / "rows.jsonl").read_text() == before
    cli("check exact:mul drum.blif -m standard --baseline base.json --update")
    assert json.loads((folder / "base.json").read_text())["digits"] == 4


def test_costs_that_are_named_are_the_only_ones_in_a_text_table(cli):
    header, row = (line.split() for line in cli("eval exact:add -m wce,delay,area", LOA).stdout.splitlines())
    assert (header[:4], row[:3]) == (["wce", "delay", "area", "gates"], ["32", "~44", "~362"])
