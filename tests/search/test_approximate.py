"""bddeval approximate: its results, its checkpoints and its sweeps."""

import csv
import json
import re
import shutil
import signal
from fractions import Fraction

import pytest
from oracle import table
from tools import CIRCUITS, DATA, icarus, needs, needs_backend, start, wait_until

import bddeval
from bddeval.circuit.graph import number
from bddeval.search import evolution, judge, search
from bddeval.search.approximate import make_problem
from bddeval.search.genome import circuit_costs

SEED = CIRCUITS / "rca8u.v"
STORED = DATA / "checkpoint-1.json"


@pytest.fixture(
    params=[*(pytest.param(each, marks=needs_backend("native")) for each in ("annealing", "cgp")), "python"]
)
def method(request, monkeypatch):
    """Without the kernel, CGP runs in Python."""
    if request.param == "python":
        hide_kernel(monkeypatch)
    return "cgp" if request.param == "cgp" else None


def hide_kernel(monkeypatch):
    for module in (evolution, search):
        monkeypatch.setattr(module, "is_available", lambda _: False)


def errors(circuit, bits, signed, operation):
    for vector in range(1 << 2 * bits):
        inputs = [vector >> i & 1 for i in range(2 * bits)]
        exact = operation(number(inputs[:bits], signed), number(inputs[bits:], signed))
        yield abs(number(circuit.run(inputs, 0, 1), signed) - exact)


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize(
    ("kind", "limits"),
    [
        ("rca", {"wce": 3}),
        ("cla", {"mae": 2}),
        ("cska", {"wce": 6, "er": 0.75}),
        ("rca", {"mse": 9}),
        ("mul", {"wce": 20}),
    ],
)
def test_results_are_smaller_and_within_their_limits(method, kind, limits, signed):
    seed = bddeval.generate(kind, 4, signed=signed)
    found = bddeval.approximate(
        seed, [f"{name}={value}" for name, value in limits.items()], generations=1500, seed=1, method=method
    )
    sizes = list(errors(found.circuit, 4, signed, int.__mul__ if kind == "mul" else int.__add__))
    totals = {"mae": sum(sizes), "er": sum(map(bool, sizes)), "mse": sum(size * size for size in sizes)}
    assert found.metrics == {"wce": max(sizes)} | {name: Fraction(total, 256) for name, total in totals.items()}
    assert all(found.metrics[name] <= value for name, value in limits.items())
    assert found.area < circuit_costs(seed)[0]
    assert found.generations == 1500


def test_a_seed_makes_a_run_repeatable(method):
    circuit = bddeval.generate("div", 6)
    runs = [
        bddeval.approximate(circuit, "mae=1", generations=400, seed=seed, method=method, abc=False)
        for seed in (1, 1, 2)
    ]
    assert runs[0].circuit.code == runs[1].circuit.code != runs[2].circuit.code


def test_area_times_delay_as_the_objective(method):
    seed = bddeval.generate("cla", 8)
    found, (area, delay) = (
        bddeval.approximate(seed, "wce=8", objective="adp", method=method, generations=2000, seed=1),
        circuit_costs(seed),
    )
    assert found.area * found.delay < area * delay


@needs_backend("native")
def test_the_search_drops_every_full_adder_that_the_limit_allows():
    assert bddeval.approximate(bddeval.load(SEED), "wce=8", generations=100_000, seed=1).area <= 4 * 32


@needs_backend("native")
def test_64_bits(cli):
    cli("generate rca --bits 64 -o seed.v")
    cli("approximate seed.v --max wce=1000 --generations 20000 --seed 1 -o out.v")
    assert 0 < int(cli("wce seed.v out.v -q --algo noabs").stdout) <= 1000


@pytest.mark.parametrize("is_native", [pytest.param(True, marks=needs_backend("native")), False])
def test_verification_catches_a_faulty_search(monkeypatch, is_native):
    if not is_native:
        hide_kernel(monkeypatch)
    monkeypatch.setattr(judge.Screen, "rejects", lambda *_: False)
    monkeypatch.setattr(judge.Judge, "proves", lambda *_: True)
    monkeypatch.setattr(judge.Judge, "_allows", lambda *_: True)
    monkeypatch.setattr(search.Sample, "levels", lambda *_: [0])
    with pytest.raises(bddeval.BddevalError, match="breaks its limit"):
        bddeval.approximate(bddeval.load(SEED), "wce=1", generations=100, seed=1)


