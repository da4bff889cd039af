"""Photographs the HTML page for docs/reports.md, for `make pictures`. It needs Chromium."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright
from tools import CIRCUITS, PROJECT

import bddeval

with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
    path = Path(scratch) / "report.html"
    designs = [CIRCUITS / "parametric_loa.v", "gen:trunc", "gen:eta2"]
    bddeval.report("exact:add", designs, "standard,area,delay", sweep={"LOWER": [2, 4, 6]}, output=path)
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1160, "height": 850})
    page.goto(path.as_uri())
    page.wait_for_selector("#trade-off .main-svg")
    page.screenshot(path=PROJECT / "docs" / "report.png")
