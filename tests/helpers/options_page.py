"""Writes docs/options.md from the commands themselves, for `make options`."""

import re
from pathlib import Path

import click

from bddeval.cli import main
from bddeval.cli.help import Section

PAGE = Path(__file__).parent.parent.parent / "docs" / "options.md"
OPENING = """# Options

This page is generated from the commands by `make options`. `bddeval COMMAND --help` has the same text, with examples.
Each command is listed with its most common options, and [the others](#further-options-by-topic) follow by topic.

## Commands
"""


def cell(text):
    """Options and other words that a user types become code."""
    return re.sub(r"(?<![\w`-])--?[a-zA-Z][\w-]*", r"`\g<0>`", text.replace("`include", "include")).replace("|", "\\|")


def table(heading, rows):
    return [f"| {' | '.join(cells)} |" for cells in (heading, ["---"] * len(heading), *rows)]


def code(text):
    return "`" + text.replace("|", "\\|") + "`"


def users(names, everyone):
    others = [name for name in everyone if name not in names]
    return f"all but {', '.join(others)}" if 0 < len(others) <= 2 else ", ".join(names)


def options_page():
    """The options keep the order of `--help`, since a text may refer to the one before it."""
    commands = main.list_commands(None)
    lines, grouped = [OPENING], {section: {} for section in Section if section is not Section.COMMON}
    for name in commands:
        command = main.get_command(None, name)
        context = click.Context(command, info_name=name)
        common = []
        for option in command.params:
            if isinstance(option, click.Option) and (record := option.get_help_record(context)):
                row = (code(record[0]), cell(option.help or ""))
                section = getattr(option, "section", Section.COMMON)
                if section is Section.COMMON:
                    common.append(row)
                else:
                    grouped[section].setdefault(row, []).append(name)
        usage = code(" ".join(["bddeval", name, *command.collect_usage_pieces(context)]))
        lines += [f"### {name}", "", usage, "", command.short_help, "", *table(["option", "meaning"], common), ""]
    lines += ["## Further options, by topic", ""]
    for section, options in grouped.items():
        rows = [[flags, users(names, commands), text] for (flags, text), names in options.items()]
        lines += [f"### {section.title}", "", *table(["option", "commands", "meaning"], rows), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(options_page(), encoding="utf-8")
