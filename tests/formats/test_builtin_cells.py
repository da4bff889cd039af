"""The built-in cells, against definitions that are not ours."""

import os
import re
import shutil
from pathlib import Path
from random import Random

import pytest
from cell_bench import Part, disagreements, mistimed
from tools import CIRCUITS, DATA, needs, run

import bddeval

SKY130 = Path(os.environ.get("BDDEVAL_SKY130", "absent"))
NOT_BUILT_IN = ("ebufn", "einvn", "einvp", "macro_sparecell", "lpflow_inputisolatch")


def yosys_models(name):
    return (Path(shutil.which("yosys")).resolve().parent.parent / "share/yosys" / name).read_text()


def bits(*pins):
    return dict.fromkeys(pins, 1)


def pins_of(text, direction):
    return re.findall(r"\w+", " ".join(re.findall(rf"^\s*{direction}\s+(?:reg )?([\w, ]+);", text, re.M)))


@needs("iverilog")
@pytest.mark.skipif(not SKY130.is_dir(), reason="BDDEVAL_SKY130 does not name SkyWater's sky130_fd_sc_hd folder")
def test_sky130_against_skywaters_models(folder):
    def text_of(path):
        return re.sub(r"`include.*", "", path.read_text())

    models = "".join(text_of(udp / f"sky130_fd_sc_hd__{udp.name}.v") for udp in (SKY130 / "models").iterdir())
    parts = []
    for cell in sorted((SKY130 / "cells").iterdir()):
        paths = sorted(cell.glob("*[0-9].functional.v"))
        if not paths or cell.name in NOT_BUILT_IN:
            continue
        text = text_of(paths[0])
        inputs, outputs = pins_of(text, "input"), pins_of(text, "output")
        clock = next((pin for pin in ("CLK", "CLK_N", "GATE", "GATE_N") if pin in inputs), None)
        if outputs and "GCLK" not in outputs:
            models += text
            others = bits(*(pin for pin in inputs if pin != clock))
            parts.append(Part(paths[0].name.partition(".")[0], others, bits(*outputs), "", clock))
    assert len(parts) > 135
    assert disagreements(parts, models + "`default_nettype wire\n", folder, "-DUNIT_DELAY=") == []
    one_pin = [part for part in parts if not {"SET_B", "RESET_B"} <= part.inputs.keys()]
    assert mistimed(one_pin, models + "`default_nettype wire\n", folder, "-DUNIT_DELAY=") == []


@needs("iverilog")
def test_asap7_against_its_liberty_functions(folder):
    models, parts = "", []
    for line in (DATA / "asap7-functions.txt").read_text().splitlines()[1:]:
        kind, *functions = line.split()
        name, clock = f"{kind}_ASAP7_75t_R", "CLK" if kind.startswith(("DFF", "SDF")) else None
        outputs = bits(*(function.partition("=")[0] for function in functions))
        inputs = bits(*(pin for pin in re.findall(r"[A-Z]\w*", " ".join(functions)) if pin not in outputs))
        ports = [f"output reg {pin}" for pin in outputs] + [f"input {pin}" for pin in (*inputs, clock) if pin]
        when = "always @(posedge CLK)" if clock else "always @*" if inputs else "initial"
        models += f"module {name}({', '.join(ports)}); {when} begin {'; '.join(functions)}; end endmodule\n"
        parts.append(Part(name, inputs, outputs, "", clock))
    assert disagreements(parts, models, folder) == []


@needs("iverilog", "yosys")
def test_yosys_registers_against_its_models(folder):
    models, parts = yosys_models("simcells.v"), []
    for name, text in re.findall(r"^module \\(\$_(?:S?DFF|ALDFF|DLATCH)\w+) (.*?)endmodule", models, re.M | re.S):
        inputs = pins_of(text, "input")
        clock = "C" if "C" in inputs else "E"
        parts.append(Part(name, bits(*(pin for pin in inputs if pin != clock)), bits("Q"), "", clock))
    assert len(parts) > 100
    assert disagreements(parts, models, folder) == []
    assert mistimed([part for part in parts if not {"S", "R"} <= part.inputs.keys()], models, folder) == []


