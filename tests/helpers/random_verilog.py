"""Seeded random Verilog, compared with Icarus Verilog. For a long run: python tests/helpers/random_verilog.py 5000"""

import re
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random
from typing import NamedTuple

from tools import icarus, run

import bddeval

BINARY = "+ - * & | ^ ~^ ^~ << >> <<< >>> < <= > >= == != === !== && || + - + -".split()
UNARY = "+ - ~ ! & | ^ ~& ~| ~^ ^~ - ~".split()
VECTORS = 48
AGREES = "Icarus Verilog agrees"


class Net(NamedTuple):
    name: str
    width: int
    signed: bool
    low: int = 0
    ascending: bool = False

    def span(self, low, high):
        return f"[{low}:{high}]" if self.ascending else f"[{high}:{low}]"

    @property
    def declaration(self):
        return f"{'signed ' * self.signed}{self.span(self.low, self.low + self.width - 1)} {self.name}"


class Writer:
    """Writes only what has a defined value: no index is out of range and no divisor is 0."""

    def __init__(self, seed):
        self.random, self.name, self.count = Random(seed), f"m{seed}", 0
        self.functions, self.helpers = [], []
        self.inputs = [self.net() for _ in range(self.random.randint(2, 4))]
        self.outputs = [self.net() for _ in range(3)]
        self.text = self.module()

    def net(self):
        random, self.count = self.random, self.count + 1
        width = random.choice([1, 2, 3, 4, 4, 5, 7, 8, 8, 11] if random.random() < 0.95 else [33, 40])
        return Net(f"n{self.count}", width, random.random() < 0.5, random.choice([0, 0, 1, 5]), random.random() < 0.2)

    def literal(self, sized):
        random = self.random
        if not sized and random.random() < 0.3:
            return random.choice(["", "'d", "'sd", "'h"]) + str(random.randrange(20))
        width, base = random.randint(1, 9), random.choice("bodh")
        return f"{width}'{random.choice(['', 's'])}{base}{random.getrandbits(width):{base.replace('h', 'x')}}"

    def index(self, nets, first, count):
        """An expression with a value from `first` that stays below first + count."""
        if count == 1:
            return str(first)
        return f"({{{self.reference(nets, False)}}} & {(1 << count.bit_length() - 1) - 1}) + {first}"

    def reference(self, nets, variable=True, net=None):
        random = self.random
        net, roll = net or random.choice(nets), random.random()
        low, high = sorted(random.randrange(net.low, net.low + net.width) for _ in "ab")
        size = high - low + 1
        if roll < 0.6:
            return net.name
        if roll < 0.8:
            return net.name + random.choice([net.span(low, high), f"[{low}]"])
        if roll < 0.88 or not variable:
            return net.name + random.choice([f"[{low} +: {size}]", f"[{high} -: {size}]"])
        room = net.width - size + 1
        choices = (
            f"[{self.index(nets, net.low, net.width)}]",
            f"[{self.index(nets, net.low, room)} +: {size}]",
            f"[{self.index(nets, net.low + size - 1, room)} -: {size}]",
        )
        return net.name + random.choice(choices)

    def expression(self, nets, depth=3, sized=False):
        random = self.random
        if depth == 0 or not nets or random.random() < 0.12:
            return self.reference(nets) if nets and random.random() < 0.8 else self.literal(sized)

        def inner(sized=sized):
            return self.expression(nets, depth - 1, sized)

        roll = random.random()
        if roll < 0.36:
            return f"({inner()} {random.choice(BINARY)} {inner()})"
        if roll < 0.5:  # without parentheses, for precedence
            return f"({inner()} {random.choice(BINARY)} {inner()} {random.choice(BINARY)} {inner()})"
        if roll < 0.62:
            return f"({random.choice(UNARY)}{inner()})"
        if roll < 0.72:
            return f"({inner()} ? {inner()} : {inner()})"
        if roll < 0.79:
            return f"{{{inner(True)}, {inner(True)}}}"
        if roll < 0.82:
            return f"{{{random.randint(1, 3)}{{{inner(True)}}}}}"
        if roll < 0.9:
            return f"${random.choice(['signed', 'unsigned'])}({inner()})"
        if roll < 0.94:
            odd = f"{random.choice(['$signed', ''])}({{{self.reference(nets)}, 1'b1}})"
            return f"({self.reference(nets)} {random.choice('/%')} {odd})"
        if roll < 0.96 or not self.functions:
            return f"({self.reference(nets)} ** {random.choice(['2', '3', '{' + self.index_bits(nets) + '}'])})"
        name, arguments = random.choice(self.functions)
        return f"{name}({', '.join(inner() for _ in range(arguments))})"

    def index_bits(self, nets):
        return ", ".join(f"{net.name}[{net.low}]" for net in self.random.choices(nets, k=2))

    def statement(self, targets, nets, depth, operator="="):
        random, roll = self.random, self.random.random()

        def inner():
            return self.statement(targets, nets, depth - 1, operator)

        if depth == 0 or roll < 0.3:
            parts = [self.reference(nets, net=net) for net in random.sample(targets, random.randint(1, len(targets)))]
            if len(parts) > 1:  # an index must not read what the same statement assigns
                parts = [self.reference(nets, False, net) for net in targets]
            target = parts[0] if len(parts) == 1 else "{" + ", ".join(parts) + "}"
            return f"{target} {operator} {self.expression(nets, 2)};"
        if roll < 0.5:
            return f"begin {inner()} {inner()} end"
        if roll < 0.72:
            return f"if ({self.expression(nets, 2)}) {inner()}" + (f" else {inner()}" if roll < 0.64 else "")
        if roll < 0.9:
            kind = random.choice(["case", "casez", "casex"])
            digits = {"case": "01", "casez": "01?z", "casex": "01x?"}[kind]
            labels = [f"3'{random.choice(['', 's'])}b" + "".join(random.choices(digits, k=3)) for _ in range(3)]
            arms = [f"{labels[0]}, {self.reference(nets)}: {inner()}", *(f"{x}: {inner()}" for x in labels[1:])]
            arms.insert(random.randint(0, 3), random.choice(["", f"default: begin {inner()} end"]))
            return f"{kind} ({self.expression(nets, 1)}) {' '.join(arms)} endcase"
        self.count += 1
        i = f"i{self.count}"
        body = self.statement(targets, [*nets, Net(i, 32, True)], depth - 1, operator)
        return f"begin : b{i} integer {i}; for ({i} = -1; {i} < 2; {i} = {i} + 1) {body} end"

    def procedure(self, targets, nets):
        start = " ".join(f"{net.name} = {nets[0].name} ^ {self.expression(nets, 1)};" for net in targets)
        return f"begin {start} {self.statement(targets, nets + targets, 3)} end"

    def function(self):
        result, arguments = self.net(), [self.net() for _ in range(2)]
        ports = " ".join(f"input {net.declaration};" for net in arguments)
        local = self.net()  # Icarus Verilog 11 cannot select from a function's own result
        body = f"begin {self.procedure([local], arguments)} {result.name} = {self.expression([local], 1)}; end"
        text = f"function {result.declaration}; {ports} reg {local.declaration}; {body} endfunction"
        self.functions.append((result.name, len(arguments)))
        return text

    def instance(self, target, nets):
        """Its ports are of other widths and signs than what they connect to."""
        x, y, constant, functions = self.net(), self.net(), self.net(), self.functions
        self.functions, module = [], f"{self.name}_{x.name}"
        self.helpers.append(
            f"module {module} #(parameter {constant.declaration} = 0) (input {x.declaration}, output {y.declaration});"
            f" assign {y.name} = {self.expression([x, x, constant], 2)}; endmodule"
        )
        self.functions = functions
        override = f"{self.literal(False)} {self.random.choice(['+', '-', '*', '<<', '>>', '~^'])} {self.literal(True)}"
        instance = f"u{x.name} ({self.reference(nets)}, {target.name});"
        if self.random.random() < 0.3:
            return f"{module} {instance} defparam u{x.name}.{constant.name} = {override};"
        return f"{module} #({override}) {instance}"

    def module(self):
        nets, lines = list(self.inputs), [self.function() for _ in range(self.random.randrange(2))]
        for _ in range(self.random.randrange(4)):
            net, other, roll = self.net(), self.net(), self.random.random()
            if roll < 0.3:
                lines.append(f"wire {net.declaration} = {self.expression(nets)};")
            elif roll < 0.45:
                lines.append(f"wire {net.declaration}; {self.instance(net, nets)}")
            elif roll < 0.55:
                lines.append(f"localparam {net.declaration} = {self.literal(False)} - {self.literal(False)};")
            else:
                lines.append(f"reg {net.declaration}; reg {other.declaration};")
                lines.append(f"always @* {self.procedure([net, other], nets)}")
                nets.append(other)
            nets.append(net)
        lines += [f"assign {net.name} = {self.expression(nets[-5:])};" for net in self.outputs]
        ports = [f"input {n.declaration}" for n in self.inputs] + [f"output {n.declaration}" for n in self.outputs]
        return "\n".join([*self.helpers, f"module {self.name} ({', '.join(ports)});", *lines, "endmodule\n"])


