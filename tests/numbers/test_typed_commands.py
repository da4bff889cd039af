"""--type in each command, in data files, and in messages."""

import ctypes
import json
import math
import shutil
from fractions import Fraction
from operator import mul
from statistics import NormalDist

import ml_dtypes
import numpy
import pytest
from float_oracle import errors_of, layout, logarithmic, pairs_of
from tools import DATA, needs, run

import bddeval

SMALL = layout(3, 2)
CHOPPED = (
    "module m(input signed [5:0] a, b, output [8:0] y); wire signed [11:0] p = a * b; assign y = p[11:3]; endmodule"
)


@pytest.fixture(autouse=True)
def designs(folder):
    for name, format in (("log", "e3m2"), ("log16", "bf16")):
        bddeval.save(bddeval.generate("flog", type=format), f"{name}.v")
    (folder / "chopped.v").write_text(CHOPPED)


def row(cli, arguments):
    return json.loads(cli(f"eval {arguments} --format json").stdout)


def test_a_witness_has_numbers_and_patterns(cli):
    shown = cli("wce exact:mul log16.v --type bf16 --tie a=1.5 --where", "b >= 1 && b < 2")
    assert "at a=1.5 (0x3fc0) b=1.5 (0x3fc0): golden 2.25 (0x4010), candidate 2 (0x4000)" in shown.stdout
    witness = row(cli, "exact:mul log16.v --type bf16 --tie a=0x3fc0,b=1.5 -m wulp")["witness"]
    patterns = {"inputs": {"a": "0x3fc0", "b": "0x3fc0"}, "golden": "0x4010", "candidate": "0x4000"}
    assert witness == {"inputs": {"a": "3/2", "b": "3/2"}, "golden": "9/4", "candidate": "2", "patterns": patterns}


def test_a_note_gives_the_share_that_is_left_out(cli):
    share = 1 - pairs_of(SMALL, mul, bddeval.load("log.v")).total() / 4096
    assert row(cli, "exact:mul log.v --type e3m2")["notes"][0].startswith(
        f"{100 * share:.4g}% of the inputs are left out"
    )


def test_the_fingerprint_has_the_formats_and_not_their_spelling(cli):
    def fingerprint(options):
        return row(cli, f"exact:mul log16.v --tie b=1.5 {options}")["question"]

    assert fingerprint("--type bf16") == fingerprint("--type E8M7 --floats normal") == fingerprint("--type bfloat16")
    assert len({fingerprint(each) for each in ("--type bf16", "--type fp16", "--type bf16 --floats finite")}) == 3


