"""Weights and moments (the paper's Section I)."""

from collections.abc import Sequence
from itertools import accumulate
from operator import mul

Word = tuple[int, ...]


def weights(q: int, d: int, count: int) -> tuple[int, ...]:
    """Return w_1 to w_count, where w_i = 1 + (q - 1) * (w_{i-1} + ... + w_{i-d}).

    >>> weights(3, 2, 6)
    (1, 3, 9, 25, 69, 189)
    """
    found: list[int] = []
    last_d = 0
    for i in range(count):
        found.append(1 + (q - 1) * last_d)
        last_d += found[i] - (found[i - d] if i >= d else 0)
    return tuple(found)


def moment(weights: Sequence[int], word: Sequence[int]) -> int:
    """Return M(x), the sum of w_i * x_i."""
    return sum(map(mul, weights, word))


def reaches(q: int, weights: Sequence[int]) -> list[int]:
    """Return the largest moment that the first i positions can have, for i from 0."""
    return [(q - 1) * total for total in accumulate(weights, initial=0)]
