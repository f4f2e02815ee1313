"""Any mix of up to d insertions and deletions, which the paper proves but does not decode.

The codeword is built from its heavy end while the received word is consumed from the right.
A partial result matters only through how much it has consumed, the edits it has left and the
remainder that the lighter positions must make up. Few remainders stay within their reach, so
the work is polynomial.
"""

from collections.abc import Sequence
from itertools import accumulate
from operator import mul

from helberg_stream.code.weights import Word, reaches
from helberg_stream.errors import DecodeError

# The symbols chosen so far, lightest first, as a linked list so that paths share their tails.
_Chosen = tuple[int, "_Chosen"] | None


def decode_indels(
    q: int, d: int, weights: Sequence[int], m: int, r: int, received: Sequence[int]
) -> Word:
    """Return the one codeword within d insertions and deletions of `received`."""
    reach = reaches(q, weights)
    prefix_moments = list(accumulate(map(mul, weights, received), initial=0))
    pending: list[tuple[int, int, int, int, _Chosen]] = [(len(weights), len(received), d, r, None)]
    seen = set()
    while pending:
        i, j, edits, rest, chosen = pending.pop()
        if abs(i - j) > edits or rest > reach[i] or (i, j, edits, rest) in seen:
            continue
        seen.add((i, j, edits, rest))
        if i <= j and prefix_moments[i] % m == rest:
            return (*received[:i], *_unlink(chosen))
        if i == 0 or edits == 0:
            continue
        weight = weights[i - 1]
        if j:
            symbol = received[j - 1]
            pending.append((i, j - 1, edits - 1, rest, chosen))
            pending.append((i - 1, j - 1, edits, (rest - symbol * weight) % m, (symbol, chosen)))
        for symbol in range(q):
            pending.append((i - 1, j, edits - 1, (rest - symbol * weight) % m, (symbol, chosen)))
    raise DecodeError(f"no codeword lies within {d} insertions and deletions of this word")


def _unlink(chosen: _Chosen) -> list[int]:
    symbols = []
    while chosen is not None:
        symbol, chosen = chosen
        symbols.append(symbol)
    return symbols
