"""The HTML page of 1,000 evolved adders: its writing beside that of JSON, and how soon Chromium responds."""

import shutil
from itertools import islice
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.harness import BDDEVAL, Report, best_seconds, require, run
from benchmarks.workload import chromosomes

CIRCUITS = 1000
WIDTHS = (8, 12, 16)
SAMPLES_A_RUN = 80
PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def in_the_browser(report: Report, path: Path) -> None:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()

        def load() -> None:
            page.goto(path.as_uri())
            page.wait_for_selector("#trade-off .main-svg")

        def click(selector: str) -> None:
            page.locator(selector).first.dispatch_event("click")
            page.evaluate(PAINTED)

        report.target("seconds to load", best_seconds(load), "<=", 3)
        report.target("seconds to sort", best_seconds(lambda: click("th[data-figure=wce]")), "<=", 1)
        report.target("seconds to filter", best_seconds(lambda: click("#front-only"), 2), "<=", 1)
        report.target("seconds to open a circuit", best_seconds(lambda: click("tbody tr:not([hidden])")), "<=", 1)


def main(report: Report, scratch: Path) -> None:
    require("chromium")
    mutants = dict.fromkeys(line for bits in WIDTHS for line in chromosomes(bits, SAMPLES_A_RUN))
    (scratch / "adders.cgp").write_text("\n".join(line.strip() for line in islice(mutants, CIRCUITS)))
    command = [BDDEVAL, "eval", "exact:add", scratch / "adders.cgp", "--cost", "--output"]
    rows, page = run(*command, scratch / "rows.jsonl"), run(*command, scratch / "report.html")
    count = len((scratch / "rows.jsonl").read_text().splitlines())
    detail = f"{page.seconds:.1f} s against {rows.seconds:.1f} s"
    report.target("ms a circuit, beyond JSON", 1000 * (page.seconds - rows.seconds) / count, "<=", 50, detail)
    report.target("MB", (scratch / "report.html").stat().st_size / 1e6, "<=", 20, f"for {count:,} circuits")
    in_the_browser(report, scratch / "report.html")
