"""Checks GHDL's synthesis against its simulator, since it gets some operators wrong."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile
from random import Random
from typing import NamedTuple

from bddeval.circuit import roles
from bddeval.circuit.cycles.stepping import Stepper
from bddeval.circuit.graph import Circuit, bare, number
from bddeval.circuit.netlist import REGISTER
from bddeval.errors import InputError
from bddeval.formats.options import ReadOptions
from bddeval.formats.template import Template
from bddeval.formats.vhdl.ghdl import BENCH, simulate
from bddeval.formats.vhdl.outline import DesignUnit, interfaces, plain
from bddeval.formats.vhdl.sources import Source

ROWS = 256

_WARM_UP = 2  # rows of all zeros and all ones, which pass through any reset
_MOST_CYCLES = 200
_SHARES_OF_ONES = (0.5, 0.5, 0.15, 0.85)
_SHARE_OF_RESETS, _SHARE_OF_STARTS = 0.02, 0.08
_BITS = ("std_logic", "std_ulogic", "bit")
_SENSITIVITY = re.compile(r"(?i)\bprocess\s*\((?:[^()]|\([^()]*\))*+\)")
_KNOWN_FAULTS = (
    "GHDL 2.0 errs where a word meets a number that does not fit it, where it rotates by more than its width, and in"
    " std_logic_signed's number - word. Write that part another way, and complete every sensitivity list."
)
_TICK = "t"  # in a row, for an input that follows the clock


class _Port(NamedTuple):
    name: str
    type: str
    width: int
    is_output: bool

    @property
    def signal(self) -> str:
        return f"{BENCH}_{self.name}"

    def for_each_bit(self, statement: str) -> str:
        """From the left, with @ for the bit."""
        counted = f"{statement} at := at + 1;"
        if self.type in _BITS:
            return counted.replace("@", self.signal)
        return f"for i in {self.signal}'range loop {counted.replace('@', f'{self.signal}(i)')} end loop;"


def is_confirmed(
    circuit: Circuit,
    template: Template,
    entity: DesignUnit,
    generics: Mapping[str, str],
    sources: Sequence[Source],
    options: ReadOptions,
) -> bool:
    """False if the design cannot be simulated. Where the two differ, it is refused."""
    ports = _ports(template, entity)
    inputs, outputs = [p for p in ports if not p.is_output], [p for p in ports if p.is_output]
    random = Random(0)
    rows = [[0] * circuit.input_count, [1] * circuit.input_count]
    rows += [[int(random.random() < _SHARES_OF_ONES[row % 4]) for _ in rows[0]] for row in range(ROWS)]
    if circuit.machine and circuit.has_state:  # each row is then one cycle
        cycles, clocks, rows = 0, set(circuit.machine.clocks), _with_long_runs(circuit, rows, random)
        expected = list(_outputs_by_cycle(circuit, rows))
    else:
        cycles, clocks = min(template.netlist.kinds.count(REGISTER), _MOST_CYCLES), _clocks(circuit)
        expected = list(_outputs(circuit, rows))
    spelt = [_turned([_TICK if at in clocks else str(bit) for at, bit in enumerate(row)], inputs) for row in rows]
    bench = _context(entity, sources) + _bench(entity.name, generics, ports, spelt, cycles)
    settled = [_turned(bits, outputs) for bits in expected]
    printed = simulate(sources, bench, circuit.source, options)
    if _first_difference(printed, settled) is not None:  # synthesis takes every sensitivity list for complete
        complete = [source._replace(text=_SENSITIVITY.sub("process (all)", source.text)) for source in sources]
        printed = simulate(complete, bench, circuit.source, options) or printed
    if (row := _first_difference(printed, settled)) is not None:
        problem = (
            f"GHDL's synthesis is not true to this design: for {_named(spelt[row], inputs)} it gives"
            f" {_named(settled[row], outputs)}, and its simulator {_named(printed[row], outputs)}"
        )
        raise InputError(problem, circuit.source, entity.line, _KNOWN_FAULTS)
    has_values = not circuit.has_state or any(bit != "x" for bits in expected for bit in bits)
    return len(printed) == len(rows) and has_values


def _with_long_runs(circuit: Circuit, rows: list[list[int]], random: Random) -> list[list[int]]:
    """Resets and starts are mostly idle, so that runs get to their end. The last rows invert each reset."""
    for word in circuit.inputs:
        if roles.is_reset(word) or roles.is_start(word):
            share = _SHARE_OF_RESETS if roles.is_reset(word) else _SHARE_OF_STARTS
            for index, row in enumerate(rows[_WARM_UP:]):
                is_active = (random.random() < share) ^ (roles.is_reset(word) and 4 * index >= 3 * ROWS)
                row[word.positions[0]] = roles.active_level(word) ^ (not is_active)
    return rows


def _outputs_by_cycle(circuit: Circuit, rows: Sequence[Sequence[int]]) -> Iterator[list[str]]:
    """After each row's edge. Registers start as x if there is a reset: a simulator may see an edge at time 0."""
    assert circuit.machine
    stepper = Stepper(circuit.machine, circuit.input_count, circuit.output_count)
    count = circuit.output_count
    has_reset = any(map(roles.is_reset, circuit.inputs))
    state = stepper.unknown_start if has_reset else stepper.initial
    for row in rows:
        state = stepper.next_state((), row, state)
        signals = stepper.step_partly((), row, state)
        pairs = zip(signals[:count], signals[count:], strict=False)
        yield [str(value) if value is not None and flawed == 0 else "x" for value, flawed in pairs]


