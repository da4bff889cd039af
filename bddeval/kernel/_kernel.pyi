"""The C++ extension, built from the folders beside this file."""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any

class NodeLimit(Exception): ...
class TimeLimit(Exception): ...
class OverBudget(Exception): ...
class MissingSymbol(Exception): ...
class HandOver(Exception): ...

WORST: int
MAGNITUDES: int
SUM: int
SQUARES: int
ONLY_ZEROS: int
RATIO_SUM_SCALE: int
VECTOR_INPUTS: int
WIDEST_VALUE: int
LANES: int
LANE_COUNT_BITS: int
HELD_COUNT_BITS: int
FLOAT_EXPONENT_BITS: int
FLOAT_FRACTION_BITS: int

class Summary:
    """Of candidate minus golden. The sums run over the variables that it depends on."""

    loading_seconds: float  # 0, as are the nodes, unless it was loaded in the same call
    loading_nodes: int
    calculating_seconds: float
    calculating_nodes: int
    graph_seconds: float
    graph_nodes: int
    variables: int
    worst: int
    witness: int
    magnitudes: int
    zeros: int
    total: int
    squares: int

class Function:
    def __and__(self, other: Function) -> Function: ...
    def __or__(self, other: Function) -> Function: ...
    def __xor__(self, other: Function) -> Function: ...
    def __invert__(self) -> Function: ...

class Word(Sequence[Any]):
    """Its items are Functions, and it takes no slices. algorithms/words.py says what its methods do."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: Any, /) -> Any: ...
    def inverted(self) -> Word: ...
    def flipped(self, where: Function, /) -> Word: ...
    def masked(self, where: Function, /) -> Word: ...
    def incremented(self, where: Function, /) -> Word: ...
    def minus(self, subtrahend: Word, /) -> tuple[Word, Function]: ...
    def largest(self, among: Function, /) -> tuple[int, Function]: ...
    def total(self) -> int:
        """The sum of its values on all inputs."""

class Package:
    def constant(self, value: bool, /) -> Function: ...
    def variable(self, level: int, /) -> Function: ...
    def load(self, code: bytes, levels: Sequence[int], /) -> Word: ...
    def nodes(self) -> int: ...
    def count(self, function: Function, /) -> int: ...
    def pick(self, function: Function, /) -> int: ...
    def cone(self, function: Function, /) -> list[tuple[int, int, int]]:
        """The level, the low and the high child of each node, children first. 0 and 1 stand for the constants."""

    def disown(self) -> None:
        """Its functions are no longer released, as if its library had been started anew."""

def buddy(path: str, variables: int, /) -> Package:
    """On the manager that the library is running."""

def cudd(path: str, variables: int, expected_bytes: int, most_bytes: int, reorders: bool, /) -> Package: ...

class Manager(Package):
    """The kernel's own BDDs."""

    def __init__(self, variables: int, /) -> None: ...
    def begin(self, max_nodes: int, seconds: float, /) -> None:
        """Drops every node but the golden circuit's, and sets the limits."""

    def allow(self, max_nodes: int, /) -> None: ...
    def load_golden(self, code: bytes, levels: Sequence[int], /) -> Word: ...
    def load_candidate(self, code: bytes, max_nodes: int, seconds: float, /) -> int:
        """Begins anew and loads. Returns the number of new nodes."""

    def next_candidate(self, max_nodes: int, seconds: float, code: bytes, /) -> tuple[Word, int]:
        """The same. Returns its word, and the number of the golden's nodes."""

    def candidate(self) -> Word: ...
    def sum_graph(self, work: int, /) -> tuple[int, list[tuple[int, int, int, int]]] | None:
        """The offset, and each node's level, children and weight for 1. None if the words are too wide."""

    def summarise(self, wanted: int, work: int, /) -> Summary | None:
        """None if the words are too wide."""

    def measure(self, max_nodes: int, seconds: float, wanted: int, work: int, code: bytes, /) -> Summary | None:
        """Loads and summarises. None also if either passes its budget or the time."""

class Loader:
    """Raises NodeLimit if one gate does not fit beside the live nodes."""

    gates_done: int
    nodes: int
    work: int
    levels: list[int]
    def __init__(self, code: bytes, levels: Sequence[int], sifts: bool, max_nodes: int, /) -> None: ...
    def run(self, work: int, seconds: float, /) -> bool:
        """Goes on for about so much work. Returns whether all outputs are built."""

    def code(self, first: int, count: int, /) -> bytes:
        """These outputs as multiplexers, whose BDDs take no work to build on `levels`."""

# The most nodes, the most input or output bits, and a function that it calls now and then.
ReadingLimits = tuple[int, int, Callable[[], None]]
# The name, whether it is an output, whether it is signed, and the bounds of [left:right].
TopPin = tuple[str, bool, bool, tuple[int, int] | None]
# A Netlist's kinds and operands; pins, with wires for bounds; whether their order is known; whether it is a filler.
LinkedTemplate = tuple[bytes, bytes, Sequence[tuple[str, bool, bool, Sequence[int]]], bool, bool]

