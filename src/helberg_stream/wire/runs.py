"""The descriptor's own code: long runs of one symbol, which kernels/finder.py reads.

Deletions only shorten a run, so it can be read with no knowledge of the profile.
"""

from functools import lru_cache

from helberg_stream.wire.layout import Layout
from helberg_stream.wire.media import BYTE_MASK, Medium
from helberg_stream.wire.records import ENVELOPE, SYNC

_BASES = (0xC0, 0xD0)  # of a high and a low nibble, so that equal nibbles still make two runs


class Runs:
    """Writes runs long enough to survive whatever the frames of `layout` survive."""

    def __init__(self, layout: Layout) -> None:
        self._medium, self._frame = layout.medium, layout.frame_length
        d = self._d = layout.code.d
        # Short frames stand a higher rate of errors.
        level = (self._frame < 25 * (d + 1)) + (self._frame < 12 * (d + 1))
        if self._medium.name == "bytes":
            self.short = 2 * d + 2 + 2 * level
        else:
            self.short = max(2 * d + 1, 5 + 4 * level)
        self._long = 2 * self.short
        while self._long - self._most_deleted(self._long) <= self.short:
            self._long += 1

    @property
    def usual_length(self) -> int:
        """About the symbols of a block."""
        return max(self.short * (80 if self._medium.name == "bytes" else 450), self._frame)

    def block(self, record: bytes, late: bool) -> bytes:
        """Return a descriptor's symbols, as long as a whole number of frames."""
        envelope = ENVELOPE.build({"sync": SYNC ^ 0xFFFF * late, "record": record})
        runs = map(_runs_of_bytes(self._medium, self.short, self._long).__getitem__, envelope)
        # A block starts and ends as a frame does, so that its neighbours keep their guarantee.
        symbols = bytes(self.short) + b"".join(runs) + bytes([self._medium.top]) * self.short
        return self.lengthened(symbols, len(symbols))

    def lengthened(self, block: bytes, least: int) -> bytes:
        """Return a block with zeros before it, up to the end of the frame that holds `least`."""
        return block.rjust(-(-least // self._frame) * self._frame, b"\0")

    def _most_deleted(self, length: int) -> int:
        """Return what a run may lose when every frame that it touches loses d symbols."""
        return self._d * (-(-(length - 1) // self._frame) + 1)


@lru_cache(maxsize=8)
def _runs_of_bytes(medium: Medium, short: int, long: int) -> list[bytes]:
    """Return the runs that stand for each byte."""
    if medium.name == "bytes":
        high, low = (
            [bytes([(base + i) ^ BYTE_MASK]) * short for i in range(16)] for base in _BASES
        )
    else:
        symbols = bytes([medium.top]), b"\0"
        high = low = [
            b"".join(symbols[bit % 2] * (long if nibble << bit & 8 else short) for bit in range(4))
            for nibble in range(16)
        ]
    return [first + second for first in high for second in low]