@pytest.mark.parametrize("format", ["e4m3", "e5m2", "fp16", "bf16", "tf32", "fp32", "e6m5"])
def test_a_warning_names_the_format(format):
    candidate = logarithmic(format, format, "+", 0)
    for golden in ("exact:mul", bddeval.generate("fmul", type=format)):
        with pytest.raises(bddeval.StrictError, match=f"To measure the numbers, use --type {format}$"):
            bddeval.evaluate(golden, candidate, strict=True)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (
            "exact:mul log16.v --type fp16",
            "the circuits fit another format far better. To ask for that, use --type bf16",
        ),
        ("exact:add log.v --type e3m2", "the circuits fit far better with the golden exact:mul"),
        ("exact:mul chopped.v --type q3.3,q5.4", "the circuits fit far better with --type y=q6.3"),
        ("exact:mul chopped.v --type uq3.3,uq6.3", "the circuits fit far better with --type q3.3 --type q6.3"),
        (
            "exact:a*b chopped.v --type q6.3 --type a=q3.3",
            "input b has 6 bits, and q6.3 has 9, so it is read as an integer",
        ),
    ],
)
def test_warnings_on_formats(cli, arguments, said):
    assert said in cli(f"wce {arguments} --strict", code=2).stderr


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("exact:mul log.v --type fp17", "there is no number format 'fp17'. Choose from fp16, bf16,"),
        ("exact:mul log.v --type q0.6", "the sign is among the integer bits, so write q1.6"),
        ("exact:mul log.v --type e12m3", "eXmY takes an X from 2 to 11"),
        ("exact:mul log.v --type fp16 --type bf16", "gives every word two formats of one width"),
        ("exact:mul log.v --type e3m2 --type z=e3m2", "--type z names no port"),
        ("exact:mul log.v --type e3m2 --type a=bf16", "a has 6 bits, and bf16 has 16"),
        (
            "exact:mul chopped.v --type q3.3",
            "q3.3 has 6. Give it a format of its own with --type y=FORMAT. For example, use --type y=q6.3",
        ),
        ("exact:mul log.v --floats all", "Give their format, as in --type bf16"),
        ("exact:mul log.v --type e3m2 --tie a=100", "--tie a=100 is out of range for e3m2"),
        ("exact:mul log.v --type e3m2 --tie a=0", "Only normal numbers count, unless --floats says otherwise"),
        ("exact:mul log.v --type e3m2 --tie a=nan --floats all", "so there is only an error rate"),
        ("exact:mul log.v --type e3m2 --accumulate 2", "not floats"),
        ("exact:a*0.5 log.v", "numbers are whole (write x * 3 / 4, or give the ports a --type)"),
        ("exact:a&b log.v --type e3m2", "a whole number must come here"),
        ("exact:sqrt(a)+b log.v --type e3m2", "a square root has no exact sum"),
        ("exact:a*1e9999 log.v --type e3m2", "the limit of 16,384 bits"),
        ("exact:mul log.v --type e3m2 --value y*2", "can only be compared with a floating-point output"),
    ],
)
def test_refusals(cli, arguments, said):
    assert said in cli(f"wce {arguments}", code=2).stderr


def test_a_refusal_of_flags_names_the_format(cli, folder):
    top = "module top(input [15:0] a, b, output [15:0] r, output of, uf); flog_bf16 u(a, b, r); assign {of, uf} = b;"
    (folder / "top.v").write_text(f"{(folder / 'log16.v').read_text()} {top} endmodule")
    assert "For those, use --type bf16" in cli("wce exact:mul top.v", code=2).stderr
    assert "the outputs of, uf are left out" in cli("wce exact:mul top.v --type bf16 --tie a=1.5 --strict").stderr


def test_ports_as_people_declare_them(cli, folder):
    inner = (folder / "log.v").read_text()
    tops = {
        "input clk, input [5:0] a, b, output reg [5:0] r, output overflow, underflow);"
        "wire [5:0] p; flog_e3m2 u(a, b, p); always @(posedge clk) r <= p; assign {overflow, underflow} = a[1:0];": "",
        "input [11:0] x, output [5:0] r); flog_e3m2 u(x[5:0], x[11:6], r);": "",
        "input [5:0] a, b, input [1:0] rm, output [5:0] r); flog_e3m2 u(a, b ^ rm, r);": "--tie rm=0",
        "input sa, sb, input [2:0] ea, eb, input [1:0] fa, fb, output s, output [2:0] e, output [1:0] f);"
        "flog_e3m2 u({sa, ea, fa}, {sb, eb, fb}, {s, e, f});": "--type {sa,ea,fa}=e3m2,{sb,eb,fb}=e3m2,{s,e,f}=e3m2",
    }
    expected = errors_of(SMALL, pairs_of(SMALL, mul, bddeval.load("log.v")))
    for top, options in tops.items():
        (folder / "top.v").write_text(f"{inner} module top({top} endmodule")
        found = row(cli, f"exact:mul top.v --type e3m2 {options} -m wce,mulp --strict")
        assert Fraction(found["metrics"]["mulp"]["exact"]) == expected["mulp"]
        assert len([each for each in found["witness"]["patterns"]["inputs"].values() if each]) == 2


