"""Applies --weights and --trace to the ports of one pairing."""

import shlex
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import TYPE_CHECKING

from bddeval.circuit.graph import FALSE, TRUE
from bddeval.circuit.ports import Word
from bddeval.errors import InputError, PairingError, UsageError
from bddeval.question.expression.selection import select
from bddeval.question.pairing.named import NamedInputs
from bddeval.question.pairing.remarks import Remarks
from bddeval.question.pairing.words import describe
from bddeval.question.question import Question
from bddeval.support.numbers import short_text
from bddeval.support.text import listing
from bddeval.weights.model import ANY, Recording, Table, Weights, free_positions
from bddeval.weights.normal import normal_curve, reach
from bddeval.weights.packing import packed_fields
from bddeval.weights.stated import MOST_VALUES, Bias, Extent, Histogram, Normal, Spread

if TYPE_CHECKING:  # it imports NumPy, which is slow to start
    from bddeval.question.numbers.formats import Format
    from bddeval.weights.dumps import Dump
    from bddeval.weights.trace import Trace

_LEAST_LOST, _MOST_LOST = 0.005, 0.2  # of a normal curve: what is worth a note, and what looks like a wrong sign


def _number_text(value: int) -> str:
    return str(value) if value.bit_length() < 100 else f"{'-' * (value < 0)}2^{value.bit_length() - 1} or so"


@lru_cache(maxsize=16)
def _table(spread: Histogram | Normal, sources: tuple[int, ...], least: int) -> Table:
    """Kept, since doubts pair the same ports many times."""
    if isinstance(spread, Histogram):
        return Table.wired(spread.counts, sources)
    return Table.wired(
        normal_curve(spread.mean, spread.deviation, least, least + (1 << len(sources)) - 1).counts, sources
    )


