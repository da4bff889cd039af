"""Runs a circuit on NumPy arrays. It is given the circuit's parts, since Circuit imports it."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy

from bddeval import kernel
from bddeval.circuit.ports import Word
from bddeval.errors import UsageError

_CHUNK, _BLOCK = 1 << 15, 1 << 11  # elements; a chunk stays in the cache
_ROW_BITS = 64

# From the inputs to the outputs, each with a row of uint64 for every 64 bits.
Run = Callable[[Any, Any], None]


class _Piece(NamedTuple):
    """Bits of a word that are neighbours in one row."""

    rank: int
    row: int
    shift: int
    width: int


def _pieces(word: Word) -> list[_Piece]:
    """None crosses a multiple of 64 in its word."""
    pieces: list[_Piece] = []
    for rank, position in enumerate(word.positions):
        if position % _ROW_BITS and rank % _ROW_BITS and position == word.positions[rank - 1] + 1:
            pieces[-1] = pieces[-1]._replace(width=pieces[-1].width + 1)
        else:
            pieces.append(_Piece(rank, *divmod(position, _ROW_BITS), 1))
    return pieces


def checked(word: Word, given: Any) -> Any:
    """A value may be signed or unsigned, as long as the word's bits hold it."""
    array = numpy.asarray(given)
    if array.dtype.kind == "f" and not hasattr(given, "dtype"):  # NumPy makes floats of integers that no one type holds
        array = numpy.array(given, object)
    is_whole = array.dtype.kind in "iub" or (array.dtype == object and all(hasattr(x, "__index__") for x in array.flat))
    if not is_whole:
        raise UsageError(f"{word.name} takes integers, not {array.dtype}. Round them, and use astype(int).")
    least, most = -(1 << word.width - 1) if word.width > 1 or word.signed else 0, (1 << word.width) - 1
    fits_by_type = array.dtype.kind in "iu" and 8 * array.itemsize <= word.width
    if array.size and not fits_by_type and not least <= int(array.min()) <= int(array.max()) <= most:
        raise UsageError(f"a value is out of range for {word}. Give values that {word.width} bits hold.")
    return array


def native_run(code: bytes) -> Run | None:
    if not kernel.is_built():
        return None
    from bddeval.kernel.instructions import instruction_set

    program, chosen = _compiled(code), instruction_set()
    return lambda inputs, outputs: program.apply(inputs, outputs, chosen)


@lru_cache(maxsize=8)
def _compiled(code: bytes) -> Any:
    from bddeval.kernel import _kernel

    return _kernel.Program(code)


def python_run(run: Callable[[list[int], int, int], list[int]], input_count: int) -> Run:
    def on_integers(inputs: Any, outputs: Any) -> None:
        length = inputs.shape[1]
        bits = (inputs[p // _ROW_BITS] & numpy.uint64(1 << p % _ROW_BITS) != 0 for p in range(input_count))
        planes = [int.from_bytes(numpy.packbits(each).tobytes()) for each in bits]
        outputs[:] = 0
        for position, plane in enumerate(run(planes, 0, (1 << length) - 1)):
            ones = numpy.unpackbits(numpy.frombuffer(plane.to_bytes(length // 8), numpy.uint8)).astype(numpy.uint64)
            outputs[position // _ROW_BITS] |= ones << numpy.uint64(position % _ROW_BITS)

    return on_integers


def _chunks(array: Any) -> Iterator[Any]:
    """In the order of its elements, also where it is broadcast."""
    waiting: Any = numpy.empty(0, array.dtype)
    for part in numpy.nditer(
        array, ["external_loop", "buffered", "refs_ok", "zerosize_ok"], order="C", buffersize=_CHUNK
    ):
        waiting = numpy.concatenate([waiting, part]) if len(waiting) else part
        while len(waiting) >= _CHUNK:
            yield waiting[:_CHUNK]
            waiting = waiting[_CHUNK:]
        waiting = waiting.copy()  # the iterator writes its buffer anew
    if len(waiting):
        yield waiting


def _put(rows: Any, piece: _Piece, values: Any) -> None:
    mask = (1 << piece.width) - 1
    if values.dtype == object or piece.rank >= _ROW_BITS - 1:
        values = values.astype(object) >> piece.rank & mask
    elif piece.rank:
        values = values.astype(numpy.uint64 if values.dtype.kind == "u" else numpy.int64) >> piece.rank
    bits = values.astype(numpy.uint64)
    bits &= numpy.uint64(mask)
    bits <<= numpy.uint64(piece.shift)
    rows[piece.row, : len(bits)] |= bits


def _take(rows: Any, pieces: Sequence[_Piece], word: Word, into: Any) -> None:
    is_wide, total = into.dtype == object, None
    for rank, row, shift, width in pieces:
        bits = rows[row, : len(into)] >> numpy.uint64(shift)
        bits &= numpy.uint64((1 << width) - 1)
        moved = bits.astype(object) << rank if is_wide else bits << numpy.uint64(rank) if rank else bits
        total = moved if total is None else total | moved
    into[:] = total
    if word.signed and word.width == _ROW_BITS:
        return  # the cast has made it negative
    if word.signed:
        into ^= 1 << word.width - 1
        into -= 1 << word.width - 1


def _type_of(word: Word) -> Any:
    if word.width > _ROW_BITS:
        return object
    return numpy.uint64 if word.width == _ROW_BITS and not word.signed else numpy.int64


def apply_to_arrays(
    run: Run, inputs: Sequence[tuple[Word, Any]], outputs: Sequence[Word], output_count: int
) -> list[Any]:
    try:
        shape = numpy.broadcast_shapes(*(array.shape for _, array in inputs))
    except ValueError:
        raise UsageError("the arrays do not broadcast to one shape. Give them the same.") from None
    results = [numpy.empty(shape, _type_of(word)) for word in outputs]
    given, taken = [_pieces(word) for word, _ in inputs], list(map(_pieces, outputs))
    input_count, start = sum(word.width for word, _ in inputs), 0
    for chunk in zip(*(_chunks(numpy.broadcast_to(array, shape)) for _, array in inputs), strict=True):
        length = len(chunk[0])
        rows = numpy.zeros((-(-input_count // _ROW_BITS), -(-length // _BLOCK) * _BLOCK), numpy.uint64)
        for pieces, values in zip(given, chunk, strict=True):
            for piece in pieces:
                _put(rows, piece, values)
        found = numpy.empty((-(-output_count // _ROW_BITS), rows.shape[1]), numpy.uint64)
        run(rows, found)
        for pieces, word, result in zip(taken, outputs, results, strict=True):
            _take(found, pieces, word, result.reshape(-1)[start : start + length])
        start += length
    return results