def testbench(writer, vectors):
    names = [net.name for net in writer.inputs + writer.outputs]
    show = f'$display("{writer.name}{" %h" * len(writer.outputs)}", {", ".join(names[len(writer.inputs) :])});'
    steps = [" ".join(f"{name} = 64'd{value};" for name, value in vector.items()) + f" #1 {show}" for vector in vectors]
    return "\n".join(
        [
            f"module test_{writer.name};",
            *(f"reg [{net.width - 1}:0] {net.name};" for net in writer.inputs),
            *(f"wire [{net.width - 1}:0] {net.name};" for net in writer.outputs),
            f"{writer.name} dut ({', '.join(names)});",
            "initial begin #1",
            *steps,
            "end endmodule\n",
        ]
    )


def by_yosys(writer, vector, folder):
    (Path(folder) / "case.v").write_text(writer.text)
    settings = [f"-set {name} {value}" for name, value in vector.items()] + [f"-show {n.name}" for n in writer.outputs]
    script = f"read_verilog case.v; hierarchy -top {writer.name}; proc; flatten; eval {' '.join(settings)}"
    results = re.findall(r"Eval result: \\(\w+) = \d+'([01]+)", run("yosys", "-p", script, cwd=folder))
    return {name: int(bits, 2) for name, bits in results}


