"""Exact error metrics of approximate circuits. Each name is imported when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from bddeval.algorithms.distribution import Bin
    from bddeval.analysis.constraints import Limit
    from bddeval.analysis.evaluator import Evaluator, distribution, evaluate
    from bddeval.analysis.locating import bit_error_rates, error_map
    from bddeval.analysis.result import Phase, Result, Witness
    from bddeval.backends.protocol import Manager
    from bddeval.circuit.graph import Circuit
    from bddeval.cost.estimate import hardware_cost
    from bddeval.cost.figures import HardwareCost
    from bddeval.errors import (
        BddevalError,
        InputError,
        LimitError,
        NodeLimitError,
        PairingError,
        StrictError,
        TimeLimitError,
        UnavailableError,
        UsageError,
        WorkerError,
    )
    from bddeval.exporting.kinds import export
    from bddeval.formats.reading import load, load_all, loads
    from bddeval.formats.writing import dumps, save
    from bddeval.generators.kinds import generate
    from bddeval.installed import Installation, installation
    from bddeval.library.batch import Row, evaluate_files
    from bddeval.library.choosing import pareto_rows, sort_rows
    from bddeval.question.unrolled import unroll
    from bddeval.reports.report import Report, report
    from bddeval.search.approximate import approximate
    from bddeval.solve.measurement import Interval

_HOMES = {
    "algorithms.distribution": "Bin",
    "analysis.constraints": "Limit",
    "analysis.evaluator": "Evaluator distribution evaluate",
    "analysis.locating": "bit_error_rates error_map",
    "analysis.result": "Phase Result Witness",
    "backends.protocol": "Manager",
    "generators.kinds": "generate",
    "circuit.graph": "Circuit",
    "cost.estimate": "hardware_cost",
    "cost.figures": "HardwareCost",
    "solve.measurement": "Interval",
    "errors": "BddevalError InputError LimitError NodeLimitError PairingError TimeLimitError UnavailableError"
    " StrictError UsageError WorkerError",
    "exporting.kinds": "export",
    "formats.reading": "load load_all loads",
    "formats.writing": "dumps save",
    "installed": "Installation installation",
    "library.batch": "Row evaluate_files",
    "library.choosing": "pareto_rows sort_rows",
    "question.unrolled": "unroll",
    "reports.report": "Report report",
    "search.approximate": "approximate",
}

__all__ = [
    "BddevalError", "Bin", "Circuit", "Evaluator", "HardwareCost", "InputError", "Installation", "Interval", "Limit",
    "LimitError", "Manager", "NodeLimitError", "PairingError", "Phase", "Report", "Result", "Row", "StrictError",
    "TimeLimitError", "UnavailableError", "UsageError", "Witness", "WorkerError", "approximate", "bit_error_rates",
    "distribution", "dumps", "error_map", "evaluate", "evaluate_files", "export", "generate", "hardware_cost",
    "installation", "load", "load_all", "loads", "pareto_rows", "report", "save", "sort_rows", "unroll",
]  # fmt: skip


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names.split():
            value = globals()[name] = getattr(import_module(f"bddeval.{module}"), name)
            return value
    raise AttributeError(f"module 'bddeval' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