def test_real_numbers_in_every_kind_of_trace(cli, folder):
    values = numpy.random.default_rng(0).normal(size=(50, 2))
    patterns = values.astype(ml_dtypes.bfloat16).view("u2")
    numpy.savetxt("plain.csv", values, delimiter=",", header="a,b", comments="")
    numpy.savetxt("patterns.hex", patterns, "%04x")
    numpy.save("floats.npy", values)
    numpy.savez("mixed.npz", a=values[:, 0], b=patterns[:, 1])
    (folder / "commas.csv").write_text("a;b\n" + "".join(f"{a};{b}\n" for a, b in values).replace(".", ","))
    (folder / "run.log").write_text("".join(f"t={t} a={a:e} b={b}\n" for t, (a, b) in enumerate(values)))
    a, b = patterns.view(ml_dtypes.bfloat16).T
    steps = abs(bddeval.load("log16.v").apply(*patterns.T) - (a * b).view("u2"))
    for name in ("plain.csv", "patterns.hex", "floats.npy", "mixed.npz", "commas.csv", "run.log"):
        found = row(cli, f"exact:mul log16.v --type bf16 --trace {name} -m mulp --strict")
        assert Fraction(found["metrics"]["mulp"]["exact"]) == Fraction(int(steps.sum()), 50), name
        rounding = f"{name} gives a as real numbers, and 50 of them are rounded to bf16"
        assert (rounding in found["notes"]) == (name != "patterns.hex")


@pytest.mark.parametrize(
    ("option", "text", "code", "said"),
    [
        (
            "--trace ",
            "a,b\n1.5,2\n3,100\n",
            2,
            "data.csv:3: 100.0 is out of range for b, which is e3m2. Give values from -14",
        ),
        ("--trace ", "a,b\n1.5,2\n3.5,x\n", 2, "data.csv:3: 'x' is no number"),
        ("--trace ", "a,b\n1.5,2\n0x0c,2\n", 2, "data.csv:3: '0x0c' is no decimal number"),
        ("--trace ", "a,b\n-1,2\n3,2\n", 2, "data.csv:2: -1 is no bit pattern of a[5:0], which is e3m2"),
        ("--trace ", "a,b\n12,13\n", 0, "has only whole numbers for a, so they are read as bit patterns of e3m2"),
        ("--floats all --trace ", "a,b\nnan,-inf\n1.5,1.5\n", 0, "on 1 of the 2 inputs that count"),
        ("--weights a=", "value,count\n12,1\n13,2\n", 0, "has only whole numbers for a"),
        ("--weights a=", "value,count\n1.5,1\n99.5,2\n", 2, "data.csv:3: 99.5 is out of range for a"),
    ],
)
def test_messages_on_data(cli, folder, option, text, code, said):
    (folder / "data.csv").write_text(text)
    assert said in cli(f"wce exact:mul log.v --type e3m2 {option}data.csv", code=code).stderr


def test_a_histogram_of_real_numbers(cli, folder):
    (folder / "a.csv").write_text("value,count\n1.49,2\n1.5,1\n-3,4\n")
    counts = {0x0E: 3, 0x32: 4}
    expected = errors_of(SMALL, pairs_of(SMALL, mul, bddeval.load("log.v"), None, lambda a, b: counts.get(a, 0)))
    found = row(cli, "exact:mul log.v --type e3m2 --weights a=a.csv -m mae")
    assert Fraction(found["metrics"]["mae"]["exact"]) == expected["mae"]


@pytest.mark.parametrize("zeros", ["0.0,1\n-0.0,1", "-0.0,1\n0.0,1", "0,1\n-0,1"])
def test_a_histogram_keeps_the_two_zeros_apart(cli, folder, zeros):
    (folder / "z.v").write_text("module z(input [5:0] a, output [5:0] y); assign y = a[4:0] ? a : 0; endmodule")
    (folder / "a.csv").write_text(f"value,count\n{zeros}\n1.5,2\n")
    shown = cli("eval exact:a z.v --type e3m2 --floats finite -m er --weights a=a.csv --format json")
    assert json.loads(shown.stdout)["metrics"]["er"]["exact"] == "1/4"
    assert "repeats" not in shown.stdout + shown.stderr


