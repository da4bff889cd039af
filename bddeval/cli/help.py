"""A command's --help, with its options in sections."""

from collections.abc import Callable
from enum import Enum
from typing import Any, TypeVar

import click

Decorated = TypeVar("Decorated", bound=Callable[..., Any])

_WIDEST_FLAGS = 24  # longer ones take a line of their own


class Section(Enum):
    """In the order shown: a title, and an example. An option that names no section is a common one."""

    COMMON = "Common options", ""
    SEARCH = "The search", "--objective energy --generations 100000 --seed 1"
    SWEEPS = "Several searches", "--max wce=2,4,8 --repeats 3 -o front/"
    STUDY = "The study", "--widths 8,16 --runs 15 --samples 10"
    CANDIDATES = "Settings, and generated designs", "--sweep K=2,4,6 --sweep mode=0..3"
    DOCUMENTS = "Documents", "--format latex --significant 3"
    COST = "Hardware cost, and choosing", "--cost --sort energy, or --pareto mae,power"
    FOLDERS = "Many circuits", "--exclude '*_old.v' --jobs 4"
    QUESTION = "What the ports mean", "--tie mode=1 --value 'p << 8'"
    INPUTS = "Which inputs count", "--where 'a > b' --weights a=normal:0,16"
    READING = "Reading the files", "--top mul --lib cells.lib -P WIDTH=16"
    LIMITS = "Limits", ""
    ESTIMATES = "Estimates", "--timeout 60 --estimate"
    METHOD = "How it is measured", "--algo noabs --backend cudd"

    def __init__(self, title: str, example: str) -> None:
        self.title = title
        self.example = example


class SectionOption(click.Option):
    def __init__(self, *args: Any, section: Section, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.section = section


def option(section: Section, *names: str, **settings: Any) -> Callable[[Decorated], Decorated]:
    return click.option(*names, cls=SectionOption, section=section, **settings)


class Command(click.Command):
    """cloup does this too, but importing it would slow every start."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows: dict[Section, list[tuple[str, str]]] = {section: [] for section in Section}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                text = (parameter.help or "") + " Required." * parameter.required  # without click's [x>=1]
                rows[getattr(parameter, "section", Section.COMMON)].append((record[0], text))
        for section in filter(rows.get, Section):
            with formatter.section(section.title):
                padded = [(flags.ljust(_WIDEST_FLAGS), text) for flags, text in rows[section]]
                formatter.write_dl(padded, col_max=_WIDEST_FLAGS)
                if section.example:
                    formatter.write_text(f"For example: {section.example}")