@needs("iverilog")
def test_icarus_finds_the_errors_that_the_header_states(cli, folder):
    cli(f"approximate {SEED} --max wce=11 --generations 3000 --seed 3 -o out.v")
    text = (folder / "out.v").read_text()
    bench = """module bench; reg [7:0] a, b; wire [8:0] y; integer i; out circuit(.a(a), .b(b), .y(y));
        initial for (i = 0; i < 65536; i = i + 1) begin {b, a} = i; #1 $display("%0d", y); end endmodule"""
    sizes = [abs(int(y) - i % 256 - i // 256) for i, y in enumerate(icarus(text + bench, folder))]
    totals = {"MAE": sum(sizes), "EP%": 100 * sum(map(bool, sizes)), "MSE": sum(size * size for size in sizes)}
    header = {name: Fraction(value) for name, value in re.findall(r"// (\S+) = (\S+)", text)}
    assert header == {"WCE": max(sizes)} | {name: Fraction(total, 65536) for name, total in totals.items()}
    assert 0 < max(sizes) <= 11


@pytest.mark.parametrize("name", ["out.v", "out.blif", "out.cgp"])
def test_check_reads_the_header(cli, folder, name):
    cli(f"approximate {SEED} --max wce=2% --generations 500 --seed 1 -o {name}")
    assert cli(f"check {SEED} {name} --claims --max wce=10").stdout == f"PASS  {name}\n"
    (folder / name).write_text((folder / name).read_text().replace("WCE = ", "WCE = 1"))
    cli(f"check {SEED} {name} --claims", code=1)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_goes_on_from_its_checkpoint(cli, folder, stop):
    command = f"approximate {SEED} --max wce=8 --checkpoint run.json -o out.v"
    process = start(*command.split(), "--time", 1000)
    wait_until((folder / "run.json").exists)
    process.send_signal(stop)
    process.communicate(timeout=120)
    if stop == signal.SIGINT:
        assert process.returncode == 130
        assert 0 < int(cli(f"wce {SEED} out.v -q").stdout) <= 8
    before = json.loads((folder / "run.json").read_text())
    assert "--resume" in cli(command, code=2).stderr
    cli(f"{command} --resume --generations {before['generation'] + 10}")
    after = json.loads((folder / "run.json").read_text())
    assert (after["generation"], after["seed"]) == (before["generation"] + 10, before["seed"])


@pytest.mark.parametrize("version", [1, 2])
def test_a_checkpoint_of_every_version_opens_whole(cli, folder, method, version):
    shutil.copy(STORED.with_name(f"checkpoint-{version}.json"), "run.json")
    command = f"approximate {SEED} --max wce=8 --checkpoint run.json --resume -o out.v --generations"
    assert "area 240 -> 128" in cli(command, 20_000).stdout
    written, stored = json.loads((folder / "run.json").read_text()), json.loads(STORED.read_text())
    assert [key for key in stored if written[key] != stored[key]] == ["version", "problem"]
    assert "20,100 generations" in cli(command, 20_100).stdout


def test_a_checkpoint_of_annealing_opens_whole(cli, folder, method):
    shutil.copy(stored := DATA / "checkpoint-3.json", "run.json")
    command = "approximate exact:mul --bits 4 --max mae=3 --checkpoint run.json --resume -o out.v --generations"
    assert "area 416 -> 188" in cli(command, 20_000).stdout
    written, before = json.loads((folder / "run.json").read_text()), json.loads(stored.read_text())
    assert [written[key] for key in ("seed", "generation", "seconds")] == [
        before[key] for key in ("seed", "generation", "seconds")
    ]
    assert "20,100 generations" in cli(command, 20_100).stdout
    assert circuit_costs(bddeval.load("out.v"))[0] <= 188


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"version": 99}, "Upgrade"),
        ({"version": "2"}, "no release writes"),
        ({"stride": 0}, "damaged"),
        ({"counterexamples": ["01"]}, "damaged"),
        ({"best": {"gates": [[99, 0, 2]], "outputs": [0] * 9}}, "damaged"),
        ({"problem": {**json.loads(STORED.read_text())["problem"], "limits": ["wce=9"]}}, "limits"),
    ],
)
def test_a_checkpoint_that_does_not_fit_is_refused_and_kept(cli, folder, change, said):
    (folder / "run.json").write_text(text := json.dumps(json.loads(STORED.read_text()) | change))
    assert said in cli(f"approximate {SEED} --max wce=8 --checkpoint run.json --resume -o out.v", code=2).stderr
    assert (folder / "run.json").read_text() == text