@pytest.mark.parametrize("format", ["e3m2", "bf16", "q3.3", "signmag"])
def test_a_normal_curve_is_on_the_values(format):
    width = 16 if format == "bf16" else 6
    zero = bddeval.loads(f"module m(input [{width - 1}:0] a, output y); assign y = 0; endmodule")
    options = {"weights": {"a": "normal:0.5,0.75" if format != "signmag" else "normal:-2,3"}}
    options |= {"floats": "finite"} if format in ("e3m2", "bf16") else {}
    rate = bddeval.evaluate("exact:a >= 1", zero, "er", type={"a": format}, **options).metrics["er"]
    half_step = {"e3m2": 1 / 16, "bf16": 1 / 512, "q3.3": 1 / 16, "signmag": 1 / 2}[format]
    curve = NormalDist(-2, 3) if format == "signmag" else NormalDist(0.5, 0.75)
    assert float(rate) == pytest.approx(1 - curve.cdf(1 - half_step), rel=1e-5 if "floats" in options else 0.01)


def test_check_and_a_baseline(cli):
    expected = errors_of(SMALL, pairs_of(SMALL, mul, bddeval.load("log.v")))
    share = float(100 * expected["wce"] / 28)
    cli(f"check exact:mul log.v --type e3m2 --max wulp={expected['wulp']} --max wce={share + 0.01}%")
    assert (
        f"wce is {expected['wce']}, above"
        in cli(f"check exact:mul log.v --type e3m2 --max wce={share - 0.01}%", code=1).stdout
    )
    assert "(0x" in cli("check exact:mul log.v --type e3m2 --max wulp=0", code=1).stdout
    fixed = "check exact:mul chopped.v --type q3.3,q6.3"
    cli(f"{fixed} --max wce=7/64 --max wulp=0.875 --max mae=0.07%")
    assert "wce is 0.109375, above 0.1" in cli(f"{fixed} --max wce=0.1", code=1).stdout
    cli(f"{fixed} --baseline b.json -m wce,mulp --update")
    cli(f"{fixed} --baseline b.json")
    assert "it was made with --type q3.3" in cli("check exact:mul chopped.v --baseline b.json", code=2).stderr


@pytest.mark.parametrize("name", ["results-3.csv", "results-3.jsonl"])
def test_stored_rows_open(cli, folder, name):
    shutil.copy(DATA / name, name)
    cli(f"eval exact:mul chopped.v --type q3.3,q6.3 -m wce,mulp -o {name} --resume")
    assert (folder / name).read_bytes() == (DATA / name).read_bytes()


def test_dist_and_locate_draw(cli, folder):
    rows = cli("dist exact:mul log.v --type e3m2 --ulps --format csv --plot ulps.png").stdout.splitlines()[1:]
    expected = errors_of(SMALL, pairs_of(SMALL, mul, bddeval.load("log.v")))["by_steps"]
    assert {int(line.split(",")[0]): Fraction(line.split(",")[3]) for line in rows} == expected
    assert "-0.109375" in cli("dist exact:mul chopped.v --type q3.3,q6.3 --plot values.svg").stdout
    lines = cli("locate exact:mul chopped.v --type q3.3,q6.3 --format csv").stdout.splitlines()
    assert [line.split(",")[1] for line in lines[1:6]] == ["", "", "", "y[0]", "y[1]"]
    assert "in bins of" not in (folder / "values.svg").read_text()


