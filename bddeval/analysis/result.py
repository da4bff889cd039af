"""What an evaluation returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from fractions import Fraction
from typing import Any, NamedTuple

from bddeval.algorithms.distribution import Bin
from bddeval.analysis.values import Shown, input_values, output_value
from bddeval.circuit import arithmetic
from bddeval.circuit.graph import Circuit, number
from bddeval.errors import LimitError
from bddeval.metrics import METRICS, Span, canonical, divisor, full_scale, measured
from bddeval.question.pairing import Pairing
from bddeval.question.value import Form
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Cost, EstimatedBin, Interval, Outcome, Typed
from bddeval.solve.protocol import Shortcut
from bddeval.solve.solver import Solver
from bddeval.support.numbers import Exact, Number, exact_text, parse_number, to_float

PHASES = tuple(phase.name for phase in fields(Cost))
ROW_VERSION, ROW_VERSION_WITH_BOUNDS, ROW_VERSION_WITH_FORMATS = 1, 2, 3  # a row has the earliest that can hold it
LARGEST_RESULT = "largest exact result"  # a key of a pairing's memory


class Phase(NamedTuple):
    seconds: float
    nodes: int


class Witness(NamedTuple):
    """An input that reaches the WCE, or the low end of its interval, and what each circuit gives for it.

    Each is an int, unless its word has a number format.
    """

    inputs: dict[str, Any]
    golden: Any
    candidate: Any


def _each_of(witness: Witness, part: Callable[[Shown], Any]) -> Witness:
    inputs = {name: part(each) for name, each in witness.inputs.items()}
    return Witness(inputs, part(witness.golden), part(witness.candidate))


def span_of(pairing: Pairing) -> int | Span:
    """What 100% is: the output's bits, or its range if words have formats."""
    width: int = (pairing.total or pairing).form.width
    return pairing.units.span(width) if pairing.units else width


def span_in(record: Mapping[str, Any]) -> int | Span:
    """`Result.span`, from a row."""
    if "range" not in record:
        return int(record["outputs"])
    return Span(record["outputs"], *(parse_number(record["range"][name]) for name in ("values", "ulps")))


class Metrics(dict[str, Number]):
    """Answers to the field's other names too, such as `ep` for `er`."""

    __slots__ = ()

    def __missing__(self, name: str) -> Number:
        try:
            value = self.get(canonical(name))
        except ValueError:
            value = None
        if value is None:
            raise KeyError(name)
        return value


def notes_on(pairing: Pairing, candidate: Circuit) -> list[str]:
    read = [f"{c.label}: {note}" for c in (pairing.golden, candidate) for note in c.notes if note not in pairing.notes]
    return list(dict.fromkeys([*read, *pairing.notes, *(pairing.total.notes if pairing.total else ())]))


def warnings_on(
    pairing: Pairing,
    candidate: Circuit,
    wce: int | None = None,
    witness: Sequence[int] | None = None,
    sums_may_fit: bool = True,
) -> list[str]:
    """`sums_may_fit` is False once an evaluation has ended with no proof that no sum overflows."""
    from bddeval.question.doubts.readings import doubt_reading

    found = doubt_reading(pairing, candidate, wce, witness)
    sides = (pairing.golden, pairing.golden_frame, True), (candidate, pairing.candidate_frame, False)
    for circuit, frame, is_golden in sides:
        if circuit.machine and circuit.machine.is_uneven:
            from bddeval.question.doubts.timing import doubt_timing

            found += doubt_timing(circuit, frame, pairing.outputs_read(is_golden))
    may_fit = sums_may_fit and (pairing.counted or pairing.weights)  # where only some inputs occur
    if pairing.total and pairing.total.overflow and not may_fit:
        found.append(pairing.total.overflow)
    of_files = dict.fromkeys([*pairing.golden.warnings, *candidate.warnings])
    return [*of_files, *(f"for {pairing.word}, {warning}" if pairing.word else warning for warning in found)]


def proven(metric: str, values: Mapping[str, Number], intervals: Mapping[str, Interval]) -> Number | Bounds | None:
    """A metric's value, or else its proven bounds, if it has either."""
    if metric in values:
        return values[metric]
    interval = intervals.get(metric)
    return interval.bounds if interval and not interval.samples else None


