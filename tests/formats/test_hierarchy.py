"""What crosses the border of a module by other ways than a connected port."""

from itertools import product

import pytest

import bddeval

TOP = "module top(input [3:0] a, b, output [7:0] y);\n{}\nendmodule\n"


def load(body, others="", **options):
    return bddeval.loads(TOP.format(body) + others, top="top", name="top.sv", **options)


def assert_computes(circuit, function):
    pairs = list(product(range(16), repeat=2))
    assert [circuit.simulate(a=a, b=b)["y"] for a, b in pairs] == [function(a, b) for a, b in pairs]


WITH_DEFAULT = """module add #(W = 4) (input [3:0] a, b, output [7:0] y, input logic [3:0] c = W + 1, input d = 1);
assign y = a + b + c + d; endmodule"""


@pytest.mark.parametrize(
    ("instance", "extra"),
    [
        ("add u(a, b, y);", 6),
        ("add u(a, b, y, , 1'b0);", 5),
        ("add #(7) u(.a, .b, .y);", 9),
        ("add u(.*);", 6),
        ("wire [3:0] c = 2; add u(.*);", 3),
    ],
)
def test_default_port_values(instance, extra):
    assert_computes(load(instance, WITH_DEFAULT), lambda a, b: a + b + extra)


def test_a_port_that_is_named_and_left_open_takes_no_default():
    with pytest.raises(bddeval.InputError, match=r"u\.d is undriven"):
        load("add u(.a, .b, .y, .d());", WITH_DEFAULT)


def test_a_default_leaves_an_input_of_the_top_free():
    assert bddeval.loads(WITH_DEFAULT).simulate(a=1, b=2, c=0, d=0) == {"y": 3}


def test_a_plain_netlist_gets_the_defaults_of_another_file(folder):
    (folder / "add.sv").write_text(WITH_DEFAULT)
    (folder / "top.v").write_text(TOP.format("add u(.a(a), .b(b), .y(y));"))
    assert_computes(bddeval.load("top.v"), lambda a, b: a + b + 6)


PARTS = """module leaf #(K = 1) (input [3:0] x); wire [7:0] scaled = x * K; endmodule
module part(input [3:0] a, b); reg [4:0] sum; always @* sum = a + b;
  for (genvar i = 0; i < 2; i++) begin : row leaf #(i + 2) l(a); end endmodule"""


@pytest.mark.parametrize(
    ("body", "function"),
    [
        ("part u(a, b); assign y = u.sum;", lambda a, b: a + b),
        ("assign y = u.sum[4:1] + u.b; part u(a, b);", lambda a, b: (a + b) // 2 + b),
        ("part u(a, b), v(b, a); assign y = u.row[0].l.scaled + v.row[1].l.scaled;", lambda a, b: 2 * a + 3 * b),
        ("assign y = u.scaled + u.K; leaf u(a); defparam u.K = 5;", lambda a, b: 5 * a + 5),
        ("leaf u[1:0]({a, b}); assign y = u[1].scaled;", lambda a, b: a),
        ("if (1) begin : g leaf #(3) u(b); end assign y = g.u.scaled;", lambda a, b: 3 * b),
        ("wire [3:0] w = a ^ b; assign y = top.w + top.u.x; leaf u(a);", lambda a, b: (a ^ b) + a),
        ("assign y = glbl.GSR ? 0 : a;", lambda a, b: a),
    ],
)
def test_hierarchical_names(body, function):
    assert_computes(load(body, PARTS), function)


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("part u(a, b); assign y = u.total;", "total is not found, in the hierarchical name u.total"),
        ("assign y = tb.dut.a;", "tb is not found"),
        ("leaf u(); assign u.x = a, y = u.scaled;", "driving x by a hierarchical name"),
        ("part u(a, b); always @* u.sum = 0; assign y = u.sum;", "assigning sum by a hierarchical name"),
        ("leaf #(u.K) u(a); assign y = u.scaled;", "u is not found"),
        ("absent u(a); assign y = u.x;", "module absent is not defined"),
    ],
)
def test_hierarchical_names_that_are_refused(body, said):
    with pytest.raises(bddeval.InputError, match=said):
        load(body, PARTS)


