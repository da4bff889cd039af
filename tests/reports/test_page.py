"""The HTML page, in Chromium."""

import shutil
from itertools import product
from pathlib import Path

import pytest
from documents import HOSTILE_NAMES
from playwright.sync_api import expect, sync_playwright
from tools import CIRCUITS, needs

import bddeval
from bddeval.library import pictures

pytestmark = needs("chromium")

PATIENCE = 120_000  # milliseconds; only there to end a test that hangs
LONG = ["--picture-time", 3600]  # so that a loaded machine leaves out no picture
SCRIPT = """module \\<script> (input [3:0] \\<b>a</b> , \\<img/src=x> , input clk, output [4:0] y);
  assign y = \\<b>a</b>  | \\<img/src=x> ;
endmodule"""


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), timeout=PATIENCE)


@pytest.fixture
def visit(browser, cli):
    """Writes a page and opens it. At the end, it must have asked for nothing, and the console must be empty."""
    page, faults = browser.new_page(), []
    address = Path("report.html").absolute().as_uri()
    page.set_default_timeout(PATIENCE)
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == address or faults.append(request.url))

    def write_and_open(*arguments, code=0):
        Path("report.html").write_text(cli(*arguments, "--format", "html", code=code).stdout, "utf-8")
        page.goto(address)
        return page

    yield write_and_open
    page.close()
    assert faults == []


def column(page, title):
    """Its cells in the rows that are shown."""
    titles = [text.split()[0] for text in page.locator("th").all_text_contents()]
    return page.locator(f"tbody tr:not([hidden]) td:nth-child({titles.index(title) + 1})").all_text_contents()


def open_circuit(page, name):
    page.locator("tbody tr").filter(has_text=name).first.click()
    return page.locator("dialog[open]")


def drawn(chart, key, trace=0):
    expect(chart.locator(".main-svg").first).to_be_visible()
    return chart.evaluate("(chart, [trace, key]) => chart.data[trace][key]", [trace, key])


def test_a_reader_sorts_filters_and_opens_a_circuit(visit):
    designs = [CIRCUITS / "parametric_loa.v", "gen:trunc", "gen:eta2", "gen:rca", "--sweep", "LOWER=4,2,6"]
    page = visit("eval exact:add -m standard,area,delay", *designs, *LONG)
    assert column(page, "WCE") == ["8", "2", "32", "126", "512", "0"]
    page.get_by_role("button", name="WCE").click()
    assert column(page, "WCE") == ["0", "2", "8", "32", "126", "512"]
    page.get_by_role("button", name="WCE").click()
    assert column(page, "WCE") == ["512", "126", "32", "8", "2", "0"]
    page.get_by_role("button", name="Design").click()
    assert column(page, "Design")[:2] == ["eta2", "parametric_loa"]

    page.get_by_label("Filter").fill("LOA.v wce <= 8")
    assert sorted(column(page, "WCE")) == ["2", "8"]
    page.get_by_label("Filter").fill("")
    page.get_by_label("Only the front").check()
    points = {
        (int(area[1:]), float(nmed)) for area, nmed in zip(column(page, "Area"), column(page, "NMED"), strict=True)
    }
    page.get_by_label("Only the front").uncheck()
    every = {
        (int(area[1:]), float(nmed)) for area, nmed in zip(column(page, "Area"), column(page, "NMED"), strict=True)
    }
    assert points == {p for p in every if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in every)} != every
    chart = page.locator("#trade-off")
    assert drawn(chart, "x", trace=1) == sorted(area for area, _ in points)  # the exact adder too, on a log scale
    expect(page.get_by_label("Logarithmic")).to_be_checked()

    panel = open_circuit(page, "LOWER=2")
    assert panel.locator(".witness dd").all_text_contents()[2:] == ["4", "6"]
    assert drawn(panel.locator(".distribution"), "y") == [18.75, 56.25, 6.25, 18.75]
    expect(panel).to_contain_text("output cout is the bit above sum[11:0]")
    expect(panel.locator(".heat-map")).to_contain_text("low 4 bits of a")
    panel.get_by_role("button", name="Next").click()
    expect(panel.locator("h2")).not_to_contain_text("LOWER=2")
    page.keyboard.press("Escape")
    expect(panel).to_have_count(0)

    point = chart.locator(".scatterlayer .trace").last.locator(".point").first
    point.hover(force=True)
    expect(chart.locator(".hovertext")).to_contain_text("gen:trunc@bits=12,lower=6")
    point.click(force=True)
    expect(panel.locator("h2")).to_have_text("gen:trunc@bits=12,lower=6")


