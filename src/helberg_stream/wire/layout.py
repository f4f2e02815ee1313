"""How a packet is laid out in frames."""

from functools import lru_cache

from helberg_stream.code.helberg import HelbergCode
from helberg_stream.errors import refuse, whole_number
from helberg_stream.kernels.packets import PacketCodec
from helberg_stream.wire import records
from helberg_stream.wire.inner import inner_code
from helberg_stream.wire.media import Medium

MAX_FRAMES = 1024
MAX_PACKET_SYMBOLS = 1 << 16


class Layout:
    """A packet is `frames` frames, with a check of at least `check` bytes.

    A seeded packet starts with a byte that varies its whitening.
    """

    def __init__(
        self, code: HelbergCode, medium: Medium, frames: int, check: int, seeded: bool = False
    ) -> None:
        self.code, self.medium, self.seeded = code, medium, seeded
        self.check = whole_number("check", check, 4, 7)
        self.frame_length = frame_length(code)
        self.frames = whole_number("frames", frames, 1, most_frames(code))
        self.packet_length = self.frames * self.frame_length
        room = self.frames * chunk_bits(code, medium) // 8 - _overhead(seeded, self.check)
        if room < 2:
            least = frames_for(2, code, medium, self.check, seeded)
            raise refuse("frames", f"at least {least} for this code", frames)
        # Parity works on pairs of bytes. An odd one left over strengthens the check.
        self.payload_bytes, self.check_bytes = room - room % 2, self.check + room % 2

    def codec(self, tag: int, count: int, groups: int = 1) -> PacketCodec:
        """Return a kernel for `count` packets of each of the `groups` tags from `tag` on."""
        lanes = inner_code(self.code).kernel(self.medium.lanes)
        sizes = self.frames, self.seeded, self.payload_bytes, self.check_bytes
        return PacketCodec(lanes, *sizes, tag, count, groups)

    def with_frames(self, frames: int, seeded: bool = False) -> "Layout":
        return Layout(self.code, self.medium, frames, self.check, seeded)

    def touched_by(self, burst: int) -> int:
        """Return the most packets that a burst of this many symbols can touch."""
        return -(-burst // self.packet_length) + 1 if burst else 0


def frame_length(code: HelbergCode) -> int:
    """Return the symbols of a codeword with d + 1 zeros before it and d ones after it."""
    return code.n + 2 * code.d + 1


def chunk_bits(code: HelbergCode, medium: Medium) -> int:
    """Return what one frame stores."""
    return inner_code(code).bits * medium.lanes


def usual_check(medium: Medium) -> int:
    """With few lanes the decoder has to guess much more."""
    return 4 if medium.is_wide else 5


def most_frames(code: HelbergCode) -> int:
    return min(MAX_FRAMES, MAX_PACKET_SYMBOLS // frame_length(code))


def frames_for(
    payload_bytes: int, code: HelbergCode, medium: Medium, check: int, seeded: bool = False
) -> int:
    """Return the fewest frames that hold an even payload of this size."""
    return -(-8 * (payload_bytes + _overhead(seeded, check)) // chunk_bits(code, medium))


@lru_cache
def _overhead(seeded: bool, check: int) -> int:
    return int(records.packet(seeded, 0, check).sizeof())
