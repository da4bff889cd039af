"""Designs of several files."""

import os
import shlex
from pathlib import Path

import pytest

import bddeval
from bddeval.formats import source
from bddeval.formats.options import ReadOptions
from bddeval.formats.project import shelf
from bddeval.library.discovery import Job
from bddeval.library.shipping import packed


def module(name, body):
    return f"module {name}(input a, b, output y); {body} endmodule\n"


def gate(name, operator):
    return module(name, f"assign y = a {operator} b;")


def user(name, part):
    return module(name, f"{part} u(.a(a), .b(b), .y(y));")


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())


def operator_of(path="top.v", **options):
    circuit = bddeval.load(path, **options)
    return {(0, 1): "&", (1, 1): "|", (1, 0): "^"}[circuit.simulate(a=1, b=0)["y"], circuit.simulate(a=1, b=1)["y"]]


@pytest.fixture(autouse=True)
def project(folder):
    write({"top.v": user("top", "part")})


def test_parts_are_found_beside_the_top_file_with_a_note():
    write({"rtl/top.v": user("top", "part"), "rtl/part.v": user("part", "leaf"), "rtl/Gates.SV": gate("leaf", "^")})
    write({"leaf.v": gate("leaf", "&")})
    assert operator_of("rtl/top.v") == "^"
    assert bddeval.load("rtl/top.v").notes == ("takes part from rtl/part.v, leaf from rtl/Gates.SV",)


def test_text_has_no_neighbours():
    write({"part.v": gate("part", "&")})
    with pytest.raises(bddeval.InputError, match="module part is not defined"):
        bddeval.loads(user("top", "part"))


def test_broken_and_huge_neighbours_do_no_harm(monkeypatch):
    monkeypatch.setattr(shelf, "LARGEST_NEIGHBOUR", 1000)
    write(
        {
            "binary.v": b"\0\1 module part",
            "comment.v": f"/* {gate('part', '&')} */ garbage",
            "huge.v": gate("part", "&") + " " * 1000,
            "parts.v": "module cut(input a);\n" + gate("part", "^") + "module end_lost(",
            "switched.v": f"`ifdef NEVER\n{gate('part', '&')}`endif",
            "tb.v": '`include "absent.vh"\nmodule tb; part u(); endmodule',
        }
    )
    os.symlink("loop.v", "loop.v")
    os.mkfifo("pipe.v")
    assert (operator_of(), bddeval.load("top.v").warnings) == ("^", ())


def test_only_the_file_named_after_a_module_is_opened(monkeypatch):
    write({"part.v": gate("part", "|"), "other.v": gate("part", "&")})
    opened, read = set(), source.Disk.read
    monkeypatch.setattr(source.Disk, "read", lambda disk, path: opened.add(path) or read(disk, path))
    assert (operator_of(), opened) == ("|", {"top.v", "part.v"})


def test_rivals_are_refused_with_their_places_and_lib_chooses():
    write({"new.v": gate("part", "|"), "old.v": "\n\n" + gate("part", "&"), "same.v": gate("part", "|")})
    with pytest.raises(
        bddeval.InputError, match=r"new.v:1: part is defined here and, differently, at old.v:3\. .*--lib"
    ):
        bddeval.load("top.v")
    assert operator_of(lib="old.v") == "&"


def test_rivals_with_one_function_are_one():
    write({"x.v": gate("part", "|"), "y.v": module("part", "wire n; nor (n, b, a); not (y, n);")})
    assert operator_of() == "|"


def test_rival_pipelines_that_settle_alike_are_one():
    ports = "(input clk, input [8:0] a, b, output [9:0] y);"
    part = f"module part{ports} reg [9:0] t; always @(posedge clk) t <= {{0}}(a + b); assign y = {{0}}t; endmodule"
    write(
        {"top.v": f"module top{ports} part p(clk, a, b, y); endmodule", "x.v": part.format(""), "y.v": part.format("~")}
    )
    assert bddeval.load("top.v").simulate(clk=0, a=300, b=400) == {"y": 700}


def register(start=0, edge="posedge", name="r"):
    return f"""module hold(input clk, input [7:0] d, output [7:0] q);
      reg [7:0] {name} = {start}; always @({edge} clk) {name} <= d; assign q = {name}; endmodule"""


def top_that_holds(data):
    return f"module top(input clk, input [2:0] a, b, output [7:0] y); hold h(clk, {data}, y); endmodule"


@pytest.mark.parametrize("rival", [register(start=9), register(edge="negedge")])
@pytest.mark.parametrize(("data", "run"), [("y + a * b", {"accumulate": 2}), ("8'd0 + a * b", {"cycles": 1})])
def test_rivals_that_only_settle_alike_are_not_run(rival, data, run):
    write({"top.v": top_that_holds(data), "x.v": register(), "y.v": rival})
    circuit = bddeval.load("top.v")
    with pytest.raises(bddeval.InputError, match=r"x.v:1: hold is .* at y.v:1 .*from edge to edge.*--lib"):
        bddeval.evaluate("exact:mul", circuit, **run)
    assert bddeval.evaluate("exact:mul", bddeval.load("top.v", lib="x.v"), **run).metrics["wce"] == 0


