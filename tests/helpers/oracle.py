"""Random circuits and their errors by brute force. Nothing here uses bddeval to find an answer."""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from hypothesis import strategies as st

import bddeval

FUNCTIONS = (
    lambda a, b: a,
    lambda a, b: 1 - a,
    lambda a, b: a & b,
    lambda a, b: a | b,
    lambda a, b: a ^ b,
    lambda a, b: 1 - (a & b),
    lambda a, b: 1 - (a | b),
    lambda a, b: 1 - (a ^ b),
    lambda a, b: 1,
    lambda a, b: 0,
)


class Network(NamedTuple):
    inputs: int
    gates: list
    outputs: list

    @property
    def text(self):
        genes = "".join(f"([{wire}]{a},{b},{f})" for wire, (a, b, f) in enumerate(self.gates, self.inputs + 2))
        header = f"{self.inputs},{len(self.outputs)},1,{len(self.gates)},2,1,0"
        return f"{{{header}}}{genes}({','.join(map(str, self.outputs))})"

    @property
    def circuit(self):
        return bddeval.loads(self.text, "cgp")

    def value(self, vector, signed):
        wires = [0, 1, *(vector >> i & 1 for i in range(self.inputs))]
        for a, b, function in self.gates:
            wires.append(FUNCTIONS[function](wires[a], wires[b]))
        value = sum(wires[wire] << i for i, wire in enumerate(self.outputs))
        return value - (signed * wires[self.outputs[-1]] << len(self.outputs))


def random_network(random, inputs, gates, outputs):
    wires = range(inputs + 2, inputs + 2 + gates)
    genes = [(random.randrange(w), random.randrange(w), random.choice([*range(10), 4, 4, 7, 2, 3])) for w in wires]
    return Network(inputs, genes, [random.randrange(wires.stop) for _ in range(outputs)])


def mutated(random, network, changes):
    gates = list(network.gates)
    for _ in range(changes):
        index = random.randrange(len(gates))
        wire = network.inputs + 2 + index
        gates[index] = (random.choice([gates[index][0], random.randrange(wire)]), gates[index][1], random.randrange(10))
    return network._replace(gates=gates)


def ripple_adder(bits):
    gates, sums, carry = [], [], 0
    for i in range(bits):
        a, b, wire = 2 + i, 2 + bits + i, 2 + 2 * bits + len(gates)
        gates += [(a, b, 4), (wire, carry, 4), (a, b, 2), (wire, carry, 2), (wire + 2, wire + 3, 3)]
        sums.append(wire + 1)
        carry = wire + 4
    return Network(2 * bits, gates, [*sums, carry])


@st.composite
def pairs(draw, most_inputs=7, widths=(1, 2, 3, 4, 5, 6, 8)):
    random = draw(st.randoms(use_true_random=True))
    inputs, width = random.randint(1, most_inputs), random.choice(widths)
    golden = random_network(random, inputs, random.randint(1, 30), width)
    kind = draw(st.sampled_from(["unrelated", "mutant", "adder", "equal", "only below", "only above"]))
    if kind == "unrelated":
        return golden, random_network(random, inputs, random.randint(1, 30), random.choice(widths))
    if kind == "adder":
        golden = ripple_adder(max(1, inputs // 2))
    if kind.startswith("only"):
        tied = int(kind == "only above")
        return golden, golden._replace(outputs=[random.choice([wire, tied]) for wire in golden.outputs])
    return golden, golden if kind == "equal" else mutated(random, golden, random.randint(1, 4))


def output_pairs(golden, candidate, signed):
    return [(golden.value(vector, signed), candidate.value(vector, signed)) for vector in range(1 << golden.inputs)]


def metrics_of(values, width, weights=None):
    """From the golden and the candidate value at every input that occurs."""
    weights = weights or [1] * len(values)
    errors = [g - f for f, g in values]
    distances = [((f ^ g) % (1 << width)).bit_count() for f, g in values]
    ratios = Counter()
    for (f, g), weight in zip(values, weights, strict=True):
        if f:
            ratios[Fraction(abs(g - f), abs(f))] += weight
    ratios = ratios or Counter([Fraction(0)])

    def mean(numbers):
        return Fraction(sum(number * weight for number, weight in zip(numbers, weights, strict=True)), sum(weights))

    return {
        "wce": max(map(abs, errors)),
        "mae": mean(map(abs, errors)),
        "er": mean(map(bool, errors)),
        "me": mean(errors),
        "mse": mean(error * error for error in errors),
        "whd": max(distances),
        "mhd": mean(distances),
        "wcre": max(ratios),
        "mre": sum(ratio * count for ratio, count in ratios.items()) / ratios.total(),
        "nmed": mean(map(abs, errors)) / ((1 << width) - 1),
        "nmhd": mean(distances) / width,
        "wulp": max(map(abs, errors)),
        "mulp": mean(map(abs, errors)),
    }


def brute_force(golden, candidate, signed):
    return metrics_of(output_pairs(golden, candidate, signed), max(len(golden.outputs), len(candidate.outputs)))


def bins_of(values, most, weights=None):
    weights, shift = weights or [1] * len(values), 0
    while len({g - f >> shift for f, g in values}) > most:
        shift += 1
    counts = Counter()
    for (f, g), weight in zip(values, weights, strict=True):
        counts[g - f >> shift] += weight
    return [(k << shift, (k + 1 << shift) - 1, Fraction(n, sum(weights))) for k, n in sorted(counts.items())]


def as_signed(value, bits, signed=True):
    return value - (signed * (value >> bits - 1) << bits)


def check_witness(result, golden, candidate, signed):
    words = result.witness.inputs
    vector = words["i"] if "i" in words else words["a"] | words["b"] << golden.inputs // 2
    values = golden.value(vector, signed), candidate.value(vector, signed)
    assert values == (result.witness.golden, result.witness.candidate)
    assert abs(values[0] - values[1]) == result.metrics["wce"]


def table(circuit):
    """The outputs as one number, for each input vector. The first input and the first output are lowest."""
    vectors = ([vector >> i & 1 for i in range(circuit.input_count)] for vector in range(1 << circuit.input_count))
    return [sum(bit << i for i, bit in enumerate(circuit.run(bits, 0, 1))) for bits in vectors]
