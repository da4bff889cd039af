"""The inputs that count, as logic over one side's own inputs. A run must end for those, and for no others."""

from collections.abc import Sequence

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE, Circuit, bare
from bddeval.question.pairing.frames import Pairing
from bddeval.weights.model import Table

_MOST_LISTED_BITS = 1 << 19  # rows times inputs. The inputs of a longer list are all taken to count.


def counting_inputs(pairings: Sequence[Pairing], is_golden: bool) -> Circuit:
    """One output: whether an input counts for any of the pairings, which differ only in their words."""
    first = pairings[0]
    frame = first.golden_frame if is_golden else first.candidate_frame
    sources = frame.sources
    gates = Builder(len(sources))
    shared = frame.sense(gates.inputs)
    demands = [free ^ source ^ 1 for source, free in zip(sources, gates.inputs, strict=True) if source <= TRUE]
    demands.append(gates.any(gates.include(each.counted, shared)[0] if each.counted else TRUE for each in pairings))
    for factor in first.weights.listed if first.weights else ():
        most_rows = _MOST_LISTED_BITS // max(len(factor.positions), 1)
        table = factor if isinstance(factor, Table) else factor.table(most_rows)
        if table and table.rows <= most_rows:
            demands.append(_is_among(gates, [shared[position] for position in table.positions], table.values))
    return bare(gates.code([gates.all(demands)]))


def _is_among(gates: Builder, bits: Sequence[int], values: Sequence[int]) -> int:
    """A tree of multiplexers, built from the lowest bit up."""
    by_top_bits = dict.fromkeys(values, TRUE)
    for bit in bits:
        by_top_bits = {
            top: gates.mux(bit, by_top_bits.get(2 * top + 1, FALSE), by_top_bits.get(2 * top, FALSE))
            for top in dict.fromkeys(value >> 1 for value in by_top_bits)
        }
    return by_top_bits.get(0, FALSE)
