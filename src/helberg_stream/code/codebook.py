"""Numbering a code's words by counting paths, with no list of codewords."""

from collections.abc import Iterator, Sequence
from itertools import islice

from helberg_stream.code.weights import Word, reaches
from helberg_stream.errors import ParameterError

# About 300 MB of Python integers. Binary d=1 reaches it near n=1450, binary d=2 near n=2200.
MAX_STATES = 1 << 21


class Codebook:
    """All words of a code in order of x_n, then x_{n-1}, and so on down to x_1.

    `counts[i][rest]` is the number of ways to fill the first i positions with a moment of
    `rest` modulo m. It holds only the remainders that a codeword can pass through.
    """

    def __init__(
        self, q: int, weights: Sequence[int], m: int, r: int, max_states: int = MAX_STATES
    ) -> None:
        self.q, self.weights, self.m, self.r = q, weights, m, r
        self._reach = reaches(q, weights)
        levels = [{r}]
        # A state takes room in proportion to m's length, and time in proportion to its branches.
        states_left = max_states // max(m.bit_length() // 1024, 1) ** 2
        branches_left = 2 * MAX_STATES
        for i in range(len(weights), 0, -1):
            branches = (below for rest in levels[-1] for _, below in self.branches(i, rest))
            found = list(islice(branches, branches_left))
            levels.append(set(found))
            states_left, branches_left = states_left - len(levels[-1]), branches_left - len(found)
            if states_left < 0 or not branches_left:
                raise ParameterError(
                    "counting this code's words takes more states than are allowed; "
                    "choose a smaller q, n or m"
                )
        self.counts = [{0: 1} if 0 in levels.pop() else {}]
        for i in range(1, len(weights) + 1):
            ways = self.counts[-1]
            self.counts.append(
                {
                    rest: count
                    for rest in levels.pop()
                    if (count := sum([ways.get(below, 0) for _, below in self.branches(i, rest)]))
                }
            )
        self.size = self.counts[-1].get(r, 0)

    def branches(self, i: int, rest: int) -> Iterator[tuple[int, int]]:
        """Yield each x_i, in rising order, with the remainder that it leaves within reach."""
        weight, reach = self.weights[i - 1], self._reach[i - 1]
        lowest = 0
        # x_i * w_i is below m, so the remainder wraps round at most once.
        for total in (rest, rest + self.m):
            highest = min(self.q - 1, total // weight)
            for symbol in range(max(lowest, -((reach - total) // weight)), highest + 1):
                yield symbol, total - symbol * weight
            lowest = highest + 1

    def rank(self, codeword: Sequence[int]) -> int:
        index, rest = 0, self.r
        for i in range(len(codeword), 0, -1):
            for symbol, below in self.branches(i, rest):
                if symbol == codeword[i - 1]:
                    rest = below
                    break
                index += self.counts[i - 1].get(below, 0)
        return index

    def unrank(self, index: int) -> Word:
        symbols, rest = [], self.r
        for i in range(len(self.weights), 0, -1):
            for symbol, below in self.branches(i, rest):
                count = self.counts[i - 1].get(below, 0)
                if index < count:
                    symbols.append(symbol)
                    rest = below
                    break
                index -= count
        return tuple(reversed(symbols))
