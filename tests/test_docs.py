"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from importlib import import_module

import numpy
import pytest
from options_page import options_page
from tools import CIRCUITS, COMMAND, PROJECT, needs, needs_backend, run

import bddeval
from bddeval.generators.kinds import KINDS
from bddeval.metrics import METRICS

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]


def blocks(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL))


def commands(page):
    """The words of each bddeval command in its sh blocks."""
    lines = re.findall(r"^bddeval (.*)", blocks(page, "sh").replace("\\\n", ""), re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def test_python_examples(monkeypatch, capsys):
    monkeypatch.chdir(PROJECT)
    for page in PAGES:
        exec(blocks(page, "python"), {})
    assert capsys.readouterr().out.startswith("{'wce': 32, 'mae': Fraction(95, 8)}")


def test_readme_commands(cli, folder):
    shutil.copytree(CIRCUITS, folder / "circuits")
    command, *shown = blocks(PAGES[0], "console").splitlines()
    assert cli(command.removeprefix("$ bddeval")).stdout.splitlines()[:2] == shown[:2]
    for words in commands(PAGES[0]):
        cli(*words, *["--generations", 10] * (words[0] == "approximate"))
    table = (folder / "table.md").read_text().partition("\n\n")[0]
    assert table in PAGES[0].read_text()


@needs_backend("native")
def test_commands_for_tables_and_reports(cli, folder):
    shutil.copytree(CIRCUITS, folder / "circuits")
    done = [
        cli(*words, "--strict") for page in ("metrics", "reports") for words in commands(PROJECT / f"docs/{page}.md")
    ]
    assert [len(each.stdout.splitlines()) for each in done] == [3, 0, 5, 6, 0]
    assert (folder / "table.tex").read_text().count("parametric") == 3
    assert (folder / "report.html").read_text("utf-8").count("<template") == 13


def test_the_psnr_recipe(capsys):
    """Its figures are also worked out with no circuit, from the two designs' formulas."""
    page, recipe = PROJECT / "docs/psnr.md", {}
    exec(blocks(page, "python"), recipe)
    assert capsys.readouterr().out == blocks(page, "text")

    def truncated(a, b):
        return sum((a >> i & 1) * (b >> j & 1) << i + j for i in range(8) for j in range(8) if i + j >= 6)

    def segment(x):
        dropped = max(x.bit_length() - 4, 0)
        return (x >> dropped | bool(dropped)) << dropped

    height, width = recipe["image"].shape
    padded, figures = numpy.pad(recipe["image"], 1, mode="edge"), []
    for product in (int.__mul__, truncated, lambda a, b: segment(a) * segment(b)):
        total = 128
        for (row, column), weight in numpy.ndenumerate(recipe["KERNEL"]):
            table = numpy.array([product(pixel, int(weight)) for pixel in range(256)])
            total = total + table[padded[row : row + height, column : column + width]]
        figures.append(numpy.minimum(total // 256, 255))
    decibels = [20 * numpy.log10(255 / numpy.sqrt(numpy.mean((each - figures[0]) ** 2))) for each in figures[1:]]
    assert re.findall(r"[\d.]+(?= dB)", blocks(page, "text")) == [f"{each:.1f}" for each in decibels]


def test_the_reference_of_options_is_up_to_date():
    assert (PROJECT / "docs/options.md").read_text("utf-8") == options_page(), "run make options"


def test_every_metric_and_page_is_listed():
    rows = re.findall(r"^\| (`.*?) \|(.*?)\|", (PROJECT / "docs/metrics.md").read_text().partition("\n## ")[0], re.M)
    listed = {name: set(re.findall(r"\w+", others)) for names, others in rows for name in re.findall(r"\w+", names)}
    assert listed == {name: set(metric.aliases) for name, metric in METRICS.items()}
    assert set(re.findall(r"\(docs/(.*?)\)", PAGES[0].read_text().partition("## Manual")[2])) == {
        page.name for page in PAGES[1:]
    }


@pytest.mark.parametrize(
    ("words", "constant"),
    [
        ("gates and nets of a circuit", "circuit.netlist.MOST_NODES"),
        ("or the output bits, of a circuit", "circuit.ports.MOST_PORT_BITS"),
        ("depth of instances", "formats.template.DEEPEST_HIERARCHY"),
        ("that one list takes in", "formats.project.file_list.MOST_LISTS"),
        ("bits of a Liberty bus", "formats.cells.liberty.WIDEST_BUS"),
        ("the bits of one value", "formats.verilog.limits.WIDEST_VALUE"),
        ("iterations of one loop", "formats.verilog.limits.LONGEST_LOOP"),
        ("again for `initial` blocks", "formats.verilog.limits.MOST_STEPS"),
        ("tokens that macros produce", "formats.verilog.preprocessor.MOST_EXPANDED_TOKENS"),
        ("characters of an expression", "question.expression.syntax.LONGEST"),
        ("`exact:mul`, together", "question.exact.WIDEST_PRODUCT"),
        ("values of a normal curve", "weights.stated.MOST_VALUES"),
        ("terms of `--accumulate`", "circuit.cycles.protocol.MOST_CYCLES"),
        ("gates of an unrolled circuit", "circuit.cycles.unrolling.MOST_GATES"),
        ("simulated by default", "solve.tuning.MOST_INPUTS_UNASKED"),
        ("simulated with `--engine sim`", "engines.simulation.engine.MOST_INPUTS"),
        ("settings of `--sweep`", "question.sweep.MOST_SETTINGS"),
        ("`--digits`", "solve.settings.MOST_DIGITS"),
        ("`--significant`", "reports.MOST_SIGNIFICANT"),
        ("`--bins`", "solve.settings.MOST_BINS"),
        ("an adder or a subtractor", "generators.kinds.WIDEST_ADDER"),
        ("a multiplier or a divider", "generators.kinds.WIDEST_MULTIPLIER"),
        ("input bits of a table", "exporting.tables.MOST_TABLE_BITS"),
    ],
)
def test_the_table_of_limits(words, constant):
    module, _, name = constant.rpartition(".")
    assert (
        f"{words} | {getattr(import_module(f'bddeval.{module}'), name):,} |" in (PROJECT / "docs/limits.md").read_text()
    )


def test_question_commands(cli, folder):
    shutil.copytree(CIRCUITS, folder / "circuits")
    lines = blocks(PROJECT / "docs/questions.md", "sh").splitlines()
    assert [cli(*shlex.split(line)[1:], "--strict", "-q").stdout for line in lines] == ["0\n", "0.4375\n"]


def test_input_commands(cli, folder):
    shutil.copytree(CIRCUITS, folder / "circuits")
    lines = blocks(PROJECT / "docs/inputs.md", "sh").splitlines()
    values = [cli(*shlex.split(line)[1:], "--strict", "-q").stdout for line in lines]
    assert (values[0], values[2]) == ("3.75\n", "10\n")  # the mean of a & b, and 3 + 7


def test_cost_and_export_commands(cli, folder):
    shutil.copytree(CIRCUITS, folder / "circuits")
    lines = [line for page in ("cost", "export") for line in blocks(PROJECT / f"docs/{page}.md", "sh").splitlines()]
    assert ["energy" in cli(*shlex.split(line)[1:]).stdout for line in lines] == [True, True, False, False, False]
    assert "lut [256][256]" in (folder / "mul8s.h").read_text()


def test_engine_commands():
    lines = blocks(PROJECT / "docs/engines.md", "sh").replace("bddeval", shlex.join(COMMAND)).splitlines()
    exact, estimated = (run("sh", "-c", line) for line in lines)
    assert exact.startswith("MAE = 96468992.25,")
    assert estimated.splitlines()[1].count("~") == 3


@needs_backend("native")
def test_the_table_of_designs(cli):
    """`make bench ONLY=table` checks the wider rows too."""
    page = PROJECT / "docs/designs.md"
    assert "1152921504606846976" in run("sh", "-c", blocks(page, "sh").replace("bddeval", shlex.join(COMMAND)))
    rows = re.findall(r"^\| `(.*)` \| 8 \| (.*) \|$", page.read_text(), re.MULTILINE)
    exact = {"rca", "cla", "cska", "sub", "mul", "wallace"}
    assert {design.split()[0] for design, _ in rows} == {name for name in KINDS if not KINDS[name].is_float} - exact
    for design, cells in rows:
        cli(f"generate {design} --bits 8 -o design.blif")
        golden = KINDS[design.split()[0]].golden.replace("div", "a / b")
        circuit, metrics = bddeval.load("design.blif"), "er,nmed,mre,wce,wcre"
        found = bddeval.evaluate(f"exact:{golden}", circuit, metrics, engine="sim", signed="signed" in design).metrics
        shown = [float(cell) for cell in cells.split(" | ")]
        assert shown == [value if name == "wce" else float(f"{float(value):.4g}") for name, value in found.items()]


def test_the_pipeline(cli, folder):
    page = PROJECT / "docs/pipelines.md"
    (folder / "mul.v").write_text(blocks(page, "verilog"))
    done = cli(*shlex.split(blocks(page, "sh"), comments=True)[1:], "--strict")
    assert done.stdout.startswith("WCE = 255,")
    assert "latency of 2" in done.stderr


def test_circuits_with_state(cli, folder):
    page = PROJECT / "docs/state.md"
    for text in re.findall(r"module .*?endmodule", blocks(page, "verilog"), re.DOTALL):
        (folder / f"{text[7 : text.index('(')]}.v").write_text(text)
    lines = blocks(page, "sh").splitlines()
    values = [cli(*shlex.split(line, comments=True)[1:], "--strict", "-q").stdout.strip() for line in lines]
    assert values == [re.search(r"# (\d+)", line)[1] for line in lines] == ["255", "3840"]


@needs_backend("native")
def test_number_formats(cli, folder):
    page = PROJECT / "docs/numbers.md"
    (folder / "log.v").write_text(blocks(page, "verilog"))
    for command in blocks(page, "console").split("$ bddeval ")[1:]:
        line, *shown = command.splitlines()
        printed = cli(*shlex.split(line)).output.splitlines()
        for expected in filter(None, shown):  # ... stands for the rest of a line or for more lines
            assert expected == "..." or any(each.startswith(expected.removesuffix("...")) for each in printed), line


@needs("jq")
def test_the_jq_recipe_leaves_out_broken_files(folder):
    (recipe,) = re.findall(r"^find .*\n  jq .*", blocks(PROJECT / "docs/libraries.md", "sh"), re.MULTILINE)
    (folder / "circuits").mkdir()
    (folder / "circuits/broken16u.v").write_text("module")
    for name in ("loa16u.v", "aca16u.blif"):
        shutil.copy(CIRCUITS / name, "circuits")
    assert run("sh", "-c", recipe.replace("bddeval", shlex.join(COMMAND))) == "circuits/loa16u.v\t57\n"


def anchor_of(heading):
    """As GitHub makes it, without the punctuation."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def test_links():
    for page in PAGES:
        for name, anchor in re.findall(r'(?:\]\(|src=")(?!https:)([^)#"]*)#?([^)"]*)', page.read_text()):
            target = page.parent / name if name else page
            assert target.is_file(), (page, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                assert anchor in map(anchor_of, headings), (page, anchor)


def test_the_citation_has_this_version():
    assert f"\nversion: {bddeval.__version__}\n" in (PROJECT / "CITATION.cff").read_text()


def test_the_example_of_the_sum_graph():
    circuit = bddeval.loads("module m(input [1:0] a, b, output [2:0] y); assign y = a | b; endmodule")
    found = bddeval.evaluate("exact:add", circuit, "wce,me,mae,er").metrics
    text = (PROJECT / "docs/algorithms.md").read_text()
    assert f"\\| = {found['wce']} |" in text
    assert f"= {found['me']} |" in text
    assert f"MAE = {found['mae']}, ER = {found['er']}" in text


def test_the_example_of_the_search():
    page = PROJECT / "docs/search-methods.md"
    gates = dict(re.findall(r"(\w+) = (\w+ . \w+)", blocks(page, "text")))
    outcomes = []
    for name, value, area, words in re.findall(r"`(\w+) = (.*)` \| (\d+) \| (.*)", page.read_text()):
        body = "".join(f"assign {wire} = {logic};" for wire, logic in (gates | {name: value}).items())
        mutant = bddeval.loads(f"module m(input a0, a1, b0, b1, output y0, y1, y2); {body} endmodule")
        assert sum({"^": 10, "&": 6, "|": 6}.get(mark, 0) for mark in body) == int(area)
        outcomes.append((bddeval.evaluate("exact:add", mutant).metrics["wce"], mutant.simulate(a=3, b=1)["y"]))
        gates |= {name: value} if "becomes" in words else {}
    assert outcomes == [(0, 4), (1, 5), (3, 7), (1, 5)]
