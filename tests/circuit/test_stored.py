"""Pickled circuits and CGP ports comments of every version open whole."""

import pickle

import pytest
from tools import DATA

import bddeval
from bddeval.circuit import graph


@pytest.mark.parametrize("version", [0, 1])
def test_pickles(version):
    circuit = pickle.loads((DATA / f"circuit-{version}.pickle").read_bytes())
    assert (circuit.name, circuit.source, circuit.parameters, circuit.notes) == ("m", "m.v", ("K",), ())
    assert [(str(word), word.signed) for word in circuit.inputs] == [("a[2:0]", True), ("b[2:0]", True)]
    assert circuit.simulate(a=2, b=0) == {"y": 3}
    assert pickle.loads(pickle.dumps(circuit)) == circuit
    if version:
        assert bddeval.evaluate("exact:add", circuit, candidate_param={"K": 0}).metrics["wce"] == 0
    else:
        with pytest.raises(bddeval.UsageError, match="Load it again"):
            bddeval.evaluate("exact:add", circuit, candidate_param={"K": 0})


def test_a_pickled_pipeline():
    circuit = pickle.loads((DATA / "circuit-2.pickle").read_bytes())
    assert (len(circuit.notes), len(circuit.warnings)) == (1, 1)
    assert circuit.simulate(clk=0, en=1, a=2, b=3) == {"y": 5}
    with pytest.raises(bddeval.UsageError, match="old value"):
        circuit.simulate(clk=0, en=0, a=2, b=3)
    assert pickle.loads(pickle.dumps(circuit)) == circuit


def test_an_old_pipeline_cannot_be_run_and_says_so():
    circuit = pickle.loads((DATA / "circuit-2.pickle").read_bytes())
    assert "--cycles does nothing" in str(bddeval.evaluate("exact:add", circuit, ["wce"], cycles=1).warnings)


def test_a_pickled_circuit_with_state():
    circuit = pickle.loads((DATA / "circuit-3.pickle").read_bytes())
    assert bddeval.unroll(circuit).simulate(a=13, b=11) == {"p": 143, "done": 1}
    assert pickle.loads(pickle.dumps(circuit)) == circuit


def test_a_newer_pickle_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(graph, "PICKLE_VERSION", 99)
        data = pickle.dumps(bddeval.generate("rca", 2))
    with pytest.raises(bddeval.InputError, match="Upgrade"):
        pickle.loads(data)


def test_ports_comment():
    stored, made = bddeval.load(DATA / "ports-1.cgp"), bddeval.generate("loa", 4, signed=True)
    assert stored.ports == made.ports
    assert bddeval.evaluate(made, stored).metrics["wce"] == 0
