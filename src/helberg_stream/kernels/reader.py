"""Finding the packets in a run of symbols, wherever they lie.

The reader tries the place where the next packet should start. If that fails it tries every
place from there on within the guarantee, and searches past the guarantee where a packet is
likely. It decides on a place only once all symbols that could matter are in, so that the way
the input is cut up changes nothing. What lies nearer the end can be peeked at.
"""

import cython
from cython.cimports.helberg_stream.kernels.lanes import WIDE_TOP
from cython.cimports.helberg_stream.kernels.packets import PacketCodec
from cython.cimports.helberg_stream.kernels.reader import (
    GLANCE_WORK,
    LONGEST_FRAME,
    MOST_BLIND_MISSES,
    MOST_MISSES,
    MOST_SAVED_WORK,
    MOST_SPREAD,
    WORK_PER_SYMBOL,
)
from cython.cimports.helberg_stream.kernels.search import PacketSearch
from cython.cimports.helberg_stream.kernels.store import PacketStore
from cython.cimports.libc.stdint import int64_t

from helberg_stream.kernels.copying import join_masked


def reach_of(frames: int, d: int) -> int:
    """Return how far from a packet's nominal end its real end may be."""
    return frames * (d + 3) + 4


class PacketReader:
    """Some packet starts near `start`, and a descriptor comes before every `spacing` packets.

    `lean` saves up no steps beforehand, and so reads as it would after long damage.
    """

    def __init__(
        self,
        codec: PacketCodec,
        start: int = 0,
        spacing: int = 0,
        descriptor_length: int = 0,
        lean: bool = False,
    ) -> None:
        self.codec, self.search = codec, PacketSearch(codec)
        self.spacing, self.descriptor_length = spacing, descriptor_length
        self.reach = reach_of(codec.frames, codec.lanes.d)
        self.buffer, self.mended, self.strays, self.work = b"", 0, 0, 0
        self.most_misses = MOST_MISSES if codec.lanes.top >= WIDE_TOP else MOST_BLIND_MISSES
        # If much comes before `start`, a descriptor that could not be read may have opened it.
        first = start if 2 * start <= 3 * descriptor_length else descriptor_length
        self.at.expected = self.at.reckoned = first
        self.at.anchor, self.at.spread, self.at.pace = start, MOST_SPREAD if start else 2, 1.0
        symbols: int64_t = 0 if lean else cython.cast(int64_t, codec.count) * codec.packet_length
        saved: int64_t = (MOST_SAVED_WORK >> 4) + WORK_PER_SYMBOL * symbols
        self.at.search_work = min(saved, MOST_SAVED_WORK)
        self.at.sweep_work = MOST_SAVED_WORK

    def fill(self, store: PacketStore, symbols: bytes, final: cython.bint) -> None:
        """Read on, and keep each packet in `store`. With `final`, no more symbols will come."""
        if store.size != self.codec.payload_bytes:
            raise ValueError("the store is for packets of another size")
        self.take(symbols)
        with cython.nogil:
            while self.advance(final):
                store.keep(self.codec, self.guesses)
        self.mended, self.strays = self.at.mended, self.at.strays

    def read(self, symbols: bytes, final: cython.bint = False) -> list[tuple[int, bytes, int]]:
        """Read on, and peek at the end. Return the index, payload and guesses of each packet.

        A packet that was peeked at is returned again when more has come.
        """
        self.take(symbols)
        packets = self.collect(False)
        settled = self.at
        # Unless the input ends as a frame does, the rest of one is most likely on its way.
        at_frame_end: cython.bint = self.buffer[-1:] == bytes([self.codec.lanes.top])
        if not final and not (at_frame_end and self.codec.lanes.top >= WIDE_TOP):
            self.at.search_work, self.at.earned_until = GLANCE_WORK << 2 * at_frame_end, self.size
        packets += self.collect(True)
        self.mended = self.at.mended if at_frame_end else max(self.mended, settled.mended)
        self.at = settled
        return packets

    def collect(self, to_the_end: cython.bint) -> list[tuple[int, bytes, int]]:
        packets: list[tuple[int, bytes, int]] = []
        while True:
            with cython.nogil:
                found: cython.bint = self.advance(to_the_end)
            if not found:
                return packets
            packets.append((self.codec.index, self.codec.payload(), self.guesses))

    def take(self, symbols: bytes) -> None:
        """Drop what lies too far back to matter, and append `symbols`."""
        if not symbols:
            return
        dropped = min(max(self.at.cursor - 2 * MOST_SPREAD - 256, 0), self.size)
        self.buffer = join_masked([self.buffer[dropped:], symbols], 0)  # without the GIL
        self.symbols, self.size = self.buffer, len(self.buffer)
        self.at.cursor -= dropped
        self.at.expected -= dropped
        self.at.reckoned -= dropped
        self.at.anchor -= dropped
        self.at.earned_until -= dropped
        self.at.last_end -= dropped
        self.at.last_stray -= dropped

    def advance(self, to_the_end: cython.bint) -> cython.bint:
        """Find the next packet and leave it in the codec, or return False for lack of symbols."""
        at, length = cython.address(self.at), self.codec.packet_length
        last_start = self.size - length - self.reach
        if to_the_end:
            last_start = min(self.size - length + self.reach + MOST_SPREAD, self.size + MOST_SPREAD)
        if at.fresh:
            if at.expected > last_start and not to_the_end:
                return False
            at.fresh = False
            # Jumping over a descriptor is safe only if no packet is jumped over with it.
            if self.read_at(at.expected) and (at.spread <= 2 or self.codec.index == at.index):
                self.accept()
                return True
        while at.cursor <= last_start:
            start = at.cursor
            at.sweep_work = min(at.sweep_work + 64 + (self.codec.lanes.n >> 2), MOST_SAVED_WORK)
            if at.misses and start == at.anchor - MOST_SPREAD:
                at.expected = at.reckoned = at.anchor
                at.spread, at.index, at.misses = MOST_SPREAD, 0, 0
            is_due: cython.bint = (
                at.misses < self.most_misses and -at.spread <= start - at.expected <= at.spread
            )
            found: cython.bint = (is_due or at.sweep_work > 0) and self.read_at(start)
            if not found and is_due and start == at.expected + at.spread:
                found = self.search_near(at.expected, at.spread)
                if not found:
                    self.miss()
            elif not found and self.is_plain_separator(start):
                # Noise has look-alikes too, but far apart.
                at.strays += start - at.last_stray <= LONGEST_FRAME
                at.last_stray = start
                found = not is_due and self.search_near(start, 0)
            if found:
                self.accept()
                return True
            at.cursor += 1
        return False

    def read_at(self, start: int64_t) -> cython.bint:
        if not self.codec.split_frames(self.symbols, self.size, start):
            return False
        self.guesses = 1
        if self.codec.read_frames(self.symbols + start):
            return True
        self.at.sweep_work -= self.codec.packet_length
        return False

    def search_near(self, start: int64_t, spread: cython.int) -> cython.bint:
        at = cython.address(self.at)
        earned = max(at.cursor - at.earned_until, 0)
        at.search_work = min(at.search_work + earned * WORK_PER_SYMBOL, MOST_SAVED_WORK)
        at.earned_until += earned
        # Half is kept back, so that a hopeless packet leaves something for the next.
        work = at.search_work >> 1
        first = max(start - spread, 0)
        found = self.search.run(self.symbols, self.size, first, start + spread, work)
        at.search_work -= work - self.search.candidates.work
        self.work += work - self.search.candidates.work
        self.guesses = self.search.guesses
        return found

    def is_plain_separator(self, start: int64_t) -> cython.bint:
        """Tell whether a frame surely starts here. With few lanes that is never sure."""
        top = self.codec.lanes.top
        if top < WIDE_TOP or not 0 < start < self.size - 1:
            return False
        if self.symbols[start - 1] != top or self.symbols[start] | self.symbols[start + 1]:
            return False
        # A descriptor starts with more zeros than a frame does.
        word = start + self.codec.lanes.d + 1
        return word + 1 < self.size and (self.symbols[word] | self.symbols[word + 1]) != 0

    def miss(self) -> None:
        """Expect the next packet. After a few misses, try other phases in turn as well."""
        at, length = cython.address(self.at), self.codec.packet_length
        at.misses += 1
        end = at.reckoned + cython.cast(int64_t, length * at.pace)
        self.expect_after(end, at.spread + 2 + (length >> 7))
        if self.codec.lanes.top < WIDE_TOP and at.misses >= 5 and at.misses & 1:
            shift: cython.int = (at.misses - 1 >> 2) * 2 * MOST_SPREAD % length
            shift -= length if 2 * shift > length else 0
            at.expected += shift if at.misses & 2 else -shift
        at.expected = max(at.expected, at.cursor + 1 - at.spread)

    def accept(self) -> None:
        at, length, end = cython.address(self.at), self.codec.packet_length, self.codec.end
        gap = end - length - at.last_end
        if -self.reach <= gap <= self.reach:
            at.pace += ((end - at.last_end) / cython.cast(cython.double, length) - at.pace) / 16
        at.mended += self.codec.mended
        # The end may be a little out, so the sweep starts before it, but past this packet's start.
        at.cursor = max(end - min(self.codec.lanes.d + 2, length >> 2), at.cursor + 1)
        at.index, at.last_end, at.misses, at.fresh = self.codec.index, end, 0, True
        at.strays = 0
        self.expect_after(end, 2)

    def expect_after(self, end: int64_t, spread: cython.int) -> None:
        """Expect the packet after the one that ends at `end`."""
        at = cython.address(self.at)
        at.index += 1
        if self.spacing and at.index == self.codec.count:
            at.misses = self.most_misses  # No packet follows a group's last.
        if self.spacing and at.index % self.spacing == 0:
            end += cython.cast(int64_t, self.descriptor_length * at.pace + 0.5)
            spread += 4 + (self.descriptor_length >> 6)
        at.expected, at.reckoned, at.spread = end, end, min(spread, MOST_SPREAD)
