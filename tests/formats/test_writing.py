"""What we write, others read."""

import json

import pytest
from oracle import table
from tools import icarus, needs, run

import bddeval

SOURCES = {
    "signed": "input signed [2:0] a, b, input signed c, output signed [5:0] y); assign y = a * b + c;",
    "ranges": "input [0:2] a, input [5:3] b, input [0:0] c, output [4:1] y); assign y = a - b + c;",
    "no gates": "input [1:0] a, input b, output [3:0] y); assign y = {a[0], 2'b10, a[0]};",
    "single bits": r"input \a[0] , \a[1] , \b#1 , n0, output \y.z , \r/s );"
    r" assign {\r/s , \y.z } = \a[0]  + \a[1]  + ~(\b#1  ^ n0);",
}


@pytest.fixture(params=SOURCES)
def circuit(request):
    return bddeval.loads(f"module m({SOURCES[request.param]} endmodule")


@needs("berkeley-abc")
@pytest.mark.parametrize("name", ["x.v", "x.blif"])
def test_abc_reads_it(circuit, name, folder):
    bddeval.save(circuit, name, ["a header"])
    run("berkeley-abc", "-q", f"read {name}; strash; write_aiger x.aig")
    assert table(bddeval.load("x.aig")) == table(circuit)


@needs("yosys")
@pytest.mark.parametrize(("name", "command"), [("x.v", "read_verilog"), ("x.blif", "read_blif")])
def test_yosys_reads_it(circuit, name, command, folder):
    bddeval.save(circuit, name, ["a header"])
    run("yosys", "-q", "-p", f"{command} {name}; synth; write_blif y.blif; write_json y.json")
    assert table(bddeval.load("y.blif")) == table(circuit)
    if name == "x.v":
        ports = json.loads((folder / "y.json").read_text())["modules"]["m"]["ports"]
        signed = {word.name for word in circuit.inputs + circuit.outputs if word.signed}
        assert {port for port in ports if ports[port].get("signed")} == signed


@needs("iverilog")
def test_icarus_reads_it(circuit, folder):
    connections = []
    for vector, words in (("i", circuit.inputs), ("o", circuit.outputs)):
        for word in words:
            whole = [f"{vector}[{word.positions[-1]}:{word.positions[0]}]"]
            connections += whole if word.vector else [f"{vector}[{position}]" for position in word.positions]
    bench = f"""module t; integer i; wire [{circuit.output_count - 1}:0] o; m u({", ".join(connections)});
    initial for (i = 0; i < {1 << circuit.input_count}; i = i + 1) #1 $display("%0d", o); endmodule"""
    assert list(map(int, icarus(bddeval.dumps(circuit) + bench, folder))) == table(circuit)


@needs("iverilog")
def test_icarus_extends_a_signed_output(folder):
    bench = """module t; integer i; wire signed [15:0] y; mul4s m(i[3:0], i[7:4], y);
    initial for (i = 0; i < 256; i = i + 1) #1 $display("%0d", y); endmodule"""
    printed = icarus(bddeval.dumps(bddeval.generate("mul", 4, signed=True)) + bench, folder)
    values = [*range(8), *range(-8, 0)]
    assert list(map(int, printed)) == [a * b for b in values for a in values]


def test_we_read_the_same_ports(circuit):
    assert bddeval.loads(bddeval.dumps(circuit)).ports == circuit.ports