@needs("iverilog", "yosys")
def test_xilinx_against_the_models_of_yosys(folder):
    random, luts = Random(1), [f"I{index}" for index in range(6)]

    def init(width):
        return f"#(.INIT({width}'d{random.getrandbits(width)}))"

    parts = [
        *(Part(f"LUT{size}", bits(*luts[:size]), bits("O"), init(1 << size)) for size in range(1, 7)),
        *(Part(f"MUXF{level}", bits("I0", "I1", "S"), bits("O")) for level in range(5, 10)),
        *(Part(name, bits("I"), bits("O")) for name in ("INV", "BUFG", "IBUF", "IBUFG", "OBUF")),
        Part("LUT6_2", bits(*luts), bits("O5", "O6"), init(64)),
        Part("CARRY4", {"CI": 1, "CYINIT": 1, "DI": 4, "S": 4}, {"CO": 4, "O": 4}),
        *(
            Part("CARRY8", {"CI": 1, "CI_TOP": 1, "DI": 8, "S": 8}, {"CO": 8, "O": 8}, f'#(.CARRY_TYPE("{kind}"))')
            for kind in ("SINGLE_CY8", "DUAL_CY4")
        ),
        Part("MUXCY", bits("CI", "DI", "S"), bits("O")),
        Part("XORCY", bits("CI", "LI"), bits("O")),
        Part("MULT_AND", bits("I0", "I1"), bits("LO")),
        Part("GND", {}, bits("G")),
        Part("VCC", {}, bits("P")),
        Part("SRL16E", bits("A0", "A1", "A2", "A3", "D", "CE"), bits("Q"), "", "CLK"),
        Part("SRLC32E", {"A": 5, "D": 1, "CE": 1}, bits("Q", "Q31"), "", "CLK"),
    ]
    for name, reset in (("FDRE", "R"), ("FDSE", "S"), ("FDCE", "CLR"), ("FDPE", "PRE")):
        inverted = f"#(.IS_{reset}_INVERTED(1), .IS_D_INVERTED(1))"
        for cell, parameters in ((name, ""), (name, inverted), (f"{name}_1", "")):
            parts.append(Part(cell, bits("D", reset, "CE"), bits("Q"), parameters, "C"))
    parts += [Part(name, bits("D", "GE", pin), bits("Q"), "", "G") for name, pin in (("LDCE", "CLR"), ("LDPE", "PRE"))]
    assert disagreements(parts, yosys_models("xilinx/cells_sim.v"), folder) == []
    parts.append(Part("FDRE", bits("D", "R", "CE"), bits("Q"), "#(.IS_C_INVERTED(1))", "C"))
    assert mistimed(parts, yosys_models("xilinx/cells_sim.v"), folder) == []


@needs("iverilog", "yosys")
@pytest.mark.parametrize("device", ["cycloneive", "cycloneiv", "cyclone10lp", "max10"])
def test_intel_logic_cells_against_the_models_of_yosys(device, folder):
    random, cell = Random(2), f"{device.replace('max10', 'fiftyfivenm')}_lcell_comb"
    pins = bits("dataa", "datab", "datac", "datad", "cin"), bits("combout", "cout")
    parts = [
        Part(cell, *pins, f'#(.lut_mask(16\'d{random.getrandbits(16)}), .sum_lutc_input("{third}"))')
        for third in ("datac", "cin") * 3
    ]
    model = re.search(rf"^module {cell}.*?endmodule", yosys_models(f"intel/{device}/cells_sim.v"), re.M | re.S)[0]
    model = re.sub(r"wire\s+cin_w;", "wire cin_w = cin;", model)  # it never connects its copy of that pin
    assert disagreements(parts, model + "\n", folder, "-g2012") == []


def quartus_adder(cells):
    return bddeval.loads(f"""module m(a, b, s); input [1:0] a, b; output [2:0] s; tri1 devoe; wire gnd = 0, vcc = 1;
    {cells}\nendmodule""")


def alm(name, mask, pins, shared="off"):
    connected = dict.fromkeys(["dataa", "datab", "datac", "datad", "datae", "dataf", "datag", "cin", "sharein"], "gnd")
    listed = ", ".join(f".{pin}({net})" for pin, net in (connected | pins).items())
    return f"""cyclonev_lcell_comb {name}({listed});\n// synopsys translate_off
    defparam {name}.lut_mask = {mask}, {name}.shared_arith = "{shared}";\n// synopsys translate_on\n"""


