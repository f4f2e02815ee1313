"""The systematic numbering of Levenshtein's code (q = 2, d = 1), where w_i = i.

Most positions carry a data bit as it is, and a few check positions make up the moment.
"""

from collections.abc import Sequence

from helberg_stream.code.weights import Word


def check_positions(n: int, m: int) -> list[int] | None:
    """Return the check positions, highest first, or None if they would fill over half the word.

    The powers of two can make up any moment below the next one. A larger m also takes the
    highest other positions, until they all add up to m - 1.
    """
    positions = {1 << power for power in range(n.bit_length())}
    total, highest = sum(positions), n
    while total < m - 1 and highest > 0:
        if highest not in positions:
            positions.add(highest)
            total += highest
        highest -= 1
    return sorted(positions, reverse=True) if 2 * len(positions) <= n else None


def systematic_word(n: int, m: int, r: int, checks: Sequence[int], bits: Sequence[int]) -> Word:
    """Return the codeword that has `bits` at the positions outside `checks`.

    >>> systematic_word(7, 8, 0, [4, 2, 1], [1, 0, 1, 1])
    (0, 0, 1, 0, 0, 1, 1)
    """
    data = iter(bits)
    word = [0 if position in checks else next(data) for position in range(1, n + 1)]
    missing = (r - sum(position * bit for position, bit in enumerate(word, 1))) % m
    for position in checks:
        if position <= missing:
            word[position - 1] = 1
            missing -= position
    return tuple(word)