class Vocabulary:
    def __init__(self, reserved: Sequence[str], /) -> None: ...

class Design:
    """A parsed file. Its methods and the readers below raise HandOver for whatever is no plain netlist."""

    def outlines(self) -> list[tuple[str, bool, list[str]]]:
        """Each module's name, whether it has outputs, and what it instantiates."""

    def input_bits(self, module: int, /) -> int: ...
    def flatten(
        self,
        top: int,
        expect: Callable[[str], None],
        definition: Callable[[str], LinkedTemplate],
        is_supply: Callable[[str], bool],
        elaborated: Callable[[bytes, list[str]], LinkedTemplate],
        /,
    ) -> tuple[tuple[TopPin, ...], bytes]: ...

def parse_verilog(text: bytes, vocabulary: Vocabulary, limits: ReadingLimits, other_bytes: int, /) -> Design: ...
def parse_blif(text: bytes, limits: ReadingLimits, /) -> Design: ...
def read_aiger(data: bytes, limits: ReadingLimits, /) -> tuple[bytes, int]:
    """The code, and where the symbols start."""

def read_chromosome(line: str | bytes, most_port_bits: int, /) -> tuple[int, int, bytes] | None:
    """The numbers of inputs and outputs, and the code. None hands it over."""

def depth(code: bytes, /) -> int: ...
def inputs_by_cones(code: bytes, /) -> list[int]:
    """As in engines/bdd/ordering.py."""

def run_once(code: bytes, inputs: bytes, /) -> bytes:
    """The outputs for one input, with a byte a bit."""

def run_lanes(code: bytes, inputs: bytes, words: int, /) -> bytes:
    """The outputs for many inputs at once. Each input and each output takes so many 64-bit words in a row."""

class Planes:
    """As in question/doubts/planes.py."""

    def __init__(self, packed: bytes, /) -> None: ...
    def through(self, code: bytes, sources: bytes, /) -> Planes: ...
    def read(self, reader: bytes, others: Planes, /) -> Planes: ...
    def turned(self) -> Planes: ...
    def against(self, other: Planes, /) -> tuple[int, int, int, int]: ...

class Find:
    digits: str
    step: int
    input: int

class Tally:
    maxima: list[Find]
    largest_ratio: tuple[int, int]
    counts: list[int]
    square_counts: list[int]
    ratio_sum: int
    bins: dict[int, int]
    bin_shift: int
    vectors: int

class Program:
    def __init__(self, code: bytes, /) -> None: ...
    def apply(self, inputs: Any, outputs: Any, instruction_set: str, /) -> None:
        """On NumPy arrays of uint64, with a row for each 64 bits and whole blocks of columns."""

def instruction_sets() -> list[str]: ...
def splice(circuit: bytes, sources: bytes, reader: bytes, /) -> bytes: ...
def simulate(
    code: bytes,
    maxima: Sequence[Sequence[int]],
    counted: Sequence[int],
    squared: Sequence[int],
    numerator: Sequence[int],
    denominator: Sequence[int],
    binned: Sequence[int],
    bins: int,
    stop_at_first: bool,
    sums_ratios: bool,
    maximises_ratio: bool,
    listing: Sequence[tuple[Sequence[int], int, int, bytes, Sequence[int], bytes, Sequence[int]]],
    product: Sequence[tuple[tuple[Sequence[int], bool], tuple[Sequence[int], bool], int, bool]],
    planning_cost: float,
    instruction_set: str,
    threads: int,
    poll: Callable[[float], None],
    /,
) -> list[Tally]:
    """On every input, unless there is one listing. There may be one product. simulator.hpp describes both."""

def sample(
    code: bytes,
    maxima: Sequence[Sequence[int]],
    counted: Sequence[int],
    blocks: int,
    seed: int,
    instruction_set: str,
    threads: int,
    poll: Callable[[float], None],
    /,
) -> list[Tally]:
    """A Find's `input` is its lane."""

def sampled_input(seed: int, inputs: int, step: int, lane: int, /) -> list[bool]: ...
def tally_floats(
    pairs: Any, weights: Any, exponent_bits: int, fraction_bits: int, largest_pattern: int, /
) -> tuple[list[tuple[int, int, int, list[int]]], list[int], list[int], list[int], float]:
    """On NumPy arrays of uint64, where no weights mean 1 each. It gives the public members of floats/tally.hpp."""

class Summand(Enum):
    ERROR = ...
    MAGNITUDE = ...
    SQUARE = ...
    IS_WRONG = ...
    RATIO = ...
    GOLDEN_IS_NONZERO = ...

class Restriction:
    """A word on one case. Its value is `constant` plus 2^shift times that of `code`, in two's complement."""

    code: bytes
    bits: list[int]  # of each operand, which `code` takes
    unread: list[int]  # the bits of each operand that lie below those
    shift: int
    constant: int