def test_an_adder_of_cyclone_v_cells():
    """The masks are those that Quartus writes for the columns of a sum, whose operands it inverts."""
    cells = alm("u", "64'h0000FF00000000FF", {"datad": "!a[0]", "dataf": "!b[0]", "sumout": "s[0]", "cout": "c1"})
    cells += alm(
        "v", '"0000FF00000000FF"', {"datad": "!a[1]", "dataf": "!b[1]", "cin": "c1", "sumout": "s[1]", "cout": "c2"}
    )
    cells += alm("w", "64'h0000FFFF00000000", {"cin": "c2", "sumout": "top"})
    circuit = quartus_adder(cells + "cyclonev_io_obuf o(.i(top), .oe(vcc), .devoe(devoe), .o(s[2]), .obar());")
    assert bddeval.evaluate("exact:add", circuit, ["wce"]).metrics["wce"] == 0


def test_the_pads_and_registers_of_quartus():
    text = """module m(input clk, a, b, output y);
    cycloneii_io i(.padio(a), .combout(ai), .datain(1'b0), .oe(1'b0)); defparam i.operation_mode = "input";
    cycloneive_clkctrl c(.inclk({3'b111, clk}), .outclk(tick)); fiftyfivenm_unvm f(.busy()); defparam f.size = 1;
    cycloneive_lcell_comb l(.dataa(ai), .datad(b), .combout(d)); defparam l.lut_mask = "AA00";
    dffeas r(.clk(tick), .d(1'b0), .asdata(d), .sload(1'b1), .q(q));
    cycloneii_lcell_ff s(.clk(tick), .datain(q), .regout(late));
    cycloneii_io o(.padio(y), .datain(late), .oe(1'b1)); defparam o.operation_mode = "output"; endmodule"""
    circuit = bddeval.loads(text)
    assert [circuit.simulate(clk=0, a=x & 1, b=x >> 1)["y"] for x in range(4)] == [0, 0, 0, 1]


def test_the_cells_of_ise():
    text = """module m(input clk, a, b, output [3:0] y);
    X_IPAD #(.LOC("PAD1")) p(.PAD(a)); X_ONE one(.O(VCC)); X_ZERO zero(.O(GND));
    X_LUT4 #(.LOC("X0"), .INIT(16'h4444)) l(.ADR0(a), .ADR1(b), .ADR2(VCC), .ADR3(VCC), .O(less));
    X_MUX2 x(.IA(a), .IB(GND), .SEL(b), .O(y[1]));
    X_SFF r(.CLK(clk), .CE(VCC), .I(less), .RST(GND), .SET(GND), .SRST(GND), .SSET(GND), .O(y[0]));
    LUT2_D #(.INIT(4'h6)) d(.I0(a), .I1(b), .O(y[2]), .LO(differ));
    MUXCY_L c(.CI(GND), .DI(a), .S(differ), .LO(both)); FDR f(.C(clk), .R(GND), .D(both), .Q(y[3])); endmodule"""
    circuit = bddeval.loads(text)
    assert [circuit.simulate(clk=0, a=x & 1, b=x >> 1)["y"] for x in range(4)] == [0, 0b0110, 0b0101, 0b1000]


DEEP_PIPELINE = """module deep(input clk, rst, en, input [5:0] a, b, output reg [11:0] p);
  reg [11:0] s [0:4]; integer i;
  always @(posedge clk) if (en) begin s[0] <= a * b & ~3; for (i = 1; i < 5; i = i + 1) s[i] <= s[i - 1]; end
  always @(posedge clk or posedge rst) if (rst) p <= 0; else p <= s[4];
endmodule"""


@needs("yosys")
@pytest.mark.parametrize(
    ("source", "family", "writer"),
    [
        ("parametric_loa.v", "xc7", "write_verilog out.v"),
        ("loa8s.v", "xcup", "write_blif -param out.blif"),
        ("mul.v", "xc6s", "write_verilog out.v"),
        ("deep.v", "xc7", "write_verilog out.v"),
    ],
)
def test_what_synth_xilinx_makes(source, family, writer, folder):
    bddeval.save(bddeval.generate("mul", 6, signed=True), "mul.v")
    (folder / "deep.v").write_text(DEEP_PIPELINE)
    path = source if (folder / source).exists() else CIRCUITS / source
    golden = bddeval.load(path)
    run("yosys", "-q", "-p", f"synth_xilinx -nodsp -flatten -family {family} -top {golden.name}; {writer}", path)
    netlist = bddeval.load(writer.split()[-1])
    assert "built-in Xilinx cells" in netlist.notes[0]
    assert bddeval.evaluate(golden, netlist, ["er"]).metrics["er"] == 0


