"""Says why metrics were not finished, from what the engines said and the limits that they met."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from bddeval.errors import LimitError, NodeLimitError
from bddeval.metrics import definition, measured
from bddeval.solve.measurement import Declined
from bddeval.solve.settings import Settings
from bddeval.support.text import listing

if TYPE_CHECKING:  # the fast path needs no state, and starts sooner without it
    from bddeval.solve.state import State

OPENING = "no engine finished"


def node_limit(settings: Settings) -> Declined:
    return Declined(f"the BDDs passed the limit of {settings.max_nodes:,} nodes", is_limit=True)


def effort_spent(settings: Settings) -> Declined:
    reason = f"the engines used up the work that a limit of {settings.max_nodes:,} nodes allows"
    return Declined(reason, "Give a --timeout to let them go on for that long", is_limit=True)


def out_of_reach(root: "State", metrics: Sequence[str]) -> LimitError:
    goal, sought = root.goal, set(map(measured, metrics))
    obstacles = [why for stopped, why in goal.obstacles if why.reason and not sought.isdisjoint(stopped)]
    if not goal.counted_share.is_exact:
        obstacles.insert(0, Declined("the inputs for which --where holds could not be counted", is_limit=True))
    if any(definition(metric).is_rounded and root.is_settled(metric) for metric in sought):
        obstacles = [Declined("a mean of ratios is summed in floating point, which proves no more digits")]
    reasons = dict.fromkeys(why.reason for why in obstacles)
    remedies = [why.remedy for why in obstacles if why.remedy]
    is_limit = any(why.is_limit for why in obstacles)
    if is_limit:
        remedies.append("Or raise --max-nodes" if remedies else "Raise --max-nodes")
    if goal.settings.engine != "auto":
        remedies.append("Without --engine, --algo, --backend and --order, every engine tries")
    problem = f"{OPENING} {listing(metrics)}" + (f": {'; '.join(reasons)}" if reasons else "")
    return (NodeLimitError if is_limit else LimitError)(". ".join([problem, *dict.fromkeys(remedies)]) + ".")
