"""All the C++, a folder a job. It builds into `_kernel`, which is missing where there is no compiler."""

from functools import cache
from importlib.util import find_spec


@cache
def is_built() -> bool:
    return find_spec("bddeval.kernel._kernel") is not None
