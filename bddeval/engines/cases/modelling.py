"""Gives cases their models. Cases whose circuits are the same but for a shift share one."""

from collections.abc import Generator, Iterator, Sequence
from hashlib import blake2b
from typing import NamedTuple

from bddeval.engines.cases import bilinear
from bddeval.engines.cases.groups import Group, groups_of
from bddeval.engines.cases.split import CaseSplit, kernel_call
from bddeval.kernel import _kernel
from bddeval.solve import tuning
from bddeval.solve.goal import Goal

_BY_TABLE = 0  # in place of the nodes for BDDs


class _Waiting(NamedTuple):
    case: int
    restriction: _kernel.Restriction
    circuit: tuple[bytes, tuple[int, ...], int]  # as the kernel takes it
    key: tuple[object, ...]


class Modeller:
    """From tables, which suit a core that sees few bits."""

    def __init__(self, split: CaseSplit, goal: Goal) -> None:
        self.split = split
        self.goal = goal
        self.work = 0
        self.failures = 0  # the cases that keep their range
        self.is_rough = False  # some case has no exact model
        self.is_short_of_room = False
        self._most_table_bits: int = tuning.MOST_CLASS_BITS
        self._room = max(goal.settings.max_nodes // tuning.NODES_PER_MODEL_NODE, tuning.LEAST_MODEL_NODES)
        self._largest = 1  # of the models
        self._batch = 1
        self._models: dict[tuple[object, ...], _kernel.Model] = {}
        self._failed: set[tuple[object, ...]] = set()

    def model(self, indices: Sequence[int]) -> Generator[int, None, None]:
        """Those that get no model keep their range."""
        while indices:
            size = max(min(self._batch, self._room // (4 * self._largest)), 1)
            batch, indices, before = indices[:size], indices[size:], self.work
            for work in self._model_batch(batch):
                self.work += work
                yield work
            is_quick = self.work - before < tuning.MODELLING_SLICE
            self._batch = min(2 * self._batch, tuning.MOST_CASES_PER_SLICE) if is_quick else max(size, 2)

    def _model_batch(self, indices: Sequence[int]) -> Iterator[int]:
        waiting = yield from self._restricted(indices)
        self._keep_ranges((yield from self._attempt(waiting, _BY_TABLE)))

    def _restricted(self, indices: Sequence[int]) -> Generator[int, None, list[_Waiting]]:
        split = self.split
        restrictions = split.restrict(split.cut.core, [split.cases[index].fronts for index in indices], self.goal)
        yield len(indices) * (tuning.CASE_WORK + split.cut.core.gate_count // tuning.RESTRICTED_GATES_PER_WORK)
        waiting = []
        for index, restriction in zip(indices, restrictions, strict=True):
            circuit = split.cases[index].to_model(restriction)
            waiting.append(_Waiting(index, restriction, circuit, (blake2b(circuit[0]).digest(), *circuit[1:])))
        return waiting

    def _attempt(self, waiting: Sequence[_Waiting], bdd_nodes: int) -> Generator[int, None, list[_Waiting]]:
        """Returns those that are still without a model."""
        new = {
            each.key: each.circuit
            for each in waiting
            if each.key not in self._models
            and (each.key, bdd_nodes) not in self._failed
            and (bdd_nodes or sum(each.restriction.bits) <= self._most_table_bits)
        }
        if new:
            with kernel_call(self.goal) as how:
                found = _kernel.model_all(list(new.values()), bdd_nodes, self._room // len(new), *how)
            for key, (model, _) in zip(new, found, strict=True):
                if model is None:
                    self._failed.add((key, bdd_nodes))
                    self.is_short_of_room |= bdd_nodes == _BY_TABLE
                else:
                    self._models[key] = model
                    self._room -= model.nodes
                    self.goal.cost.subtracting.nodes += model.nodes
                    self._largest = max(self._largest, model.nodes)
            yield sum(work for _, work in found)
        for each in waiting:
            if each.key in self._models:
                self.split.survey.set_model(each.case, each.restriction, self._models[each.key])
                self.split.unmodelled.remove(each.case)
        return [each for each in waiting if each.key not in self._models]

    def _keep_ranges(self, waiting: Sequence[_Waiting]) -> None:
        self.failures += len(waiting)
        self.is_rough |= bool(waiting)
        for each in waiting:
            self.split.survey.keep_range(each.case)
            self.split.unmodelled.remove(each.case)


class _Fit(NamedTuple):
    word: _kernel.Restriction
    guess: bilinear.Guess
    gap: int


class PieceModeller(Modeller):
    """From BDDs, which are small for a few planes. Where those fail, from a fitted polynomial, or else a table."""

    def __init__(self, split: CaseSplit, goal: Goal, is_thorough: bool) -> None:
        """A thorough one also tries what may take a second a case."""
        super().__init__(split, goal)
        self._is_thorough = is_thorough
        if not is_thorough:
            self._most_table_bits = min(self._most_table_bits, tuning.QUICK_CLASS_BITS)
        self._groups: list[list[Group]] = []  # by operand and segment, once a polynomial is needed
        self._tried_groups: set[tuple[Group, ...]] = set()
        self._fits: dict[tuple[Group, ...], _Fit] = {}
        self._gaps: dict[tuple[object, ...], int | None] = {}  # by word and guess

    def _groups_of(self, index: int) -> tuple[Group, ...]:
        return tuple(groups[place] for groups, place in zip(self._groups, self.split.cases[index].places, strict=False))

    def _model_batch(self, indices: Sequence[int]) -> Iterator[int]:
        """One case of each group goes first, since a polynomial that fits it spares the others their BDDs."""
        leaders = {self._groups_of(index): index for index in reversed(indices)} if self._groups else {}
        first = {index for groups, index in leaders.items() if groups not in self._tried_groups}
        self._tried_groups.update(leaders)
        for some in (sorted(first), [index for index in indices if index not in first]):
            yield from self._model_some(some)

    def _model_some(self, indices: Sequence[int]) -> Iterator[int]:
        waiting = yield from self._restricted([index for index in indices if not self._take_piece(index)])
        waiting = yield from self._attempt(waiting, tuning.CASE_BDD_NODES)
        for each in waiting:
            yield from self._fit_group(each.case)
        waiting = [each for each in waiting if not self._take_piece(each.case)]
        waiting = yield from self._attempt(waiting, _BY_TABLE)
        waiting = [each for each in waiting if not self._take_piece(each.case, allows_slack=True)]
        nodes = min(tuning.CASE_BDD_NODES * tuning.CASE_BDD_GROWTH, self.goal.settings.max_nodes)
        for each in waiting:  # one at a time, for the memory's sake, and only until one fails
            tries_again = self._is_thorough and not self.failures and nodes > tuning.CASE_BDD_NODES
            self._keep_ranges((yield from self._attempt([each], nodes)) if tries_again else [each])

    def _fit_group(self, index: int) -> Iterator[int]:
        self._groups = self._groups or [groups_of(segments) for segments in self.split.segments]
        groups = self._groups_of(index)
        if groups in self._fits:
            return
        (word,) = self.split.restrict(self.split.cut.core, [[group.front.code for group in groups]], self.goal)
        guess = bilinear.guess(word)
        yield tuning.PART_WORK
        if guess is None or (guess.miss and not self._is_thorough):
            return
        key = blake2b(word.code).digest(), *word.bits, guess
        if key not in self._gaps and None not in self._gaps.values():  # one proof that fails is dear enough
            self._gaps[key] = yield from bilinear.prove(guess, word, self.goal)
        if (gap := self._gaps.get(key)) is not None:
            self._fits[groups] = _Fit(word, guess, gap)

    def _take_piece(self, index: int, allows_slack: bool = False) -> bool:
        """Whether the case could take the polynomial of its groups."""
        groups = self._groups_of(index)
        fit = self._fits.get(groups)
        if fit is None or (fit.gap and not allows_slack):
            return False
        starts, unread = [], []
        for segment, group, below in zip(self.split.cases[index].segments, groups, fit.word.unread, strict=True):
            starts.append(segment.base - group.base >> below)
            unread.append(min(below, segment.bits))
        self.split.survey.set_piece(index, unread, *fit.guess.piece(fit.word, fit.gap, starts))
        self.split.unmodelled.remove(index)
        self.is_rough |= fit.gap > 0
        return True
