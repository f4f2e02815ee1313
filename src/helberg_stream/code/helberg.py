"""The code C_n(q, d, m, r)."""

from collections.abc import Iterable
from functools import cached_property

from helberg_stream.code import deletions
from helberg_stream.code.codebook import Codebook
from helberg_stream.code.indels import decode_indels
from helberg_stream.code.residues import MAX_N, best_residue
from helberg_stream.code.weights import Word, moment, weights
from helberg_stream.errors import DecodeError, ParameterError, refuse, whole_number

_MAX_Q = 1 << 16


class HelbergCode:
    """The words of n symbols from 0 to q - 1 whose moment is r modulo m.

    It corrects any d insertions and deletions. `m` defaults to w_{n+1}, its least value, and
    `r` to the residue with the most codewords that a quick search finds.

    >>> code = HelbergCode(q=3, d=2, n=8, r=23)
    >>> code.m, code.size
    (3861, 4)
    >>> code.decode([1, 2, 0, 2, 1, 2])
    (1, 2, 2, 0, 2, 2, 1, 2)
    """

    def __init__(self, q: int, d: int, n: int, m: int | None = None, r: int | None = None) -> None:
        self._q = whole_number("q", q, 2, _MAX_Q)
        self._d = whole_number("d", d, 1)
        self._n = whole_number("n", n, 1, MAX_N)
        all_weights = weights(self.q, self.d, self.n + 1)
        self._weights, least_m = all_weights[:-1], all_weights[-1]
        self._m = least_m if m is None else whole_number("m", m, least_m)
        self._r = None if r is None else whole_number("r", r, 0, self.m - 1)

    @property
    def q(self) -> int:
        """The number of different symbols."""
        return self._q

    @property
    def d(self) -> int:
        """The number of insertions and deletions that the code corrects."""
        return self._d

    @property
    def n(self) -> int:
        """The length of a codeword."""
        return self._n

    @property
    def m(self) -> int:
        """The modulus."""
        return self._m

    @property
    def r(self) -> int:
        """The residue. If none was given, it is searched for on first use."""
        if self._r is None:
            self._r = best_residue(self.q, self.d, self.n, self.m)
        return self._r

    @property
    def weights(self) -> tuple[int, ...]:
        """w_1 to w_n."""
        return self._weights

    @property
    def size(self) -> int:
        """The number of codewords."""
        return self._codebook.size

    def moment(self, word: Iterable[int]) -> int:
        """Return M(x), the sum of w_i * x_i, for a word of up to n symbols."""
        symbols = self._symbols(word)
        if len(symbols) > self.n:
            raise refuse("the word's length", f"at most {self.n}", len(symbols))
        return moment(self.weights, symbols)

    def __contains__(self, word: Iterable[int]) -> bool:
        try:
            symbols = self._symbols(word)
        except (ParameterError, TypeError):
            return False
        return len(symbols) == self.n and moment(self.weights, symbols) % self.m == self.r

    def rank(self, word: Iterable[int]) -> int:
        """Return a codeword's number, from 0. Codewords are ordered by x_n, then x_{n-1}, ..."""
        symbols = self._symbols(word)
        if symbols not in self:
            raise refuse("the word", f"a codeword of {self!r}", symbols)
        return self._codebook.rank(symbols)

    def unrank(self, index: int) -> Word:
        """Return the codeword with this number."""
        if not self.size:
            raise ParameterError(f"{self!r} has no codewords")
        return self._codebook.unrank(whole_number("index", index, 0, self.size - 1))

    def decode(self, received: Iterable[int]) -> Word:
        """Return the codeword within d insertions and deletions, or raise DecodeError."""
        symbols = self._symbols(received)
        if len(symbols) == self.n - self.d:  # Nothing but deletions can have happened.
            return self.decode_dm(symbols)
        return decode_indels(self.q, self.d, self.weights, self.m, self.r, symbols)

    def decode_d1(self, received: Iterable[int]) -> Word:
        """Put back up to one deleted symbol with the paper's Algorithm D1."""
        return deletions.d1(self._decoding(received, 1))

    def decode_d2_binary(self, received: Iterable[int]) -> Word:
        """Put back up to two deleted bits with the paper's Algorithm D2-Binary."""
        if self.q != 2 or self.d < 2:
            raise refuse("the code for D2-Binary", "one with q=2 and d of at least 2", self)
        return deletions.d2_binary(self._decoding(received, 2))

    def decode_dm(self, received: Iterable[int]) -> Word:
        """Put back up to d deleted symbols with the paper's Algorithm DM."""
        return deletions.dm(self._decoding(received, self.d))

    def trace_dm(self, received: Iterable[int]) -> list[deletions.Step]:
        """Return the steps that Algorithm DM takes. The last one holds the codeword."""
        steps: list[deletions.Step] = []
        deletions.dm(self._decoding(received, self.d, steps))
        return steps

    def decode_levenshtein(self, received: Iterable[int]) -> Word:
        """Put back up to one deleted bit with Levenshtein's algorithm."""
        if (self.q, self.d) != (2, 1):
            raise refuse("the code for Levenshtein's decoder", "one with q=2 and d=1", self)
        decoding = self._decoding(received, 1)
        if not decoding.c:
            return decoding.codeword()
        return deletions.levenshtein(self.m, self.r, decoding.left)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, HelbergCode) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        return f"HelbergCode(q={self.q}, d={self.d}, n={self.n}, m={self.m}, r={self.r})"

    def _key(self) -> tuple[int, ...]:
        return self.q, self.d, self.n, self.m, self.r

    @cached_property
    def _codebook(self) -> Codebook:
        return Codebook(self.q, self.weights, self.m, self.r)

    def _symbols(self, word: Iterable[int]) -> Word:
        return tuple(whole_number("a symbol", symbol, 0, self.q - 1) for symbol in word)

    def _decoding(
        self, received: Iterable[int], most: int, steps: list[deletions.Step] | None = None
    ) -> deletions.Decoding:
        symbols = self._symbols(received)
        if not self.n - most <= len(symbols) <= self.n:
            raise DecodeError(
                f"this decoder takes words of {max(self.n - most, 0)} to {self.n} symbols, "
                f"not {len(symbols)}"
            )
        return deletions.Decoding(self.q, self.weights, self.m, self.r, symbols, steps)
