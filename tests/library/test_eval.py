"""bddeval eval: discovery, workers, a cluster, and resuming."""

import csv
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from oracle import brute_force, mutated, ripple_adder
from tools import CIRCUITS, COMMAND, needs, run, start, wait_until

import bddeval
from bddeval.library import cluster as cluster_module
from bddeval.library.pool import run_all

ADDER = ripple_adder(3)
MUTANTS = [mutated(Random(seed), ADDER, 2) for seed in range(50)]
WCES = [brute_force(ADDER, mutant, False)["wce"] for mutant in MUTANTS]


def write_mutants(repeats):
    Path("many.cgp").write_text("".join(mutant.text + "\n" for mutant in MUTANTS) * repeats)


def wces(lines):
    return [int(json.loads(line)["metrics"]["wce"]["exact"]) for line in lines.splitlines()]


@pytest.fixture
def library(folder):
    (folder / "lib/deep").mkdir(parents=True)
    for source, name in (("trunc8u.v", "b.v"), ("loa16u.v", "deep/c.V"), ("loa8u.blif", "a.blif")):
        shutil.copy(CIRCUITS / source, folder / "lib" / name)
    (folder / "lib/notes.txt").write_text("not a netlist")


@pytest.mark.parametrize("jobs", [1, 2])
def test_folders_in_a_stable_order(cli, library, jobs):
    rows = csv.DictReader(cli(f"eval exact:add lib --metrics maxed,med --format csv -j {jobs}").stdout.splitlines())
    assert [(row["candidate"], row["wce"], row["mae"]) for row in rows] == [
        ("lib/a.blif", "8", "2.875"),
        ("lib/b.v", "14", "7"),
        ("lib/deep/c.V", "32", "11.875"),
    ]


@pytest.mark.parametrize("separator", ["\n", "\r\n", "\0"])
def test_paths_on_standard_input(cli, library, separator):
    assert cli("eval exact:add -q -m wce", input=f"lib/b.v{separator}lib/deep{separator}").stdout == "14\n32\n"


@pytest.mark.parametrize("jobs", [1, 3])
def test_a_file_of_chromosomes(cli, jobs):
    write_mutants(4)
    assert wces(cli(f"eval exact:add many.cgp --format json -j {jobs}").stdout) == WCES * 4


def test_failures_are_reported_and_the_rest_goes_on(cli, library, folder):
    (folder / "lib/a2.v").write_text("module broken(")
    result = cli("eval exact:add lib -q -m wce", code=2)
    assert result.stdout.split() == ["8", "error", "14", "32"]
    assert "lib/a2.v:1:" in result.stderr
    (folder / "lib/a2.v").write_text("module m(input [31:0] a, b, output [63:0] y); assign y = a * b; endmodule")
    assert cli("eval exact:add lib -q -m wce --max-nodes 9999 --engine bdd", code=3).stdout == result.stdout


class Fragile:
    threads = 1

    def run(self, job):
        if job % 97 == 96:
            os.kill(os.getpid(), signal.SIGKILL)
        return job

    def lost(self, job, error):
        return str(error)


def test_a_killed_worker_loses_only_its_own_job():
    outcomes = list(run_all(Fragile(), iter(range(200)), 2))
    assert [job for job, outcome in enumerate(outcomes) if outcome != job] == [96, 193]
    assert "Killed" in outcomes[96]


def test_pipes_as_candidates(folder):
    (folder / "rows.jsonl").touch()
    pipe = f"<(cat {CIRCUITS / 'trunc8u.v'})"
    run("bash", "-c", f"{shlex.join(COMMAND)} eval exact:add {pipe} {pipe} -o rows.jsonl")
    assert wces((folder / "rows.jsonl").read_text()) == [14, 14]


def test_api(library):
    rows = list(bddeval.evaluate_files("exact:add", ["lib/a.blif", "absent.v"], ["mae"]))
    assert (rows[0].metrics, type(rows[1].error)) == ({"mae": Fraction(23, 8)}, bddeval.InputError)


def test_names_stay_text_in_csv(cli, folder):
    shutil.copy(CIRCUITS / "loa8s.v", '=1+1,"x".v')
    (row,) = csv.DictReader(cli("eval exact:add --format csv", '=1+1,"x".v').stdout.splitlines())
    assert row["candidate"] == '\'=1+1,"x".v'


