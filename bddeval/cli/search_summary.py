"""What `approximate` prints about one result."""

from collections.abc import Iterator

from bddeval.analysis.intervals import cell_text
from bddeval.cli.console import show_line, show_notes
from bddeval.cost.gates import GateModel
from bddeval.library.wording import value_text
from bddeval.metrics import METRICS
from bddeval.search.approximate import Approximation
from bddeval.search.costs import figure_text
from bddeval.search.search import Search
from bddeval.search.verification import PROVEN_ONCE
from bddeval.support.text import listing

_WORTH_A_NOTE = 0.95  # the share of an objective below which another circuit's is mentioned


def _percent(before: float, after: float) -> str:
    return f"({100 * (after - before) / (before or 1):+.1f}%)"


def _change(before: float | None, after: float | None, has_percent: bool) -> str:
    shown = f"{figure_text(before or 0)} -> {figure_text(after or 0)}"
    return f"{shown} {_percent(before or 0, after or 0)}" if has_percent else shown


def show_summary(search: Search, result: Approximation, output: str) -> None:
    problem, pricing = search.problem, search.finalists.pricing
    seed, best = pricing.of_seed, search.finalists.best.cost
    costs = f": area {_change(seed.area, best.area, True)}"
    if best.delay is not None:
        costs += f", delay {_change(seed.delay, best.delay, problem.cost_objective == 'delay')}"
    show_line((output, "bold"), costs)
    if pricing.objective and problem.objective in ("adp", "energy"):
        before, after = map(pricing.objective.of, (seed, best))
        texts = [f"{figure:,.0f}" if min(before, after) >= 100 else f"{figure:.4g}" for figure in (before, after)]
        show_line(f"{pricing.objective.title} {' -> '.join(texts)} {_percent(before, after)}")
    errors = {metric: value_text(metric, value) for metric, value in result.metrics.items()}
    errors |= {metric: cell_text(interval) for metric, interval in result.intervals.items()}
    show_line((", ".join(f"{metric} = {text}" for metric, text in errors.items()), "green"))
    effort = f"{result.candidates:,} candidates in {result.generations:,} generations and {result.seconds:.1f} s"
    show_line((f"{effort}, --seed {result.seed}; {_checks(result.checked_by)}", "dim"))
    show_notes([*_notes_on_costs(search), *_notes_on_worst_case(search, result, errors)])


def _checks(methods: list[str]) -> str:
    once = [method.removeprefix(PROVEN_ONCE) for method in methods if method.startswith(PROVEN_ONCE)]
    twice = [method for method in methods if not method.startswith(PROVEN_ONCE)]
    return "verified by " + " and ".join([*twice, PROVEN_ONCE + listing(once)] if once else twice)


def _notes_on_costs(search: Search) -> Iterator[str]:
    model, seed, objective = search.problem.model, search.finalists.pricing.of_seed, search.finalists.pricing.objective
    if not isinstance(model, GateModel):
        units = "; ".join(f"{figure} in {seed.units[figure]}" for figure in ("area", "delay"))
        yield f"costs are estimates, by {model.name}: {units}"
    if search.finalists.best.circuit is search.problem.start:
        yield "no better circuit was found, so the result has the seed's own gates"
    if not objective:
        return
    cleaned, larger = search.cleaned_cost, search.least_product
    if cleaned and objective.of(cleaned) < _WORTH_A_NOTE * objective.of(seed):
        change = _change(objective.of(seed), objective.of(cleaned), has_percent=True)
        yield f"with no error at all, cleaning up the seed gives {objective.title} {change}"
    if larger and objective.of(larger) < _WORTH_A_NOTE * search.finalists.best_objective:
        area, delay = (figure_text(figure or 0) for figure in larger[:2])
        yield f"adp favours small designs. With --max area={area}, delay {delay} is in reach"


def _notes_on_worst_case(search: Search, result: Approximation, errors: dict[str, str]) -> Iterator[str]:
    is_exact = 0 in map(result.metrics.get, ("wce", "er"))
    if is_exact or any(METRICS[metric].is_worst for metric in search.problem.metrics):
        return
    if worst := next((metric for metric in errors if METRICS[metric].is_worst), None):
        yield f"the worst case has no limit, and is now {worst} = {errors[worst]}. --max {worst}=... gives it one"
    else:
        yield "the worst case has no limit, and may be large. It could not be measured in the time"
