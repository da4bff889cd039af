"""The paper's algorithms on words that the kernel holds, for one candidate after another."""

import sys
from random import Random

import pytest
from checking import check
from oracle import brute_force, check_witness, mutated, ripple_adder
from tools import EVERY_BACKEND, needs_backend

import bddeval
from bddeval import kernel
from bddeval.algorithms.paper import ALGORITHMS
from bddeval.engines.bdd import package

pytestmark = needs_backend("native")

COMPILED, LIBRARIES = EVERY_BACKEND[:3], EVERY_BACKEND[1:3]
ADDER = ripple_adder(4)
MUTANTS = [ADDER, *(mutated(Random(seed), ADDER, 1 + seed % 5) for seed in range(25))]


@pytest.mark.parametrize("backend", COMPILED)
@pytest.mark.parametrize("algo", ALGORITHMS)
@pytest.mark.parametrize("signed", [False, True])
def test_two_evaluators_take_turns(algo, backend, signed):
    asked = ["wce"], ["nmed", "wce", "mae"]
    evaluators = [bddeval.Evaluator(ADDER.circuit, each, algo=algo, backend=backend, signed=signed) for each in asked]
    turns = [(index // 4 % 2, mutant) for index, mutant in enumerate(MUTANTS)]
    results = [evaluators[turn].evaluate(mutant.circuit) for turn, mutant in turns]
    for (turn, mutant), result in zip(turns, results, strict=True):
        expected = brute_force(ADDER, mutant, signed)
        assert list(result.metrics.items()) == [(metric, expected[metric]) for metric in asked[turn]]
        check_witness(result, ADDER, mutant, signed)
        assert (result.algo, result.backend) == (algo, backend)
        assert all(phase.seconds >= 0 and phase.nodes >= 0 for phase in result.phases.values())
    assert all(sum(result.phases[name].nodes for result in results[1:4]) for name in ("loading", "subtracting"))


@pytest.mark.parametrize("backend", COMPILED)
@pytest.mark.parametrize("algo", ALGORITHMS)
def test_counts_and_values_past_a_machine_word(algo, backend):
    """Each dropped bit of an operand is lost half of the time."""
    body = "module m(input [69:0] a, b, output [69:0] y); assign y = {}; endmodule"
    golden, *candidates = (bddeval.loads(body.format(y), "verilog") for y in ("a", "a >> 3 << 3", "a >> 67 << 67"))
    evaluator = bddeval.Evaluator(golden, algo=algo, backend=backend)
    for candidate, dropped in zip(candidates, (3, 67), strict=True):
        metrics = evaluator.evaluate(candidate).metrics
        assert metrics["wce"] == 2 * metrics["mae"] == 2**dropped - 1


@pytest.mark.parametrize("backend", COMPILED)
@pytest.mark.parametrize("limit", [{"max_nodes": 1_000_000}, {"timeout": 2}])
def test_a_limit_stops_a_later_candidate(backend, limit):
    body = "module m(input [15:0] a, b, output [31:0] y); assign y = {}; endmodule"
    golden, easy, hard = (bddeval.loads(body.format(y), "verilog") for y in ("a + b", "a + b | 1", "a * b"))
    evaluator = bddeval.Evaluator(golden, ["wce"], algo="noabs", backend=backend, **limit)
    assert [evaluator.evaluate(easy).metrics["wce"] for _ in range(3)] == [1, 1, 1]
    with pytest.raises(bddeval.TimeLimitError if "timeout" in limit else bddeval.NodeLimitError):
        evaluator.evaluate(hard)
    assert evaluator.evaluate(easy).metrics["wce"] == 1


@pytest.mark.parametrize("backend", COMPILED)
@pytest.mark.parametrize("algo", ALGORITHMS)
def test_python_does_no_more_for_a_wider_adder(algo, backend, monkeypatch):
    monkeypatch.setattr(package, "IN_CHILD_PROCESS", ())  # so that its calls can be seen

    def calls(bits):
        adder, seen = bddeval.generate("loa", bits, lower=3), []
        evaluator = bddeval.Evaluator("exact:add", algo=algo, backend=backend)
        evaluator.evaluate(adder)
        sys.setprofile(lambda frame, *_: seen.append("/bddeval/" in frame.f_code.co_filename))
        try:
            evaluator.evaluate(adder)
        finally:
            sys.setprofile(None)
        return sum(seen)

    assert 0 < calls(24) == calls(6)


@pytest.mark.parametrize("backend", LIBRARIES)
@pytest.mark.parametrize("algo", ALGORITHMS)
def test_the_libraries_work_without_the_kernel(algo, backend, monkeypatch):
    monkeypatch.setattr(package, "IN_CHILD_PROCESS", ())  # a child would find the kernel
    monkeypatch.setattr(kernel, "is_built", lambda: False)
    for mutant in MUTANTS[:6]:
        check(ADDER, mutant, False, ["wce", "mae", "er"], algo=algo, backend=backend)


@needs_backend("cudd")
def test_dd_calls_cudd_where_the_kernel_cannot(monkeypatch):
    monkeypatch.setattr(package, "IN_CHILD_PROCESS", ())
    monkeypatch.setattr("bddeval.backends.cudd_library.find_cudd", lambda: "no such library")
    check(ADDER, MUTANTS[3], False, ["wce", "mae"], algo="ones", backend="cudd")
