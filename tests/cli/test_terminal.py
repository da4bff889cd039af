"""What an 80-column terminal shows."""

import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st
from screens import on_terminal
from tools import CIRCUITS, COMMAND

from bddeval.cli.layout import Column, fit, span


@pytest.fixture
def show(folder):
    shutil.copytree(CIRCUITS, folder / "circuits")

    def run(line, *more, code=0, columns=80, **variables):
        screen = on_terminal([*COMMAND, *line.split(), *more], columns, **variables)
        assert screen.code == code, screen.raw
        assert [line for line in screen.lines if len(line) > columns] == []
        return screen

    return run


@given(st.lists(st.tuples(st.integers(1, 20), st.integers(0, 2)), min_size=1, max_size=25), st.integers(1, 90))
def test_every_band_fits_and_only_spare_columns_go(others, name_width):
    columns = [Column("name", is_key=True), *(Column("x", spare_from=spare) for _, spare in others)]
    layout = fit(columns, [name_width, *(width for width, _ in others)], 80)
    shown = [index for band in layout.bands for index in band[1:]]
    assert all(band[0] == 0 and span(layout.widths, band, layout.gap) <= 80 for band in layout.bands)
    roomy = layout.with_slack(columns, 80)
    assert roomy.holds(layout)
    assert all(span(roomy.widths, band, roomy.gap) <= 80 for band in roomy.bands)
    assert layout.widths[1:] == [width for width, _ in others]
    assert shown == sorted(set(shown))
    assert all(column.spare_from for index, column in enumerate(columns) if index and index not in shown)


@pytest.mark.parametrize("columns", [76, 80, 82])
def test_a_line_breaks_neither_in_a_number_nor_before_its_unit(show, columns):
    lines = show("wce circuits/rca16u.v circuits/loa16u.v --algo noabs", columns=columns).lines
    number, unit = lines[-1].split()[-2:]
    assert (float(number) > 0, unit in ("ms", "s")) == (True, True)


def test_a_wide_table_comes_in_bands(show):
    lines = show("bench circuits/rca8u.v circuits/loa8u.blif -m wce --backends python --algos noabs").lines
    heads = [line for line in lines if line.startswith("metric")]
    rows = [line.split() for line in lines if line.startswith("wce")]
    assert len(heads) == len(rows) > 1
    assert "calculating nodes" in heads[-1]
    assert rows[0][:4] == ["wce", "noabs", "python", "8"]
    assert rows[1][:3] == rows[0][:3]


def test_bars_shrink_to_fit(show, cli):
    cli("generate loa --bits 80 --lower 70 -o wide.cgp")
    assert sum("█" in line for line in show("dist exact:add wide.cgp --bins 4").lines) > 1


def test_an_option_stays_with_its_value(show):
    for columns in (62, 70):
        lines = show("wce exact:add circuits/loa8u.blif --value", "y + y + 1 + q", code=2, columns=columns).lines
        assert len(lines) > 1
        assert all(line.startswith("  ") and not line.endswith("--value") for line in lines[1:])


def test_eval_shows_widths_and_percentages(show):
    lines = show("eval exact:add circuits --metrics wce,mae,er").lines
    rows = {line.split()[0]: line.split()[1:] for line in lines}
    assert rows["candidate"][:7] == ["bits", "wce", "range", "mae", "range", "er", "gates"]
    assert rows["loa16u.v"][:7] == ["32:17u", "32", "0.0244%", "11.875", "0.00906%", "~82.2%", "57"]
    assert rows["loa8s.v"][0] == "16:9s"


@pytest.mark.parametrize("options", ["--pareto mae,power", "--cost -m wce,mae,me,mse,er,whd,mhd,wcre,nmed,nmhd"])
def test_eval_fits_with_any_columns(show, options):
    heads = [line for line in show(f"eval exact:add circuits {options}").lines if line.startswith("candidate")]
    assert {"wce", "mae", "er", "gates", "power", "energy"} <= set(" ".join(heads).split())


def test_a_long_name_takes_its_own_line_and_a_long_number_is_marked(show, cli):
    name = "a_name_that_is_far_too_long_to_share_one_line_with_its_numbers.cgp"
    cli(f"generate trunc --bits 200 --lower 190 -o {name}")
    lines = show(f"eval exact:add {name} -m wce").lines
    assert lines[2] == name
    assert lines[3].split()[:3] == ["400:201u", "~3.13855e+57", "0.0977%"]  # 2^191 - 2


@pytest.mark.parametrize("command", ["eval", "check --max wce=510"])
def test_remarks_are_gathered_after_the_rows(show, folder, command):
    (folder / "many").mkdir()
    for index in range(12):
        text = f"module m{index}(input [7:0] a, b, output [7:0] s, output c); assign {{s, c}} = a + b; endmodule"
        (folder / f"many/m{index:02}.v").write_text(text)
    screen = show(f"{command} exact:add many")
    marked = [number for number, line in enumerate(screen.lines) if ".v (!)" in line]
    remarks = [number for number, line in enumerate(screen.lines) if line.startswith(("note:", "warning:"))]
    assert (len(marked), len(remarks)) == (12, 2)
    assert marked[-1] < remarks[0]
    assert "warning: many/m00.v, many/m01.v and 10 more: the circuits fit far better" in screen.prose


def test_warnings_have_a_colour_unless_that_is_turned_off(show):
    line = "wce exact:mul circuits/loa8u.blif"
    assert "43mwarning:" in show(line, TERM="xterm").raw
    assert "43mwarning:" not in show(line, TERM="xterm", NO_COLOR="1").raw


def test_a_bad_file_keeps_its_row(show, folder):
    (folder / "circuits/broken.v").write_text("module")
    lines = show("eval exact:add circuits -m wce", code=2).lines
    assert ["broken.v", "error"] in [line.split() for line in lines]
    assert lines[-1] == "1 of 14 circuits could not be measured"


def test_only_a_later_row_that_is_far_wider_starts_the_table_anew():
    script = """if True:
        import sys, time
        from bddeval.cli.layout import Column
        from bddeval.cli.tables import TerminalTable
        table = TerminalTable([Column("name", False, True), Column("n")])
        table.add(["a", "1"])
        while not table.shows("n"):
            time.sleep(0.01)
        table.close([["b", sys.argv[1]]])
    """
    near, far = (on_terminal([COMMAND[0], "-c", script, number], PYTHONPATH="").lines for number in ("1000", "10000"))
    assert [line for line in near if "─" not in line] == ["name     n", "a        1", "b     1000"]
    assert [line for line in far if "─" not in line] == ["name     n", "a        1", "", "name      n", "b     10000"]


def test_piped_rows_are_as_released(cli, folder):
    shutil.copy(CIRCUITS / "loa16u.v", folder)
    assert cli("eval exact:add loa16u.v").stdout.splitlines() == [
        "         wce          mae           er   gates  engine  candidate",
        "          32       11.875    ~0.822021      57  bdd     loa16u.v",
    ]
