"""Initial blocks that fill a table or set a constant."""

import pytest
from oracle import table
from tools import icarus, needs

import bddeval

WORDS = "// squares\n0 1 4\n9 /* 3 */ 1_0 @6 24\n31 @5 19\n"
BITS = "\n".join(f"{value * 5:b}" for value in range(8))


def source(body):
    return f"module m(input [2:0] a, output [7:0] y); reg [7:0] t [7:0]; integer i;\n{body}\nendmodule\n"


@needs("iverilog")
@pytest.mark.parametrize(
    "body",
    [
        "initial for (i = 0; i < 8; i = i + 1) t[i] = i * i + 3;",
        "initial begin t[0] = 1; for (i = 1; i < 8; i = i + 1) t[i] = 2 * t[i - 1] + (i > 4); $display; end",
        "initial begin for (i = 0; i < 8; i = i + 1) t[i] <= i; t[2] <= 77; t[3][7] <= 1; end",
        "initial for (i = 0; i < 4; i = i + 1) t[i] = 9;"
        " initial begin : more integer j; for (j = 4; j < 8; j++) t[j] = j; end",
        "task fill(input integer k); for (i = 0; i < 8; i = i + 1) t[i] = k * i; endtask initial fill(7);",
        "reg [3:0] k = 2; initial begin k = k + 1; for (i = 0; i < 8; i = i + 1) t[i] = k; end",
        "genvar g; for (g = 0; g < 8; g = g + 1) initial t[g] = 20 - g;",
        'initial $readmemh("words.hex", t);',
        'parameter F = "bits.txt"; initial $readmemb(F, t);',
        'initial $readmemb("bits.txt", t, 7, 0);',
        'initial begin $readmemb("bits.txt", t); $readmemh("two.hex", t, 3); t[0] = 200; end',
    ],
)
def test_tables_are_as_icarus_fills_them(body, folder):
    for name, text in (("words.hex", WORDS), ("bits.txt", BITS), ("two.hex", "Aa bB")):
        (folder / name).write_text(text)
    text = source(body + " assign y = t[a];")
    bench = 'module b; integer i; wire [7:0] y; m u(i[2:0], y); initial for (i = 0; i < 8; i++) #1 $display("=%0d", y);'
    printed = [int(line[1:]) for line in icarus(text + bench + " endmodule", folder, "-g2012") if line.startswith("=")]
    assert table(bddeval.loads(text)) == printed


def test_a_variable_that_never_changes_bounds_a_loop():
    body = "integer n; initial n = 3; reg [7:0] s; always @* begin s = 0; for (i = 0; i < n; i++) s += a[i]; end"
    assert table(bddeval.loads(source(body + " assign y = s;"))) == [0, 1, 1, 2, 1, 2, 2, 3]


def test_a_block_that_cannot_be_run_harms_only_what_it_sets():
    body = (
        "reg [7:0] k = 4, n; initial begin n = 0; forever #1 n = n + k; end initial while (1) i = i; assign y = a + k;"
    )
    assert table(bddeval.loads(source(body))) == list(range(4, 12))


@pytest.mark.parametrize("undriven", [None, 0])
@pytest.mark.parametrize(
    ("body", "said"),
    [
        (
            "reg [7:0] k = 0; initial #5 k = 1; assign y = k;",
            "k is set by an initial block that cannot be run: it waits",
        ),
        ("reg [7:0] k = 0; initial k = $random; assign y = k;", r"cannot be run: .*\$random"),
        ("reg [7:0] k = 0; initial for (i = 0; i < 2; i = i + 1) k = $random; assign y = k;", "cannot be run"),
        ('reg [7:0] k = 0; initial i = $fscanf(1, "%d", k); assign y = k;', "cannot be run"),
        ("reg [7:0] k = 0; task set; k = $time; endtask initial set; assign y = k;", "cannot be run"),
        ("reg [7:0] k; initial k = a + 1; assign y = k;", "no constant.*always"),
        ("reg [7:0] k; initial k = 1; initial k = 2; assign y = k;", "either may run first"),
        ('initial $readmemh("absent.hex", t); assign y = t[a];', "absent.hex is not found.*-I"),
        ('initial $readmemh("bad.hex", t); assign y = t[a];', r"bad.hex:2: .*'0x1f' is written as in C"),
        ('initial $readmemh("empty.hex", t); assign y = t[a];', "empty.hex:1: .*holds no words"),
        ('initial $readmemh("far.hex", t); assign y = t[a];', "far.hex:1: .*@ff is outside t"),
    ],
)
def test_a_table_that_is_not_known_is_never_tied(body, said, undriven, folder):
    (folder / "bad.hex").write_text("1\n0x1f")
    (folder / "empty.hex").write_text("// to be filled\n")
    (folder / "far.hex").write_text("@ff 1")
    with pytest.raises(bddeval.InputError, match=said) as caught:
        bddeval.loads(source(body), undriven=undriven)
    assert "--undriven" not in str(caught.value)


def test_short_and_long_files(folder):
    text = source('initial $readmemh("t.hex", t); assign y = t[a];')
    (folder / "t.hex").write_text("1 2 3")
    with pytest.raises(bddeval.InputError, match=r"t\[\d\]\[0\] is undriven"):
        bddeval.loads(text)
    assert table(bddeval.loads(text, undriven=0)) == [1, 2, 3, 0, 0, 0, 0, 0]
    (folder / "t.hex").write_text("1\n" * 9)
    assert "from line 9 on" in bddeval.loads(text).warnings[0]


def test_the_authors_own_path_falls_back_to_the_file_beside(folder):
    (folder / "rtl").mkdir()
    (folder / "rtl/t.hex").write_text("7 " * 8)
    (folder / "rtl/m.v").write_text(source(r'initial $readmemh("C:\\work\t.hex", t); assign y = t[a];'))
    circuit = bddeval.load("rtl/m.v")
    assert (table(circuit), circuit.notes) == (
        [7] * 8,
        ("C:/work/t.hex is not found, so rtl/t.hex is read in its place",),
    )


def test_a_variable_with_a_varying_value_gets_a_warning():
    circuit = bddeval.loads(source("logic [7:0] s = a + 1; assign y = s;"))
    assert table(circuit) == list(range(1, 9))
    assert "sets only once" in circuit.warnings[0]
