"""The contenders, a row each. Each is imported only when it gets a turn."""

from enum import Enum, auto
from typing import NamedTuple

from bddeval.solve.problem import EVERYTHING, OF_DIFFERENCE


class Stage(Enum):
    GIVEN = auto()  # the task's own pair, hashed into one graph
    REDUCED = auto()  # what another contender has made of that


class Contender(NamedTuple):
    engine: str  # as --engine takes it; none if every engine needs it
    function: str  # from a Job to its Steps, as a path in engines/
    stage: Stage
    metrics: frozenset[str]
    share: float = 1  # of the turns
    is_last_resort: bool = False  # it ends by itself, so it is not stopped when the effort is spent


_BY_BDDS = EVERYTHING - {"mre"}
_OF_WRONG_BITS = frozenset(["whd", "mhd"])

# Plain BDDs get little, since each attempt of theirs runs to its end, and the views cover most of what they can do.
ROSTER = (
    Contender("algebra", "algebra.engine.cancel", Stage.GIVEN, EVERYTHING, share=6),
    Contender("", "reduction.engine.reduce", Stage.GIVEN, EVERYTHING, share=6),
    Contender("bdd", "bdd.growing.as_given", Stage.GIVEN, _BY_BDDS, share=0.3, is_last_resort=True),
    Contender("sim", "simulation.contender.exhaust", Stage.REDUCED, EVERYTHING, is_last_resort=True),
    Contender("sat", "sat.engine.maximise_wce", Stage.REDUCED, frozenset(["wce"]), share=16),
    Contender("sat", "sat.engine.maximise_whd", Stage.REDUCED, frozenset(["whd"]), share=16),
    Contender("sat", "sat.engine.bound_wcre", Stage.REDUCED, frozenset(["wcre"]), share=2),
    Contender("sat", "sat.climbing.climb_wce", Stage.REDUCED, frozenset(["wce"]), share=4),
    Contender("sat", "sat.climbing.climb_whd", Stage.REDUCED, frozenset(["whd"]), share=4),
    Contender("bdd", "bdd.views.any_wrong_bit", Stage.REDUCED, frozenset(["er"]), share=4),
    Contender("bdd", "bdd.views.wrong_bits", Stage.REDUCED, _OF_WRONG_BITS, share=3),
    Contender("bdd", "bdd.views.words", Stage.REDUCED, OF_DIFFERENCE - {"er"} | {"wcre"}, share=3),
)