class Model:
    nodes: int

class Total:
    """A sum that lies from exact + low to exact + high."""

    exact: int
    low: float
    high: float
    lasting: float  # the part of that gap which no further work would remove
    exact_work: float  # that its inexact cells would take, row by row
    is_final: bool

class Summit:
    """No error is above the largest of `best`, `open` and `lasting`."""

    best: tuple[int, int]  # a fraction that some input reaches
    point: list[int] | None  # that input, as the place of each operand in its span
    case: int
    open: float  # of the cells that more work could bring down
    lasting: float

# The first case and the end, the tolerance, the budget for each case, the threads and the seconds.
Batch = tuple[int, int, float, float, int, float]

class Survey:
    """As cases/survey.hpp has it. `refine` and `search` give their work, and whether a budget was too small."""

    def __init__(
        self, bilinear: Sequence[int] | None, steps: Sequence[tuple[int, int, int, int]], least: int, most: int, /
    ) -> None: ...
    def add_case(
        self, spans: Sequence[tuple[int, int, int]], skew: int, least: int, slack: int, condition: Model | None, /
    ) -> None: ...
    def set_model(self, case: int, of: Restriction, model: Model, /) -> None: ...
    def set_piece(self, case: int, unread: Sequence[int], piece: Sequence[int], slack: int, /) -> None: ...
    def keep_range(self, case: int, /) -> None:
        """Says that the case gets no model."""

    def refine(self, summand: Summand, is_eager: bool, batch: Batch, /) -> tuple[float, bool]: ...
    def search(self, is_relative: bool, over: int, under: int, batch: Batch, /) -> tuple[float, bool]: ...
    def total(self, summand: Summand, /) -> Total: ...
    def summit(self, is_relative: bool, /) -> Summit: ...
    def gaps(self, summand: Summand, /) -> list[float]: ...
    def ceilings(self, is_relative: bool, /) -> list[float]: ...
    def least_golden(self, case: int, /) -> float: ...

def restrict_all(
    core: bytes, fronts: Sequence[Sequence[bytes]], threads: int, seconds: float, /
) -> list[Restriction]: ...
def model_all(
    circuits: Sequence[tuple[bytes, Sequence[int], int]],
    bdd_nodes: int,
    most_nodes: int,
    threads: int,
    seconds: float,
    /,
) -> list[tuple[Model | None, int]]:
    """For each code, with its bits and its skew: a model if one fits, and the work. With no BDD nodes, from a table."""

def model_condition(
    core: bytes, fronts: Sequence[bytes], skew: int, bdd_nodes: int, most_nodes: int, seconds: float, /
) -> tuple[Model | None, int]: ...

_Genome = tuple[Sequence[tuple[int, int, int]], Sequence[int], int]

class Strategy:
    def __init__(
        self,
        area: Sequence[int],
        delay: Sequence[int],
        switched: Sequence[int],
        leaks_a_switch: int,
        objective: int,
        offspring: int,
        mutations: int,
        seed: _Genome,
        /,
    ) -> None: ...

class Screen:
    def __init__(
        self,
        wires: bytes,
        golden: bytes,
        reader: bytes,
        shared: bytes,
        wce: Sequence[bool],
        parent_wce: Sequence[bool],
        most_magnitudes: float,
        most_errors: float,
        /,
    ) -> None: ...

def walk(
    strategy: Strategy, screen: Screen, start: _Genome, seed: int, generations: int, changes: int, /
) -> tuple[list[tuple[int, int, int]], list[int], int, int]:
    """The last parent's gates and outputs, the generations run, and those that changed a gene in use."""

_Cell = tuple[bytes, float, Sequence[float], Sequence[float], float, float, float]
_Network = tuple[Sequence[tuple[int, Sequence[int]]], Sequence[int]]
_Snapshot = tuple[list[tuple[int, list[int]]], list[int], float, float, float, list[float]]

class Catalogue:
    """A cell is its code, area, loads, delays, delay for a unit of load, energy and leakage. The first is a wire."""

    def __init__(self, cells: Sequence[_Cell], /) -> None: ...

class Sample:
    """A gauge is its kind, whether it is priced, its first output and width in `logic`, and its weights as doubles."""

    def __init__(
        self,
        blocks: int,
        inputs: bytes,
        known: bytes,
        logic: bytes,
        gauges: Sequence[tuple[int, bool, int, int, bytes]],
        /,
    ) -> None: ...

def anneal(
    catalogue: Catalogue,
    sample: Sample,
    start: _Network,
    aim: tuple[float, bool, float, float, bytes],
    limits: Sequence[tuple[float, float]],
    prices: tuple[float, float],
    leg: tuple[float, float, float, float, float, float, int, int],
    /,
) -> tuple[_Snapshot, _Snapshot | None, tuple[float, float], int]:
    """The last network, the best within the limits on errors, the prices and the moves made. See search/chain.py."""
