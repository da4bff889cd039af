"""Asks an engine whether it takes a task."""

from functools import cache
from importlib import import_module
from typing import NamedTuple

from bddeval import kernel
from bddeval.engines.registry import ENTRIES, Entry
from bddeval.solve.protocol import Declined, Engine, Offer, Task


class Bid(NamedTuple):
    engine_class: type[Engine]
    offer: Offer


@cache
def _class_of(entry: Entry) -> type[Engine]:
    engine_class: type[Engine] = getattr(import_module(f"bddeval.engines.{entry.module}"), entry.engine_class)
    return engine_class


def bid(name: str, task: Task) -> Bid | Declined:
    reason = ""
    for entry in ENTRIES:
        if entry.name == name and (kernel.is_built() or not entry.needs_kernel):
            engine_class = _class_of(entry)
            offer = engine_class.offer(task)
            if isinstance(offer, Offer):
                return Bid(engine_class, offer)
            reason = reason or offer.reason
    return Declined(reason)
