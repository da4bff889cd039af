"""After a quick candidate, an Evaluator takes a shorter way to the kernel. It must change nothing."""

import pickle
from random import Random

import pytest
from oracle import brute_force, mutated, random_network, ripple_adder
from tools import needs_backend, with_enough_time

import bddeval
from bddeval import kernel
from bddeval.circuit.graph import Circuit, plain_circuit
from bddeval.engines.bdd.native import NativeMeter
from bddeval.engines.bdd.ordering import variable_levels

pytestmark = needs_backend("native")


@pytest.fixture
def long_ways(monkeypatch):
    """The candidates that went through `measure`."""
    taken, measure = [], NativeMeter.measure
    monkeypatch.setattr(NativeMeter, "measure", lambda self, *given: taken.append(given) or measure(self, *given))
    return taken


def timeless(result):
    record = result.as_dict()
    return record | {"phases": [phase["nodes"] for phase in record["phases"].values()][1:]}


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("timeout", [None, 3600])
@pytest.mark.parametrize("metrics", [["mse", "wce", "er", "mae", "me"], ["er"], ["nmed"], ["nmed", "er", "mae"]])
def test_results_are_those_of_brute_force_and_of_the_long_way(signed, timeout, metrics, long_ways):
    adder = ripple_adder(4)
    mutants = [mutated(Random(seed), adder, 3) for seed in range(20)]
    evaluator = bddeval.Evaluator(adder.circuit, metrics, signed=signed, timeout=timeout)
    results = [evaluator.evaluate(mutant.circuit) for mutant in mutants]
    assert len(long_ways) == 1
    for mutant, result in zip(mutants, results, strict=True):
        expected = brute_force(adder, mutant, signed)
        assert list(result.metrics.items()) == [(metric, expected[metric]) for metric in metrics]
        assert timeless(result) == timeless(bddeval.evaluate(adder.circuit, mutant.circuit, metrics, signed=signed))
        assert all(phase.seconds >= 0 for phase in result.phases.values())


def test_the_time_limit_holds_on_it():
    text = "module m(input [23:0] a, b, output [24:0] y); wire [47:0] p = a * b; assign y = {}; endmodule"
    easy, hard = (bddeval.loads(text.format(value)) for value in ("a + b", "p >> 20"))

    def check(seconds):
        evaluator = bddeval.Evaluator("exact:add", ["wce"], backend="native", timeout=seconds, max_nodes=1 << 31)
        evaluator.evaluate(easy)
        with pytest.raises(bddeval.TimeLimitError):
            evaluator.evaluate(plain_circuit("hard", easy.ports, hard.code))

    with_enough_time(check)


def test_a_result_can_be_pickled():
    evaluator, candidate = bddeval.Evaluator("exact:add"), bddeval.generate("loa", 8)
    _, result = (evaluator.evaluate(candidate) for _ in range(2))
    assert pickle.loads(pickle.dumps(result)).as_dict() == result.as_dict()


def test_a_candidate_past_its_budget_goes_on_to_the_next_engine():
    adder = ripple_adder(10)
    evaluator = bddeval.Evaluator(adder.circuit, ["wce"])
    product = bddeval.loads(
        "module m(input [9:0] a, b, output [10:0] y); wire [19:0] p = a * b; assign y = p >> 5; endmodule"
    )
    hard = plain_circuit("hard", adder.circuit.ports, product.code)
    results = [evaluator.evaluate(circuit) for circuit in (adder.circuit, adder.circuit, hard, adder.circuit)]
    assert [result.engine for result in results] == ["bdd", "bdd", "sim", "bdd"]
    assert results[2].metrics["wce"] == max(abs(a + b - (a * b >> 5) % 2048) for a in range(1024) for b in range(1024))


def test_other_ports_get_their_own_pairing():
    evaluator = bddeval.Evaluator("exact:add", ["wce"])
    narrow, wide = bddeval.generate("loa", 6, lower=2), bddeval.generate("loa", 8, lower=4)
    found = [evaluator.evaluate(circuit).metrics["wce"] for circuit in (narrow, narrow, wide, wide, narrow)]
    evaluator.pairing(wide)
    assert [*found, evaluator.evaluate(wide).metrics["wce"]] == [2, 2, 8, 8, 2, 8]
    with pytest.raises(bddeval.UsageError):
        evaluator.evaluate("wide.v")


def test_a_plain_circuit_is_as_any_other():
    adder = bddeval.generate("rca", 2)
    fields = "name", adder.ports, adder.code, "file.v"
    assert type(plain_circuit(*fields)) is Circuit
    assert plain_circuit(*fields).__getstate__() == Circuit(*fields).__getstate__()


def test_the_kernel_finds_the_order_and_the_depth_that_python_does(monkeypatch):
    circuits = [random_network(Random(seed), 8, 40, 5).circuit for seed in range(50)]
    native = [(variable_levels(circuit, "auto"), circuit.depth) for circuit in circuits]
    monkeypatch.setattr(kernel, "is_built", lambda: False)
    assert native == [(variable_levels(circuit, "auto"), circuit.depth) for circuit in circuits]
