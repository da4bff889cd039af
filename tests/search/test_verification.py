"""The second opinion is independent, and it counts."""

from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import brute_force, pairs
from tools import needs_backend

import bddeval
from bddeval.algorithms import cross_check, hamming, noabs
from bddeval.analysis.options import make_settings
from bddeval.analysis.plan import Plan
from bddeval.engines import on_protocol
from bddeval.metrics import METRICS
from bddeval.question.pairing import pair
from bddeval.question.question import make_question
from bddeval.search.approximate import make_problem
from bddeval.search.verification import VerificationError, verify

WIDE = bddeval.generate("loa", 20, lower=4)  # too many inputs to simulate


def verified(metric):
    return verify(make_problem(WIDE, f"{metric}=1000", golden="exact:add"), WIDE)


@given(pairs(), st.booleans())
def test_the_other_formulas_agree_with_brute_force(networks, signed):
    golden, candidate = networks
    settings = make_settings(cross_check.FORMULAS, engine="bdd")._replace(algo=cross_check.ALGO)
    (pairing,) = pair(make_question(golden.circuit, signed=signed), candidate.circuit)
    found = Plan(pairing, settings).evaluate(candidate.circuit, inf).metrics
    assert found.items() <= brute_force(golden, candidate, signed).items()


@pytest.mark.parametrize("metric", ["whd", "mhd"])
def test_a_fault_in_the_first_formula_is_caught(monkeypatch, metric):
    assert "cross-check" in " ".join(verified(metric).checked_by)
    usual = on_protocol._algorithm
    monkeypatch.setattr(
        on_protocol,
        "_algorithm",
        lambda row: (lambda w: getattr(hamming, metric)(w) / 2) if row == METRICS[metric] else usual(row),
    )
    with pytest.raises(VerificationError, match=f"{metric} is .* by another"):
        verified(metric)


@pytest.mark.parametrize("metric", ["mae", "er", "me", "mse"])
def test_a_second_opinion_that_differs_is_an_error(monkeypatch, metric):
    monkeypatch.setitem(cross_check.FORMULAS, metric, lambda words: 0)
    if metric == "mae":
        monkeypatch.setattr(noabs, "mae", lambda *_: 0)
    with pytest.raises(VerificationError, match=f"{metric} is .* by another"):
        verified(metric)


@needs_backend("native")
def test_mre_is_confirmed_by_exponentials():
    adder = bddeval.generate("loa", 8, lower=4)
    assert "exponentials on native" in verify(make_problem(adder, "mre=1", golden="exact:add"), adder).checked_by


def test_it_says_when_there_was_none():
    assert "one algorithm only for wcre" in verified("wcre").checked_by


def test_a_second_simulator_confirms_every_metric_under_weights():
    adder = bddeval.generate("loa", 16, lower=4)
    found = verify(make_problem(adder, "mae=99", golden="exact:add", weights={"a": "normal:100,1"}), adder)
    assert list(found.metrics) == ["wce", "mae", "er", "mse"]
