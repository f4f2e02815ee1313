"""What a channel drops one of, and how it is held in bytes.

Above this module a symbol is one byte, from 0 to q ** lanes - 1, whatever the medium.
"""

import string
from dataclasses import dataclass
from functools import lru_cache

from bitarray import bitarray

from helberg_stream.errors import refuse
from helberg_stream.kernels.copying import join_masked
from helberg_stream.kernels.letters import lines_of

MEDIA = ("bytes", "bits", "text", "dna")
# Keeps the separators off the values that terminals and text-mode transfers tamper with.
BYTE_MASK = 0xA5
# The high lane tells A and C from T and G, and the low lane is 1 for G and C.
BASES = "ACTG"
LINE_LENGTH = 64
_DEFAULT_ALPHABET = string.digits + string.ascii_uppercase
_PRINTABLE = frozenset(map(chr, range(33, 127)))


@dataclass(frozen=True)
class Medium:
    name: str
    lanes: int
    top: int
    """The highest symbol: q - 1 in every lane."""
    alphabet: str = ""
    """The character of each symbol, for text and DNA."""

    @property
    def is_wide(self) -> bool:
        """Whether there are enough symbols for separators and slips to stand out."""
        return self.top >= 15

    def pack(self, pieces: list[bytes]) -> bytes:
        """Return the pieces' symbols as a stream or a link holds them."""
        if self.name == "bytes":
            return join_masked(pieces, BYTE_MASK)
        if self.name == "bits":
            bits = bitarray(endian="big")
            for piece in pieces:
                bits.pack(piece)
            return bits.tobytes()
        return lines_of(b"".join(pieces), self.alphabet.encode().ljust(256), LINE_LENGTH)

    def unpack(self, raw: bytes | memoryview) -> bytes:
        """Return the symbols in any stretch of stored bytes."""
        if self.name == "bytes":
            return join_masked([raw], BYTE_MASK)
        if self.name == "bits":
            return bitarray(buffer=raw, endian="big").unpack()
        return bytes(raw).translate(*_reading_tables(self.alphabet))


def medium_for(name: str, q: int, alphabet: str | None = None) -> Medium:
    """Return a medium with as many q-ary lanes as fit in its symbols."""
    if name not in MEDIA:
        raise refuse("medium", "one of " + ", ".join(MEDIA), name)
    if name == "text":
        alphabet = _DEFAULT_ALPHABET[:q] if alphabet is None else _checked(alphabet)
    elif alphabet is not None:
        raise refuse("medium", "text when an alphabet is given", name)
    alphabet = BASES if name == "dna" else alphabet or ""
    size = {"bytes": 256, "bits": 2}.get(name, len(alphabet))
    if q > size:
        holder = f"the alphabet {alphabet}" if name == "text" else f"the medium {name}"
        raise refuse("q", f"at most {size} for {holder}", q)
    lanes = max(lanes for lanes in range(1, 9) if q**lanes <= size)
    alphabet = alphabet[: q**lanes] if name == "text" else alphabet
    # Descriptors are found before it is known whether case matters.
    if name == "text" and alphabet[0].upper() == alphabet[-1].upper():
        raise refuse("alphabet", "one whose first and last letter differ beyond case", alphabet)
    return Medium(name, lanes, q**lanes - 1, alphabet)


def wrap(text: bytes) -> bytes:
    return lines_of(text, bytes(range(256)), LINE_LENGTH)


def _checked(alphabet: object) -> str:
    if (
        not isinstance(alphabet, str)
        or len(alphabet) < 2
        or len(_PRINTABLE.intersection(alphabet)) < len(alphabet)
    ):
        allowed = "two or more different printable ASCII characters without a space"
        raise refuse("alphabet", allowed, alphabet)
    return alphabet


@lru_cache(maxsize=8)
def _reading_tables(alphabet: str) -> tuple[bytes, bytes]:
    """Return the arguments of bytes.translate that keep only the alphabet's symbols.

    Dropping all else also passes over line ends, byte-order marks and the zeros of UTF-16.
    """
    symbols = {ord(character): symbol for symbol, character in enumerate(alphabet)}
    if alphabet in (alphabet.upper(), alphabet.lower()):
        symbols |= {ord(character): symbol for symbol, character in enumerate(alphabet.swapcase())}
    others = bytes(byte for byte in range(256) if byte not in symbols)
    return bytes(symbols.get(byte, 0) for byte in range(256)), others