def test_apply():
    circuit, fixed = bddeval.load("log16.v"), bddeval.loads(CHOPPED)
    assert circuit.apply([[1.5], [-3.0]], numpy.array([1.5, 0], ml_dtypes.bfloat16), type="bf16").tolist() == [
        [2, 0],
        [-4, 0],
    ]
    assert circuit.apply(0x3FC0, b=1.5, type="bf16") == 2
    with pytest.warns(UserWarning, match="values of a are rounded to q3.3"):
        assert fixed.apply(1.3, -0.375, type=["q3.3", "q6.3"]) == -0.5
    with pytest.raises(bddeval.UsageError, match=r"9\.5 is out of range for a"):
        fixed.apply(9.5, 1.0, type=["q3.3", "q6.3"])
    with pytest.raises(bddeval.UsageError, match="Give the result its own format"):
        fixed.apply(1.0, 1.0, type="q3.3")
    with_port = bddeval.loads(".model m\n.inputs type\n.outputs y\n.names type y\n0 1\n.end")
    assert with_port.apply(type=[0, 1]).tolist() == [1, 0]


@needs("gcc")
@pytest.mark.filterwarnings("ignore:values of")
@pytest.mark.parametrize("types", ["e4m3", "bf16", "q3.3,q6.3", "signmag"])
def test_exports_take_and_give_real_numbers(folder, types):
    is_float = types in ("e4m3", "bf16")
    circuit = bddeval.generate("fmul", type=types) if is_float else bddeval.loads(CHOPPED)
    a, b = numpy.random.default_rng(0).uniform(-3.8, 3.8, (2, 100))
    if is_float:
        a[:5] = 0.0, -0.0, math.nan, 0.003, 440
    expected = list(map(repr, circuit.apply(a, b, type=types).tolist()))
    expected = expected if is_float else [repr(float(each) + 0.0) for each in expected]
    space = {}
    exec(bddeval.export(circuit, "python", name="f", type=types).content, space)
    assert list(map(repr, map(space["f"], a, b))) == expected
    bddeval.export(circuit, "c", "f.c", name="f", type=types)
    run("gcc", "-std=c99", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "f.c", "-o", "f.so", "-lm")
    function = ctypes.CFUNCTYPE(*[ctypes.c_double] * 3)(("f", ctypes.CDLL(folder / "f.so")))
    assert list(map(repr, map(function, a, b))) == expected


def test_a_table_holds_values(cli):
    cli("export log.v --type e3m2 -o table.npy")
    patterns = bddeval.load("log.v").apply(*numpy.ix_(range(64), range(64)))
    assert numpy.array_equal(numpy.load("table.npy"), numpy.array(SMALL.values)[patterns])
    assert "holds integers" in cli("export log.v --type e3m2 -o table.h", code=2).stderr


@pytest.mark.parametrize("limits", [{"wulp": 1}, {"mre": "5%"}, {"wcre": 0.25, "mae": 0.25}])
def test_approximate_keeps_its_limits_on_floats(limits):
    seed = bddeval.generate("fmul", type="e3m2")
    found = bddeval.approximate(seed, limits, golden="exact:mul", type="e3m2", generations=400, seed=1)
    expected = errors_of(SMALL, pairs_of(SMALL, mul, found.circuit))
    assert found.circuit.gate_count < seed.gate_count
    assert (expected["special"], found.metrics["mulp"]) == (0, expected["mulp"])
    assert all(expected[name] <= (0.05 if limit == "5%" else limit) for name, limit in limits.items())


def test_approximate_in_fixed_point(cli):
    cli("approximate chopped.v --golden exact:mul --type q3.3,q6.3 --max wce=0.5 --generations 2000 --seed 1 -o out.v")
    a, b = numpy.ix_(range(-32, 32), range(-32, 32))
    assert 7 < abs(8 * bddeval.load("out.v").apply(a, b, signed=True) - a * b).max() <= 32
    cli("check exact:mul out.v --type q3.3,q6.3 --claims")


def test_generate(cli):
    assert "bddeval generate ftmul --type bf16 --fraction 4" in cli("generate ftmul --type bfloat16").stdout
    assert "as in --type bf16" in cli("generate fmul --bits 16", code=2).stderr
    assert "give it --bits" in cli("generate mul --type q4.4", code=2).stderr
    assert "as in --bits 8" in cli("generate mul", code=2).stderr