@pytest.mark.parametrize(
    ("version", "change", "said"),
    [
        (2, "rca.v --max wce=8 --signed", "made without --signed"),
        (2, "rca.v --max wce=8 --tie a[0]=0", "made without --tie"),
        (2, "rca.v --max wce=8 --golden exact:add", "its golden is rca8u.v, not exact:add"),
        (2, "rca.v --max wce=8 --golden loa.v", "gave other values"),
        (2, "loa.v --max wce=8 --golden rca.v", "another seed circuit"),
        (2, "rca.v --max wce=8 --objective adp", "objective area, not adp"),
        (2, "rca.v --max wce=9", "limits wce=8, not wce=9"),
        (1, "rca.v --max wce=8 --golden loa.v", "another golden"),
        (1, "rca.v --max wce=8 --value y*2 --golden-value y*2", "breaks the limits"),
    ],
)
def test_a_checkpoint_of_another_question_is_refused_untouched(cli, folder, version, change, said):
    shutil.copy(SEED, "rca.v")
    cli("generate loa --bits 8 --lower 2 -o loa.v")
    shutil.copy(stored := STORED.with_name(f"checkpoint-{version}.json"), "run.json")
    assert said in cli(f"approximate {change} --checkpoint run.json --resume --generations 1 -o out.v", code=2).stderr
    assert (folder / "run.json").read_text() == stored.read_text()


def test_refusals_come_before_the_search(cli):
    shutil.copy(SEED, "seed.v")
    assert "is the seed" in cli("approximate seed.v --max wce=8 -o seed.v", code=2).stderr
    assert (
        "seed's own wce is 14"
        in cli(f"approximate {CIRCUITS / 'trunc8u.v'} --golden seed.v --max wce=8 -o o.v", code=2).stderr
    )


def test_a_sweep_writes_the_pareto_set(cli, folder):
    cli(f"approximate {SEED} --max wce=2,8,32 --repeats 2 --generations 1000 --seed 1 --jobs 2 -o front")
    runs, front = (
        list(csv.DictReader((folder / "front" / name).read_text().splitlines()))
        for name in ("runs/runs.csv", "pareto.csv")
    )
    points = {(int(row["area"]), int(row["wce"])) for row in runs}
    best = {p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)}
    assert len(runs) == 6
    assert {(int(row["area"]), int(row["wce"])) for row in front} == best
    assert [cli(f"wce {SEED} front/{row['file']} -q").stdout.strip() for row in front] == [row["wce"] for row in front]
    assert "<svg" in (folder / "front/pareto.svg").read_text()


def test_a_second_sweep_replaces_the_front_and_loses_nothing(cli, folder):
    def netlists(path):
        return {file.name: file.read_text() for file in (folder / path).glob("*.v")}

    sweep = f"approximate --golden {SEED} --generations 300 --seed 1 --jobs 1 -o front"
    cli(f"{sweep} --max wce=1,4,16,64", SEED)
    first = netlists("front")
    assert len(first) == 4
    (folder / "front/wce4_seed1.v").write_text("// edited\n" + first["wce4_seed1.v"])
    said = cli(f"{sweep} --max wce=8,32 front/wce1_seed1.v").stderr
    listed = {row["file"] for row in csv.DictReader((folder / "front/pareto.csv").read_text().splitlines())}
    assert netlists("front").keys() == listed | {"wce1_seed1.v", "wce4_seed1.v"}  # its seed, and the edited one
    assert "not on this front: wce1_seed1.v, wce4_seed1.v" in said
    assert first.items() <= netlists("front/runs").items()