def verdict(writer, vectors, printed, folder):
    """Icarus Verilog 11 gets the sign of a few selects and port connections wrong, so Yosys settles disputes."""
    try:
        circuit = bddeval.loads(writer.text, "verilog")
    except bddeval.InputError as error:
        return f"{writer.name} is refused: {error}"
    outcome = AGREES
    for vector, values in zip(vectors, printed, strict=True):
        ours = circuit.simulate(**vector)
        if [f"{ours[n.name]:0{(n.width + 3) // 4}x}" for n in writer.outputs] != values:
            if by_yosys(writer, vector, folder) != ours:
                return f"WRONG: {writer.text}at {vector} gives {ours}, and {values} in Icarus Verilog"
            outcome = "Icarus Verilog differs, and Yosys agrees with bddeval"
    return outcome


def verdicts(seeds, folder):
    writers, vectors, printed = [Writer(seed) for seed in seeds], {}, {}
    for w in writers:
        choose, bits = w.random.choice, w.random.getrandbits
        vectors[w.name] = [
            {n.name: choose([0, 2**n.width - 1, *[bits(n.width)] * 6]) for n in w.inputs} for _ in range(VECTORS)
        ]
    text = "".join(w.text + testbench(w, vectors[w.name]) for w in writers)
    for line in icarus(text, folder, "-g2005", "-gstrict-expr-width"):
        name, *values = line.split()
        printed.setdefault(name, []).append(values)
    return Counter(verdict(w, vectors[w.name], printed[w.name], folder) for w in writers)


def report(verdicts):
    total, counts = int(sys.argv[1]), Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for first in range(0, total, 50):
            counts += verdicts(range(first, min(first + 50, total)), scratch)
    for outcome, count in counts.most_common():
        print(f"{count:6} {outcome}")
    sys.exit(any(outcome.startswith("WRONG") for outcome in counts))


if __name__ == "__main__":
    report(verdicts)
