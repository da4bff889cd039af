"""Runs GHDL on copies of the files."""

import os
import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence

from bddeval.errors import InputError, UnavailableError
from bddeval.formats.options import ReadOptions
from bddeval.formats.vhdl import unisim
from bddeval.formats.vhdl.outline import used_names
from bddeval.formats.vhdl.sources import Source
from bddeval.support.programs import run_program

BENCH = "bddeval_bench"

_LENIENCE = ("-fsynopsys", "-fexplicit", "-frelaxed")
_RUNNING = ("--assert-level=none", "--ieee-asserts=disable", "--stop-time=2000sec")
_STANDARDS = ("08", "93c")  # each has words or overloads that break files of the other
_COMPLAINT = re.compile(r"^source(\d+)\.vhd:(\d+):\d+:(?!warning|note)(?:error:)? *(.*)", re.MULTILINE)


def synthesise(
    sources: Sequence[Source], top: str, generics: Mapping[str, str], path: str, options: ReadOptions
) -> str:
    """The raw netlist."""
    program = shutil.which("ghdl")
    if program is None:
        raise UnavailableError(f"{path} is VHDL, which is read through GHDL. Install that, as with apt install ghdl.")
    with tempfile.TemporaryDirectory() as folder:
        files = [*_stage_unisim(sources, folder), *_stage(sources, folder, options)]
        settings = [*_LENIENCE, "--no-formal", "--out=raw"]
        settings += [f"-g{name}={value}" for name, value in generics.items()]
        failures = []
        for standard in _STANDARDS:
            done = run_program(
                "GHDL", [program, "--synth", f"--std={standard}", *settings, *files, "-e", top], folder, path
            )
            if not done.failed:
                return done.output
            failures.append(done.messages + done.output)
    raise _refusal(failures[0], sources, path)


def simulate(sources: Sequence[Source], bench: str, path: str, options: ReadOptions) -> list[str]:
    """The lines that the bench prints behind an =. There are none if GHDL cannot run it."""
    with tempfile.TemporaryDirectory() as folder:
        files = [*_stage(sources, folder, options), _write(folder, "bench.vhd", bench)]
        for standard in _STANDARDS:
            output = _run_bench([f"--std={standard}", *_LENIENCE], files, folder, path)
            if lines := re.findall(r"^=([01x]+)$", output, re.MULTILINE):
                return lines
    return []


def can_simulate(path: str) -> bool:
    """Whether this GHDL can run any design. Those that compile to a program need a linker, for one."""
    printing = 'std.textio.write(std.textio.output, "=1" & LF); wait;'
    bench = f"entity {BENCH} is end; architecture run of {BENCH} is begin process begin {printing} end process; end;"
    return bool(simulate([], bench, path, ReadOptions()))


def _run_bench(settings: Sequence[str], files: Sequence[str], folder: str, path: str) -> str:
    """Only the mcode back end compiles and runs in one step. LLVM and GCC write a program."""
    if "mcode" in run_program("GHDL", ["ghdl", "--version"], folder, path).output:
        return run_program("GHDL", ["ghdl", "-c", *settings, *files, "-r", BENCH, *_RUNNING], folder, path).output
    if run_program("GHDL", ["ghdl", "-c", *settings, *files, "-e", BENCH], folder, path).failed:
        return ""
    return run_program("GHDL", ["ghdl", "-r", *settings, BENCH, *_RUNNING], folder, path).output


def _write(folder: str, name: str, text: str) -> str:
    with open(os.path.join(folder, name), "w", encoding="ascii", errors="replace") as stream:
        stream.write(text.replace("\N{NO-BREAK SPACE}", " "))
    return name


def _stage_unisim(sources: Sequence[Source], folder: str) -> list[str]:
    """A component finds its entity in the library that declares it, which is unisim or the user's own."""
    used = {name for source in sources for name in used_names(source.code)}
    luts = sorted(unisim.LUTS.keys() & used - {unit.name for source in sources for unit in source.units})
    entities = "".join(map(unisim.lut_entity, luts))
    files = ["--work=unisim", _write(folder, "unisim.vhd", unisim.components() + entities), "--work=work"]
    return files + ([_write(folder, "luts.vhd", entities)] if luts else [])


def _stage(sources: Sequence[Source], folder: str, options: ReadOptions) -> list[str]:
    files = []
    for number, source in enumerate(sources):
        files.append(_write(folder, f"source{number}.vhd", source.text))
        for name in set(re.findall(r'"(\w[\w-]*\.(?!vhd)\w+)"', source.text)):  # a table that it reads with textio
            if found := options.find_include(name, source.path):
                with open(os.path.join(folder, name), "wb") as stream:
                    stream.write(options.disk.read(found))
    return files


def _refusal(said: str, sources: Sequence[Source], path: str) -> InputError:
    if complaint := _COMPLAINT.search(said):
        problem, path, line = complaint[3], sources[int(complaint[1])].path, int(complaint[2])
        if problem.endswith(":") and (sequel := _COMPLAINT.search(said, complaint.end())):
            problem += f" {sequel[3]}"
    elif crash := re.search(r"^raised .*", said, re.MULTILINE):
        remedy = "Try a newer GHDL, or give a netlist from another synthesis tool."
        return InputError(f"GHDL crashes on this design ({crash[0][:200]})", path, remedy=remedy)
    else:
        lines = [line for line in said.splitlines() if re.match(r"\S*ghdl", line)] or said.splitlines()[-1:]
        problem, line = "".join(lines[:1]).strip()[:200], None
    remedy = "Correct that."
    if "--latches" in problem:
        problem, remedy = problem.partition(" (use")[0], "Assign it on every path."
    elif "generic" in problem and "default" in problem:
        remedy = "Give it a value with -P NAME=VALUE."
    elif "unhandled" in problem:
        remedy = "Write it another way, or try a newer GHDL."
    elif "not found in library" in problem:
        remedy = "Give the file or folder that has it with --lib."
    return InputError(f"GHDL says: {problem.rstrip('.')}", path, line, remedy)
