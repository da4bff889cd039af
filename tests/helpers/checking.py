"""bddeval's answers beside those of brute force."""

from fractions import Fraction

from oracle import Network, bins_of, brute_force, check_witness, metrics_of, output_pairs

import bddeval
from bddeval.circuit.plain import plain_gates
from bddeval.metrics import MRE_TOLERANCE


def network(kind, bits, **options):
    """A generated circuit, as gates that the oracle can run and change."""
    gates, outputs = plain_gates(bddeval.generate(kind, bits, **options))
    return Network(2 * bits, list(gates), list(outputs))


def check(golden, candidate, signed, metrics, bins=None, **options):
    result = bddeval.evaluate(golden.circuit, candidate.circuit, metrics, signed=signed, bins=bins, **options)
    values = output_pairs(golden, candidate, signed)
    expected = metrics_of(values, result.outputs)
    assert list(result.metrics) == list(metrics)
    for metric, value in result.metrics.items():
        if metric == "mre":
            assert abs(Fraction(value) - expected[metric]) <= expected[metric] * MRE_TOLERANCE
        else:
            assert value == expected[metric], metric
            assert type(value) is (int if metric in ("wce", "whd", "wulp") else Fraction)
    if "wce" in metrics:
        check_witness(result, golden, candidate, signed)
    if bins:
        assert result.distribution == bins_of(values, bins)
    return result


def check_counterexample(golden, candidate, signed, limit, engine):
    evaluator = bddeval.Evaluator(golden.circuit, ["wce"], signed=signed, engine=engine)
    bits = evaluator.counterexample(candidate.circuit, limit)
    assert (bits is None) == (brute_force(golden, candidate, signed)["wce"] <= limit)
    if bits is not None:
        vector = sum(bit << i for i, bit in enumerate(bits))
        assert abs(golden.value(vector, signed) - candidate.value(vector, signed)) > limit
