"""Shape: how the bits of a signal, a parameter or a named type are laid out."""

from functools import lru_cache
from typing import NamedTuple


class Field(NamedTuple):
    name: str
    offset: int
    shape: "Shape"


class Shape(NamedTuple):
    """A bit, or an array of shapes, whose elements lie end to end with the rightmost lowest."""

    width: int
    signed: bool = False
    indices: range | None = None  # from the lowest element
    element: "Shape | None" = None
    is_unpacked: bool = False
    fields: tuple[Field, ...] = ()  # of a struct, from the top; those of a union overlap
    is_real: bool = False

    @property
    def dimensions(self) -> list[range]:
        """Outermost first."""
        return [] if self.indices is None or self.element is None else [self.indices, *self.element.dimensions]

    @property
    def unpacked_dimensions(self) -> list[range]:
        return self.dimensions[: len(self.dimensions) - len(self.word.dimensions)] if self.is_unpacked else []

    @property
    def word(self) -> "Shape":
        """What is left once every unpacked dimension has its index."""
        return self.element.word if self.is_unpacked and self.element else self

    def fits(self, other: "Shape") -> bool:
        """Whether one unpacked array can be assigned to the other."""
        sizes = ([len(indices) for indices in shape.unpacked_dimensions] for shape in (self, other))
        return (self.width, self.word.is_real) == (other.width, other.word.is_real) and next(sizes) == next(sizes)


BIT = Shape(1)


def array_of(element: Shape, indices: range, is_unpacked: bool = False) -> Shape:
    return Shape(element.width * len(indices), False, indices, element, is_unpacked)


@lru_cache(maxsize=1024)
def vector(width: int, signed: bool = False) -> Shape:
    return Shape(width, signed, range(width), BIT)


INTEGER = vector(32, signed=True)
REAL = Shape(64, signed=True, is_real=True)
