"""All that is proven of each problem in the tree. Engines report here, and what they find moves up to the root."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from bddeval.algorithms.distribution import Bin
from bddeval.circuit import arithmetic
from bddeval.circuit.frame import run_once
from bddeval.metrics import (
    DISTRIBUTION,
    NONZERO_SHARE,
    definition,
    divisor,
    error_circuit,
    measured,
    value_range,
    worst_on,
)
from bddeval.solve.bounds import Bounds, implied
from bddeval.solve.goal import Goal, is_sharp
from bddeval.solve.measurement import Declined, Measurement, Method
from bddeval.solve.mixture import Mixture, mixed
from bddeval.solve.problem import Part, Problem, Split
from bddeval.support.numbers import Exact


class State:
    """Of one problem. The bounds of a mean are those of its sum, in which an input that does not count adds 0.

    As in branch and bound, a part keeps only the high end of a worst case. The low end and its witness are the
    root's, since a part matters only if it can beat that.
    """

    def __init__(self, problem: Problem, goal: Goal, branch: "Branch | None" = None, share: Exact = 1) -> None:
        self.problem = problem
        self.goal = goal
        self.branch = branch
        self.share = share
        self.root: State = branch.parent.root if branch and not branch.split.is_superset else self
        self.distribution: list[Bin] | None = None
        self.methods: dict[str, Method] = {}  # of the last change to each metric
        self.last_method: Method | None = None
        self.at_hand: Sequence[str] = ()  # the metrics for the engine whose time slice it is
        self.abandoned: set[str] = set()  # the metrics that no further engine need try
        width = problem.miter.width
        widest = Bounds(0, value_range(width))
        self._bounds = {"wce": widest, "whd": Bounds(0, width), "wcre": widest}

    @property
    def credit(self) -> str:
        return self.branch.split.credit if self.branch else ""

    def keeps(self, metric: str) -> bool:
        """Whether this problem's value of it is part of the root's."""
        if self.root is self or not self.branch:
            return True
        return self.branch.split.keeps(metric) and self.branch.parent.keeps(metric)

    def sought(self) -> list[str]:
        """The metrics that the running engine can still help with."""
        return [metric for metric in self.at_hand if not self.is_settled(metric)]

    def is_settled(self, metric: str) -> bool:
        if metric == DISTRIBUTION:
            return self.distribution is not None
        bounds = self.bounds(metric)
        needs_share = definition(metric).is_rounded and (bounds.high or self.branch)  # other parts may have errors
        return is_sharp(metric, bounds) and (not needs_share or self.bounds(NONZERO_SHARE).is_exact)

    def bounds(self, metric: str) -> Bounds:
        """The witness is one of the root's vectors. In a part that cannot beat it, low is above high."""
        own = self.own_bounds(metric)
        if self.root is self or not self.branch or not definition(metric).is_worst:
            return own
        above = self.branch.parent.bounds(metric)
        return above._replace(high=min(own.high, above.high))

    def own_bounds(self, metric: str) -> Bounds:
        known = self._bounds.get(metric)
        if known is None:
            return self.span(metric)
        return known if is_sharp(metric, known) or definition(metric).is_worst else known.within(self.span(metric))

    def span(self, metric: str) -> Bounds:
        """Of a metric's error on any one input."""
        if metric == NONZERO_SHARE:
            return Bounds(0, 1)
        row = definition(metric)
        if row.worst_case:
            most = self.own_bounds(row.worst_case).high
        elif not self._bounds["wce"].high:
            most = 0
        else:
            most = 1 if metric == "er" else value_range(error_circuit(row.error, self.problem.miter.width).output_count)
        most = most * most if row.is_squared else most
        return Bounds(-most if row.is_signed else 0, most)

    def final_bounds(self, metric: str) -> Bounds:
        """At the root: of a metric as the user asked for it. This is the one place that divides by a share."""
        source = measured(metric)
        bounds = self.bounds(source)
        if not definition(source).is_worst:
            span, share = self.span(source), self.goal.counted_share
            if definition(source).is_relative:
                share = self.bounds(NONZERO_SHARE).within(Bounds(0, share.high))
            bounds = bounds.over(share, span)
            bounds = bounds if is_sharp(source, bounds) else bounds.within(span)
        return bounds if source == metric else bounds.times(Fraction(1, divisor(metric, self.problem.miter.width)))

    def is_finished(self, metric: str) -> bool:
        """At the root: whether it is known as well as the user asked."""
        if metric == DISTRIBUTION:
            return self.distribution is not None and self.goal.counted_share.is_exact
        return self.goal.is_finished(metric, self.final_bounds(metric))

    def witness(self, metric: str) -> int:
        """The worst input so far, as far as this problem has its bits."""
        return self.problem.narrowed(self.root.own_bounds(metric).witness or 0)

    def add_witness(self, vector: int, method: Method) -> dict[str, Exact]:
        """Gives the worst cases' errors on an input that occurs, from running the root's circuits on it."""
        return self.root.try_input(self.problem.widened(vector), self.credited(method))

    def try_input(self, vector: int, method: Method) -> dict[str, Exact]:
        """At the root. No engine's word is taken for what an input's error is."""
        problem = self.problem
        worst = self.goal.worst_cases
        bits = arithmetic.constant(vector, problem.miter.input_count)
        if problem.condition and not run_once(problem.condition, bits)[0]:
            return dict.fromkeys(worst, 0)
        f, g = (run_once(side, bits) for side in problem.miter.sides)
        errors = {name: worst_on(definition(name), f, g, problem.is_offset) for name in worst}
        has_risen = False
        for name, error in errors.items():
            has_risen |= self._narrow(name, error, None, method)
            if error == self.own_bounds(name).low:
                self._bounds[name] = self.own_bounds(name)._replace(witness=vector)
        self.last_method = self.last_method or method
        self.goal.changes += has_risen
        return errors

    def tighten(self, metric: str, method: Method, low: Exact | None = None, high: Exact | None = None) -> None:
        """Takes a proof. For wce, a low end should come with its input, through `add_witness`."""
        self.take([(metric, low, high)], method)

    def adopt(self, found: Measurement, is_enough: bool = False) -> None:
        """Takes an answer in one go. `is_enough` saves the time to check it and draw from it, if no engine follows."""
        proven = found.proven()
        self.goal.cost.add(found.cost)
        wce, _, witness = proven.get("wce", Bounds(0, 0))
        if is_enough and (wce or witness is None):  # an input with no error may be one that does not count
            self._bounds |= proven
            self.methods |= dict.fromkeys(proven, found.method)
            self.last_method = found.method
            self.distribution = self.distribution or found.distribution
            return
        if witness is not None and self.add_witness(witness, found.method)["wce"] != wce:
            raise RuntimeError(f"{found.method.engine} gave a witness that does not reach the WCE")
        self.take([(name, low, high) for name, (low, high, _) in proven.items()], found.method, found.distribution)

    def give_up(self, why: Declined, metrics: Sequence[str] = (), is_final: bool = False) -> None:
        """The running engine says why it cannot finish these metrics, or else all that it seeks.

        `is_final` says that no other engine would do better, so that the user need not wait for them.
        """
        metrics = metrics or self.sought()
        self.goal.obstacles.append((list(metrics), why))
        if is_final:
            self.abandoned.update(metrics)
            self.goal.changes += 1

    def take(
        self, proofs: Iterable[tuple[str, Exact | None, Exact | None]], method: Method, bins: list[Bin] | None = None
    ) -> None:
        """Narrows the bounds, draws what follows for the other metrics, and tells the parent."""
        method = self.credited(method)
        has_changed = sum(self._narrow(*proof, method) for proof in proofs) > 0
        if has_changed:
            for proof in implied(self.own_bounds):
                self._narrow(*proof, method)
        if not bins and not self._bounds["wce"].high:
            bins = [Bin(0, 0, Fraction(1))]
        if bins and self.distribution is None:
            self.distribution = bins
            self.methods[DISTRIBUTION] = method
            has_changed = True
        if has_changed:
            self.last_method = method
            self.goal.changes += 1
            if self.branch:
                self.branch.report(method)

    def credited(self, method: Method) -> Method:
        """What is found on a remainder counts for the engine that made it."""
        if self.credit and method.engine != self.credit:
            return Method(self.credit, method.engine, method.backend)
        return method

    def _narrow(self, metric: str, low: Exact | None, high: Exact | None, method: Method) -> bool:
        """Whether that changed anything."""
        has_risen = False
        if self.root is not self and definition(metric).is_worst:
            has_risen = low is not None and self.keeps(metric) and self.root._narrow(metric, low, None, method)
            low = None
        old = self.own_bounds(metric)
        given = Bounds(old.low if low is None else low, old.high if high is None else high)
        new = old.within(given)
        if new.low > new.high:
            raise RuntimeError(f"{method.engine} gave a {metric} outside the bounds that were proven")
        if new == old or is_sharp(metric, old):
            return has_risen
        if new.low > old.low:
            new = new._replace(witness=None)
        # A rounded sum stays in the middle of its bounds, so that its value does not depend on what else is known.
        self._bounds[metric] = given if definition(metric).is_rounded and is_sharp(metric, given) else new
        self.methods[metric] = method
        return True


