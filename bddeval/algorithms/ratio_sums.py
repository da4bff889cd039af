"""The sum of |error| / |golden| over the paths through their two sum graphs, where neither changes its sign."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy

from bddeval.algorithms.exponentials import Series, relative_error
from bddeval.algorithms.paths import Arc, Layer
from bddeval.support.floats import Floats

_FLOATS_AT_ONCE, _FEWEST_COLUMNS = 1 << 16, 16  # in an array, so that it stays in the cache
_PLAIN_RANGE = 900  # doublings that plain floats span with room to spare. They are six times as fast as Floats.


class _Range(NamedTuple):
    """Of the totals on the paths from a state to the end."""

    least_error: int
    least_golden: int
    most_golden: int


class _Arcs(NamedTuple):
    """Those of one layer for one value of its variable. Each array has a row for each state."""

    to: Any
    chances: Floats  # 0 where the state has no such arc
    errors: Floats | None  # none if all are 0
    goldens: list[int]  # the different ones
    golden_rows: Any


def _through(arc: Arc, ranges: Sequence[_Range]) -> _Range:
    error, least, most = ranges[arc.to]
    return _Range(error + arc.weight, least + arc.second_weight, most + arc.second_weight)


def _arcs(layer: Layer, bit: int, chance: Fraction, above: Sequence[_Range], below: Sequence[_Range]) -> _Arcs:
    """Each weight is measured from the least total that could still follow, so that none is negative."""
    rows, goldens = [], {0: 0}
    for arcs, own in zip(layer.states, above, strict=True):
        if arc := next((arc for arc in arcs if arc.bit == bit), None):
            error, golden, _ = _through(arc, below)
            rows.append(
                (arc.to, 1, error - own.least_error, goldens.setdefault(golden - own.least_golden, len(goldens)))
            )
        else:
            rows.append((0, 0, 0, 0))
    to, exists, errors, golden_rows = zip(*rows, strict=True)
    chances = Floats.of([0, chance])[numpy.array(exists)]
    return _Arcs(
        numpy.array(to), chances, Floats.of(errors) if any(errors) else None, list(goldens), numpy.array(golden_rows)
    )


def ratio_sum(
    layers: Sequence[Layer],
    offsets: tuple[int, int],
    error_bits: int,
    chances: Sequence[Fraction],
    check: Callable[[], None],
) -> tuple[Fraction, Fraction]:
    """The sum, and a bound on its relative error. The first weights are the error's, and the second the golden's.

    With its offset, each must be above 0 on every path. `chances` has that of a 1 for each level.
    """
    steps, below = [], [_Range(0, 0, 0)]
    for layer in reversed(layers):
        reached = (zip(*(_through(arc, below) for arc in arcs), strict=True) for arcs in layer.states)
        above = [_Range(min(errors), min(least), max(most)) for errors, least, most in reached]
        chance = chances[layer.level]
        steps.append([_arcs(layer, 0, 1 - chance, above, below), _arcs(layer, 1, chance, above, below)])
        below = above
        check()
    error, least, most = _through(Arc(0, *offsets, 0), below)
    # The path of the least golden never decays, so no sum that matters is below the chance of one path.
    rarest = sum(chances[layer.level].denominator.bit_length() for layer in layers)
    is_plain = rarest + error_bits < _PLAIN_RANGE
    series, total = Series(least, most), Fraction(0)
    width = max(_FLOATS_AT_ONCE // max((len(layer.states) for layer in layers), default=1), _FEWEST_COLUMNS)
    for columns in (slice(start, start + width) for start in range(0, series.terms, width)):
        sums = _from_the_end(steps, series, columns, Floats.plain if is_plain else lambda floats: floats, check)
        masses, errors = map(Floats.normalised, sums) if is_plain else sums
        total += series.integral((errors + masses * Floats.of([error])) * series.decays([least], columns), columns)
    return total, relative_error(len(layers) + 1)


def _from_the_end(
    steps: Sequence[Sequence[_Arcs]],
    series: Series,
    columns: slice,
    form: Callable[[Floats], Any],
    check: Callable[[], None],
) -> tuple[Any, Any]:
    """For each t: the sums over all paths of exp(-t golden), and of the error times that. `form` gives their type."""
    masses, errors = form(Floats.of([1])), form(Floats.of([0]))
    for both in steps:
        sums = []
        for arcs in both:
            factors = form(arcs.chances)
            if len(arcs.goldens) > 1:
                factors = factors * form(series.decays(arcs.goldens, columns))[arcs.golden_rows]
            mass, error = masses[arcs.to], errors[arcs.to]
            if arcs.errors:
                error = error + mass * form(arcs.errors)
            sums.append((mass * factors, error * factors))
        (low_mass, low_error), (high_mass, high_error) = sums
        masses, errors = low_mass + high_mass, low_error + high_error
        check()
    return masses, errors
