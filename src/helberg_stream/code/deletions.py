"""The paper's deletion decoders (Section III) with their mends, and Levenshtein's.

docs/code.md lists where they differ from the printed text.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from helberg_stream.code.weights import Word, moment
from helberg_stream.errors import DecodeError


@dataclass(frozen=True)
class Step:
    """One decision of a decoder."""

    position: int
    """P, the place of the rightmost unknown symbol before the step, counted from 1."""
    rule: str
    """The paper's case, such as "2(b)(ii)"; "test" is the opening test."""
    action: str
    """What was done, in words."""
    index: int
    """I after the step: the moment that is still missing."""
    word: tuple[int | None, ...]
    """The word after the step, with None for each unknown symbol."""


class Decoding:
    """The paper's x~: received symbols, then c unknown ones, then those already settled.

    Pass a list as `steps` to have each decision appended to it.
    """

    def __init__(
        self,
        q: int,
        weights: Sequence[int],
        m: int,
        r: int,
        received: Sequence[int],
        steps: list[Step] | None = None,
    ) -> None:
        self.p = q - 1
        self.w = (0, *weights)  # counted from 1, as in the paper
        self.left = list(received)
        self.c = len(weights) - len(received)
        self.settled: list[int] = []  # rightmost first
        self.index = (r - moment(weights, received)) % m
        self.steps = steps

    @property
    def position(self) -> int:
        return len(self.left) + self.c

    def neighbour(self) -> int:
        """Return x'_{P-c}, the received symbol just left of the unknown ones."""
        if not self.left:
            raise _no_codeword()
        return self.left[-1]

    def gain(self) -> int:
        """Return w_P - w_{P-c}, the weight that the neighbour gains by a shift."""
        return self.w[self.position] - self.w[self.position - self.c]

    def shift(self, rule: str) -> None:
        """Move the neighbour to the right of the unknown symbols."""
        position, symbol = self.position, self.neighbour()
        self.index -= symbol * self.gain()
        self.settled.append(self.left.pop())
        self._record(position, rule, f"shift {symbol} to the right")

    def settle(self, rule: str, *symbols: int) -> None:
        """Give values to the rightmost unknown symbols, the rightmost first."""
        position = self.position
        for symbol in symbols:
            self.index -= symbol * self.w[self.position]
            self.settled.append(symbol)
            self.c -= 1
        self._record(position, rule, "put back " + " ".join(map(str, reversed(symbols))))

    def opening_test(self) -> bool:
        """Settle all unknown symbols, if values exist that make up the index where they stand.

        Each weight exceeds all that the lighter unknown symbols can add, so greed finds them.
        """
        if self.index < 0:
            raise _no_codeword()
        rest, symbols = self.index, []
        for weight in self.w[self.position : len(self.left) : -1]:
            symbols.append(min(self.p, rest // weight))
            rest -= symbols[-1] * weight
        if rest == 0:
            self.settle("test", *symbols)
        return rest == 0

    def codeword(self) -> Word:
        if self.index != 0:
            raise _no_codeword()
        return (*self.left, *reversed(self.settled))

    def _record(self, position: int, rule: str, action: str) -> None:
        if self.steps is not None:
            word = (*self.left, *[None] * self.c, *reversed(self.settled))
            self.steps.append(Step(position, rule, action, self.index, word))


def d1(x: Decoding) -> Word:
    """Algorithm D1: put back one deleted symbol."""
    while x.c and not x.opening_test():
        x.shift("D1")
    return x.codeword()


def d2_binary(x: Decoding) -> Word:
    """Algorithm D2-Binary: put back two deleted bits."""
    while x.c == 2 and not x.opening_test():
        if x.w[x.position] > x.index:
            if x.neighbour() == 0:
                x.shift("1(a)")
            elif x.index < x.gain():
                x.settle("1(b)(i)", 0)
            else:
                x.shift("1(b)(ii)")
        elif x.neighbour() == 0:
            x.settle("2(a)", 1)
        else:
            x.shift("2(b)")
    return d1(x)


def dm(x: Decoding) -> Word:
    """Algorithm DM: put back up to d deleted symbols, the rightmost first."""
    while x.c > 1 and not x.opening_test():
        neighbour, weight = x.neighbour(), x.w[x.position]
        largest = min(x.p, x.index // x.gain())  # sigma_max, mended to allow equality
        if weight > x.index:
            if neighbour == 0:
                x.shift("1(a)")
            elif x.index < x.gain():
                x.settle("1(b)(i)", 0)
            else:
                x.shift("1(b)(ii)")
        elif neighbour > largest:
            x.settle("2(a)", largest)
        elif neighbour == largest:
            x.shift("2(c)")
        elif largest * weight <= x.index:
            x.settle("2(b)(i)", largest)
        else:
            x.shift("2(b)(ii)")
    return d1(x)


def levenshtein(m: int, r: int, received: Sequence[int]) -> Word:
    """Put back one deleted bit where w_i = i, that is, for q = 2 and d = 1."""
    index = (r - moment(range(1, len(received) + 1), received)) % m
    ones = sum(received)
    if index > len(received) + 1:
        raise _no_codeword()
    # A lost 0 had `index` ones to its right; a lost 1 had `index - ones - 1` zeros to its left.
    bit, to_pass = (0, ones - index) if index <= ones else (1, index - ones - 1)
    place = 0
    while to_pass:
        to_pass -= received[place] != bit
        place += 1
    return (*received[:place], bit, *received[place:])


def _no_codeword() -> DecodeError:
    return DecodeError("no codeword gives this word by deletions")
