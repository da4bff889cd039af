"""Any metric but a relative one, straight from the gates that define its error."""

from fractions import Fraction

from bddeval.algorithms.baseline import absolute
from bddeval.algorithms.comparison import Comparison, Difference, largest, mean, mean_square
from bddeval.metrics import Metric, error_circuit


def by_definition(metric: Metric, words: Comparison) -> int | Fraction:
    bdd = words.bdd
    error = error_circuit(metric.error, len(words.f)).run([*words.f, *words.g], bdd.false, bdd.true)
    if metric.is_worst:
        return largest(error, bdd.true, bdd).value
    if metric.is_squared:
        return mean_square(absolute(Difference(error[:-1], error[-1])) if metric.is_signed else error, words)
    return mean(error, bdd) - (bdd.probability(error[-1]) * 2 ** len(error) if metric.is_signed else 0)