def netlist(body, before=""):
    return bddeval.loads(f"{before}module m(input a, b, output y); wire VPWR, VGND;\n{body} endmodule")


def test_power_pins_and_fillers_are_ignored():
    circuit = netlist(
        "sky130_fd_sc_hd__and2_1 u(.A(a), .B(b), .X(n), .VPWR(VPWR), .VGND(VGND), .VPB(VPWR), .VNB(VGND));"
        " INVx1_ASAP7_75t_L v(.A(n), .Y(y), .VDD(VPWR), .VSS(VGND)); sky130_fd_sc_hd__diode_2 d(.DIODE(a));"
        " sky130_ef_sc_hd__decap_12 c(.VPWR(VPWR)); FILLERxp5_ASAP7_75t_R f(); FILLCELL_X4 g();"
    )
    assert [circuit.simulate(a=1, b=b)["y"] for b in (0, 1)] == [1, 0]


@pytest.mark.parametrize(
    "gate",
    [
        "sky130_fd_sc_hd__dlclkp_1 g(.CLK(clk), .GATE(en), .GCLK(c)); DFFPOSX1 r(.CLK(c), .D(d), .Q(y));",
        "sky130_fd_sc_hd__sdlclkp_4 g(.CLK(clk), .GATE(en), .SCE(0), .GCLK(c)); DFF_X1 r(.CK(c), .D(~d), .QN(y));",
        "ICGx1_ASAP7_75t_R g(.CLK(clk), .ENA(en), .SE(0), .GCLK(c)); DFFR_X1 r(.CK(c), .D(d), .RN(1), .Q(y));",
        "CLKGATE_X1 g(.CK(clk), .E(en), .GCK(c)); DFFS_X2 r(.CK(c), .D(d), .SN(1), .Q(y));",
        "BUFGCE g(.I(clk), .CE(en), .O(c)); FD r(.C(c), .D(d), .Q(y));",
    ],
)
def test_clock_gates(gate):
    circuit = bddeval.loads(f"module m(input clk, en, a, b, output y); wire d = a & b; {gate} endmodule")
    result = bddeval.evaluate("exact:mul", circuit, ["wce"])
    assert (result.metrics["wce"], "en is tied to 1" in str(result.notes)) == (0, True)


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("XOR2_X1 u(.A1(a), .A2(b), .Z(y));", "no port A1. It is the built-in Nangate45 cell.*--lib"),
        ("INV u(.A(a), .Y(y));", "no port A. It is the built-in Xilinx cell.*--lib"),
        ("MUXF7 u(y, a, b, a);", "by name.*built-in Xilinx"),
        ("cycloneive_lcell_comb u(.combout(y), .dataa(a));", "<text>:2: .*lut_mask has no value"),
        ("LUT2 u(.O(y), .I0(a), .I1(b));", "<text>:2: .*INIT has no value"),
    ],
)
def test_a_cell_that_does_not_fit_says_that_it_is_built_in(body, said):
    with pytest.raises(bddeval.InputError, match=said):
        netlist(body)


def test_a_built_in_cell_stands_in_for_a_stub():
    stub = "module {}(output O, input I); endmodule "
    assert netlist("INV u(.I(a), .O(y));", stub.format("INV")).simulate(a=0, b=0) == {"y": 1}
    with pytest.raises(bddeval.InputError, match="module box is an empty black box") as caught:
        netlist("box u(.I(a), .O(y));", stub.format("box"))
    assert "--undriven" not in str(caught.value)


def test_an_unknown_start_in_a_cell_is_refused_at_its_instance():
    with pytest.raises(bddeval.InputError, match=r"<text>:2: register total\.IQ starts unknown"):
        bddeval.unroll(netlist("DFF_X1 total(.CK(a), .D(y ^ b), .Q(y));"))
    with pytest.raises(bddeval.InputError, match=r"<text>:3: register sum\.IQ starts unknown"):
        bddeval.unroll(bddeval.loads(".inputs clk\n.outputs sum\n.subckt DFF_X1 CK=clk D=n Q=sum QN=n\n.end"))
