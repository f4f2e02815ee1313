"""Seeded damage to stored bytes."""

from collections.abc import Iterable, Sequence
from random import Random

from helberg_stream.channel.model import Channel
from helberg_stream.errors import refuse, whole_number
from helberg_stream.stream.buffers import Buffer, bytes_of
from helberg_stream.wire.media import medium_for, wrap


def damage(
    data: Buffer,
    medium: str = "bytes",
    *,
    deletions: float = 0.0,
    insertions: float = 0.0,
    substitutions: float = 0.0,
    cuts: Iterable[tuple[int, int]] = (),
    seed: int = 0,
) -> bytes:
    """Return `data` as a bad channel would deliver it. The same seed gives the same damage.

    The three rates are chances for each symbol. Each cut is the (start, length) of a stretch
    of symbols to remove; a negative start counts from the end.

    >>> damage(b"abcdefgh", cuts=[(1, 2), (-1, 1)])
    b'adefg'
    """
    channel, data = Channel(deletions, insertions, substitutions), bytes_of(data)
    alphabet: Sequence[int]
    if medium == "bytes":
        symbols, alphabet = data, range(256)
    elif medium == "bits":
        symbols, alphabet = medium_for("bits", 2).unpack(data), range(2)
    elif medium == "text":
        symbols = data.translate(None, b" \t\r\n")
        alphabet = [byte for byte in range(256) if byte in symbols]
    else:
        raise refuse("medium", "one of bytes, bits, text", medium)
    symbols = channel.transmit(_cut(symbols, cuts), alphabet, Random(seed))
    if medium == "bits":
        return medium_for("bits", 2).pack([symbols])
    return wrap(symbols) if medium == "text" else symbols


def _cut(symbols: bytes, cuts: Iterable[tuple[int, int]]) -> bytes:
    size, stretches = len(symbols), []
    for start, length in cuts:
        start = whole_number("a cut's start", start, -size, size)
        start += size * (start < 0)
        stretches.append((start, start + whole_number("a cut's length", length, 0)))
    kept, at = [], 0
    for start, stop in sorted(stretches):
        kept.append(symbols[at:start])
        at = max(at, stop)
    return b"".join([*kept, symbols[at:]])