class Branch:
    """A split at work. A part is unopened, open while engines work on it, and then closed into a running total."""

    def __init__(self, parent: State, split: Split, sought: Sequence[str]) -> None:
        self.parent = parent
        self.split = split
        self.parts = iter(split.parts)
        self.unopened_share = split.share
        self.open: list[State] = []
        ratios = [NONZERO_SHARE] if any(definition(metric).is_rounded for metric in sought) else []
        followed = dict.fromkeys([*sought, *parent.goal.worst_cases, *ratios])
        self.metrics = [metric for metric in followed if split.keeps(metric) and metric != DISTRIBUTION]
        self._has_bins = DISTRIBUTION in sought and split.keeps(DISTRIBUTION)
        self._closed = Mixture(parent.goal.settings.bins)

    def open_part(self, part: Part) -> State:
        self.unopened_share -= part.share
        self.open.append(State(part.problem, self.parent.goal, self, part.share))
        return self.open[-1]

    def close(self, part: State) -> None:
        self.open.remove(part)
        self._add(part.share, {metric: part.own_bounds(metric) for metric in self.metrics}, part.distribution)

    def add_solved(self, part: Part, answers: Sequence[Measurement]) -> None:
        """For one of many parts, if the fast path has finished it, so that it needs no state. `report` must follow."""
        self.unopened_share -= part.share
        proven, bins = dict[str, Bounds](), None
        for found in answers:
            self.parent.goal.cost.add(found.cost)
            bins = bins or found.distribution
            for metric, bounds in found.proven().items():
                proven[metric] = bounds
                if definition(metric).is_worst:
                    self._raise_root(metric, bounds, part.problem, found.method)
        self._add(part.share, {metric: proven.get(metric) or self._unknown(metric) for metric in self.metrics}, bins)

    def _raise_root(self, metric: str, bounds: Bounds, problem: Problem, method: Method) -> None:
        root = self.parent.root
        if bounds.low > root.bounds(metric).low:
            if bounds.witness is not None:
                root.try_input(problem.widened(bounds.witness), method)
            root.tighten(metric, method, low=bounds.low)

    def _unknown(self, metric: str) -> Bounds:
        """All that holds for any part."""
        return Bounds(0, self.parent.bounds(metric).high) if definition(metric).is_worst else self.parent.span(metric)

    def _add(self, share: Exact, bounds: dict[str, Bounds], bins: list[Bin] | None) -> None:
        self._closed.add(share, bounds)
        self._has_bins &= bins is not None
        if self._has_bins and bins:
            self._closed.add_bins(share, bins)

    def report(self, method: Method) -> None:
        """Gives the parent the bounds of all the parts together."""
        proofs = []
        for metric in self.metrics:
            total = self._closed.bounds.get(metric)
            for part in self.open:
                total = mixed(metric, total, part.share, part.own_bounds(metric))
            if self.unopened_share or total is None:
                total = mixed(metric, total, self.unopened_share, self._unknown(metric))
            proofs.append((metric, None if definition(metric).is_worst else total.low, total.high))
        self.parent.take(proofs, method, self._distribution())

    def _distribution(self) -> list[Bin] | None:
        if not self._has_bins or self.unopened_share or not all(part.distribution for part in self.open):
            return None
        whole = Mixture(self._closed.most_bins)
        no_error = [Bin(0, 0, Fraction(1))]
        parts = [(part.share, part.distribution) for part in self.open]
        for share, bins in [(1, self._closed.distribution()), *parts, (1 - self.split.share, no_error)]:
            if share and bins:
                whole.add_bins(share, bins)
        return whole.distribution()
