"""Simulated annealing on a library's cells, in rounds.

In a round, each of two chains cools one circuit. The kernel runs them a leg at a time, on a sample of the inputs.
The best circuits of a round are priced by the mapper, and the best of those that is proven becomes the leader, from
which later rounds start. A last phase polishes the leader.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from math import inf, log
from random import Random
from time import monotonic
from typing import NamedTuple

from bddeval.analysis.stimulus import typical_inputs
from bddeval.circuit.graph import Circuit
from bddeval.cost.figures import HardwareCost
from bddeval.cost.gates import GateModel
from bddeval.search.cells import CellSet, Network
from bddeval.search.chain import Aim, Chain, Leg, Snapshot
from bddeval.search.checks import Checks
from bddeval.search.evolution import State
from bddeval.search.finalists import Finalists, Rank
from bddeval.search.judge import Verdict
from bddeval.search.opening import clean_up
from bddeval.search.sample import BLOCK_LANES, Sample

CHAINS = 2  # on any machine, so that a seed gives one result

# Temperatures and the fee are in pins. A pin is half of the smallest cell with two inputs.
_HOT, _COLD, _HOTTEST_POLISH = 0.6, 0.13, 0.3
_INEXACT_FEE = 0.5
_INEXACT_SHARE = 0.25  # of the moves
_PRICE_CHANGE = 30  # the most by which a price's logarithm moves in a round

_MOVES_PER_CELL = 8000  # of a chain in a round. Past this, more rounds gain more than a longer one.
_MOVES_TO_WARM, _MOVES_TO_HEAT = 30, 1000  # for each cell in a round
_FEWEST_CELLS = 10  # added to a circuit's, so that a tiny one gets some moves
_TYPICAL_RATE = 200_000  # moves of a chain in a second, for planning
_LEAST_ROUNDS_UNDER_COST_LIMITS = 3  # each corrects those limits by what the mapper makes of them
_LONGEST_STRIDE, _SHORTEST_STRIDE = 1 / 12, 1 / 500  # of a round, between two proofs
_LEG_SECONDS, _LEG_MOVES = 0.4, 60_000  # at most, so that Ctrl-C is prompt
_FINALISTS = 2  # of a chain in a round

_SHRINKING_SHARE, _POLISHING_SHARE = 0.15, 0.25  # of the budget
_LEAST_POLISH, _MOST_POLISH = 3, 90  # moves for each cell, between two runs of the mapper
_MOST_UNTIMED_POLISHES = 100

# A little weight on delay costs no area that could be measured, and keeps long chains of cells from forming.
_DELAY_EXPONENTS, _OTHER_DELAY_EXPONENT = {"adp": 1, "energy": 1, "delay": 8}, 0.05
# The mapper chooses its cells for area alone. Of a gain in the annealer's delay, about this share is left after it.
_DELAY_LEFT = 1 / 3
_MAPPER_LOSS = 1.04  # its area over the annealer's, until a round has shown it


class Leader(NamedTuple):
    rank: Rank
    network: Network
    verdict: Verdict


class _Priced(NamedTuple):
    snapshot: Snapshot
    circuit: Circuit
    cost: HardwareCost


def _first_temperature(moves_per_cell: float) -> float:
    """A circuit with too few moves to cool down again is better left cold."""
    share = log(max(moves_per_cell / _MOVES_TO_WARM, 1)) / log(_MOVES_TO_HEAT / _MOVES_TO_WARM)
    return _COLD + (_HOT - _COLD) * min(share, 1)


class Annealing:
    """`on_leg` is called several times a second."""

    def __init__(self, finalists: Finalists, sample: Sample, state: State, on_leg: Callable[[], None]) -> None:
        self._finalists, self._sample, self._state, self._on_leg = finalists, sample, state, on_leg
        self._problem, self._judge, self._budget = finalists.problem, finalists.judge, finalists.budget
        self._cells = CellSet(self._problem.model.library, self._problem.model.path)
        self._checks = Checks(finalists, self._cells)
        self._pool = ThreadPoolExecutor(min(finalists.threads, CHAINS))
        self._chains: list[Chain] = []
        self._leader: Leader | None = None
        self._is_polished = False  # the leader then does what a proven circuit does, but is not itself proven
        self._scales = {"area": _MAPPER_LOSS, "delay": 1.0}  # from the annealer's figures to the model's
        self._activity = self._typical_activity() if self._problem.objective == "energy" else b""

    def _typical_activity(self) -> bytes:
        shared = typical_inputs(self._judge.pairing, Random(self._problem.seed), BLOCK_LANES)
        columns = self._judge.pairing.candidate_frame.drive(shared, (1 << BLOCK_LANES) - 1)
        return b"".join(column.to_bytes(BLOCK_LANES // 8, "little") for column in columns)

    def _circuit(self, network: Network) -> Circuit:
        return self._cells.circuit(network, self._problem.start)

    def latest(self) -> Circuit | None:
        """From which a later run could go on."""
        if self._chains:
            return self._circuit(self._chains[0].last_within)
        return self._circuit(self._leader.network) if self._leader else None

    def _done(self) -> float:
        return self._budget.done(self._state.candidates / self._problem.offspring)

    def _goes_on(self, until: float = 1) -> bool:
        return self._checks.is_provable and not self._finalists.is_perfect and self._done() < until

    def run(self, starts: Sequence[Circuit]) -> None:
        """Call `conclude` after it, even if it was interrupted."""
        with self._pool:
            if self._finalists.smallest and (smaller := self._shrunk(self._finalists.smallest)):
                starts = [smaller, *starts]
            # Where the error is the objective, the leader has given up logic that a better circuit may need.
            waiting = cycle(starts[:CHAINS]) if self._judge.goal else iter(starts[: 2 * CHAINS])
            rounds_end = 1 - _POLISHING_SHARE * (1 - self._done())
            nearly_over = rounds_end - _POLISHING_SHARE * (1 - self._done()) / 5
            while self._goes_on(nearly_over if self._leader else 1):
                if not (networks := self._next_networks(waiting)):
                    return
                self._round(networks, rounds_end if self._done() < nearly_over else 1)
                self._close_round()
            closing_share = self._closing_seconds(CHAINS) / (self._budget.search_seconds or 1)
            while self._leader and self._goes_on(1 - closing_share):
                self._polish(self._leader)

    def _shrunk(self, smallest: Circuit) -> Circuit | None:
        """A short round for area alone, where there is time for it. What it finds sets the favoured area."""
        finalists, share = self._finalists, _SHRINKING_SHARE * (1 - self._done())
        if self._moves_for(share) < _MOVES_TO_HEAT * (smallest.gate_count + _FEWEST_CELLS):
            return None
        if not (network := finalists.in_time(self._cells.network, smallest)):
            return None
        self._round([network] * CHAINS, self._done() + share, is_for_area=True)
        # Proofs that were too slow for so short a round may do for the others.
        self._checks = Checks(finalists, self._cells)
        for _, circuit, _ in sorted(self._priced(), key=lambda each: each.cost.area or 0):
            if (verdict := finalists.verdict(circuit)) and verdict.is_within:
                finalists.favour_area_of(circuit)
                return circuit if finalists.smallest is circuit else None
        return None

    def conclude(self) -> None:
        """Gives the finalists what they do not have yet."""
        self._close_round()
        if self._leader and self._is_polished:
            self._finalists.offer(self._circuit(self._leader.network))

    def _next_networks(self, waiting: Iterator[Circuit]) -> list[Network]:
        """Two starts, and later the leader beside the next start, or beside the best circuit as ABC cleans it up."""
        networks = [self._leader.network] if self._leader else []
        while len(networks) < CHAINS:
            best = self._finalists.best.circuit
            circuit = next(waiting, None) or (self._leader and clean_up(self._finalists, best)) or best
            if not (network := self._finalists.in_time(self._cells.network, circuit)):
                return []
            networks.append(network)
        return networks

    def _aim(self, start: Network, is_for_area: bool = False) -> Aim:
        left = 1 if isinstance(self._problem.model, GateModel) else _DELAY_LEFT
        exponent = 0 if is_for_area else left * _DELAY_EXPONENTS.get(self._problem.objective, 0)
        area, delay = (self._finalists.pricing.most[figure] / scale for figure, scale in self._scales.items())
        if not is_for_area:  # a start that is larger than the favoured area need not shrink, which would cost its speed
            area = min(area, max(self._finalists.favoured_area / self._scales["area"], self._cells.area(start)))
        return Aim(exponent or _OTHER_DELAY_EXPONENT, bool(self._judge.goal), area, delay, self._activity)

    def _closing_seconds(self, mappings: int) -> float:
        """To price and prove what a phase has found."""
        return 1.5 * self._budget.proof_seconds + mappings * self._finalists.mapping_seconds

    def _moves_for(self, share: float) -> float:
        """That each chain is likely to make in this share of the budget."""
        counted = self._budget.generations * self._problem.offspring / CHAINS
        return share * min(counted, self._budget.search_seconds * _TYPICAL_RATE)

    def _plan(self, cells: int, rounds_end: float) -> tuple[float, float]:
        """The seconds and the moves of each chain in the next round, such that rounds of one length fill the rest."""
        left = max(rounds_end - self._done(), 1e-6)
        seconds = left * self._budget.search_seconds
        moves = left * self._budget.generations * self._problem.offspring / CHAINS
        moves_per_cell = self._moves_for(left) / cells
        rounds = max(1, round(moves_per_cell / _MOVES_PER_CELL))
        if self._problem.cost_limits:
            wanted = round(_LEAST_ROUNDS_UNDER_COST_LIMITS * left / rounds_end)
            rounds = max(rounds, min(wanted, int(moves_per_cell / _MOVES_TO_HEAT)))
        seconds = max(seconds / rounds - self._closing_seconds(CHAINS * _FINALISTS), seconds / rounds / 2)
        return seconds, max(moves / rounds, 1)

    def _round(self, networks: Sequence[Network], rounds_end: float, is_for_area: bool = False) -> None:
        state, leader = self._state, self._leader
        error = leader.verdict.values[self._judge.goal] if leader and self._judge.goal else None
        if error:
            gauges = self._judge.gauges(error)
            self._sample = Sample(gauges, state.random.getrandbits(32), self._problem.start.gate_count)
        has_rival = bool(error and leader and not leader.rank.excess)
        self._chains = [
            Chain(self._cells, each, self._sample, self._aim(each, is_for_area), has_rival) for each in networks
        ]
        cells = _FEWEST_CELLS + max(len(network.instances) for network in networks)
        seconds, moves = self._plan(cells, rounds_end)
        hot = _first_temperature(moves / cells) if moves < inf else _COLD  # the first leg shows the rate
        started, first_move, least_seconds = monotonic(), state.candidates, seconds / 2
        cooled, checked, stride = 0.0, 0.0, _LONGEST_STRIDE
        while cooled < 1 and self._goes_on():
            # A proof that was slower than planned brings the end forward, and the round's own proofs must still fit.
            last_moment = self._budget.search_end - self._closing_seconds(CHAINS * _FINALISTS)
            seconds = max(min(seconds, last_moment - started), least_seconds)
            step = min(stride, 1 - cooled, max(_LEG_SECONDS / seconds, _LEG_MOVES / moves))
            self._advance(self._chains, self._leg(cooled, step, seconds, hot), step * moves, cooled + step)
            cooled = max((state.candidates - first_move) / (CHAINS * moves), (monotonic() - started) / seconds)
            hot = _first_temperature((state.candidates - first_move) / (CHAINS * cooled * cells))
            since = cooled - checked
            if cooled < 1 and since > 0.99 * stride and self._checks.is_due(self._chains, since * seconds):
                holds = self._checks.check(self._chains, seconds)
                stride = min(2 * stride, _LONGEST_STRIDE) if holds else max(stride / 2, _SHORTEST_STRIDE)
                checked = cooled

    def _leg(self, cooled: float, step: float, round_seconds: float, hot: float) -> Leg:
        return Leg(
            seconds=step * round_seconds,
            first_temperature=hot + (_COLD - hot) * cooled,
            last_temperature=hot + (_COLD - hot) * (cooled + step),
            inexact_share=_INEXACT_SHARE if self._checks.allows_inexact_moves else 0,
            inexact_fee=0 if self._sample.is_whole else _INEXACT_FEE,
            price_change=_PRICE_CHANGE * step,
        )

    def _advance(self, chains: Sequence[Chain], leg: Leg, moves: float, cooled: float = 1) -> None:
        state, offspring = self._state, self._problem.offspring
        left = self._budget.generations * offspring - state.candidates
        count = max(1, round(min(moves, left / CHAINS, 1 << 60)))
        legs = [leg._replace(moves=count, seed=state.random.getrandbits(64)) for _ in chains]
        state.candidates += sum(self._pool.map(lambda chain, leg: chain.advance(leg, cooled), chains, legs))
        state.generation = int(min(state.candidates // offspring, self._budget.generations))
        self._on_leg()

    def _priced(self) -> list[_Priced]:
        """Ends a round, and gives its best circuits. They show what the mapper makes of the annealer's figures."""
        found = {self._circuit(each.network): each for chain in self._chains for each in chain.best(_FINALISTS)}
        costs = zip(found.items(), self._finalists.costs(list(found)), strict=True)
        priced = [_Priced(snapshot, circuit, cost) for (circuit, snapshot), cost in costs if cost]
        for figure in self._scales if priced else ():
            own = sum(getattr(each.snapshot, figure) for each in priced)
            mapped = sum(getattr(each.cost, figure) or 0 for each in priced)
            self._scales[figure] = mapped / own if own and mapped else 1
        self._chains = []
        return priced

    def _close_round(self) -> None:
        finalists = self._finalists
        for snapshot, circuit, cost in sorted(self._priced(), key=lambda each: finalists.rank(each.cost)):
            if self._leader and finalists.rank(cost) >= self._leader.rank:
                break
            if (verdict := finalists.verdict(circuit)) and verdict.is_within:
                finalists.offer(circuit)
                if not self._leader or finalists.rank(cost, verdict) < self._leader.rank:
                    self._leader = Leader(finalists.rank(cost, verdict), snapshot.network, verdict)

    def _polish(self, leader: Leader) -> None:
        """The mapper makes more of some circuits than of others that are as good. A few exact moves may find one."""
        chains = [Chain(self._cells, leader.network, self._sample, self._aim(leader.network)) for _ in range(CHAINS)]
        boldness = self._state.random.random()
        moves = (
            _LEAST_POLISH * (_MOST_POLISH / _LEAST_POLISH) ** boldness * (len(leader.network.instances) + _FEWEST_CELLS)
        )
        if not self._budget.is_timed:
            whole = self._budget.generations * self._problem.offspring * _POLISHING_SHARE / CHAINS
            moves = max(moves, whole / _MOST_UNTIMED_POLISHES)
        self._advance(chains, Leg(inf, _COLD + (_HOTTEST_POLISH - _COLD) * boldness, _COLD), moves)
        costs = self._finalists.costs([self._circuit(chain.network) for chain in chains])
        for chain, cost in zip(chains, costs, strict=True):
            if cost and (rank := self._finalists.rank(cost, leader.verdict)) <= leader.rank:
                self._leader = leader = leader._replace(rank=rank, network=chain.network)
                self._is_polished = True
