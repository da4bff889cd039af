"""A new metric or engine is one definition and one row, from outside the package."""

import json
from fractions import Fraction

import numpy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import output_pairs, pairs
from tools import needs_backend

import bddeval
from bddeval.circuit import arithmetic
from bddeval.engines import table
from bddeval.engines.table import ENGINES
from bddeval.metrics import METRICS, Metric, value_range
from bddeval.solve.measurement import Declined, Method
from bddeval.solve.problem import Part, Split
from bddeval.solve.protocol import Engine, Offer, Row


def shortfall(gates, f, g):
    """How far the candidate is below the golden."""
    *difference, is_above = arithmetic.subtract(gates, f, g)
    return [gates.and_(bit, is_above ^ 1) for bit in difference]


class Guesser(Engine):
    """Holds one input at a time, until none is read, and then reads the error off."""

    def offer(self, problem, metrics):
        return Declined("it takes no condition or weights") if problem.condition or problem.weights else Offer()

    def run(self, problem, state):
        if problem.positions:
            yield Split([Part(problem.holding({0: bit}), Fraction(1, 2)) for bit in (0, 1)])
        else:
            error = state.add_witness(0, Method("guess", "cases", "python"))["wce"]
            state.tighten("mae", Method("guess", "cases", "python"), error, error)
            state.tighten("wce", Method("guess", "cases", "python"), high=error)


@pytest.fixture
def metrics(monkeypatch):
    monkeypatch.setitem(METRICS, "short", Metric("mean shortfall", value_range, shortfall))
    monkeypatch.setitem(METRICS, "wshort", Metric("worst shortfall", value_range, shortfall, is_worst=True))


@pytest.fixture
def engine():
    ENGINES.append(Row("guess", Guesser, serves={"wce", "mae"}.__contains__))
    yield
    ENGINES.pop()


@needs_backend("native")
def test_a_metric_on_a_multiplier_and_as_an_estimate(metrics):
    candidate = bddeval.generate("cmul", 12, lower=14)
    a, b = numpy.arange(4096)[:, None], numpy.arange(4096)[None, :]
    below = numpy.maximum(a * b - candidate.apply(a, b).astype(numpy.int64), 0)
    true = {"short": Fraction(int(below.sum()), 4096**2), "wshort": int(below.max())}
    assert bddeval.evaluate("exact:mul", candidate, list(true)).metrics == true
    found = bddeval.evaluate("exact:mul", candidate, list(true), engine="sample").intervals
    assert true["short"] * 0.9 < found["short"].low <= true["short"] <= found["short"].high < true["short"] * 1.1
    assert found["wshort"].low <= true["wshort"] <= found["wshort"].high


def test_a_metric_that_is_out_of_reach_is_estimated(metrics, cli):
    cli("generate cmul --bits 24 --lower 30 -o wide.cgp")
    record = json.loads(cli("eval exact:mul wide.cgp -m short --estimate --max-nodes 9999 --format json").stdout)
    assert 0 < record["metrics"]["short"]["low"] < record["metrics"]["short"]["estimate"]


@pytest.mark.parametrize("name", ["bdd", "sim", "sat", "algebra"])
@given(pairs(), st.booleans())
def test_a_metric_on_every_engine(metrics, name, pair, signed):
    below = [max(f - g, 0) for f, g in output_pairs(*pair, signed)]
    true = {"wshort": max(below)} | ({} if name == "sat" else {"short": Fraction(sum(below), len(below))})
    assert bddeval.evaluate(*(side.circuit for side in pair), list(true), signed=signed, engine=name).metrics == true


def test_an_engine(engine):
    candidate = bddeval.generate("loa", 3, lower=2)
    result = bddeval.evaluate("exact:add", candidate, engine="guess")
    assert result.metrics == bddeval.evaluate("exact:add", candidate).metrics == {"wce": 2, "mae": Fraction(5, 8)}
    assert (result.engines, abs(result.witness.golden - result.witness.candidate)) == (
        {"wce": "guess", "mae": "guess"},
        2,
    )


def test_an_engines_reason_reaches_the_user(engine):
    with pytest.raises(bddeval.LimitError, match="no engine finished mae: it takes no condition or weights"):
        bddeval.evaluate("exact:add", bddeval.generate("loa", 3), ["mae"], engine="guess", where="a > b")
    with pytest.raises(bddeval.UsageError, match="--engine guess gives only wce, mae, nmed, wulp and mulp"):
        bddeval.Evaluator("exact:add", ["er"], engine="guess")


class Sprinter(Engine):
    """It has a head start, does some work in steps of 10, and finds nothing."""

    steps = ()
    is_final = False
    seen = None

    def offer(self, problem, metrics):
        return Offer(head_start=25)

    def run(self, problem, state):
        for step in self.steps:
            self.seen.append("step")
            yield step
        state.give_up(Declined("it is tired"), is_final=self.is_final)


@pytest.mark.parametrize(
    ("steps", "is_final", "before_others"),
    [([10] * 5, False, 3), ([10], False, 1), ([10, Offer(), 10, 10], False, 2), ([10], True, None)],
)
def test_a_head_start(monkeypatch, steps, is_final, before_others):
    seen = []

    class Watcher(Engine):
        def offer(self, problem, metrics):
            seen.append("asked")
            return Declined()

        def run(self, problem, state):
            yield 0

    for name, value in (("steps", steps), ("is_final", is_final), ("seen", seen)):
        monkeypatch.setattr(Sprinter, name, value)
    monkeypatch.setattr(table, "ENGINES", [ENGINES[0], Row("run", Sprinter), Row("run", Watcher)])
    with pytest.raises(bddeval.LimitError, match="it is tired"):
        bddeval.evaluate("exact:add", bddeval.generate("loa", 3), ["mae"], engine="run")
    assert (seen.index("asked") if "asked" in seen else None) == before_others
