"""How to read a file."""

import os
import re
import shlex
from collections.abc import Mapping
from typing import NamedTuple

from bddeval.formats.source import Disk, extension

FORMATS = ("verilog", "blif", "aiger", "cgp", "vhdl", "bench")
FRONTENDS = ("builtin", "yosys")
EXTENSIONS = {
    **dict.fromkeys((".v", ".sv", ".vg", ".vo", ".vqm", ".vm", ".vlg", ".verilog"), "verilog"),
    **dict.fromkeys((".blif", ".eblif"), "blif"),
    **dict.fromkeys((".aig", ".aag"), "aiger"),
    **dict.fromkeys((".cgp", ".chr"), "cgp"),
    **dict.fromkeys((".vhd", ".vhdl"), "vhdl"),
    ".bench": "bench",
}
SELF_CONTAINED = ("aiger", "bench", "cgp")  # formats that name no other file
HEADERS = (".vh", ".svh", ".vinc", ".svi")


def is_file_list(path: str) -> bool:
    return extension(path) == ".f"


class ReadOptions(NamedTuple):
    top: str | None = None
    lib: tuple[str, ...] = ()
    parameters: Mapping[str, int | str] = {}
    defines: Mapping[str, str] = {}
    include: tuple[str, ...] = ()
    undriven: int | None = None
    frontend: str = "builtin"
    format: str | None = None
    disk: Disk = Disk()
    own_parameters: Mapping[str, int | str] = {}  # for this side of a comparison alone; they beat `parameters`

    @property
    def stated(self) -> list[str]:
        """As on a command line, those that choose which circuit a file stands for."""
        parameters = sorted({**self.parameters, **self.own_parameters}.items())
        valued = [
            ("--top", self.top),
            *(("-P", f"{name}={value}") for name, value in parameters),
            *(("-D", f"{name}={value}") for name, value in sorted(self.defines.items())),
            ("--undriven", self.undriven),
        ]
        return [f"{option} {shlex.quote(str(value))}" for option, value in valued if value is not None]

    def find_include(self, name: str, including: str) -> str | None:
        """Looks beside the including file, then in the -I folders, then in the working directory."""
        paths = (os.path.join(folder, name) for folder in (os.path.dirname(including), *self.include, ""))
        return next((path for path in map(os.path.normpath, paths) if self.disk.is_file(path)), None)

    def find_named(self, name: str, naming: str, notes: list[str]) -> str | None:
        """A file that another names. A full path is often its author's, so then its last part is tried too."""
        name = name.replace("\\", "/")
        if (found := self.find_include(name, naming)) or not re.match(r"/|[A-Za-z]:/", name):
            return found
        if found := self.find_include(name.rpartition("/")[2], naming):
            notes.append(f"{name} is not found, so {found} is read in its place")
        return found