def test_notes_that_begin_with_a_name_stay_text_in_csv(cli, folder):
    for name, bits in (("g.v", "[1:0]"), ("c.v", "[0:1]")):
        (folder / name).write_text(rf"module m(input {bits} \=x , output [1:0] y); assign y = \=x ; endmodule")
    (row,) = csv.DictReader(cli("eval g.v c.v --format csv").stdout.splitlines())
    assert row["notes"].startswith("'=x[1:0] and")


def test_plot(cli, library, folder):
    cli("eval exact:add lib --plot front.png")
    assert (folder / "front.png").read_bytes().startswith(b"\x89PNG")


def test_closed_pipe_ends_quietly(folder):
    (folder / "many.cgp").write_text(f"{MUTANTS[0].text}\n" * 5000)  # one that brings no warning
    process = start("eval", "exact:add", "many.cgp", "--format", "json")
    assert wces(process.stdout.readline()) == WCES[:1]
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == ("", 0)


@pytest.mark.parametrize("name", ["rows.csv", "rows.jsonl"])
@pytest.mark.parametrize("kept", [0, 0.001, 0.5, 1])
def test_resume_from_any_cut(cli, folder, name, kept):
    write_mutants(1)
    cli(f"eval exact:add many.cgp -o {name}")
    data = (folder / name).read_bytes()
    (folder / name).write_bytes(data[: int(kept * len(data))])
    cli(f"eval exact:add many.cgp -o {name} --resume")
    text = (folder / name).read_text()
    assert text.encode().startswith(data[: data.rfind(b"\n", 0, int(kept * len(data))) + 1])
    assert (wces(text) if "json" in name else [int(r["wce"]) for r in csv.DictReader(text.splitlines())]) == WCES


def test_resume_refuses_another_run(cli, folder):
    write_mutants(1)
    cli("eval exact:add many.cgp -o rows.csv")
    before = (folder / "rows.csv").read_text()
    assert "rows.csv:1" in cli("eval exact:add many.cgp -o rows.csv --resume -m mse", code=2).stderr
    assert (folder / "rows.csv").read_text() == before


def has_rows(path):
    return lambda: path.exists() and path.stat().st_size > 20_000


def test_resume_after_a_kill(cli, folder):
    write_mutants(100)
    process = start("eval", "exact:add", "many.cgp", "-o", "rows.jsonl", "-j", "2")
    wait_until(has_rows(folder / "rows.jsonl"))
    process.kill()
    process.communicate()
    cli("eval exact:add many.cgp -o rows.jsonl --resume")
    assert wces((folder / "rows.jsonl").read_text()) == WCES * 100