def test_rivals_with_the_same_registers_are_run():
    rival = register(9, name="s").replace("assign q = s", "wire [7:0] n = ~s; assign q = ~n")
    write({"top.v": top_that_holds("y + a * b"), "x.v": register(9), "y.v": rival})
    assert bddeval.evaluate("exact:mul", bddeval.load("top.v"), accumulate=2).metrics["wce"] == 9


def test_rivals_of_one_text_may_differ_below():
    write({"x.v": user("part", "leaf") + gate("leaf", "|"), "y.v": user("part", "leaf") + gate("leaf", "&")})
    with pytest.raises(bddeval.InputError, match="differently"):
        bddeval.load("top.v")


def test_a_file_uses_its_own_copy_of_a_part():
    write({"part.v": user("part", "leaf") + gate("leaf", "^"), "other.v": gate("leaf", "&")})
    assert operator_of() == operator_of(lib=".") == "^"
    write({"top.v": user("top", "part") + gate("leaf", "|")})
    with pytest.raises(bddeval.InputError, match=r"top.v:2: leaf is defined here and, differently, at part.v:2"):
        bddeval.load("top.v")


def test_a_broken_definition_is_an_error_or_a_warning():
    write({"cut.v": "\nmodule part(input a, b,"})
    with pytest.raises(bddeval.InputError, match=r"cut.v:2: this module never ends"):
        bddeval.load("top.v")
    write({"whole.v": gate("part", "&")})
    assert "cut.v may define part too" in bddeval.load("top.v").warnings[0]


def test_a_changed_neighbour_is_read_again(monkeypatch):
    for clock in (2, 0):
        monkeypatch.setattr(source, "_COARSEST_CLOCK", clock)
        for operator in "&|^":
            write({"parts.v": gate("part", operator) + " " * (ord(operator) if not clock else 0)})
            assert operator_of() == operator


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("cells.v", "module and2(input a, b, output O); assign O = a | b; endmodule"),
        ("cells.genlib", "GATE and2 1 O=a+b;"),
        (
            "cells.lib",
            'library(x) { cell(and2) { pin(a, b) {direction: input;} pin(O) {direction: output; function: "a+b";} } }',
        ),
    ],
)
def test_a_neighbour_beats_a_built_in_cell(name, text):
    write({"top.v": module("top", "and2 u(.a(a), .b(b), .O(y));")})
    write({"top.blif": ".inputs a b\n.outputs y\n.gate and2 a=a b=b O=y\n.end"})
    assert operator_of() == operator_of("top.blif") == "&"
    write({name: text})
    assert operator_of() == operator_of("top.blif") == "|"


def test_packages_and_macros_are_found_too():
    write(
        {
            "top.v": "`define FLIP 1\n" + module("top", "import p::*; part #(`TWO) u(a & K, b, y);"),
            "part.v": "module part #(parameter N = 0) (input a, b, output y);"
            " assign y = (a + b == N) ^ !`FLIP; endmodule",
            "types.sv": "package p; localparam K = 1; endpackage",
            "defines.vh": "`define TWO 2",
        }
    )
    assert operator_of() == "&"
    assert "takes `TWO from defines.vh" in bddeval.load("top.v").notes
    write({"other.vh": "`define TWO 1"})
    with pytest.raises(bddeval.InputError, match=r"`TWO is not defined.*-D"):
        bddeval.load("top.v")


def test_a_switch_that_depends_on_the_order_of_files_gets_a_warning():
    write({"top.v": "`define OR\n" + user("top", "part")})
    write({"part.v": f"`ifdef OR\n{gate('part', '|')}`else\n{gate('part', '&')}`endif"})
    assert "part.v tests `OR" in bddeval.load("top.v").warnings[0]
    assert (operator_of(defines={"OR": "1"}), bddeval.load("top.v", defines={"OR": "1"}).warnings) == ("|", ())


def test_everything_missing_is_named_at_once_and_the_advice_works(cli):
    write(
        {
            "src/top.v": module("top", "wire p, q; first u(a, b, p); second v(a, b, q); assign y = p & q;"),
            "my parts/first.v": user("first", "leaf"),
            "src/deep/er/more.v": gate("second", "|"),
            "common/leaf.v": gate("leaf", "&"),
        }
    )
    said = cli("wce exact:mul src/top.v", code=2).stderr
    assert "modules first, second, leaf are not defined" in said
    assert cli("wce exact:mul src/top.v -q", *shlex.split(said.partition("Add ")[2].strip(".\n"))).stdout == "0\n"
    write({"old/leaf.v": gate("leaf", "|"), "src/top.v": module("top", "leaf u(a, b, y); x v(); z w();")})
    said = cli("wce exact:mul src/top.v", code=2).stderr
    assert "among common/leaf.v, old/leaf.v. Give the file or folder that has x, z with --lib." in said


