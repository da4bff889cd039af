"""Merging equal nodes, and the solver that proves them equal."""

from hypothesis import given
from oracle import pairs, table

import bddeval
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import bare
from bddeval.engines.splits.sweeping import sweep
from bddeval.solve.steps import finish_within


def swept(*circuits):
    gates = Builder(circuits[0].input_count)
    joint = bare(gates.code([output for circuit in circuits for output in gates.include(circuit, gates.inputs)]))
    return joint, finish_within(sweep(joint), 10**9)


@given(pairs())
def test_the_function_stays(pair):
    before, after = swept(*(side.circuit for side in pair))
    assert table(after) == table(before)
    assert after.gate_count <= before.gate_count


def test_adders_of_two_architectures_become_one():
    ripple = bddeval.generate("rca", 48)
    _, after = swept(ripple, bddeval.generate("cla", 48, block=8))
    assert after.output_literals[:49] == after.output_literals[49:]
    assert after.gate_count <= ripple.gate_count


def test_nodes_that_differ_on_one_input_in_many_stay_apart():
    text = "module m(input [95:0] a, output y); assign y = {}; endmodule"
    bodies = "^a", "^a ^ (a == 96'h0123456789abcdef01234567)"
    _, after = swept(*(bddeval.loads(text.format(body)) for body in bodies))
    first, second = after.run([0x0123456789ABCDEF01234567 >> i & 1 for i in range(96)], 0, 1)
    assert first != second
