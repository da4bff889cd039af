"""Random plain netlists in each format, and damaged copies of them. As a script, it takes:

compare COUNT   to compare the readers on so many netlists of each format, and on nine damaged copies of each
write FOLDER    to write some for a fuzzer to start from
replay FOLDER   to compare the readers on what the fuzzer has made
"""

import re
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from random import Random

from both_readers import comparing
from oracle import random_network

import bddeval

CELLS = {"NAND2X1": ("A B", "Y"), "FAX1": ("A B C", "YS YC"), "MUX2_X1": ("A B S", "Z"), "INVX1": ("A", "Y")}
GATES = "and nand or nor xor xnor buf not".split()
NOISE = [
    *"( ) [ ] { } , ; : . = ? ~ ! & | ^ + - * << >> ' ` \\ # (* *) /* */ // \" 0 1 7 32 9999999999 1'bx 'b1".split(),
    *"input output wire signed assign module endmodule localparam and reg logic inout VDD a[0] $true $undef".split(),
    *".names .inputs .outputs .end .model .subckt .gate .conn .latch .default_input_drive".split(),
    *["\n", " ", "\t", "\x0b", "\xa0", "é", "\\\n", "`timescale 1ns/1ps\n", "`default_nettype none\n"],
]


class Module:
    """Each net is driven once, from earlier ones, so that most of them can be read."""

    def __init__(self, random, name, parts, is_mixed=False):
        self.random, self.name, self.parts, self.is_mixed = random, name, parts, is_mixed
        self.nets, self.declarations, self.items, self.ports = {}, [], [], []
        self.constant = random.randrange(4)
        for index in range(random.randint(1, 3)):
            self.ports.append(("input", *self.new_net(f"i{index}")))
            self.nets[f"i{index}"] = self.ports[-1][3]
        for index in range(random.randint(1, 7)):
            kinds = [self.assignment, self.assignment, self.gate, self.instance]
            random.choice(kinds + [self.procedure, self.other_assignment, self.macro] * is_mixed)(f"n{index}")
        for index in range(random.randint(1, 2)):
            self.ports.append(("output", *self.new_net(f"o{index}")))
            self.items.append(f"assign o{index} = {self.expression(3)};")
        random.shuffle(self.ports)

    def new_net(self, name, width=None):
        width, low = width or self.random.choice([1, 1, 2, 3, 5]), self.random.choice([0, 0, 3])
        indices = list(range(low, low + width))[:: self.random.choice([1, 1, -1])]
        is_scalar = width == 1 and self.random.random() < 0.7
        head = "signed " * (self.random.random() < 0.3) + (
            "" if is_scalar else f"[{indices[-1]}:{self.count(indices[0])}]"
        )
        return name, head, [] if is_scalar else indices

    def count(self, value):
        spellings = [str(value)] * 4 + [f"4'd{value}", f"K * 2 + {value} - {2 * self.constant}"]
        return self.random.choice(spellings)

    def wire(self, name, width=None):
        name, head, indices = self.new_net(self.random.choice([name, name, f"\\{name}[1].x "]), width)
        if head or self.is_mixed or self.random.random() < 0.7:  # else it is implicit
            self.declarations.append(f"wire {head} {name};")
        return name, indices

    def reference(self, one_bit=False):
        name, indices = self.random.choice(list(self.nets.items()))
        if not indices or (not one_bit and self.random.random() < 0.5):
            return name
        low, high = sorted(self.random.choices(range(len(indices)), k=2))
        if one_bit or self.random.random() < 0.5:
            return f"{name}[{self.count(indices[low])}]"
        return f"{name}[{indices[high]}:{indices[low]}]"

    def expression(self, depth):
        random = self.random
        if depth == 0 or random.random() < 0.2:
            literals = "0 1 5 K 1'b0 1'b1 3'b1_01 4'hA 6'o17 2'd7 3'sd5 'b10 'sh3".split()
            return self.reference() if random.random() < 0.85 else random.choice(literals)
        a, b, c = (self.expression(depth - 1) for _ in range(3))
        return random.choice(
            [
                *[f"{a} {random.choice('& | ^ ~^ ^~ + - && ||'.split())} {b}"] * 4,
                f"({a} {random.choice('&|^')} {b})",
                f"~({a})",
                f"{random.choice('~ ! & | ^ ~& ~| ~^'.split())} ({a})",
                f"{a} ? {b} : {c}",
                f"{{{self.reference()}, {a}, {b}}}",
                f"{{{self.count(2)}{{{a}}}}}",
                f"({a} {random.choice(['<<', '>>'])} {self.count(random.randrange(5))})",
            ]
        )

    def assignment(self, name):
        value = self.expression(2) if self.random.random() < 0.97 else "2'b1x"
        first, second = self.wire(name), self.wire(f"{name}b")
        self.items.append(f"assign {{{first[0]}, {second[0]}}} = {value};")
        self.nets |= dict([first, second])

    def procedure(self, name):
        _, head, indices = self.new_net(name)
        a, b, c = (self.expression(1) for _ in range(3))
        k, f = f"{name}k", f"{name}f"
        loop = f"for ({k} = 0; {k} < 2; {k} = {k} + 1) {name} = {name} + ({a});"
        declarations, block = self.random.choice(
            [
                ("", f"always @* {name} = {a};"),
                ("", f"always @(*) if ({a}) {name} = {b}; else {name} = {c};"),
                ("", f"always @* case ({a}) 0: {name} = {b}; default: begin {name} = {c}; end endcase"),
                ("", f"always @* begin : {name}_block {name} = {a}; if (({b}) > K) {name} = {name} - ({c}); end"),
                (f"integer {k};", f"always @* begin {name} = 0; {loop} end"),
                (f"function [3:0] {f}; input [3:0] x; {f} = x ^ ({a}); endfunction", f"always_comb {name} = {f}({b});"),
            ]
        )
        self.declarations += [f"reg {head} {name};", declarations]
        self.items.append(block)
        self.nets[name] = indices

    def other_assignment(self, name):
        _, head, indices = self.new_net(name)
        value = f"({self.expression(1)}) {self.random.choice(['==', '<', '>=', '>>>'])} ({self.reference()})"
        if self.random.random() < 0.5:
            self.items.append(f"wire {head} {name} = {value};")
        else:
            self.declarations.append(f"wire {head} {name};")
            self.items.append(
                self.random.choice(["{}", "generate if (K < 9) {} endgenerate"]).format(f"assign {name} = {value};")
            )
        self.nets[name] = indices

    def macro(self, name):
        target, indices = self.wire(name)
        a, b = self.expression(1), self.expression(1)
        self.items.append(
            self.random.choice(
                [
                    f"`define {name} ({a}) /* a\n note */ \\\n ^ 2'd1\nassign {target} =\n`{name};",
                    f"`define {name}(x, y) x & ~(y)\nassign {target} = `{name}(({a}),\n({b})\n);",
                    f"`ifdef {name}\nassign {target} = {a};\n`else\nassign {target} = {b};\n`endif",
                    f"`define {name} 2\n/* `undef {name}\n`define {name} 1\n*/ assign {target} = `{name}'d3 + ({a});",
                    f"`ifndef SYNTHESIS // /*\nnonsense\n`endif\nassign {target} = {a}; // */",
                ]
            )
        )
        self.nets[target] = indices

    def gate(self, name):
        kind = self.random.choice(GATES)
        inputs = [self.reference(True) for _ in range(1 if kind in ("buf", "not") else self.random.randint(1, 4))]
        inputs[0] = self.random.choice([inputs[0]] * 4 + ["1", f"~{inputs[0]}", f"{inputs[0]} & {inputs[-1]}"])
        output = self.wire(name, 1)
        self.items.append(f"{kind} {self.random.choice(['', f'g{name}'])} ({output[0]}, {', '.join(inputs)});")
        self.nets |= dict([output])

    def instance(self, name):
        part = self.random.choice([*self.parts, *self.parts, None])
        if part is None:
            kind, sides = self.random.choice(list(CELLS.items()))
            ports = [(way, pin) for way, pins in zip(("input", "output"), sides, strict=True) for pin in pins.split()]
        else:
            kind, ports = part.name, [port[:2] for port in part.ports]
        outputs = {pin: self.wire(f"{name}{pin}") for direction, pin in ports if direction == "output"}
        values = [outputs[pin][0] if pin in outputs else f"{{{self.expression(1)}}}" for _, pin in ports]
        if part is None or self.random.random() < 0.5:
            values = [f".{pin}({value})" for (_, pin), value in zip(ports, values, strict=True)]
            values += [".VDD(vdd)"] * (self.random.random() < 0.1)
            self.random.shuffle(values)
        self.items.append(f'(* src = "x.v:1", keep *) {kind} u{name} ({", ".join(values)});')
        self.nets |= dict(outputs.values())

    def text(self):
        ports = [f"{direction} {head} {name}" for direction, name, head, _ in self.ports]
        lines = [*self.declarations, *self.items]
        if self.random.random() < 0.5:
            lines += [f"{port};" for port in ports]
            ports = [name for _, name, _, _ in self.ports]
        self.random.shuffle(lines)
        return "\n".join(
            [
                f"module {self.name}({', '.join(ports)}); // note",
                f"localparam K = {self.constant};",
                *lines,
                "endmodule",
            ]
        )