@pytest.fixture
def scheduler(tmp_path_factory):
    """Its address on loopback, and a way to start workers, in a folder that has none of the circuits."""
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    home = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def dask(*arguments):
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "dask", *arguments, *local]
            process = stack.enter_context(subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        dask("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        wait_until(lambda: (home / "scheduler.json").exists() and (home / "scheduler.json").read_text().endswith("}"))
        address = json.loads((home / "scheduler.json").read_text())["address"]
        yield address, lambda *options: dask("worker", address, "--nthreads", "1", "--no-nanny", *options)


@pytest.fixture
def cluster(scheduler):
    address, start_worker = scheduler
    workers = [start_worker() for _ in range(2)]
    with sys.modules["distributed"].Client(address) as client:
        client.wait_for_workers(2, timeout=120)
    return address, workers


def test_cluster_survives_a_killed_worker_and_needs_no_shared_disk(cli, folder, cluster):
    address, workers = cluster
    write_mutants(60)
    (folder / "top.v").write_text(
        '`include "w.vh"\nmodule t(input [`W:0] a, b, output [4:0] y); op o(a, b, y); endmodule'
    )
    (folder / "w.vh").write_text("`define W 3")
    (folder / "op.v").write_text("module op(input [3:0] a, b, output [4:0] y); assign y = a | b; endmodule")
    process = start("eval", "exact:add", "many.cgp", "top.v", "--lib", "op.v", "--scheduler", address, "-o", "r.jsonl")
    wait_until(has_rows(folder / "r.jsonl"))
    workers[0].kill()
    assert (process.communicate(timeout=200)[1].splitlines()[-1], process.returncode) == ("r.jsonl has 3,001 rows", 0)
    assert wces((folder / "r.jsonl").read_text()) == [*WCES * 60, 15]

    (folder / "wide.v").write_text(
        '`include "w.vh"\nmodule w #(parameter N = 2)(input [N:0] a, b, output [N+1:0] y);'
        " assign y = a + b + `W; endmodule"
    )
    sweep = f"eval wide.v {CIRCUITS / 'parametric_loa.v'} --sweep LOWER=2,3 --sweep N=11 --sweep b=0,7 -m wce -q"
    assert cli(sweep, "--scheduler", address).stdout == cli(sweep).stdout == "3\n4\n3\n6\n"

    cli(f"approximate {CIRCUITS / 'rca8u.v'} --max wce=3,15 --generations 200 --scheduler {address} -o front")
    assert len((folder / "front/runs/runs.csv").read_text().splitlines()) == 3


SLOW = """module m(input [63:0] a, b, output reg [63:0] y); integer i;
always @* begin y = a; for (i = 0; i < 150; i = i + 1) y = y * b + a; end endmodule"""


def test_a_cluster_says_that_it_has_no_workers_and_times_its_reading(cli, folder, scheduler, monkeypatch):
    address, start_worker = scheduler
    (folder / "slow.v").write_text(SLOW)
    monkeypatch.setattr(cluster_module, "_GRACE_SECONDS", 0)
    assert "Start one" in cli(f"eval exact:add slow.v --scheduler {address} --timeout 0.1", code=2).stderr
    process = start("eval", "exact:add", CIRCUITS / "trunc8u.v", "--scheduler", address, "-q", "-m", "wce")
    assert "no workers" in process.stderr.readline()
    start_worker()
    assert (process.communicate(timeout=200)[0], process.returncode) == ("14\n", 0)
    assert "while reading slow.v" in cli(f"eval exact:add slow.v --scheduler {address} --timeout 0.1", code=3).stderr
    monkeypatch.setattr(cluster_module, "_release", lambda: "other")
    assert "another release" in cli(f"eval exact:add slow.v --scheduler {address}", code=2).stderr


@pytest.mark.parametrize(
    "spoil",
    [
        "from bddeval.library import cluster; vars(cluster).pop('_run_if_same_release', None)",
        "import sys; sys.modules['bddeval.library.cluster'] = None",
    ],
    ids=["first release", "not installed"],
)
def test_a_worker_without_our_code_is_refused_and_lives(cli, scheduler, spoil):
    address, start_worker = scheduler
    worker = start_worker("--preload", spoil)
    refusal = cli(f"eval exact:add {CIRCUITS / 'trunc8u.v'} --scheduler {address} --timeout 60", code=2).stderr
    assert "another release of bddeval, or none" in refusal
    assert worker.poll() is None


@pytest.mark.parametrize("frontend", ["builtin", pytest.param("yosys", marks=needs("yosys"))])
def test_a_time_limit_covers_reading_on_any_thread(folder, frontend):
    (folder / "slow.v").write_text(SLOW)
    rows = bddeval.evaluate_files("exact:add", "slow.v", jobs=1, timeout=0.1, read={"frontend": frontend})
    with ThreadPoolExecutor(1) as pool:
        assert "while reading slow.v" in str(pool.submit(next, rows).result().error)
        assert pool.submit(sum, range(10)).result() == 45


def test_a_lost_scheduler_is_called_that(cli, scheduler, monkeypatch):
    address, _ = scheduler
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 2)
    wait_for_result = cluster_module._result

    def kill_and_wait(client, *arguments):
        os.kill(client.run_on_scheduler(os.getpid), signal.SIGKILL)
        return wait_for_result(client, *arguments)

    monkeypatch.setattr(cluster_module, "_result", kill_and_wait)
    said = cli(f"eval exact:add {CIRCUITS / 'trunc8u.v'} --scheduler {address}", code=2).stderr
    assert said.splitlines()[-1].startswith(f"error: the connection to the Dask scheduler at {address} was lost.")
