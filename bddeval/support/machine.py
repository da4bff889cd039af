"""What this machine offers."""

import importlib
import os
from types import ModuleType

from bddeval.errors import UnavailableError


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise UnavailableError(
            f"{purpose} needs the {extra} extra. Run pip install '.[{extra}]' in a clone of bddeval."
        ) from None