class Weigher:
    """`has_signs` tells whether the outputs may be negative, so that an input may be in two's complement."""

    def __init__(self, question: Question, named: NamedInputs, has_signs: bool, remarks: Remarks) -> None:
        self.question = question
        self.named = named
        self.has_signs = has_signs and question.signed is None
        self.remarks = remarks
        self.covered: set[int] = set()  # the shared inputs that have weights
        self.tables: list[Table] = []
        self.biases: dict[int, Fraction] = {}
        self.formats = {word.positions: format for word, format in named.typed}

    def weights(self, input_count: int) -> Weights | None:
        """None if all inputs are equally likely."""
        for name, spread in self.question.weights:
            word = select(self.named.words, name)
            if word is None:
                raise PairingError(
                    f"--weights {name} names no input", remedy=f"The ports are {describe(self.named.words)}."
                )
            self._add(word, spread)
        recording = self._recording(self._bound(self.question.trace)) if self.question.trace else None
        if not (self.tables or self.biases or recording):
            return None
        return Weights(input_count, tuple(self.tables), self.biases, recording)

    def _sources(self, word: Word) -> tuple[int, ...]:
        sources = tuple(ANY if p in self.named.dropped else self.named.sources[p] for p in word.positions)
        free = free_positions(sources)
        if len(self.covered | set(free)) < len(self.covered) + len(free):
            remedy = "Give each input one: a --weights, or a column of the --trace."
            raise PairingError(f"{word.name} is given two distributions", remedy=remedy)
        self.covered.update(free)
        return sources

    def _add(self, word: Word, spread: Spread) -> None:
        if word.has_gaps and word.labels[0].endswith("]") and not isinstance(spread, Bias):
            raise PairingError(f"some bits of {word} are missing", remedy="Give --weights the bits, as in {x3, x1}.")
        sources = self._sources(word)
        least = -(1 << word.width - 1) if word.is_signed_if(self.question.signed) else 0
        if isinstance(spread, Bias) and 0 < spread.chance < 1:
            self.biases |= dict.fromkeys(free_positions(sources) if 2 * spread.chance != 1 else (), spread.chance)
            return
        if isinstance(spread, Bias):
            table = Table.wired({-int(spread.chance): 1}, sources)
        elif isinstance(spread, Histogram):
            table = self._histogram_table(word, spread, sources)
        elif format := self.formats.get(word.positions):
            table = self._typed_curve_table(word, spread, format, sources)
        else:
            self._check_curve(word, spread, least)
            table = _table(spread, sources, least)
        self._note_held(word, sources, spread.label)
        if not table.rows:
            raise UsageError(f"--weights {word.name}={spread.label} leaves no input, since {word} is held. Change one.")
        self.tables += [table] if table.positions else []

    def _histogram_table(self, word: Word, histogram: Histogram, sources: tuple[int, ...]) -> Table:
        self.remarks.notes += histogram.notes
        self.remarks.warnings += histogram.warnings
        if not histogram.has_reals:
            self._check_range(word, histogram.extent, histogram.origin)
            if histogram.may_be_values:
                self._doubt_patterns(word, histogram.origin, histogram.extent)
            return _table(histogram, sources, 0)
        if not (format := self.formats.get(word.positions)):
            remedy = "Give it one with --type, or write whole numbers."
            raise InputError(f"has real numbers, and {word.name} has no format", histogram.origin, remedy=remedy)
        from bddeval.question.pairing.typed_data import histogram_counts

        return Table.wired(histogram_counts(histogram, word, format, self.remarks.notes), sources)

    def _typed_curve_table(self, word: Word, curve: Normal, format: "Format", sources: tuple[int, ...]) -> Table:
        from bddeval.question.pairing.typed_data import curve_counts

        counts, lost = curve_counts(curve, format, f"--weights {word.name}={curve.label}")
        if lost >= _LEAST_LOST:
            self.remarks.notes.append(f"{lost:.0%} of {curve.label} is left out, since {format} cannot hold it")
        return Table.wired(counts, sources)

    def _doubt_patterns(self, word: Word, origin: str, extent: Extent) -> None:
        if format := self.formats.get(word.positions):
            from bddeval.question.pairing.typed_data import doubt_patterns

            self.remarks.warnings += doubt_patterns(word, format, origin, extent)

    def _note_held(self, word: Word, sources: Sequence[int], label: str) -> None:
        if FALSE in sources or TRUE in sources:
            self.remarks.notes.append(f"of {label}, only the rows count that agree with the held bits of {word}")

    def _check_range(self, word: Word, extent: Extent, origin: str, doubted_base: int = 10) -> None:
        """A signed word takes bit patterns too, but not beside negative values."""
        half, is_signed = 1 << word.width - 1, word.is_signed_if(self.question.signed)
        if format := self.formats.get(word.positions):
            self._check_patterns(word, format, extent, origin)
            return
        may_be_signed = is_signed or (self.has_signs and word.width > 1)
        is_negative = extent.least.value < 0
        least = -half if may_be_signed else 0
        most = half - 1 if is_negative and may_be_signed else 2 * half - 1
        for value, line in extent:
            if not least <= value <= most:
                remedy = f"Give values from {_number_text(least)} to {_number_text(most)}."
                if value < 0 and -half <= value and extent.most.value < half:
                    remedy = "If it is in two's complement, add --signed."
                if doubted_base != 10:
                    remedy += f" The file is read in base {doubted_base}; --base gives another."
                problem = f"{_number_text(value)} is out of range for the {'un' * (not is_signed)}signed input {word}"
                raise InputError(problem, origin, line, remedy)
        if (is_negative and not is_signed) or (is_signed and extent.most.value >= half):
            self.remarks.notes.append(f"{origin} gives {word} in two's complement")

    def _check_patterns(self, word: Word, format: "Format", extent: Extent, origin: str) -> None:
        """Only two's complement is written with a minus sign."""
        least = -(1 << word.width - 1) if getattr(format, "signed", False) else 0
        for value, line in extent:
            if not least <= value < 1 << word.width:
                problem = f"{_number_text(value)} is no bit pattern of {word}, which is {format}"
                raise InputError(problem, origin, line, "Write values with a decimal point, as in -3.0.")

    def _check_curve(self, word: Word, curve: Normal, least: int) -> None:
        most, option = least + (1 << word.width) - 1, f"--weights {word.name}={curve.label}"
        span = f"{word}, which runs from {_number_text(least)} to {_number_text(most)}"
        if not least <= curve.mean <= most:
            raise UsageError(f"{option}: the mean {short_text(curve.mean)} is outside {span}. Change it, or the sign.")
        values = reach(curve.mean, curve.deviation, least, most)
        if values.stop - values.start > MOST_VALUES:
            raise UsageError(f"{option} passes the limit of {MOST_VALUES:,} values. Give samples of it to --trace.")
        lost = normal_curve(curve.mean, curve.deviation, least, most).lost_share
        if lost >= _LEAST_LOST:
            self.remarks.notes.append(f"{lost:.0%} of {curve.label} is left out, since it lies outside {span}")
        is_centred_low = curve.mean < curve.deviation and curve.mean < most / 4
        if lost > _MOST_LOST and is_centred_low and not least and self.question.signed is None and word.width > 1:
            remedy = "If it is in two's complement, use --signed; if not, say --unsigned"
            self.remarks.warnings.append(f"{curve.label} is cut off at 0, since {word} is unsigned. {remedy}")

    def _bound(self, trace: "Trace | Dump") -> "Trace":
        """A dump has every signal, so a clock that toggles in it must not make vectors."""
        from bddeval.weights.dumps import Dump

        if not isinstance(trace, Dump):
            return trace
        weighted = [word for word in self.named.words if self.covered & set(self._free(word))]
        words = tuple(
            w for w in self.named.words if w not in weighted and not self.named.dropped.issuperset(w.positions)
        )
        bound = trace.for_inputs(words, partial(select, words))
        self.remarks.warnings += bound.warnings
        return bound.trace

    def _free(self, word: Word) -> tuple[int, ...]:
        return free_positions([self.named.sources[position] for position in word.positions])

    def _recording(self, trace: "Trace") -> Recording:
        self.remarks.notes += trace.notes
        sources, columns = {}, self._columns(trace)
        if not columns:
            sources[0] = self._packed(trace)
        reals = self._real_columns(trace, columns)
        for index, word in columns.items():
            column = trace.columns[index]
            sources[index] = self._sources(word)
            if set(sources[index]) == {ANY}:
                continue
            self._note_held(word, sources[index], trace.origin)
            if index in reals:
                continue
            if column.fault or not column.extent:
                raise column.fault or InputError("has no rows", trace.origin)
            doubt = trace.digits.doubt_on(index, column.extent.most.value)
            if doubt:
                self.remarks.warnings.append(f"{word.name} in {trace.origin} {doubt}")
            self._check_range(word, column.extent, trace.origin, trace.digits.base if doubt else 10)
            if trace.is_text and trace.real_columns and not trace.real_columns[index].fault:
                self._doubt_patterns(word, trace.origin, column.extent)
        if missing := self._unweighted():
            option = shlex.quote(f"{missing[0].name}=bits:0.5")
            remedy = f"Add one, hold it with --tie, or make it uniform with --weights {option}."
            raise InputError(f"has no column for {describe(missing)}", trace.origin, remedy=remedy)
        if reals:
            from bddeval.question.pairing.typed_data import converted_trace

            stated = tuple((index, columns[index], format) for index, format in reals.items())
            trace, notes = converted_trace(trace, trace.origin, stated)
            self.remarks.notes += notes
        recording = Recording(trace, sources)
        if not recording.rows:
            raise InputError("has no row that agrees with the held inputs", trace.origin, remedy="Check --tie.")
        return recording

    def _real_columns(self, trace: "Trace", columns: Mapping[int, Word]) -> dict[int, "Format"]:
        """Those with values. In a text, one of them makes the others values too, if they are decimals."""
        typed = {
            index: self.formats[word.positions] for index, word in columns.items() if word.positions in self.formats
        }
        if not trace.real_columns:
            return {}
        found = set()
        for index in typed:
            whole, real = trace.columns[index], trace.real_columns[index]
            fails_later = whole.fault and real.fault and (real.fault.line or 0) > (whole.fault.line or 0)
            found |= {index} if real.has_points or fails_later else set()
        if found and trace.is_text:
            found |= {index for index in typed if not trace.real_columns[index].fault}
        return {index: typed[index] for index in sorted(found)}

    def _unweighted(self) -> list[Word]:
        return [word for word in self.named.declared if not self.covered.issuperset(self._free(word))]

    def _packed(self, trace: "Trace") -> tuple[int, ...]:
        """The sources of the one column that holds all the inputs, the first of them on top."""
        words, column = self._unweighted(), trace.columns[0]
        if column.fault:
            raise column.fault
        sources: list[int] = []
        for word, width in reversed(packed_fields(trace, words)):
            own = self._sources(word) if word else ()
            sources += [*own, *[ANY] * (width - len(own))]
        self.remarks.notes.append(f"each value of {trace.origin} is taken as {{{', '.join(w.name for w in words)}}}")
        if doubt := trace.digits.doubts.get(0):
            self.remarks.warnings.append(f"{trace.origin} {doubt}")
        return tuple(sources)

    def _by_name(self, names: Sequence[str]) -> dict[int, Word]:
        return {index: word for index, name in enumerate(names) if name and (word := select(self.named.words, name))}

    def _columns(self, trace: "Trace") -> Mapping[int, Word]:
        """By name, and else in declared order. There are none if one column has several inputs side by side."""
        names = [column.name for column in trace.columns]
        by_name = self._by_name(names)
        if not by_name and trace.has_header and len(above := self._by_name(trace.title[: len(names)])) > 1:
            by_name = above  # what was taken for the header is a row of units
        if by_name:
            if others := [name for index, name in enumerate(names) if name and index not in by_name]:
                self.remarks.notes.append(
                    f"these columns of {trace.origin} name no input, and are left out: {listing(others)}"
                )
            return by_name
        indices = [index for index, name in enumerate(names) if name or not trace.has_header]
        words = self._unweighted()
        if len(words) == 1 < len(indices) and words[0].width % len(indices) == 0:
            words = _parts(words[0], len(indices))
        if len(words) > len(names) == 1 and trace.digits.base != 10 and 0 in trace.digits.groups:
            return {}
        if len(words) != len(indices):
            problem = f"has {len(indices)} column{'s' * (len(indices) != 1)} for the inputs {describe(words)}"
            raise InputError(problem, trace.origin, remedy="Give it a header row that names the input of each column.")
        self.remarks.notes.append(f"the columns of {trace.origin} are taken as {describe(words)}")
        titled = [word for name in trace.title if (word := select(self.named.words, name.strip(",;:")))]
        if len(titled) > 1 and titled != [word for word in words if word in titled]:
            problem = f"{trace.origin} lists {describe(titled)} above its rows, but not as a header that fits them"
            self.remarks.warnings.append(f"{problem}. Give it one with a name for each column")
        return dict(zip(indices, words, strict=True))


def _parts(word: Word, count: int) -> list[Word]:
    """Of a lone word that holds all the operands, lowest first."""
    size = word.width // count
    parts = [slice(start, start + size) for start in range(0, word.width, size)]
    return [word._replace(positions=word.positions[p], indices=word.indices[p], labels=word.labels[p]) for p in parts]