def verilog(random, is_mixed=False):
    modules = []
    for index in range(random.randint(1, 3)):
        modules.append(Module(random, "top" if random.random() < 0.1 else f"m{index}", modules, is_mixed))
    return "\n".join(module.text() for module in random.sample(modules, len(modules)))


def _model(random, name, parts):
    inputs = [f"a[{index}]" for index in range(random.randint(1, 4))]
    nets, statements = [*inputs, "$true"], []
    for index in range(random.randint(1, 8)):
        read, made = random.choices(nets, k=random.randint(0, 3)), [f"n{index}"]
        if random.random() < 0.7:
            value = random.choice("011")
            rows = ["".join(random.choices("01-", k=len(read))) + f" {value}" for _ in range(random.randint(0, 3))]
            statements.append("\n".join([f".names {' '.join(read)} \\\n n{index} # a cover", *rows]))
        elif random.random() < 0.2:
            statements.append(f".conn {random.choice(nets)} n{index}")
        else:
            kind, (ins, outs) = random.choice([*parts.items(), *parts.items(), *CELLS.items()])
            made = [f"n{index}_{pin}" for pin in outs.split()]
            pins = [f"{pin}={random.choice(nets)}" for pin in ins.split()]
            pins += [f"{pin}={net}" for pin, net in zip(outs.split(), made, strict=True)]
            statements.append(
                f"{'.gate' if kind in CELLS else '.subckt'} {kind} {' '.join(random.sample(pins, len(pins)))}"
            )
        nets += made
    outputs = random.sample(nets[len(inputs) + 1 :], random.randint(1, min(3, len(statements))))
    statements += [f".inputs {' '.join(inputs)}", f".outputs {' '.join(outputs)}", ".default_input_drive 0.1 0.1"]
    random.shuffle(statements)
    parts[name] = " ".join(inputs), " ".join(outputs)
    return "\n".join([f".model {name}", *statements, ".end\n"])