def test_file_lists(monkeypatch):
    monkeypatch.setenv("PARTS", "lib")
    write(
        {
            "sim/all.f": '// the design\n+incdir+../inc +define+OP=^+UNUSED\n-sv -F more.f # more\n"../top.v"\ntb.v\n',
            "sim/more.f": "../first.v\n-y ${PARTS}\n+libext+.v",
            "sim/tb.v": "module tb; top u(); endmodule",
            "first.v": '`include "x.vh"\n' + gate("spare", "&"),
            "inc/x.vh": "`define PART inner",
            "top.v": user("top", "`PART"),
            "lib/inner.v": gate("inner", "`OP"),
        }
    )
    assert (operator_of("sim/all.f"), operator_of("sim/all.f", defines={"OP": "|"})) == ("^", "|")
    assert operator_of("sim/all.f", top="spare") == "&"
    write({"parts.f": "lib/inner.v -GN=3", "user.v": user("m", "inner")})
    assert operator_of("user.v", lib="parts.f", defines={"OP": "|"}) == "|"
    assert "-GN=3, at parts.f:1, is ignored" in bddeval.load("parts.f", defines={"OP": "|"}).warnings[0]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("top.v\nabsent.v", "x.f:2: absent.v is not found"),
        ("$NOT_SET_HERE/top.v", "NOT_SET_HERE is not set"),
        ("-f x.f", "limit of 100 lists"),
        ("top.v -y", "-y ends the list"),
        ("// nothing", "lists no file"),
    ],
)
def test_bad_file_lists(text, said):
    write({"x.f": text})
    with pytest.raises(bddeval.InputError, match=said):
        bddeval.load("x.f")


def test_an_output_never_replaces_a_part(cli):
    write({"part.v": gate("part", "&")})
    assert "read with top.v" in cli("approximate top.v --max wce=1 -o part.v", code=2).stderr


def test_a_link_that_loops_is_named_and_hides_no_neighbour(cli, folder):
    (folder / "top.v").write_text("module top(input a, output y); part p(a, y); endmodule")
    (folder / "lib/deep").mkdir(parents=True)
    (folder / "lib/part.v").symlink_to("part.v")
    assert "Mend lib/part.v, a link that leads to no file" in cli("inspect top.v --lib lib", code=2).stderr
    (folder / "lib/deep/part.v").write_text("module part(input a, output y); assign y = a; endmodule")
    assert " lib/deep/part.v" in cli("inspect top.v --lib lib", code=2).stderr


@pytest.mark.parametrize("name", ["part.v", "gates.v"])
def test_a_comment_that_ends_in_module_hides_no_definition(name):
    write({name: "// The XOR module\n" + gate("part", "^")})
    assert operator_of() == "^"


SPREAD = {
    "repo/.git/HEAD": "",
    "repo/8x8/src/top.v": '`include "inc/op.vh"\n' + user("top", "part"),
    "repo/4x4/src/parts.v": user("part", "leaf"),
    "repo/4x4/src/leaf.v": module("leaf", "assign y = a `OP b;"),
    "repo/common/inc/op.vh": "`define OP ^",
    "repo/copy/inc/op.vh": "`define OP ^",
    "outside/part.v": gate("part", "&"),
}


def test_the_only_definition_in_a_repository_is_taken_with_a_warning(cli):
    write(SPREAD)
    top = "repo/8x8/src/top.v"
    advice = [shlex.split(warning.partition("say so with ")[2]) for warning in bddeval.load(top).warnings]
    assert sorted(advice) == [["--lib", "repo/4x4/src/parts.v"], ["-I", "repo/common"]]
    assert operator_of(top) == "^"
    assert cli("wce exact:a^b -q --strict", top, *advice[0], *advice[1]).stdout == "0\n"
    assert "is read with" in cli("eval exact:a^b -o repo/4x4/src/parts.v --format csv", top, code=2).stderr
    (job,) = packed([Job(top, top)], ReadOptions())
    assert bddeval.formats.reading.read_file(top, ReadOptions(disk=job.bundle)).code == bddeval.load(top).code


@pytest.mark.parametrize(
    ("other", "said"),
    [
        ({"repo/old/parts.v": gate("part", "|")}, "among repo/4x4/src/parts.v, repo/old/parts.v"),
        ({"repo/copy/inc/op.vh": "`define OP |"}, "one of -I repo/common, -I repo/copy"),
    ],
)
def test_versions_in_a_repository_are_left_to_the_user(other, said):
    write(SPREAD | other)
    with pytest.raises(bddeval.InputError, match=said):
        bddeval.load("repo/8x8/src/top.v")


def test_outside_a_repository_a_cousin_is_only_advised():
    write({"8x8/src/top.v": user("top", "part"), "4x4/src/part.v": gate("part", "|")})
    with pytest.raises(bddeval.InputError, match=r"Add --lib 4x4/src/part\.v"):
        bddeval.load("8x8/src/top.v")
