"""Compares cells, as bddeval reads them, with models that Icarus Verilog runs."""

from random import Random
from typing import NamedTuple

from tools import icarus

import bddeval
from bddeval.circuit.cycles.stepping import Stepper

VECTORS = 96
CYCLES = 80


class Part(NamedTuple):
    cell: str
    inputs: dict  # widths by pin
    outputs: dict
    parameters: str = ""
    clock: str | None = None

    @property
    def y(self):
        return f"[{sum(self.outputs.values()) - 1}:0] y"


def _wrapper(number, part):
    pins = [f".{part.clock}(clk)"] * bool(part.clock)
    for word, widths in (("x", part.inputs), ("y", part.outputs)):
        low = 0
        for pin, width in widths.items():
            pins.append(f".{pin}({word}[{low} +: {width}])")
            low += width
    instance = f"\\{part.cell} {part.parameters} u({', '.join(pins)});"
    return f"module w{number}(input clk, input [31:0] x, output {part.y}); {instance} endmodule\n"


def _bench(number, part):
    width, random = sum(part.inputs.values()), Random(0)
    vectors = range(1 << width) if width <= 9 else [random.getrandbits(width) for _ in range(VECTORS)]
    return f"""module b{number}; reg clk = 0; reg [31:0] x; wire {part.y}; w{number} u(clk, x, y);
    task try(input [31:0] v); begin #5 x = v; repeat ({70 if part.clock else 0}) #5 clk = ~clk;
    #5 $display("={number} %0d %0d", v, y); end endtask
    initial begin {"".join(f"try({vector});" for vector in vectors)} end endmodule\n"""


def _reader(number, part, options):
    if not part.clock:
        circuit = bddeval.loads(_wrapper(number, part), **options)
        return lambda vector: circuit.simulate(clk=0, x=vector)["y"]

    def held(vector):  # a register is read with its inputs tied, and refused where they do not load it
        text = f"module t(input clk, output {part.y}); w{number} u(clk, {vector}, y); endmodule"
        return bddeval.loads(_wrapper(number, part) + text, top="t", **options).simulate(clk=0)["y"]

    return held


def disagreements(parts, models, folder, *flags, **options):
    """The cells that differ for an input that is held until it has settled, or that no input can be read for."""
    text = models + "".join(_wrapper(number, part) + _bench(number, part) for number, part in enumerate(parts))
    roots = [f"-sb{number}" for number in range(len(parts))]
    printed = [line[1:].split() for line in icarus(text, folder, *flags, *roots) if line.startswith("=")]
    readers = [_reader(number, part, options) for number, part in enumerate(parts)]
    compared, wrong = set(), set()
    for number, vector, value in ((int(n), int(v), y) for n, v, y in printed):
        try:
            ours = readers[number](vector)
        except (bddeval.InputError, bddeval.UsageError):  # it keeps its old value, and so has state
            continue
        compared.add(number)
        if str(ours) != value:
            wrong.add(parts[number].cell)
    return sorted(wrong | {part.cell for number, part in enumerate(parts) if number not in compared})


def mistimed(parts, models, folder, *flags):
    """The flip-flops that differ in some cycle. A register feeds their pins, so that edges and resets show."""
    parts = [part for part in parts if part.clock in ("C", "CLK", "CLK_N") and "AD" not in part.inputs]
    random = Random(0)
    vectors = [random.getrandbits(8) for _ in range(CYCLES)]
    steps = "".join(f'#5 x = {x}; #5 clk = 1; #5 clk = 0; #5 $display("={{0}} %b", y[0]);' for x in vectors)
    designs = [
        _wrapper(number, part) + f"module r{number}(input clk, input [7:0] x, output {part.y}); reg [31:0] r = 0;"
        f" always @(posedge clk) r <= x; w{number} u(clk, r, y); endmodule\n"
        for number, part in enumerate(parts)
    ]
    benches = [
        f"module b{number}; reg clk = 0; reg [7:0] x; wire {part.y}; r{number} u(clk, x, y);"
        f" initial begin {steps.format(number)} end endmodule\n"
        for number, part in enumerate(parts)
    ]
    roots = [f"-sb{number}" for number in range(len(parts))]
    printed = [line.split() for line in icarus(models + "".join(designs + benches), folder, *flags, *roots)]
    wrong = []
    for number, (part, design) in enumerate(zip(parts, designs, strict=True)):
        theirs = [line[1] for line in printed if line[0] == f"={number}"]
        pairs = [
            pair for pair in zip(_by_cycle(bddeval.loads(design), vectors), theirs, strict=True) if "x" not in pair
        ]
        wrong += [part.cell] if len(pairs) < CYCLES // 2 or any(ours != other for ours, other in pairs) else []
    return wrong


def _by_cycle(circuit, vectors):
    stepper = Stepper(circuit.machine, circuit.input_count, circuit.output_count)
    state = stepper.initial
    for vector in vectors:
        inputs = [vector << 1 >> bit & 1 for bit in range(9)]
        state = stepper.next_state((), inputs, state)
        output = stepper.step_partly((), inputs, state)[0]
        yield "x" if output is None else str(output)
