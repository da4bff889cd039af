"""The kernel's annealer, beside plain simulation and the cost models."""

from itertools import product
from math import inf
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import pairs, table
from tools import DATA, needs, needs_backend

import bddeval
from bddeval import kernel
from bddeval.cost.cells import Function
from bddeval.cost.estimate import cost_model
from bddeval.metrics import METRICS
from bddeval.question.pairing import pair
from bddeval.question.question import make_question
from bddeval.search.factoring import logic_of
from bddeval.search.gauges import Gauge
from bddeval.search.sample import Sample

if kernel.is_built():
    from bddeval.kernel import _kernel
    from bddeval.search.cells import CellSet
    from bddeval.search.chain import Aim, Leg, Snapshot

pytestmark = needs_backend("native")
MEASURED = [name for name, row in METRICS.items() if not (row.normalises or row.in_ulps)]
LIBRARIES = [None, *(pytest.param(DATA / name, marks=needs("berkeley-abc")) for name in ("mixed.genlib", "priced.lib"))]


def cells_of(library=None):
    model = cost_model(library)
    return CellSet(model.library, model.path)


def sample_of(circuit, metric="er", bound=1):
    (pairing,) = pair(make_question(circuit), circuit)
    return Sample([Gauge.of(metric, pairing, METRICS[metric], bound)], 1, circuit.gate_count)


def anneal(cells, circuit, sample, moves, inexact_share=0.0, delay_exponent=0.0, activity=b"", hot=0.6):
    aim = Aim(delay_exponent, False, inf, inf, activity)
    leg = Leg(inf, hot, 0.1, inexact_share, 0, 20, moves, seed=1)
    start = cells.network(circuit)
    end, best, _, made = _kernel.anneal(
        cells.catalogue, sample.native, start, aim, [(1, 1.1)], (0, delay_exponent), leg
    )
    assert made == moves
    return Snapshot.of(end), Snapshot.of(best)


def test_a_cell_s_gates_have_its_truth_table():
    random = Random(1)
    for pins, tables in ((3, range(256)), (4, [random.getrandbits(16) for _ in range(300)])):
        for bits in tables:
            assert table(logic_of(Function(pins, bits))) == [bits >> row & 1 for row in range(1 << pins)]


@pytest.mark.parametrize(("formula", "gates"), [("a&d|b&c", 3), ("(a|c)&(b|d)", 3), ("a&b&c|d", 3), ("a^b^c&d", 3)])
def test_a_cell_s_gates_are_factored(formula, gates):
    rows = [eval(formula, dict(zip("dcba", values, strict=True))) for values in product((0, 1), repeat=4)]
    assert logic_of(Function(4, sum(bit << row for row, bit in enumerate(rows)))).gate_count == gates


@settings(max_examples=25)
@given(pairs(), st.sampled_from([0, 1]))
def test_exact_moves_keep_what_a_random_circuit_does(networks, delay_exponent):
    circuit, cells = networks[0].circuit, cells_of()
    end, _ = anneal(cells, circuit, sample_of(circuit), 3000, delay_exponent=delay_exponent, hot=2)
    assert table(cells.circuit(end.network, circuit)) == table(circuit)


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("kind", ["cla", "booth", "mitchell"])
def test_exact_moves_make_a_circuit_smaller(library, kind):
    circuit, cells = bddeval.generate(kind, 5), cells_of(library)
    end, best = anneal(cells, circuit, sample_of(circuit), 40_000, delay_exponent=0.05)
    assert table(cells.circuit(end.network, circuit)) == table(circuit)
    assert best.area == pytest.approx(cells.area(best.network))
    assert best.area < cells.area(cells.network(circuit))


@pytest.mark.parametrize("metric", MEASURED)
@pytest.mark.parametrize("bits", [4, 9])
def test_its_errors_are_those_of_a_fresh_simulation(metric, bits):
    """It updates them move by move, and undoes some moves."""
    circuit, cells = bddeval.generate("mul", bits, signed=True), cells_of()
    row = METRICS[metric]
    sample = sample_of(circuit, metric, 0.2 if row.is_relative or metric == "er" else 2)
    end, best = anneal(cells, circuit, sample, 6000, inexact_share=0.5)
    for found in (end, best):
        assert found.levels == pytest.approx(sample.levels(cells.circuit(found.network, circuit)), abs=1e-9)
    assert best.levels[0] <= 1
    assert best.area < cells.area(cells.network(circuit))


@needs("berkeley-abc")
def test_its_area_and_delay_are_the_library_s():
    circuit, cells = bddeval.generate("wallace", 5), cells_of(DATA / "mixed.genlib")
    end, _ = anneal(cells, circuit, sample_of(circuit), 0)
    assert (end.area, end.delay) == pytest.approx(bddeval.hardware_cost(circuit, DATA / "mixed.genlib")[:2], rel=1e-5)


def test_a_price_on_delay_makes_a_circuit_faster():
    circuit, cells = bddeval.generate("mul", 5), cells_of()
    slow, fast = (anneal(cells, circuit, sample_of(circuit), 60_000, delay_exponent=each)[1] for each in (0, 2))
    assert fast.delay < 0.8 * slow.delay


@pytest.mark.parametrize(
    "network", [([(2, [2, 9])], [4]), ([(2, [2])], [4]), ([(99, [2, 3])], [4]), ([], [7]), ([], [2, 3]), ([], [])]
)
def test_a_network_that_is_not_sound_is_refused(network):
    sample = sample_of(bddeval.loads("module m(input a, b, output y); assign y = a & b; endmodule", "verilog"))
    with pytest.raises(ValueError, match=r"net is read|does not fit|other outputs"):
        _kernel.anneal(
            cells_of().catalogue, sample.native, network, Aim(0, False, inf, inf, b""), [(1, 1)], (0, 0), Leg(1, 0, 0)
        )
