"""A weighted sum of a graph's signals."""

from collections.abc import Iterator, Sequence


class Form:
    """It keeps its value modulo `modulus`. That lets a carry out of the top bit be dropped, as circuits do."""

    def __init__(self, modulus: int) -> None:
        self.modulus = modulus
        self.constant = 0
        self.weights: dict[int, int] = {}  # by node
        self.has_wrapped = False  # it may now differ from its first value by a multiple of the modulus
        self.touched: list[int] = []  # the nodes whose weight has changed, for whoever wants to know

    def add(self, literal: int, weight: int) -> None:
        node = literal >> 1
        if literal & 1:  # not(x) = 1 - x
            self.constant += weight
            weight = -weight
        if not node or not weight:
            return
        weight += self.weights.pop(node, 0)
        if weight % self.modulus:
            self.weights[node] = weight
        elif weight:
            self.has_wrapped = True
        self.touched.append(node)

    def add_word(self, literals: Sequence[int], weight: int) -> None:
        for bit, literal in enumerate(literals):
            self.add(literal, weight << bit)

    def nearest_to_zero(self, weight: int) -> int:
        half = self.modulus // 2
        return half - (half - weight) % self.modulus

    def terms(self) -> Iterator[tuple[int, int]]:
        """Each literal in the polarity that has a positive weight, and that weight."""
        for node, weight in self.weights.items():
            weight = self.nearest_to_zero(weight)
            yield 2 * node + (weight < 0), abs(weight)

    def copy(self) -> "Form":
        other = Form(self.modulus)
        other.constant = self.constant
        other.weights = self.weights.copy()
        other.has_wrapped = self.has_wrapped
        other.touched = list(self.weights)
        return other

    def subtract(self, other: "Form") -> None:
        self.constant -= other.constant
        self.has_wrapped |= other.has_wrapped
        for node, weight in other.weights.items():
            self.add(2 * node, -weight)
