"""The engines, a row each. Where time slices tie, and on the fast path, the earlier row goes first."""

from typing import Any

from bddeval.metrics import Given, definition
from bddeval.solve.problem import Stage
from bddeval.solve.protocol import Row

GIVEN, LISTED, REDUCED = Stage.GIVEN, Stage.LISTED, Stage.REDUCED


def _has_exact_value(metric: str) -> bool:
    row = definition(metric)
    return not row.is_relative or bool(row.algorithm)


def _is_worst_word(metric: str) -> bool:
    row = definition(metric)
    return row.is_worst and not row.is_relative


def _counts_wrong_bits(metric: str) -> bool:
    return definition(metric).follows_from == Given.WRONG_BITS


def _needs_words(metric: str) -> bool:
    return _has_exact_value(metric) and definition(metric).needs_number


def _row(name: str, engine: str, **options: Any) -> Row:
    return Row(name, f"bddeval.engines.{engine}", **options)


_BY_CASES = {"serves": {"wce", "mae", "er", "me", "mse", "wcre", "mre"}.__contains__, "share": 6}
_VIEW = {"stages": REDUCED, "suits_adder_trees": False}
_SAT = {**_VIEW, "one_metric_at_a_time": True, "bounds_means": True}

# Plain BDDs get a small share, since each attempt runs to its end, and the views cover most of what they can do.
ENGINES = [
    _row("", "opening:Opening", stages=GIVEN | LISTED, is_basic=True),
    _row("classes", "cases.engine:Classes", **_BY_CASES),
    _row("linear", "cases.engine:Linear", **_BY_CASES),
    _row("", "splits.inputs:Ties"),
    _row("", "splits.inputs:Cases", stages=LISTED, is_basic=True),
    _row("algebra", "algebra.engine:Algebra", share=6, suits_adder_trees=True),
    _row("", "splits.reduction:Reduction", share=6, suits_adder_trees=False),
    _row("bdd", "bdd.engine:CrossedSums", serves={"wce", "mae", "er", "me", "mse"}.__contains__, has_meter=True),
    _row(
        "bdd",
        "bdd.engine:PlainBdds",
        serves=_has_exact_value,
        share=0.3,
        suits_adder_trees=False,
        has_meter=True,
        is_last_resort=True,
    ),
    _row("bdd", "bdd.engine:Exponentials", serves="mre".__eq__, share=6, suits_adder_trees=False, has_meter=True),
    _row("sim", "simulation.engine:Vectors", stages=LISTED | REDUCED, has_meter=True),
    _row("sim", "simulation.engine:Tables", stages=LISTED | REDUCED, has_meter=True),
    _row("", "splits.inputs:AllInputs", stages=LISTED),
    _row("sat", "sat.engine:BitByBit", serves=_is_worst_word, share=16, **_SAT),
    _row("sat", "sat.engine:RatioBound", serves="wcre".__eq__, share=2, only_bounds=True, **_SAT),
    _row("sat", "sat.climbing:Climbing", serves=_is_worst_word, share=4, **_SAT),
    _row("bdd", "bdd.views:AnyWrongBit", serves="er".__eq__, share=4, **_VIEW),
    _row("bdd", "bdd.views:WrongBits", serves=_counts_wrong_bits, share=3, **_VIEW),
    _row("bdd", "bdd.views:Words", serves=_needs_words, share=3, **_VIEW),
    _row("sample", "sampling.engine:Sampling", estimates=True),
]


def engine_names() -> list[str]:
    """As --engine takes them."""
    return list(dict.fromkeys(["auto", "bdd", "sim", "sat", *(row.name for row in ENGINES if row.name)]))
