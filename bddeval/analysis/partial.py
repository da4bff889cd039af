"""What a run that met a limit still has to say."""

from bddeval.analysis.intervals import sentence
from bddeval.analysis.result import Result
from bddeval.errors import LimitError, TimeLimitError
from bddeval.support.numbers import decimal_text


def with_progress(error: LimitError, seconds: str, can_estimate: bool, can_settle: bool) -> LimitError:
    """The same error, with the metrics that were finished and the bounds of the others.

    `can_settle` says that bounds with fewer digits would have been an answer.
    """
    problem = str(error)
    if isinstance(error, TimeLimitError):
        when = f"while {error.doing}" if error.doing else "before the exact answer"
        problem = f"the time limit of {seconds} s passed {when}. Raise --timeout."
    parts = [problem, *filter(None, [error.aside])]
    intervals = error.partial.intervals.values() if error.partial and can_settle else ()
    if digits := min((each.bounds.digits for each in intervals), default=0):
        parts.append(f"With --digits {digits}, these bounds are an answer.")
    elif can_estimate:
        parts.append("Or add --estimate, for intervals from random inputs.")
    results: list[Result] = [*error.finished, *filter(None, [error.partial])]
    for result in (result for result in results if result.metrics or result.intervals):
        known = [f"{metric} = {decimal_text(value)}" for metric, value in result.metrics.items()]
        known += [f"{metric} is {sentence(interval)}" for metric, interval in result.intervals.items()]
        parts.append(f"Proven so far{f' for {result.word}' if result.word else ''}: {'; '.join(known)}.")
    explained = type(error)(" ".join(parts))
    if isinstance(error, TimeLimitError) and isinstance(explained, TimeLimitError):
        explained.doing, explained.aside = error.doing, error.aside  # its message may be made anew
    explained.partial = error.partial
    explained.finished = error.finished
    explained.warnings = error.warnings
    return explained
