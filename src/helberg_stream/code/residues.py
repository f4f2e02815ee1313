"""Finding the residue r that gives the most codewords."""

from array import array
from collections.abc import Sequence
from functools import lru_cache

from helberg_stream.code.weights import reaches, weights
from helberg_stream.errors import ParameterError, refuse, whole_number

MAX_N = 4095
# The exact count holds one number a residue and passes over them n * (q - 1) times.
_MAX_TABLE_BYTES = 1 << 27
_MAX_BYTES_PASSED = 1 << 32
# Up to this modulus the exact count is quicker than the beam search.
_EXACT_MODULUS = 1 << 14
# The beam search takes time in proportion to n squared: some seconds here.
_MAX_SEARCHED_N = 1024


def largest_codes(q: int, d: int, n: int) -> tuple[int, tuple[int, ...]]:
    """Return the paper's N_n and R_n, exactly: the largest size, and each r that has it.

    >>> largest_codes(2, 2, 8)
    (5, (12, 33))
    """
    q, d, n = whole_number("q", q, 2), whole_number("d", d, 1), whole_number("n", n, 1, MAX_N)
    *w, m = all_weights = weights(q, d, n + 1)
    if not _countable(q, n, m):
        most = max((i for i in range(n) if _countable(q, i, all_weights[i])), default=0)
        raise refuse("n", f"at most {most} for an exact count at q={q}, d={d}", n)
    sizes = _sizes(q, w, m)
    largest = max(sizes)
    return largest, tuple(r for r, size in enumerate(sizes) if size == largest)


@lru_cache(maxsize=64)
def best_residue(q: int, d: int, n: int, m: int) -> int:
    """Return the best r that a quick, deterministic search finds."""
    if (q, d) == (2, 1):
        # r = 0 is known to be best at m = n + 1. Otherwise moments crowd round their mean.
        return 0 if m == n + 1 else n * (n + 1) // 4 % m
    if n > _MAX_SEARCHED_N:
        raise ParameterError(f"n must be at most {_MAX_SEARCHED_N} unless r is given, not {n}")
    w = weights(q, d, n)
    if m <= _EXACT_MODULUS:
        sizes = _sizes(q, w, m)
        return sizes.index(max(sizes))
    # Near ties multiply with q and d, and call for a wider beam; its cost grows with q and n.
    wanted = 60 if q + d <= 4 else 240
    return _beam_search(q, w, m, max(8, min(wanted, (1 << 21) // (q * n * max(n, 64)))))


def _field_bytes(q: int, n: int) -> int:
    """Return the bytes that hold the size of any code, which is at most q ** (n - 1)."""
    return 4 * -(-int(q ** max(n - 1, 0)).bit_length() // 32)


def _countable(q: int, n: int, m: int) -> bool:
    table = m * _field_bytes(q, n) if m <= _MAX_TABLE_BYTES else m
    return table <= _MAX_TABLE_BYTES and table * n * (q - 1) <= _MAX_BYTES_PASSED


def _sizes(q: int, w: Sequence[int], m: int) -> Sequence[int]:
    """Return the size of the code of each residue.

    They are the coefficients of the product of (1 + z^w_i + ... + z^((q-1) w_i)) modulo
    z^m - 1. One long integer holds them side by side, so a shift multiplies by a power of z.
    """
    field = _field_bytes(q, len(w))
    span = 8 * field * m
    product = 1
    for weight in w:
        product = sum(product << 8 * field * symbol * weight for symbol in range(q))
        if wrapped := product >> span:
            product += wrapped - (wrapped << span)
    packed = product.to_bytes(field * m, "little")
    if field == 4 and array("I", [1]).tobytes() == b"\1\0\0\0":
        return array("I", packed)
    return [int.from_bytes(packed[i : i + field], "little") for i in range(0, len(packed), field)]


def _beam_search(q: int, w: Sequence[int], m: int, width: int) -> int:
    """Grow words from the light end, keeping the moments that the most words share."""
    symbols = range(0, q, -(-q // 256))
    counter = _MomentCounter(q, w)
    beam = {0}
    for i, weight in enumerate(w, 1):
        grown = {moment + symbol * weight for moment in beam for symbol in symbols}
        counts = counter.count(i, grown)
        best = sorted(counts, key=lambda moment: (-counts[moment], moment))[:width]
        beam = {*best, *(counter.reach[i] - moment for moment in best)}
    # No moment reaches 2m, so a code is the words of moment r and those of moment r + m.
    n = len(w)
    residues = sorted({moment % m for moment in grown})
    counts = counter.count(n, {r + wraps for r in residues for wraps in (0, m)})
    return max(residues, key=lambda r: sum(counts.get(counter.fold(n, t), 0) for t in (r, r + m)))


class _MomentCounter:
    """Counts the words of length i that have a given moment, and remembers every count."""

    def __init__(self, q: int, w: Sequence[int]) -> None:
        self.q, self.w, self.reach = q, w, reaches(q, w)
        self.known: list[dict[int, int]] = [{0: 1}] + [{} for _ in w]

    def fold(self, i: int, moment: int) -> int:
        """Turning each symbol s into q - 1 - s mirrors the moments, so the lower half will do."""
        return min(moment, self.reach[i] - moment)

    def count(self, i: int, moments: set[int]) -> dict[int, int]:
        """Return the count of each of `moments`, keyed by its folded value."""
        wanted = {self.fold(i, moment) for moment in moments if moment <= self.reach[i]}
        levels = []
        level, missing = i, wanted - self.known[i].keys()
        while missing:
            sources = {moment: self._sources(level, moment) for moment in missing}
            levels.append((level, sources))
            level -= 1
            missing = {s for each in sources.values() for s in each if s not in self.known[level]}
        for level, sources in reversed(levels):
            below = self.known[level - 1].__getitem__
            self.known[level].update({t: sum(map(below, each)) for t, each in sources.items()})
        return {moment: self.known[i][moment] for moment in wanted}

    def _sources(self, i: int, moment: int) -> list[int]:
        weight, reach = self.w[i - 1], self.reach[i - 1]
        lowest = max(moment % weight, moment - (self.q - 1) * weight)
        rests = range(lowest, min(moment, reach) + 1, weight)
        return [rest if 2 * rest <= reach else reach - rest for rest in rests]