def _outputs(circuit: Circuit, rows: Sequence[Sequence[int]]) -> Iterator[list[str]]:
    """With x for a register's old value."""
    lanes, columns = (1 << len(rows)) - 1, [number(column) for column in zip(*rows, strict=True)]
    values = circuit.run(columns, 0, lanes)
    stale = bare(circuit.unsettled.code).run(columns, 0, lanes) if circuit.unsettled else [0] * len(values)
    for row in range(len(rows)):
        yield ["x" if old >> row & 1 else str(value >> row & 1) for value, old in zip(values, stale, strict=False)]


def _first_difference(printed: Sequence[str], settled: Sequence[str]) -> int | None:
    for row in range(_WARM_UP, min(len(printed), len(settled))):
        if any({one, other} == {"0", "1"} for one, other in zip(printed[row], settled[row], strict=False)):
            return row
    return None


def _ports(template: Template, entity: DesignUnit) -> list[_Port]:
    types = {port.name: port.type for port in interfaces(entity, "port")}
    ports = []
    for pin in template.pins.values():
        name, width = pin.declared.name.lower(), len(pin.wires)
        mark, bracket, _ = types.get(name, "").partition("(")
        ports.append(_Port(name, f"{mark}({width - 1} downto 0)" if bracket else mark, width, pin.is_output))
    return ports


def _clocks(circuit: Circuit) -> set[int]:
    """The lone bits that nothing depends on once the circuit has settled. Any others among them do no harm."""
    parts = [circuit, *([bare(circuit.unsettled.code)] if circuit.unsettled else [])]
    read = {
        literal >> 1 for part in parts for literals in (*part.gates(), part.output_literals) for literal in literals
    }
    return {at for word in circuit.inputs if not word.vector for at in word.positions if at + 1 not in read}


def _pieces(text: Sequence[str], ports: Sequence[_Port]) -> list[str]:
    pieces, start = [], 0
    for port in ports:
        pieces.append("".join(text[start : start + port.width]))
        start += port.width
    return pieces


def _turned(bits: Sequence[str], ports: Sequence[_Port]) -> str:
    """With each port's top bit first."""
    return "".join(piece[::-1] for piece in _pieces(bits, ports))


def _named(text: str, ports: Sequence[_Port]) -> str:
    pieces = zip(ports, _pieces(text, ports), strict=True)
    return " ".join(f"{port.name}={piece}" for port, piece in pieces if piece != _TICK)[:400]


def _context(entity: DesignUnit, sources: Sequence[Source]) -> str:
    """The clauses before the entity, which give its ports their types."""
    code = plain(next(source for source in sources if source.declares(entity.name)).text)
    before = re.split(rf"\bentity\s+{entity.name}\s+is\b", code)[0].split(";")[-2::-1]
    clauses = takewhile(lambda clause: re.match(r"\s*(library|use|context)\s", clause), before)
    return "".join(f"{clause};" for clause in reversed(list(clauses)))


def _bench(top: str, generics: Mapping[str, str], ports: Sequence[_Port], rows: Sequence[str], cycles: int) -> str:
    """It prints a line of outputs for each row. The literals '0' and '1' fit any type of bit."""
    drive = f"if row(at) = '1' or (row(at) = '{_TICK}' and edge mod 2 = 0) then @ <= '1'; else @ <= '0'; end if;"
    read = "if @ = '1' then seen(at) := '1'; elsif @ = '0' then seen(at) := '0'; else seen(at) := 'x'; end if;"
    settings = ", ".join(f"{name} => {value}" for name, value in generics.items())
    table = ",\n".join(f'"{row}"' for row in rows)
    return f"""
entity {BENCH} is end;
architecture run of {BENCH} is
  {" ".join(f"signal {port.signal} : {port.type};" for port in ports)}
begin
  part : entity work.{top} {f"generic map ({settings})" if generics else ""}
    port map ({", ".join(f"{port.name} => {port.signal}" for port in ports)});
  process
    type table is array (natural range <>) of string(1 to {len(rows[0])});
    constant rows : table := ({table});
    variable row : string(1 to {len(rows[0])});
    variable seen : string(1 to {sum(port.width for port in ports if port.is_output)});
    variable at : positive;
    variable text : std.textio.line;
  begin
    for number in rows'range loop
      row := rows(number);
      for edge in 1 to {2 * cycles + 3} loop
        at := 1;
        {" ".join(port.for_each_bit(drive) for port in ports if not port.is_output)}
        wait for 10 ms;
      end loop;
      at := 1;
      {" ".join(port.for_each_bit(read) for port in ports if port.is_output)}
      std.textio.write(text, string'("=" & seen));
      std.textio.writeline(std.textio.output, text);
    end loop;
    wait;
  end process;
end;
"""