def test_names_stay_text(visit):
    Path("odd").mkdir()
    Path("odd/script.v").write_text(SCRIPT)
    names = [*HOSTILE_NAMES, "<a href='x'>y<a>", "<!--<script>"]
    for name in names:
        Path(f"odd/{name}.v").write_text(SCRIPT)
    Path("odd/broken.v").write_text(
        "module m(input a, output y); \\</script><script>alert(1)</script> u(a, y); endmodule"
    )
    page = visit("eval", "odd/<!--<script>.v", "odd", "gen:rca", *LONG, code=2)
    assert {name.removesuffix(" (!)") for name in column(page, "Design")} == {*names, "script", "broken", "rca"}
    expect(page.locator("h1")).to_have_text("Errors against odd/<!--<script>.v")
    expect(page.locator("#trade-off")).to_contain_text("<a href='x'>y<a>")
    assert page.locator("#trade-off a").count() == 0
    panel = open_circuit(page, "rca")
    expect(panel.locator(".witness dt").first).to_have_text("<b>a</b>")
    expect(panel.locator(".heat-map")).to_contain_text("<img/src=x>")
    page.keyboard.press("Escape")
    expect(open_circuit(page, "a|b").locator("dd").first).to_have_text("<script>")
    page.keyboard.press("Escape")
    expect(open_circuit(page, "broken").locator(".error")).to_contain_text("</script><script>alert(1)</script>")


def test_the_heat_map_is_that_of_brute_force(visit):
    page = visit("eval exact:mul gen:tmul@bits=4,lower=3 --where a>1 -m er", *LONG)
    panel = open_circuit(page, "tmul")
    means, circuit = drawn(panel.locator(".heat-map"), "z"), bddeval.generate("tmul", 4, lower=3)
    for a, b in product(range(16), repeat=2):
        error = a * b - circuit.simulate(a=a, b=b)["y"]
        assert means[a][b] == (pytest.approx(error, abs=0.1 * bool(error)) if a > 1 else None)
    assert panel.locator(".witness dd").all_text_contents()[2:] in (["49", "32"], ["105", "88"], ["225", "208"])


def test_a_slow_picture_is_left_out_with_the_reason(visit, monkeypatch):
    def too_slow(seconds):
        def check(done):
            raise bddeval.TimeLimitError

        return check

    monkeypatch.setattr(pictures, "_pace_check", too_slow)
    panel = open_circuit(visit("eval exact:mul gen:tmul --bits 6 -j 1", *LONG), "tmul")
    expect(panel.locator(".left-out")).to_have_text(
        "This is left out: it would take more than 3600 s, and --picture-time allows more."
    )
    assert sum(drawn(panel.locator(".distribution"), "y")) == pytest.approx(100, abs=0.1)


def test_warnings_estimates_and_numbers_past_any_float(visit):
    Path("wrong.v").write_text("module m(input [3:0] a, b, output [4:0] y); assign y = ~(a + b); endmodule")
    page = visit("eval exact:add wrong.v gen:trunc@bits=1100 --sweep lower=1090,1091 -m wce --picture-time 0")
    expect(page.get_by_label("Logarithmic")).to_be_checked()
    assert drawn(page.locator("#trade-off"), "y", trace=1) == pytest.approx([1092 * 0.30103, 1091 * 0.30103])
    *_, golden, candidate = open_circuit(page, "lower=1090").locator(".witness dd").all_text_contents()
    assert int(golden) - int(candidate) == 2**1091 - 2
    page.keyboard.press("Escape")
    page.get_by_label("Only warnings").check()
    assert column(page, "Design") == ["wrong (!)"]
    expect(open_circuit(page, "wrong").locator(".warning")).to_contain_text("look unrelated")
    page = visit("eval exact:add gen:loa --bits 16 -m mae --engine sample --picture-time 0")
    assert column(page, "MAE")[0].startswith("~")
    expect(page.locator("#not-drawn")).to_contain_text("leaves out 1 of 1, for lack of a proven MAE")


def test_a_thousand_circuits(visit):
    page = visit("eval exact:add gen:trunc@lower=1 --bits 10 --sweep b=0..999 -m mae --picture-time 0 -j 1")
    page.get_by_role("button", name="MAE").click()
    assert column(page, "MAE") == ["0.5000"] * 500 + ["1.500"] * 500
    page.get_by_label("Filter").fill("b=77 mae>1")
    assert column(page, "Setting") == [f"lower=1, b={b}" for b in (77, 771, 773, 775, 777, 779)]
    expect(page.locator("#count")).to_have_text("6 of 1,000")


def test_the_other_commands_give_plain_tables(visit):
    Path("script.v").write_text(SCRIPT.replace("[4:0] y", "[4:0] \\<i>y ").replace("assign y", "assign \\<i>y "))
    assert column(visit("locate exact:add script.v"), "Name")[0] == "<i>y[4]"
    assert column(visit("check exact:add script.v --max wce=1", code=1), "Status") == ["fail"]
