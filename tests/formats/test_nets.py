"""Nets with several drivers, pulls and switches, against Icarus Verilog."""

from random import Random

import pytest
from tools import icarus, needs

import bddeval

HEAD = "module {}(input [3:0] a, output y);"
PARTS = """
module pulled(input tri1 i, output o); assign o = i; endmodule
module gate(input d, e, output o); bufif1 (o, d, e); endmodule
"""
READ = {
    "a NOR of transistors": """supply1 hi; supply0 lo; wire m;
        pmos (m, hi, a[0]), (y, m, a[1]); nmos (y, lo, a[0]), (y, lo, a[1]);""",
    "transmission gates": "cmos (y, a[0], a[2], ~a[2]), (y, a[1], ~a[2], a[2]);",
    "a load": "pullup (y); nmos (y, 1'b0, a[0]); nmos (y, 1'b0, a[1]);",
    "a bus": "assign y = a[3] ? a[0] : 1'bz; assign y = a[3] ? 1'bz : a[1];",
    "a bus of modules": "gate u(a[0], a[3], y), v(a[1], ~a[3], y);",
    "drivers that agree": "assign y = a[0] ^ a[1]; assign y = a[0] ? ~a[1] : a[1];",
    "an open input": "wire o; pulled u(.i(), .o(o)); assign y = o & a[0];",
    "a pulled input": "pulled u(a[1] ? a[0] : 1'bz, y);",
    "wired and": "wand w; assign w = a[0], w = a[1], w = a[2] ? a[3] : 1'bz; assign y = w;",
    "wired or": "wor [1:0] w = a[1:0]; assign w = a[3:2]; assign y = ^w;",
    "nothing but pulls": "tri0 lo; tri1 hi; assign y = a[0] & hi | lo;",
    "a test for z": "wire w = a[0] ? a[1] : 1'bz; assign y = w === 1'bz;",
}


def simulated(bodies, folder):
    """For each module, what Icarus Verilog prints for y at each a."""
    modules = "".join(f"{HEAD.format(f'm{n}')}\n{body}\nendmodule\n" for n, body in enumerate(bodies))
    bench = f"""module tb; reg [3:0] a; integer i; wire [0:{len(bodies) - 1}] y;
    {" ".join(f"m{n} u{n}(a, y[{n}]);" for n in range(len(bodies)))}
    initial for (i = 0; i < 16; i = i + 1) begin a = i; #1 $display("%b", y); end endmodule"""
    return ["".join(column) for column in zip(*icarus(PARTS + modules + bench, folder, "-g2012"), strict=True)]


def read(body, **options):
    circuit = bddeval.loads(f"{HEAD.format('m')}\n{body}\nendmodule\n{PARTS}", top="m", **options)
    return "".join(str(circuit.simulate(a=a)["y"]) for a in range(16))


@needs("iverilog")
def test_usual_circuits_agree_with_icarus(tmp_path):
    assert dict(zip(READ, simulated(READ.values(), tmp_path), strict=True)) == {n: read(b) for n, b in READ.items()}


def random_network(seed):
    random, lines, sources = Random(seed), [], ["a[0]", "a[1]", "a[2]", "a[3]"]
    for name in ("u", "v", "w"):
        lines.append(f"{random.choice(['wire', 'wire', 'tri0', 'tri1', 'wand', 'wor'])} {name};")
        control = f"a[{random.randrange(4)}]"
        for sign in random.choice([["", "~"], [""], ["", "", "~"]]):
            gate = random.choice(["nmos", "nmos", "pmos", "bufif1", "bufif1", "notif1"])
            lines.append(f"{gate} ({name}, {random.choice(sources)}, {sign}{control});")
        sources.append(name)
    return " ".join(lines) + " buf (y, w);"


@needs("iverilog")
def test_random_networks_are_right_or_refused(tmp_path):
    bodies = [random_network(seed) for seed in range(400)]
    clean = read_right = 0
    for body, expected in zip(bodies, simulated(bodies, tmp_path), strict=True):
        clean += "x" not in expected
        try:
            found = read(body)
        except bddeval.InputError:
            continue
        assert found == expected, body
        read_right += 1
    assert read_right > 0.9 * clean > 100  # the rest hang on strengths, or on a switch whose gate is x


def test_only_what_still_floats_is_tied():
    body = "assign y = a[0] ? 1'b0 : 1'bz; assign y = a[1] ? 1'b0 : 1'bz;"
    assert read(body, undriven=1) == "1000" * 4


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("nmos (y, 1'b0, a[0]); pmos (y, 1'b1, a[0] & a[1]);", "y has two drivers, as for a="),
        ("nmos (y, 1'b0, a[0]); pmos (y, 1'b1, a[0] | a[1]);", "a z value can reach output y, as for a="),
        ("assign (strong0, highz1) y = a[0];", "highz1 is not supported"),
        ("pullup (y); pulldown (y);", "pulled both up and down"),
        ("wire w; bufif1 (y, w, a[0]); pullup (y);", "w is undriven"),
    ],
)
def test_refusals(body, said):
    with pytest.raises(bddeval.InputError, match=said):
        read(body)
