"""A question as baselines and checkpoints store it, and how a stored one differs from the one at hand."""

import base64
import hashlib
import os
import zlib
from dataclasses import replace
from typing import Any, NamedTuple

from bddeval.analysis.evaluator import evaluate
from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import plain_ports
from bddeval.circuit.prover import truth_columns
from bddeval.errors import InputError, LimitError
from bddeval.formats.cgp import read_cgp
from bddeval.formats.source import LARGEST_FILE
from bddeval.formats.writing import dumps
from bddeval.question.fingerprint import digest, fingerprint, golden_name, stated_options
from bddeval.question.question import Question
from bddeval.support.text import listing

_LANE_INPUTS = 12  # 4096 lanes hold every input of a circuit with no more than these
_MOST_STORED_GATES = 20_000
_PROOF_NODES, _PROOF_SECONDS = 4_000_000, 60


def behaviour(circuit: Circuit, exhaustive: bool = False) -> str:
    """A digest of what a circuit does on 4096 inputs, which stays the same if other gates do it."""
    inputs = [int.from_bytes(hashlib.shake_128(b"%d" % i).digest(512)) for i in range(circuit.input_count)]
    if exhaustive:
        inputs = list(truth_columns(_LANE_INPUTS)[: circuit.input_count])
    outputs = circuit.run(inputs, 0, (1 << 4096) - 1)
    return hashlib.sha256(b"".join(bits.to_bytes(512) for bits in outputs)).hexdigest()[:32]


def ports_text(circuit: Circuit) -> str:
    sides = (", ".join("signed " * word.signed + str(word) for word in words) for words in circuit.ports[:2])
    return " -> ".join(sides)


def _nameless(circuit: Circuit) -> Circuit:
    return replace(circuit, ports=plain_ports(circuit.input_count, circuit.output_count))


def store_question(question: Question) -> dict[str, Any]:
    golden = question.golden
    stored: dict[str, Any] = {"name": golden_name(golden)}
    if isinstance(golden, Circuit):
        stored = {"name": os.path.basename(golden.label), "ports": ports_text(golden), "digest": digest(golden)}
    if isinstance(golden, Circuit) and not golden.has_state:
        is_small = golden.input_count <= _LANE_INPUTS
        stored["behaviour"] = behaviour(golden, is_small)
        if not is_small and golden.gate_count <= _MOST_STORED_GATES:  # so that other gates can be proven equal
            stored["netlist"] = base64.b64encode(zlib.compress(dumps(_nameless(golden), "cgp").encode())).decode()
    return {"fingerprint": fingerprint(question), "golden": stored, "options": stated_options(question)}


class Recalled(NamedTuple):
    differences: list[str]
    warnings: list[str]


def option_differences(then: list[str], now: list[str]) -> list[str]:
    gone, added = [option for option in then if option not in now], [option for option in now if option not in then]
    return [f"it was made with {listing(gone)}"] * bool(gone) + [f"it was made without {listing(added)}"] * bool(added)


def recall_question(stored: dict[str, Any], question: Question) -> Recalled:
    """Raises KeyError, TypeError or ValueError if what is stored is damaged."""
    if stored["fingerprint"] == fingerprint(question):
        return Recalled([], [])
    differences, warnings = option_differences(stored["options"], stated_options(question)), []
    then, golden = stored["golden"], question.golden
    if not isinstance(golden, Circuit) or "ports" not in then:
        if then["name"] != golden_name(golden):
            differences.append(f"its golden is {then['name']}, not {golden.label}")
    elif then["ports"] != ports_text(golden):
        differences.append(f"its golden, {then['name']}, has {then['ports']}, not {ports_text(golden)}")
    elif then["digest"] != digest(golden) and (golden.has_state or "behaviour" not in then):
        differences.append(f"its golden, {then['name']}, has other registers or logic than {golden.label}")
    elif then["digest"] != digest(golden) and not differences:
        is_equal = _is_equal(then, golden)
        if is_equal is None:
            warnings.append(f"the gates of {golden.label} have changed, and it is not proven to do what it did")
        elif not is_equal:
            differences.append(f"its golden, {then['name']}, gave other values than {golden.label} does")
    return Recalled(differences, warnings)


def _is_equal(then: dict[str, Any], golden: Circuit) -> bool | None:
    is_small = golden.input_count <= _LANE_INPUTS
    if then["behaviour"] != behaviour(golden, is_small):
        return False
    if is_small or "netlist" not in then:
        return is_small or None
    try:
        text = zlib.decompressobj().decompress(base64.b64decode(then["netlist"]), LARGEST_FILE).decode()
        result = evaluate(read_cgp(text, ""), _nameless(golden), ["er"], max_nodes=_PROOF_NODES, timeout=_PROOF_SECONDS)
    except (zlib.error, InputError):
        raise ValueError from None
    except LimitError:
        return None
    return not result.metrics["er"]


def another_question(path: str, kind: str, differences: list[str]) -> InputError:
    remedy = f"Ask the same question, or remove the {kind} to start anew."
    return InputError(f"is a {kind} of another question: {'; '.join(differences)}", path, remedy=remedy)