def test_a_sweep_with_no_result_keeps_the_earlier_one(cli, folder, monkeypatch):
    sweep = f"approximate {SEED} --max wce=2,8 --generations 10 --jobs 1 -o front"
    cli(sweep)
    before = {path: path.read_bytes() for path in (folder / "front").rglob("*.*")}

    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr("bddeval.search.sweep.solve", interrupt)
    cli(sweep, code=130)
    assert {path: path.read_bytes() for path in (folder / "front").rglob("*.*")} == before


def test_a_normalised_limit():
    found = bddeval.approximate(bddeval.generate("rca", 4), "nmed=0.05", generations=3000, seed=1)
    assert 0 < found.metrics["nmed"] == found.metrics["mae"] / 31 <= 0.05


@needs_backend("native")
def test_a_search_under_weights_finds_a_smaller_circuit():
    seed, weights = bddeval.generate("mul", 4), {"a": {0: 40, 1: 30, 2: 20, 3: 9, 12: 1}}
    plain, weighted = (
        bddeval.approximate(seed, "mae=1", generations=20_000, seed=1, weights=w) for w in (None, weights)
    )
    outputs = table(weighted.circuit)
    errors = [count * abs(outputs[a | b << 4] - a * b) for a, count in weights["a"].items() for b in range(16)]
    assert weighted.metrics["mae"] == Fraction(sum(errors), 1600) <= 1
    assert weighted.area < 0.8 * plain.area
    assert weighted.checked_by == ["simulation of every input that occurs"]


@pytest.mark.parametrize(
    "options", [{"where": "a < 4 && b < 4"}, {"trace": [(a, b) for a in range(4) for b in range(4)]}]
)
def test_a_search_needs_no_gates_for_inputs_that_never_occur(options):
    found = bddeval.approximate(bddeval.generate("rca", 6), "wce=0", generations=4000, seed=1, **options)
    assert [found.circuit.simulate(a=a, b=b)["y"] for a in range(4) for b in range(4)] == [
        a + b for a in range(4) for b in range(4)
    ]
    assert found.area < 80


def test_a_checkpoint_holds_its_weights(folder):
    seed, options = bddeval.generate("rca", 4), {"generations": 10, "checkpoint": "run.json", "resume": True}
    for _ in range(2):
        bddeval.approximate(seed, "mae=1", weights={"a": {1: 2, 3: 1}}, **options)
    with pytest.raises(bddeval.InputError, match="another question"):
        bddeval.approximate(seed, "mae=1", weights={"a": {1: 1, 3: 1}}, **options)


def test_the_energy_objective(cli, method):
    options = "--max wce=6 --objective energy --seed 1 --generations 1500 --weights a=bits:0.1"
    options += f" --method {method}" if method else ""
    shown = cli(f"approximate {options} -o out.v", SEED).stdout
    before, after = (
        bddeval.hardware_cost(bddeval.load(path), weights={"a": "bits:0.1"}).energy for path in (SEED, "out.v")
    )
    assert f"estimated energy {before:,.0f} -> {after:,.0f}" in shown
    assert after < 0.8 * before


@needs_backend("native")
def test_the_walker_and_python_agree_on_energy():
    """The walker stops at its first gain, and never takes a loss."""
    search = evolution.Evolution(make_problem(bddeval.generate("mul", 3), "wce=63", objective="energy", seed=1))
    costs = [search.cost]
    for seed in range(30):
        genome, generations, _ = search.walker.walk(search.state.parent, seed, 50, 50)
        search.state.parent = genome
        costs.append(search.judge.cost(genome, genome.active()))
        assert costs[-1] < costs[-2] if generations < 50 else costs[-1] <= costs[-2]
    assert costs[-1] < costs[0]


def test_a_sweep_by_energy(cli, folder):
    cli("approximate --max wce=2,16 --objective energy --seed 1 --generations 300 --jobs 1 -o front", SEED)
    for row in csv.DictReader((folder / "front/pareto.csv").read_text().splitlines()):
        assert float(row["energy"]) == bddeval.hardware_cost(bddeval.load(folder / "front" / row["file"])).energy
