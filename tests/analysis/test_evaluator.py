"""The API: reuse, threads, limits, the choice of engine, and a backend of the user's."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from random import Random

import pytest
from oracle import brute_force, mutated, ripple_adder
from tools import EVERY_BACKEND, needs_backend

import bddeval
from bddeval import generate
from bddeval.backends import registry

ADDER = ripple_adder(4)
MUTANTS = [mutated(Random(seed), ADDER, 3) for seed in range(40)]
EXPECTED = [{m: brute_force(ADDER, mutant, False)[m] for m in ("wce", "mae")} for mutant in MUTANTS]
native = needs_backend("native")


@pytest.mark.parametrize("backend", EVERY_BACKEND)
def test_evaluators_in_threads(backend):
    shared = bddeval.Evaluator(ADDER.circuit, backend=backend)

    def work(index):
        evaluator = bddeval.Evaluator(ADDER.circuit, backend=backend) if index % 2 else shared
        return [evaluator.evaluate(mutant.circuit).metrics for mutant in MUTANTS]

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(work, range(4))) == [EXPECTED] * 4


def test_one_evaluator_covers_mixed_widths():
    evaluator = bddeval.Evaluator("exact:add", ["maxed"])
    for bits in [*range(2, 24), 2, 3]:
        assert evaluator.evaluate(generate("trunc", bits, lower=bits - 1)).metrics["wce"] == 2**bits - 2


@pytest.mark.parametrize("backend", EVERY_BACKEND)
@pytest.mark.parametrize(
    ("limit", "error"), [({"max_nodes": 20_000}, bddeval.NodeLimitError), ({"timeout": 1.5}, bddeval.TimeLimitError)]
)
def test_limits_stop_a_multiplier(backend, limit, error):
    evaluator = bddeval.Evaluator("exact:mul", backend=backend, **limit)
    with pytest.raises(error, match=r"--max-nodes|--timeout") as caught:
        evaluator.evaluate(generate("mul", 32))
    assert caught.value.exit_code == 3


@pytest.mark.parametrize("backend", EVERY_BACKEND)
def test_an_evaluator_works_after_a_limit(backend):
    evaluator = bddeval.Evaluator(generate("rca", 16), ["wce"], backend=backend, max_nodes=20_000)
    hard = bddeval.loads("module m(input [15:0] a, b, output [16:0] y); assign y = a * b; endmodule")
    for _ in range(2):
        with pytest.raises(bddeval.NodeLimitError):
            evaluator.evaluate(hard)
        assert evaluator.evaluate(generate("trunc", 16, lower=3)).metrics["wce"] == 14


@native
def test_simulation_obeys_the_timeout_and_reports_progress():
    done = []
    with pytest.raises(bddeval.TimeLimitError):
        bddeval.evaluate("exact:mul", generate("cmul", 20, lower=30), ["mre"], timeout=3, progress=done.append)
    assert done == sorted(done)


@native
def test_engine_is_chosen_by_cost_unless_bdds_are_named():
    rough = bddeval.loads("module m(input [8:0] a, b, output [17:0] y); assign y = (a | 1'b1) * b; endmodule")
    found = [bddeval.evaluate("exact:mul", rough, **o) for o in ({}, {"algo": "ones"}, {"backend": "native"})]
    assert [result.engine for result in found] == ["sim", "bdd", "bdd"]
    assert all(result.metrics == {"wce": 511, "mae": Fraction(511, 4)} for result in found)
    assert bddeval.evaluate("exact:add", generate("loa", 16)).engine == "bdd"


def test_no_engine_ever_samples():
    with pytest.raises(bddeval.LimitError, match="too many to simulate"):
        bddeval.evaluate("exact:mul", generate("cmul", 24, lower=30), max_nodes=10_000)
    with pytest.raises(bddeval.LimitError, match=r"no engine finished mre: .*2\^48 inputs are too many"):
        bddeval.evaluate("exact:mul", generate("cmul", 24, lower=30), ["mre"])


@pytest.mark.parametrize("backend", EVERY_BACKEND)
def test_deep_bdds_overflow_no_stack_and_read_no_fresh_memory(backend, monkeypatch):
    monkeypatch.setenv("MALLOC_PERTURB_", "170")  # glibc then fills what it allocates with large numbers
    text = "module m(input [8191:0] a, output [1:0] y); assign y = {}; endmodule"
    pair = (bddeval.loads(text.format(body)) for body in ("{^a, &a}", "{^a, 1'b0}"))
    with ThreadPoolExecutor(1) as pool:  # a new thread starts a new worker
        result = pool.submit(bddeval.evaluate, *pair, backend=backend).result()
    assert result.metrics == {"wce": 1, "mae": Fraction(1, 2**8192)}


class Sets:
    """The backend of docs/api.md: a function is the set of its inputs, as the bits of an integer."""

    true, false = -1, 0

    def __init__(self, variables):
        self.rows = 1 << variables

    def var(self, level):
        return sum(1 << row for row in range(self.rows) if row >> level & 1) | -1 << self.rows

    def probability(self, function):
        return Fraction((function % (1 << self.rows)).bit_count(), self.rows)

    def pick(self, function):
        return (function & -function).bit_length() - 1

    def nodes(self):
        return 0


@pytest.mark.parametrize("algo", ["direct", "baseline", "ones", "noabs"])
def test_a_backend_of_the_users(algo):
    results = [bddeval.evaluate(ADDER.circuit, mutant.circuit, algo=algo, backend=Sets) for mutant in MUTANTS]
    assert [result.metrics for result in results] == EXPECTED
    assert all(result.witness and result.backend == "Sets" for result in results)


def test_missing_buddy_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(registry, "is_available", lambda name: name == "python")
    with pytest.raises(bddeval.UnavailableError, match="apt install libbdd-dev"):
        bddeval.Evaluator("exact:add", backend="buddy")
    assert bddeval.Evaluator("exact:add").settings.backend == "python"


@pytest.mark.parametrize(
    "options",
    [
        {"metrics": ["size"]},
        {"metrics": []},
        {"algo": "x"},
        {"backend": "x"},
        {"timeout": 0},
        {"engine": "sim", "algo": "ones"},
    ],
)
def test_bad_options(options):
    with pytest.raises(bddeval.UsageError):
        bddeval.Evaluator("exact:add", **options)


def test_circuits_and_errors_can_be_pickled():
    circuit, error = pickle.loads(pickle.dumps((ADDER.circuit, bddeval.InputError("bad", "x.v", 3, "Fix it."))))
    assert (circuit, str(error), error.line) == (ADDER.circuit, "x.v:3: bad. Fix it.", 3)


def test_every_public_name_imports():
    assert all(getattr(bddeval, name) for name in bddeval.__all__)
