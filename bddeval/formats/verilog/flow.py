"""What the variables of a procedure hold on every path through it at once."""

from collections.abc import Callable, Iterable
from functools import reduce

from bddeval.circuit.arithmetic import Bits
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.circuit.netlist import LATCH, Label, Netlist, Place
from bddeval.formats.verilog.scope import Signal

Key = tuple[Signal, bool]  # the flag is for non-blocking assignments, which wait apart until the end
State = dict[Key, Bits]
Exit = tuple[int, State]  # the condition under which a block is left early, and the state then


class Flow:
    """A bit that is not assigned yet is still its own wire. `path` is the condition for being here at all."""

    has_registers = False
    runs_once = False

    def __init__(self, netlist: Netlist, place: Place, state: State | None = None) -> None:
        self.netlist, self.place = netlist, place
        self.state: State = state or {}
        self.path = TRUE
        self.departures = 0
        self.private: dict[Key, list[int]] = {}  # arrays that no saved state shares, which can change in place

    def array(self, key: Key) -> list[int]:
        """To write into. Copying a whole table for each of its words would take quadratic time."""
        bits = self.state.get(key, key[0].bits)
        if self.private.get(key) is not bits:
            self.state[key] = self.private[key] = list(bits)
        return self.private[key]

    def _saved(self) -> State:
        self.private = {}
        return dict(self.state)

    def held(self, key: Key, bit: int) -> int:
        """A bit's value on a path that does not assign it."""
        signal = key[0]
        name = self.netlist.label(bit >> 1).name if signal.role != "local" else signal.name
        return self.netlist.wires(1, Label(name, self.place), LATCH)[0]

    def branch(self, arms: Iterable[tuple[Callable[[], int], Callable[[], None]]]) -> None:
        """Runs the first arm whose condition holds. The last condition must be TRUE."""
        start, outer_path, departures = self.state, self.path, self.departures
        remaining, taken, paths = outer_path, list[Exit](), list[int]()
        for test, run in arms:
            self.state = start
            condition = test()
            if condition == FALSE:
                continue
            if condition == TRUE and not paths:
                return run()
            self.state, self.path = self._saved(), self.netlist.and_(remaining, condition)
            run()
            paths.append(self.path)
            if self.path != FALSE:
                taken.append((condition, self.state))
            if condition == TRUE:
                break
            remaining = self.netlist.and_(remaining, condition ^ 1)
        self.state = self._merge_all(taken) if taken else start
        self.path = outer_path if self.departures == departures else self.netlist.any(paths)

    def leave(self, exits: list[Exit], condition: int = TRUE) -> None:
        exits.append((self.netlist.and_(self.path, condition), self._saved()))
        self.path = self.netlist.and_(self.path, condition ^ 1)
        self.departures += 1

    def rejoin(self, exits: list[Exit], path_on_entry: int, departures_on_entry: int) -> None:
        if not exits:
            return
        self.state = self._merge_all(exits if self.path == FALSE else [*exits, (TRUE, self.state)])
        self.departures -= len(exits)
        everyone_is_back = self.departures == departures_on_entry
        self.path = path_on_entry if everyone_is_back else self.netlist.any([self.path, *(path for path, _ in exits)])

    def _merge_all(self, choices: list[Exit]) -> State:
        """The first state whose condition holds, or else the last."""
        return reduce(lambda rest, choice: self._merge(choice[0], choice[1], rest), choices[-2::-1], choices[-1][1])

    def _merge(self, select: int, one: State, zero: State) -> State:
        result = one | zero
        for key in result:
            signal = key[0]
            ones, zeros = one.get(key, signal.bits), zero.get(key, signal.bits)
            if ones is not zeros:
                result[key] = [
                    a
                    if a == b
                    else self.netlist.mux(
                        select, self.held(key, a) if a == wire else a, self.held(key, b) if b == wire else b
                    )
                    for a, b, wire in zip(ones, zeros, signal.bits, strict=True)
                ]
        return result


def assigned_wires(state: State) -> dict[int, int]:
    """The value of each wire that has been assigned."""
    values: dict[int, int] = {}
    for (signal, _), bits in sorted(state.items(), key=lambda entry: entry[0][1]):  # non-blocking ones win
        values |= {wire: bit for wire, bit in zip(signal.bits, bits, strict=True) if bit != wire}
    return values