def blif(random):
    parts = {}
    return "".join(reversed([_model(random, f"m{index}", parts) for index in range(random.randint(1, 3))]))


def aiger(random):
    inputs, count = random.randint(1, 4), random.randint(0, 20)
    results = [2 * (inputs + 1 + index) for index in range(count)]
    gates = [(result, *sorted(random.choices(range(result), k=2), reverse=True)) for result in results]
    outputs = "".join(f"{random.randrange(2 * (inputs + count + 1))}\n" for _ in range(3))
    sizes, symbols = f"{inputs + count} {inputs} 0 3 {count}\n", random.choice(["", "i0 x alias\no2 y[1]\nc\nnote\n"])
    if random.random() < 0.5:
        packed = "".join(chr(result - left) + chr(left - right) for result, left, right in gates)
        return f"aig {sizes}{outputs}{packed}{symbols}"
    listed = "".join(f"{2 * index}\n" for index in random.sample(range(1, inputs + 1), inputs))
    lines = "".join(f"{result} {left} {right}\n" for result, left, right in random.sample(gates, count))
    return f"aag {sizes}{listed}{outputs}{lines}{symbols}"


def cgp(random):
    return random_network(random, random.randint(1, 6), random.randint(0, 30), 3).text


WRITERS = {"verilog": verilog, "mixed": partial(verilog, is_mixed=True), "blif": blif, "aiger": aiger, "cgp": cgp}


def damaged(random, text):
    pieces = re.findall(r"[\w$']+|\s+|.", text)
    for _ in range(random.choice([1, 1, 1, 2, 4])):
        at = random.randrange(len(pieces))
        other = random.choice(random.choice([NOISE, pieces]))
        pieces[at] = random.choice(["", other, other, f"{other} {pieces[at]}", pieces[at] + other])
    return "".join(pieces)


def read_or_refuse(data, format):
    try:
        with suppress(bddeval.InputError):
            bddeval.loads(data, "verilog" if format == "mixed" else format, name="top")
    except AssertionError as error:
        raise AssertionError(f"{error}\n{data.decode('latin-1')}") from None


def read_with_damaged_copies(format, seed):
    random = Random(seed)
    whole = WRITERS[format](random)
    for text in (whole, *(damaged(random, whole) for _ in range(9))):
        read_or_refuse(text.encode(), format)


def main(action, argument):
    for format, write in WRITERS.items():
        if action == "write":
            for seed in range(100):
                Path(argument, f"{format}{seed}").write_text(write(Random(seed)))
            continue
        with comparing() as taken:
            for seed in range(int(argument)) if action == "compare" else ():
                read_with_damaged_copies(format, seed)
            for path in Path(argument).iterdir() if action == "replay" else ():
                read_or_refuse(path.read_bytes(), format)
        print(f"{format}: {len(taken):,} files were read natively, and alike")


if __name__ == "__main__":
    main(*sys.argv[1:])
