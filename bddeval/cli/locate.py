"""bddeval locate."""

import json
import sys
from typing import Any

import click

from bddeval.analysis.locating import Locator
from bddeval.cli import options
from bddeval.cli.console import show_notes, show_warnings
from bddeval.cli.help import Command
from bddeval.cli.overwrites import refuse_pair_overwrites
from bddeval.cli.progress import progress_bar
from bddeval.cli.tables import show_bars
from bddeval.library.plots import plot_places
from bddeval.library.records import csv_line, csv_text
from bddeval.support.figures import require_plotting
from bddeval.support.numbers import decimal_text, exact_text, short_text


@click.command("locate", cls=Command, short_help="Where it errs: by output bit, and over the operands.")
@click.argument("golden", type=options.PATH)
@click.argument("candidate", type=options.PATH)
@click.option("--plot", type=options.PATH, help="Draw the bits and a heat map in this .svg or .png file.")
@options.output_format
@options.method
@options.pairing
@options.reading
@options.limits
def locate_command(golden: str, candidate: str, plot: str | None, **flags: Any) -> None:
    """The exact error rate of each output bit. --plot adds a heat map of the error over the two operands.

    \b
    Examples:
      bddeval locate exact:mul approx.v --plot errors.png
      bddeval locate exact:add add.v --tie 'a[15:8]=0,b[15:8]=0' --plot low.png
    """
    if plot:
        require_plotting(plot)
        refuse_pair_overwrites([plot], golden, candidate, flags)
    with progress_bar(caption="reading") as bar:
        reference, circuit = options.read_pair(golden, candidate, flags)
        locator = Locator(reference, circuit, bar.advance, **options.evaluator_options(flags))
        bar.update(None, "measuring each bit")
        rates = locator.bit_error_rates()
    show_notes(locator.notes)
    show_warnings(locator.warnings)
    bits = list(zip(range(len(rates)), locator.bit_names, rates, strict=True))
    if flags["format"] == "json":
        entries = [
            {"bit": bit, "name": name, "exact": exact_text(rate), "value": float(rate)} for bit, name, rate in bits
        ]
        names = {"golden": reference.label, "candidate": circuit.label}
        print(json.dumps(names | {"bits": entries, "notes": locator.notes, "warnings": locator.warnings}))
    elif flags["format"] == "csv":
        sys.stdout.write(csv_line(["bit", "name", "er"]))
        sys.stdout.writelines(csv_line([bit, csv_text(name), decimal_text(rate)]) for bit, name, rate in bits)
    else:
        rows = [[str(bit), name, f"{short_text(100 * rate, 8)}%"] for bit, name, rate in bits]
        show_bars(["bit", "name", "wrong"], rows[::-1], rates[::-1], "><>")
    if plot:
        with progress_bar(caption="measuring the heat map") as bar:
            locator.progress = bar.advance
            found = locator.error_map() if locator.has_map else None
        show_notes(["there is no heat map, since that needs two operands and a number"] * (found is None))
        plot_places(found, rates, f"{circuit.label} against {reference.label}", plot, locator.map_title)
