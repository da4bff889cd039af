"""What is hidden from synthesis is never dropped in silence."""

import pytest
from tools import needs

import bddeval

PART = "module part #(parameter [7:0] K = 1) (input [3:0] a, output [7:0] y); assign y = a * K; endmodule\n"


def design(shown, hidden):
    return (
        f"module top(input [3:0] a, output [7:0] y);\n{shown}\n"
        f"// synthesis translate_off\n{hidden}\n// synthesis translate_on\nendmodule\n{PART}"
    )


def load(shown, hidden, **options):
    return bddeval.loads(design(shown, hidden), name="top.v", top="top", **options)


def test_a_core_that_is_all_hidden_is_read_with_a_note():
    circuit = load("", "part #(3) u(a, y);")
    assert (circuit.simulate(a=5), circuit.warnings) == ({"y": 15}, ())
    assert "translate_off, as at top.v:3, is read" in circuit.notes[0]


def test_a_hidden_defparam_is_read_with_a_warning_whose_remedy_works():
    circuit = load("part u(a, y);", "defparam u.K = 3;")
    assert circuit.simulate(a=5) == {"y": 15}
    assert "changes the result" in circuit.warnings[0]
    assert "-D SYNTHESIS" in circuit.warnings[0]
    synthesised = load("part u(a, y);", "defparam u.K = 3;", defines={"SYNTHESIS": "1"})
    assert (synthesised.simulate(a=5), synthesised.warnings) == ({"y": 5}, ())
    assert "is skipped" in synthesised.notes[0]


@pytest.mark.parametrize(
    "hidden",
    [
        'always @(y) $display("%d", y);',
        'integer f, n; initial f = $fopen("log"); always #5 begin n = n + 1; if (n == 9) $finish; end',
    ],
)
def test_checks_and_messages_need_no_remark(hidden):
    circuit = load("part u(a, y);", hidden)
    assert (circuit.simulate(a=5), circuit.notes, circuit.warnings) == ({"y": 5}, (), ())


@pytest.mark.parametrize("hidden", ["always @(a) force y = 0;", "absent c(y);", "defparam u.L = 2;"])
def test_logic_that_cannot_be_read_is_a_warning(hidden):
    circuit = load("part u(a, y);", hidden)
    assert circuit.simulate(a=5) == {"y": 5}
    assert "top.v:3, may change the result" in circuit.warnings[0]


def test_the_refusal_is_about_the_hidden_logic():
    with pytest.raises(bddeval.InputError, match="module absent is not defined"):
        load("", "absent u(a, y);")


def test_a_plain_netlist_sees_what_its_parts_hide(folder):
    (folder / "top.v").write_text(design("part u(a, y);", "defparam u.K = 3;"))
    (folder / "outer.v").write_text("module outer(input [3:0] a, output [7:0] y); top t(a, y); endmodule")
    assert bddeval.load("outer.v").simulate(a=5) == {"y": 15}


@needs("yosys")
@pytest.mark.parametrize(
    ("shown", "hidden", "is_doubted"),
    [
        ("part u(a, y);", "defparam u.K = 3;", True),
        ("part #(1'b1 << 3) u(a, y);", "", True),
        ("part #(8) u(a, y);", "", False),
    ],
)
def test_where_yosys_reads_otherwise_there_is_a_warning(shown, hidden, is_doubted):
    circuit = load(shown, hidden, frontend="yosys")
    assert (circuit.simulate(a=5) != load(shown, hidden).simulate(a=5)) == is_doubted
    assert ("Leave out --frontend yosys" in str(circuit.warnings)) == is_doubted