class Result:
    """Everything but `metrics` is worked out when it is asked for, since a search asks for nothing else."""

    __slots__ = (
        "_complete",
        "_known",
        "_method",
        "_pairing",
        "_setting",
        "_summary",
        "_warnings",
        "candidate",
        "metrics",
    )

    _summary: Any  # with `_complete`, in place of an outcome that nobody has asked for yet
    _complete: Callable[[Any], Outcome]

    def __init__(self, pairing: Pairing, candidate: Circuit, outcome: Outcome) -> None:
        self._pairing = pairing
        self._method = outcome.method
        self._known: Outcome | None = outcome
        self._warnings: list[str] | None = None
        self.candidate = candidate
        self.metrics = Metrics(outcome.metrics)

    @property
    def _outcome(self) -> Outcome:
        self._known = self._known or self._complete(self._summary)
        return self._known

    @_outcome.setter
    def _outcome(self, outcome: Outcome) -> None:
        self._known = outcome

    def __getstate__(self) -> tuple[None, dict[str, Any]]:
        """A summary stays in the kernel."""
        names = "_outcome", "_method", "_pairing", "_warnings", "candidate", "metrics"
        return None, {name: getattr(self, name) for name in names} | {"_setting": self.setting}

    def __repr__(self) -> str:
        from bddeval.analysis.intervals import cell_text

        exact = [f"{name}={exact_text(value)}" for name, value in self.metrics.items()]
        others = [f"{name}={cell_text(found)}" for name, found in self.intervals.items()]
        return f"<Result {' '.join([*exact, *others])}>"

    @property
    def intervals(self) -> dict[str, Interval]:
        """The metrics that are not exact, and so are not in `metrics`."""
        return self._outcome.intervals or {}

    def proven(self, metric: str) -> Number | Bounds | None:
        return proven(metric, self.metrics, self.intervals)

    @property
    def engines(self) -> dict[str, str]:
        """The engine that gave each metric. `engine`, `algo` and `backend` are those of the first."""
        methods = self._outcome.methods or dict.fromkeys(self.metrics, self._method)
        return {metric: method.engine for metric, method in methods.items()}

    @property
    def took_turns(self) -> bool:
        """Whether no engine answered at once."""
        return self._outcome.took_turns

    @property
    def pairing(self) -> Pairing:
        return self._pairing

    @property
    def golden(self) -> Circuit:
        return self._pairing.golden

    @property
    def engine(self) -> str:
        return self._method.engine

    @property
    def algo(self) -> str:
        return self._method.algo

    @property
    def backend(self) -> str:
        return self._method.backend

    @property
    def signed(self) -> bool:
        return self._form.is_offset or bool(self._pairing.floating)

    @property
    def _form(self) -> Form:
        form: Form = (self._pairing.total or self._pairing).form
        return form

    @property
    def inputs(self) -> int:
        return int((self._pairing.total or self._pairing).input_count)

    @property
    def outputs(self) -> int:
        return self._form.width

    @property
    def counted_inputs(self) -> int:
        """The number of input vectors that the means run over. With weights, each counts as often as it occurs."""
        weights, share = self._pairing.weights, self._outcome.counted_share
        if share is None:
            raise LimitError("the inputs for which --where holds could not be counted. Raise --timeout or --max-nodes.")
        if weights and (total := self._pairing.total):
            return int(share * (weights.total**total.count if total.is_independent else total.unrolled.weights.total))
        return int(share * (weights.total if weights else 1 << self.inputs))

    @property
    def finite_inputs(self) -> int:
        """Those of the `counted_inputs` for which no result is infinite or NaN. Only `er` runs over the others."""
        if not (self.typed and self.typed.special_share and self._outcome.counted_share):
            return self.counted_inputs
        return int(self.counted_inputs * Fraction(self.typed.finite_share or 0) / self._outcome.counted_share)

    @property
    def typed(self) -> Typed | None:
        """What it has found of infinities and NaN, if words have formats."""
        return self._outcome.typed if self._pairing.units else None

    @property
    def span(self) -> int | Span:
        return span_of(self._pairing)

    @property
    def nmed_divisor(self) -> Exact | None:
        """What its nmed divides the mean absolute error by, if it has one."""
        if "nmed" not in self.metrics and "nmed" not in self.intervals:
            return None
        by_range = full_scale("mae", self.span)
        return self._pairing.memory[LARGEST_RESULT] if self._pairing.question.nmed_divisor else by_range

    @property
    def word(self) -> str | None:
        """With `each_word`, the golden's output that this is about."""
        return self._pairing.word

    @property
    def setting(self) -> dict[str, str]:
        """With `sweep`, the value of each swept name that applies to this candidate."""
        return getattr(self, "_setting", {})

    @setting.setter
    def setting(self, values: dict[str, str]) -> None:
        self._setting = values

    @property
    def fingerprint(self) -> str:
        """Of the question."""
        from bddeval.question.fingerprint import fingerprint

        memory = self._pairing.memory
        if "fingerprint" not in memory:
            memory["fingerprint"] = fingerprint(self._pairing.stated or self._pairing.question)
        return str(memory["fingerprint"])

    @property
    def distribution(self) -> list[Bin] | None:
        return self._outcome.distribution

    @property
    def estimated_distribution(self) -> list[EstimatedBin] | None:
        return self._outcome.estimated_bins

    @property
    def bounded_distribution(self) -> list[EstimatedBin] | None:
        """Of a long sum whose exact shares would be too long. Their bounds are proven."""
        return self._outcome.bounded_bins

    @property
    def phases(self) -> dict[str, Phase]:
        spent = {name: getattr(self._outcome.cost, name) for name in PHASES}
        return {name: Phase(phase.seconds, phase.nodes) for name, phase in spent.items()}

    @property
    def notes(self) -> list[str]:
        return [*notes_on(self._pairing, self.candidate), *(self.typed.notes if self.typed else ())]

    @property
    def warnings(self) -> list[str]:
        """Reasons to think that this answers another question than the one that was meant."""
        if self._warnings is None:
            total = self._pairing.total
            wce = None if total or self.typed else self.metrics.get("wce")
            witness = None if wce is None else self.witness_bits
            sums_fit = total is not None and "convolution" in self.engines.values()
            found = warnings_on(self._pairing, self.candidate, None if wce is None else int(wce), witness, sums_fit)
            if self.golden.recipe and self._is_all_zero:
                from bddeval.question.doubts.parameters import doubt_parameters

                found += doubt_parameters(self._pairing, self.candidate)
            self._warnings = [*found, *(self.typed.warnings if self.typed else ())]
        return list(self._warnings)

    @property
    def _is_all_zero(self) -> bool:
        if self.intervals or self.estimated_distribution or self.bounded_distribution:
            return False
        return not any(self.metrics.values()) and not any(b.low or b.high for b in self.distribution or ())

    @property
    def witness_bits(self) -> list[int] | None:
        """Of the pairing's shared inputs."""
        witness = self._outcome.witness
        return None if witness is None else arithmetic.constant(self._method.vector(witness), self.inputs)

    @property
    def witness(self) -> Witness | None:
        """Found by the engine, and then checked here by running both circuits on it."""
        shown = self.shown_witness
        return shown and _each_of(shown, lambda each: each.value)

    @property
    def witness_patterns(self) -> Witness | None:
        """The same input, with the bit pattern of each word in hexadecimal, or None where it has no format."""
        shown = self.shown_witness
        return shown and _each_of(shown, lambda each: each.pattern)

    @property
    def witness_metric(self) -> str:
        """The worst case that the witness reaches."""
        return "wce" if "wce" in self.metrics or "wce" in self.intervals else "wulp"

    @property
    def shown_witness(self) -> Witness | None:
        """With both, as each is printed."""
        bits, pairing, metric = self.witness_bits, self._pairing, self.witness_metric
        if bits is None:
            return None
        if pairing.total:
            golden, candidate = pairing.total.values_for(number(bits))
        else:
            golden = pairing.form.value_of(number(pairing.golden_frame.run(self.golden, bits, 1)))
            candidate = pairing.form.value_of(number(pairing.candidate_frame.run(self.candidate, bits, 1)))
        error = pairing.units.distance(metric, golden, candidate) if pairing.units else abs(golden - candidate)
        if error != (self.intervals[metric].low if self.intervals.get(metric) else self.metrics[metric]):
            raise RuntimeError(f"the {self.backend} backend gave a witness that does not reach the {metric.upper()}")
        return Witness(input_values(pairing, bits), output_value(pairing, golden), output_value(pairing, candidate))

    def percent(self, metric: str) -> Fraction:
        return Fraction(*self._percent(self.metrics[metric], canonical(metric)))

    def _percent(self, value: Number, name: str) -> tuple[int, int]:
        """A numerator and a denominator, since arithmetic on Fractions takes longer than measuring an adder."""
        numerator, denominator = value.as_integer_ratio()
        scale = full_scale(name, self.span)
        return 100 * numerator * scale.denominator, denominator * scale.numerator

    def as_dict(self) -> dict[str, Any]:
        """The JSON form. Exact numbers are strings, because JSON readers round large ones."""
        from bddeval.question.fingerprint import digest

        engines = self.engines
        record: dict[str, Any] = {
            "golden": self.golden.label,
            "candidate": self.candidate.label,
            "engine": self.engine,
            "algo": self.algo,
            "backend": self.backend,
            "signed": self.signed,
            "inputs": self.inputs,
            "outputs": self.outputs,
            "gates": self.candidate.gate_count,
            "metrics": {name: self._metric_record(name) for name in engines if name in METRICS},
        }
        if len(set(engines.values())) > 1:
            record["engines"] = engines
        if isinstance(span := self.span, Span):
            record["range"] = {"values": exact_text(span.values), "ulps": exact_text(span.ulps)}
        if self._pairing.question.nmed_divisor and (largest := self.nmed_divisor):
            record["nmed_divisor"] = exact_text(largest)
        if witness := self.shown_witness:
            record["witness"] = _each_of(witness, lambda each: exact_text(each.value))._asdict()
            if self._pairing.units:
                record["witness"]["patterns"] = _each_of(witness, lambda each: each.pattern)._asdict()
        if self.distribution is not None:
            record["distribution"] = [
                {"low": exact_text(low), "high": exact_text(high), "count": exact_text(share * self.finite_inputs)}
                | {"exact": exact_text(share), "value": float(share)}
                for low, high, share in self.distribution
            ]
        if inexact := self.estimated_distribution or self.bounded_distribution:
            from bddeval.analysis.intervals import interval_record

            record["estimated_distribution" if self.estimated_distribution else "bounded_distribution"] = [
                {"low": exact_text(low), "high": exact_text(high), "share": interval_record(share)}
                for low, high, share in inexact
            ]
        record["phases"] = {name: {"seconds": round(s, 9), "nodes": n} for name, (s, n) in self.phases.items()}
        record |= {"notes": self.notes, "warnings": self.warnings}
        if self.word is not None:
            record["word"] = self.word
        if self.setting:
            record["setting"] = self.setting
        has_bounds = self.bounded_distribution or any(not interval.samples for interval in self.intervals.values())
        version = ROW_VERSION_WITH_BOUNDS if has_bounds else ROW_VERSION
        version = ROW_VERSION_WITH_FORMATS if self._pairing.units else version
        return record | {"question": self.fingerprint, "digest": digest(self.candidate), "version": version}

    def _metric_record(self, name: str) -> dict[str, Any]:
        if name in self.intervals:
            from bddeval.analysis.intervals import interval_record

            return interval_record(self.intervals[name], not METRICS[name].is_worst)
        value = self.metrics[name]
        exact = {} if isinstance(value, float) else {"exact": exact_text(value)}
        return exact | {"value": to_float(value), "percent": to_float(*self._percent(value, name))}


def quick_results(pairing: Pairing, shortcut: Shortcut, solver: Solver) -> Callable[[Circuit], Result | None]:
    """Each call that this spells out would add a twentieth to the time of a narrow adder."""
    method, summarise, frame = shortcut.method, shortcut.summarise, pairing.candidate_frame
    readers = [
        (name, shortcut.reader(measured(name), divisor(name, pairing.width))) for name in solver.settings.metrics
    ]

    is_framed = not frame.changes_nothing

    def complete(summary: Any) -> Outcome:
        return solver.as_asked(shortcut.complete(summary))

    def evaluate(candidate: Circuit) -> Result | None:
        summary = summarise(frame.around(candidate).code if is_framed else candidate.code)
        if summary is None:
            return None
        result = object.__new__(Result)
        result._pairing = pairing
        result._method = method
        result._summary = summary
        result._complete = complete
        result._known = result._warnings = None
        result.candidate = candidate
        result.metrics = metrics = Metrics()
        for metric, read in readers:
            metrics[metric] = read(summary)
        return result

    return evaluate