def test_vendor_models_that_follow_a_netlist():
    """The start-up and the forced register are for a simulator, so built-in cells stand in for them."""
    text = """module top(input clk, a, b, output y); wire q;
      FDRE #(.INIT(1'b0)) r(.C(clk), .CE(1'b1), .R(1'b0), .D(a & b), .Q(q)); OBUF o(.I(q), .O(y)); endmodule
    module OBUF(output O, input I); tri0 off = glbl.GTS; bufif0 (O, I, off); endmodule
    module FDRE #(parameter INIT = 0) (output reg Q, input C, CE, D, R);
      always @(glbl.GSR) if (glbl.GSR) assign Q = INIT; else deassign Q; endmodule
    module glbl(); reg starting; wire GTS, GSR; assign (strong1, weak0) GTS = starting;
      initial begin starting = 1; #100 starting = 0; end endmodule"""
    circuit = bddeval.loads(text)
    assert [circuit.simulate(clk=0, a=1, b=b)["y"] for b in (0, 1)] == [0, 1]
    assert "built-in Xilinx cells FDRE, glbl" in str(circuit.notes)


BUS = """interface bus #(parameter W = 2, localparam P = 2 * W) (input logic clk);
  logic [W-1:0] a, b;
  logic [P-1:0] y;
  modport unit(input clk, a, b, output y), user(output a, b, input y);
endinterface
module product(bus.unit port); assign port.y = port.a * port.b; endmodule
module sum(bus port, input carry); always_comb port.y = port.a + port.b + carry + port.W; endmodule
module wrapper(bus.unit outer); product u(outer); endmodule
module feeder(input [3:0] a, b, bus.user port, output [7:0] y); assign port.a = a, port.b = b, y = port.y;
endmodule
"""
FED = "bus #(4) port(1'b0); assign port.a = a, port.b = b, y = port.y;"


@pytest.mark.parametrize(
    ("body", "function"),
    [
        (f"{FED} product u(port);", lambda a, b: a * b),
        (f"{FED} product u(.port(port.unit));", lambda a, b: a * b),
        (f"{FED} product u(.*);", lambda a, b: a * b),
        (f"{FED} wrapper u(.outer(port));", lambda a, b: a * b),
        (f"{FED} sum u(port, 1'b1);", lambda a, b: a + b + 5),
        ("bus #(.W(4)) link(.clk(a[0])); feeder f(a, b, link, y); product u(link);", lambda a, b: a * b),
        ("bus #(3) link(a[0]); feeder f(a, b, link, y); product u(link);", lambda a, b: (a % 8) * (b % 8)),
        ("bus link(a[0]); assign y = link.clk;", lambda a, b: a % 2),
    ],
)
def test_interfaces(body, function):
    assert_computes(load(body, BUS), function)


def test_an_interface_as_the_ports_of_the_top(folder):
    interface, product_module = BUS.split("\nmodule ")[:2]
    (folder / "bus.sv").write_text(interface)
    (folder / "product.sv").write_text(f"module {product_module}\nmodule tb; bus b(); product u(b); endmodule")
    circuit = bddeval.load("product.sv")
    assert circuit.simulate(clk=0, a=3, b=2) == {"y": 6}
    assert bddeval.evaluate("exact:mul", circuit, ["wce"]).metrics["wce"] == 0


@pytest.mark.parametrize(
    ("body", "others", "said"),
    [
        ("product u(a);", "", "port port of product takes an interface"),
        ("other u();", "module other(bus.owner p); endmodule", "no modport owner. It has unit, user"),
        ("other u();", "module other(absent.owner p); endmodule", "interface absent is not defined"),
        ("other u();", "module other(interface p); endmodule", "with no type named"),
        ("busy u();", "interface busy; logic x; assign x = 1; endinterface", "logic of its own"),
        ("bus two[2](a[0]);", "", "array of interfaces"),
    ],
)
def test_interfaces_that_are_refused(body, others, said):
    with pytest.raises(bddeval.InputError, match=said):
        load(body, BUS + others)
