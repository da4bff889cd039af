"""Histograms and traces as people save them."""

import gzip
import json
from fractions import Fraction

import numpy
import pytest
from tools import CIRCUITS

import bddeval

# Its error is a, so the distribution of the error shows what was read.
PROBE = "module m(input [7:0] a, b, output [8:0] y); assign y = b; endmodule"
SHARES = {1: Fraction(1, 2), 26: Fraction(3, 8), 200: Fraction(1, 8)}
PLAIN = "1,4\n26,3\n200,1\n"


def result_of(**options):
    return bddeval.evaluate(
        "exact:unsigned(a) + unsigned(b)", bddeval.loads(PROBE), bins=256, value="unsigned(y)", **options
    )


def shares(**options):
    return {-low: share for low, _, share in result_of(**options).distribution}


def saved(folder, content, name="data.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


HISTOGRAMS = {
    "plain": PLAIN,
    "header": "value,count\n" + PLAIN,
    "title": "Weights of layer 3\n\nvalue,count\n" + PLAIN,
    "title without a header": "Run 7, 2026 samples, layer 3\n" + PLAIN,
    "a year as the title": "2026\n" + PLAIN,
    "a spreadsheet's title": "Layer 3,\nSamples,8\n,\nvalue,count\n" + PLAIN + ",\n,\n",
    "comments": "# made by numpy\n# value,count\n" + PLAIN + "# the end\n",
    "a fence": "```csv\n#VALUE,COUNT\n#######\n" + PLAIN + "```\n",
    "semicolons": "Wert;Anteil\n1;0,5\n26;0,375\n200;0,125\n",
    "a separator line": "sep=;\n1;4\n26;3\n200;1",
    "tabs": "value\tp\n1\t0,5\n26\t0,375\n200\t0,125\n",
    "aligned": "  1\t\t4\n 26\t\t3\n200\t\t1\n",
    "spaces": "value count\n  1   4\n 26   3\n200   1\n",
    "spaces and decimal commas": "1 0,5\n26 0,375\n200 0,125\n",
    "quotes": '"value","p"\n"1","0,5"\n"26","0,375"\n"200","0,125"\n',
    "padding": "1, 4\n26 ,3\n200 , 1,\n",
    "percentages": "1;50 %\n26;37,5%\n200;12,5%\n",
    "fractions": "1,1/2\n26,3/8\n200,1/8\n",
    "savetxt": "1.000000000000000000e+00 5.0e-01\n2.600000000000000000e+01 3.75e-01\n2.0e+02 1.25e-01\n",
    "count first": "count,value\n4,1\n3,26\n1,200\n",
    "units": "count,value\n(1),(LSB)\n4,1\n3,26\n1,200\n",
    "pandas": ",value,count\n0,1,4\n1,26,3\n2,200,1\n",
    "more columns": "value,label,count,share\n1,low,4,50%\n26,mid,3,37%\n200,high,1,13%\n",
    "blank rows": "\n\n1,4\n\n26,3\n \n200,1\n\n",
    "zero counts": "0,0\n" + PLAIN + "256,0\n",
    "repeats": "1,3\n26,3\n200,1\n1,1\n",
    "hexadecimal": "0x01,4\n8'h1A,3\n0C8h,1\n",
    "bare hexadecimal": "01,4\n1a,3\nc8,1\n",
    "binary": "0b1,4\n8'b0001_1010,3\n200,1\n",
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "a byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": ("Häufigkeit\r\n" + PLAIN.replace(",", "\t")).encode("utf-16"),
    "utf-16 with no mark": PLAIN.encode("utf-16-be"),
    "latin-1": ("Größe,Häufigkeit\n" + PLAIN).encode("latin-1"),
    "gzip": gzip.compress(PLAIN.encode()),
}


@pytest.mark.parametrize("kind", HISTOGRAMS)
def test_histograms(folder, kind):
    assert shares(weights={"a": saved(folder, HISTOGRAMS[kind])}) == SHARES


@pytest.mark.parametrize("value", ["-56", "200", "0xC8", "\N{MINUS SIGN}56"])
def test_a_signed_word_takes_values_or_patterns(folder, value):
    assert shares(weights={"a": saved(folder, PLAIN.replace("200", value))}, signed=True) == SHARES


def test_mappings_and_arrays(folder):
    dense = numpy.bincount([1] * 4 + [26] * 3 + [200])
    numpy.save("dense.npy", dense / 8)
    tenths = {1: 0.4, 26: 0.3, 200: 0.1}
    narrow = numpy.array(list(tenths.items()), dtype=numpy.float32)
    for given in (SHARES, tenths, narrow, dense, dense.tolist(), list(SHARES.items()), folder / "dense.npy"):
        assert shares(weights={"a": given}) == SHARES


@pytest.mark.parametrize(
    ("content", "line", "problem"),
    [
        ("value,count\n1,4\n256,1\n", 3, "256 is out of range"),
        ("1,4\n\n-3,1\n", 3, "add --signed"),
        ("1,4\n2,-1\n", 2, "the count -1 is negative"),
        ("1,0\n2,0\n", 2, "no count above 0"),
        ("value,count\n", 1, "no rows"),
        ("", 1, "no rows"),
        ("1,4\n2.5,1\n", 2, "no whole number"),
        ("1,x\n2,1\n3,1\n", 1, "'x' is no number"),
        ("l,4\n2,1\n3,1\n", 1, "'l' is no number"),
        ("1,4\n2,1\n3a,1\n4,1\n", 3, "'3a' is no number"),
        ("1,4\n2,1\nTotal,5\n", 3, "'Total' is no number"),
        ("1,4\nx,y\n2,1\n", 2, "'x' is no number"),
        ("value,count\n#DIV/0!,4\n2,1\n", 2, "'#DIV/0!' is no number"),
        ("#N/A;4\n2;1\n3;1\n", 1, "'#N/A' is no number"),
        ("1\t4\n####\t1\n3\t1\n", 2, "'####' is no number"),
        ("0a,010\n1b,009\n", None, "counts may be hexadecimal"),
        ("999;1\n1.000;1\n", 2, "may be thousands"),
        ("1,4\n2,nan\n", 2, "'nan' is no number"),
        ("1,4\n2\n3,1\n", 2, "has 1 cell"),
        ("1,4,7\n2,1\n3,1\n", 1, "has 3 cells"),
        ("1\t987\n2\t1,234\n", 2, "may be thousands"),
        ("1;987\n2;1.234\n", 2, "may be thousands"),
        ("1,1e-999\n", 1, "400 decimal places"),
        ("1\n2\n", None, "a histogram has two"),
        (b"PK\x03\x04", None, "workbook"),
        (b"\x93NUMPY\x01\x00", None, "binary file"),
    ],
)
def test_bad_histograms(folder, content, line, problem):
    with pytest.raises(bddeval.InputError, match=problem) as caught:
        shares(weights={"a": saved(folder, content)})
    assert (caught.value.file, caught.value.line) == ("data.csv", line)


def test_negative_values_and_patterns_do_not_mix(folder):
    with pytest.raises(bddeval.InputError, match=r"data\.csv:2: 200 is out of range"):
        shares(weights={"a": saved(folder, "-1,1\n200,1\n")}, signed=True)


@pytest.mark.parametrize(
    "weights",
    [{"a": spec} for spec in ("normal:3", "normal:3,0", "normal:-1,5", "bits:1.5", "bits:x", "poisson:3", "no.csv", 7)]
    + [{"c": "bits:0.1"}, {"a": "bits:0.1", "a[0]": "bits:0.2"}, "a=bits:0.1"],
)
def test_bad_weights(weights):
    with pytest.raises((bddeval.UsageError, bddeval.InputError)):
        shares(weights=weights)


def test_a_curve_that_is_cut_off_at_zero_brings_a_warning():
    assert "use --signed" in result_of(weights={"a": "normal:0,16"}).warnings[-1]
    for signed in (True, False):
        assert not [text for text in result_of(weights={"a": "normal:0,16"}, signed=signed).warnings if "cut" in text]


ROWS = [(1, 7)] * 4 + [(26, 0)] * 3 + [(200, 9)]


def trace_text(row, header=""):
    return header + "".join(row.format(a=a, b=b, n=n) + "\n" for n, (a, b) in enumerate(ROWS))


TRACES = {
    "plain": trace_text("{a},{b}"),
    "by name": trace_text("{b},{a}", "B,A\n"),
    "units": trace_text("{b},{a}", "b,a\n(LSB),(LSB)\n"),
    "units and an empty column": trace_text("{b},{a},", "b,a,remark\n-,-,\n"),
    "other names": trace_text("{a};{b}", "pixel;weight\n"),
    "other columns": trace_text("{n}.5ns,{b},{a},ok", "A log\ntime,b,a,status\n"),
    "a comment as the header": trace_text("{b} {a}", "# b a\n"),
    "pandas": trace_text("{n},{a},{b}", ",0,1\n"),
    "hexadecimal": trace_text("{a:#x}\t{b:#x}"),
    "bare hexadecimal": trace_text("{b:02x} {a:02x}", "b a\n"),
    "words that look hexadecimal": trace_text("{a},{b},add", "a,b,op\n"),
    "hexadecimal addresses": trace_text("3f{n}0,{a},{b}", "address,a,b\n"),
    "bare binary": trace_text("{a:08b} {b:08b}"),
    "padded decimals": trace_text("{a:04d} {b:04d}"),
    "floats": trace_text("{a:.18e} {b:.18e}"),
    "utf-16": trace_text("{a}\t{b}\r\n", "a\tb\n").encode("utf-16"),
}


@pytest.mark.parametrize("kind", TRACES)
def test_traces(folder, kind):
    assert shares(trace=saved(folder, TRACES[kind])) == SHARES


def test_traces_as_arrays(folder):
    rows = numpy.array(ROWS, dtype=numpy.uint8)
    named = numpy.array([(b, a) for a, b in ROWS], dtype=[("b", ">i4"), ("a", "<u8")])
    images = {"a": rows[:, 0].reshape(2, 4), "b": rows[:, 1].reshape(2, 4)}
    for index, array in enumerate((rows, numpy.asfortranarray(rows), rows.astype(float), named)):
        numpy.save(f"{index}.npy", array)
        assert shares(trace=array) == shares(trace=f"{index}.npy") == SHARES
    assert shares(trace=images) == shares(trace=ROWS) == shares(trace=rows.view(numpy.int8), signed=True) == SHARES


@pytest.mark.parametrize(
    ("content", "line", "problem"),
    [
        ("a,b\n" + "1,2\n" * 150_000 + "\n1,256\n", 150_003, "256 is out of range"),
        ("a,b\n" + "1,2\n" * 300 + "1,x\n", 302, "'x' is no number"),
        ("a,b\n" + "1,2\n" * 300 + "1\n", 302, "has 1 cell"),
        ("001,010\n" * 300 + "002,001\n", 301, "'002' is not binary"),
        ("a\n1\n", None, "no column for b"),
        ("1,2,3\n", None, "has 3 columns"),
        ("a,b\n", 1, "no rows"),
    ],
    ids=range(7),
)
def test_bad_traces(folder, content, line, problem):
    with pytest.raises(bddeval.InputError, match=problem) as caught:
        shares(trace=saved(folder, content))
    assert (caught.value.file, caught.value.line) == ("data.csv", line)


def test_damaged_arrays(folder):
    numpy.save("objects.npy", numpy.array([[1, None]]))
    numpy.save("whole.npy", numpy.array(ROWS))
    saved(folder, (folder / "whole.npy").read_bytes()[:-8], "short.npy")
    for name in ("objects.npy", "short.npy"):
        with pytest.raises(bddeval.InputError, match="no whole NumPy array"):
            shares(trace=name)


def test_rows_count_only_where_they_agree_with_held_inputs():
    gated = bddeval.loads(
        "module m(input clk, en, input [3:0] a, b, output [4:0] y); assign y = en ? b + a[3] : 0; endmodule"
    )
    trace = {"clk": [0, 1, 0], "en": [1, 0, 1], "a": [2, 15, 4], "b": [1, 1, 3]}
    assert bddeval.evaluate("exact:add", gated, trace=trace).metrics == {"wce": 4, "mae": 3}
    assert bddeval.evaluate("exact:add", gated, trace=trace, tie={"b": 1}).metrics == {"wce": 2, "mae": 2}
    assert shares(weights={"a": SHARES}, tie={"a[0]": 0}) == {26: Fraction(3, 4), 200: Fraction(1, 4)}
    with pytest.raises(bddeval.InputError, match="no row that agrees"):
        bddeval.evaluate("exact:add", gated, trace=trace, tie={"b": 2})


def test_stored_results_know_the_data_by_its_content(cli, folder):
    candidate = CIRCUITS / "trunc8u.v"
    saved(folder, PLAIN), saved(folder, HISTOGRAMS["utf-16"], "same.txt"), saved(folder, "1,1\n", "other.csv")
    cli("check exact:add --baseline b.json --update --weights a=data.csv", candidate)
    cli("check exact:add --baseline b.json --weights a=same.txt", candidate)
    assert (
        "--weights a=histogram:"
        in cli("check exact:add --baseline b.json --weights a=other.csv", candidate, code=2).stderr
    )
    for content, wce in (("1,1\n", "2"), ("3,1\n", "4")):
        cli("eval exact:add -o rows.jsonl --resume --jobs 2 --trace", saved(folder, content), candidate)
        assert json.loads((folder / "rows.jsonl").read_text())["metrics"]["wce"]["exact"] == wce
    assert "is the trace" in cli("eval exact:add -o data.csv --trace data.csv", candidate, code=2).stderr


@pytest.mark.parametrize("row", ["{},{}", "{}; {}", "{}\t{}", " {}  {}"])
def test_long_pages_of_integers_lose_no_digit(folder, row):
    rows = [(-5, 7)] * 40_000 + [(2**64 + 1, 0), (2**63 + 3, 0)]
    probe = bddeval.loads("module m(input signed [69:0] a, b, output signed [69:0] y); assign y = b; endmodule")
    for count in (-2, None):
        name = saved(folder, "".join(row.format(*each) + "\n" for each in rows[:count]))
        found = bddeval.evaluate("exact:a + b", probe, ["me"], trace=name).metrics["me"]
        assert found == -Fraction(sum(a for a, _ in rows[:count]), len(rows[:count]))


def test_the_command_line_takes_several_and_says_so(cli, folder):
    saved(folder, "7,1\n", "x,b=y.csv")
    shown = cli("mae exact:add --weights a=normal:3,0.01,b=bits:1 --where a", CIRCUITS / "trunc8u.v").stdout
    assert shown.startswith("MAE = 10,")
    assert "; under --where and --weights;" in shown
    assert cli("wce exact:add -q --weights a=x,b=y.csv", CIRCUITS / "trunc8u.v").stdout == "14\n"


def test_guesses_bring_notes(folder):
    for content, note in (("0,1\n5,7\n", "may only number the columns"), ("1a,10\n2b,11\n", "read as hexadecimal")):
        assert [text for text in result_of(trace=saved(folder, content)).notes if text.endswith(note)]


def doubts(**options):
    """The warnings on the data file, and not those on the probe."""
    return [warning for warning in result_of(**options).warnings if "data." in warning]


def test_the_usual_files_bring_no_warning(folder):
    assert [kind for kind, text in HISTOGRAMS.items() if doubts(weights={"a": saved(folder, text)})] == []
    doubted = [kind for kind, text in TRACES.items() if doubts(trace=saved(folder, text))]
    assert doubted == ["hexadecimal addresses", "padded decimals"]


@pytest.mark.parametrize(
    ("content", "value", "is_doubted"),
    [
        ("a b\n10 1f\n10 2a\n", 16, True),
        ("a b y\n10 01 1f\n10 02 2a\n", 16, True),
        ("a b\n01 1f\n01 2a\n", 1, False),
        ("a b\n010 001\n010 110\n", 2, False),
        ("a b\n101 111\n101 110\n", 101, True),
        ("a b\n010 027\n010 033\n", 10, True),
        ("time a b\n900 1a 1f\n950 1a 2a\n", 26, False),
    ],
)
def test_a_file_has_one_base(folder, content, value, is_doubted):
    name = saved(folder, content)
    assert shares(trace=name) == {value: 1}
    assert any("--base" in warning for warning in doubts(trace=name)) == is_doubted


@pytest.mark.parametrize("base", [2, 10, 16])
def test_a_stated_base(cli, folder, base):
    trace, histogram = saved(folder, "11 10\n11 10\n"), saved(folder, "11,10\n10,30\n", "data.txt")
    assert shares(trace=trace, base=base) == {base + 1: 1}
    assert shares(weights={"a": histogram}, base=base) == {base + 1: Fraction(1, 4), base: Fraction(3, 4)}
    assert doubts(trace=trace, base=base) == []
    saved(folder, PROBE, "m.v")
    assert cli(f"wce exact:a+b m.v -q --trace data.csv --base {base}").stdout == f"{base + 1}\n"


def test_a_base_needs_a_file(cli):
    assert "--trace or --weights" in cli("wce exact:add --base 16", CIRCUITS / "trunc8u.v", code=2).stderr


@pytest.mark.parametrize("header", ["b,a,remark\n", "b,a,\n", "b;a;remark\n"])
def test_a_header_stays_when_its_last_column_is_empty(folder, header):
    separator = header[1]
    assert shares(trace=saved(folder, trace_text(f"{{b}}{separator}{{a}}{separator}", header))) == SHARES


@pytest.mark.parametrize(
    "content",
    [
        "n,value\n4,1\n3,26\n1,200\n",
        "count,weight\n4,1\n3,26\n1,200\n",
        "weight,count\n" + PLAIN,
        "value,weight\n" + PLAIN,
        "Frequency,a\n4,1\n3,26\n1,200\n",
        "value,cumulative count,count\n1,4,4\n26,7,3\n200,8,1\n",
        "value,cumFreq,freq\n1,4,4\n26,7,3\n200,8,1\n",
    ],
)
def test_a_header_tells_values_from_counts(folder, content):
    weights = {"a": saved(folder, content)}
    assert (shares(weights=weights), doubts(weights=weights)) == (SHARES, [])


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("4,1\n3,26\n1,200\n", "looks like the counts"),
        ("1,0.5\n26,0.875\n200,1.0\n", "looks cumulative"),
        ("value,count_x,count_y\n1,4,1\n26,3,1\n", "count_y may be meant"),
    ],
)
def test_doubted_columns(folder, content, said):
    (warning,) = doubts(weights={"a": saved(folder, content)})
    assert said in warning


def test_a_cumulative_column_alone_is_refused(folder):
    with pytest.raises(bddeval.InputError, match="cdf is cumulative"):
        shares(weights={"a": saved(folder, "value,cdf\n1,0.5\n26,1\n")})


def test_archives_of_arrays(folder):
    rows = numpy.array(ROWS)
    numpy.savez("named.npz", b=rows[:, 1], a=rows[:, 0].reshape(2, 4), scale=3)
    numpy.savez_compressed("unnamed.npz", rows[:, 0], rows[:, 1])
    numpy.savez("table.npz", vectors=rows)
    assert [shares(trace=f"{name}.npz") for name in ("named", "unnamed", "table")] == [SHARES] * 3
    numpy.savez("histogram.npz", counts=[4, 3, 1], values=[1, 26, 200])
    assert shares(weights={"a": "histogram.npz"}) == SHARES
    numpy.savez("objects.npz", a=numpy.array([None]))
    for name in ("objects.npz", saved(folder, (folder / "table.npz").read_bytes()[:-30], "short.npz")):
        with pytest.raises(bddeval.InputError, match="no whole NumPy archive"):
            shares(trace=name)
