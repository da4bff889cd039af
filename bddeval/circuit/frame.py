"""Logic around a circuit: what drives its inputs, and what reads its outputs."""

from array import array
from collections.abc import Iterable, Sequence

from bddeval import kernel
from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import Circuit, bare, number

if kernel.is_built():
    from bddeval.kernel import _kernel


def input_literals(count: int) -> tuple[int, ...]:
    return tuple(range(2, 2 * count + 2, 2))


def wires(input_count: int, outputs: Sequence[int]) -> Circuit:
    """A circuit with no gates. Each output is a constant, or the literal of an input."""
    return bare(array("I", [input_count, len(outputs), *outputs]).tobytes())


def passing(input_count: int, width: int, positions: Iterable[int]) -> Circuit:
    """The reader of a frame that gives some of a circuit's outputs as they are."""
    return wires(input_count + width, [2 * (input_count + position + 1) for position in positions])


def rewired(circuit: Circuit, input_count: int, sources: Sequence[int]) -> Circuit:
    """Over other inputs. `sources` has a constant, or the literal of one of those, for each of its own."""
    width = circuit.output_count
    return Frame(input_count, sources, passing(input_count, width, range(width))).around(circuit)


def run_once(circuit: Circuit, bits: Sequence[int]) -> list[int]:
    """The output bits for one input."""
    return list(_kernel.run_once(circuit.code, bytes(bits))) if kernel.is_built() else circuit.run(bits, 0, 1)


def run_lanes(circuit: Circuit, columns: Sequence[int], lanes: int) -> list[int]:
    """The outputs for many inputs at once. Each input and each output is an integer with a bit for every lane."""
    ones = (1 << lanes) - 1
    if not kernel.is_built():
        return circuit.run(columns, 0, ones)
    words = -(-lanes // 64)
    size = 8 * words
    packed = _kernel.run_lanes(circuit.code, b"".join([column.to_bytes(size, "little") for column in columns]), words)
    return [int.from_bytes(packed[start : start + size], "little") & ones for start in range(0, len(packed), size)]


def output_at(circuit: Circuit, vector: int, signed: bool = False) -> int:
    """The same, with the input and the output each as one number."""
    return number(run_once(circuit, arithmetic.constant(vector, circuit.input_count)), signed)


class Frame:
    """It fits every circuit with as many inputs and outputs.

    `sources` has a literal over the frame's inputs for each input of the circuit. The inputs of `reader` are those
    of the frame, and then the circuit's outputs.
    """

    def __init__(self, input_count: int, sources: Sequence[int], reader: Circuit) -> None:
        self.input_count = input_count
        self.sources = tuple(sources)
        self.reader = reader
        self.packed_sources = array("I", sources).tobytes()
        in_order = input_literals(reader.input_count)
        self.changes_nothing = (*self.sources, *reader.output_literals) == in_order and len(sources) == input_count

    def around(self, circuit: Circuit) -> Circuit:
        if self.changes_nothing:
            return circuit
        if kernel.is_built():
            return bare(_kernel.splice(circuit.code, self.packed_sources, self.reader.code))
        gates = Builder(self.input_count)
        outputs = gates.include(circuit, self.sources)
        return bare(gates.code(gates.include(self.reader, [*gates.inputs, *outputs])))

    def drive(self, columns: Sequence[int], ones: int) -> list[int]:
        """The circuit's inputs, given the frame's. Each has a bit for every vector, and `ones` has them all set."""
        signals = [0, *columns]
        return [signals[source >> 1] ^ ones * (source & 1) for source in self.sources]

    def sense(self, inputs: Sequence[int]) -> list[int]:
        """The reverse of `drive`, where each input of the frame drives one of the circuit's."""
        by_source = dict(zip(self.sources, inputs, strict=True))
        return [by_source[literal] for literal in input_literals(self.input_count)]

    def read(self, columns: Sequence[int], outputs: Sequence[int], ones: int) -> list[int]:
        return self.reader.run([*columns, *outputs], 0, ones)

    def run(self, circuit: Circuit, columns: Sequence[int], ones: int) -> list[int]:
        inputs = self.drive(columns, ones)
        if ones == 1:  # as for the witness of each row of a library
            return run_once(self.reader, [*columns, *run_once(circuit, inputs)])
        return self.read(columns, circuit.run(inputs, 0, ones), ones)
