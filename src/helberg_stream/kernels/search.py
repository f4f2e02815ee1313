"""Finding a packet whose damage is past the guarantee, likeliest explanation first.

An explanation says where each codeword starts and ends and which edits it suffered; its cost
is that of all its edits. Explanations are tried in order of cost by iterative deepening. Each
gives a list of words for each frame, and the packet's check chooses among their combinations.
Lower bounds that are learnt on the way keep the search from walking a dead end twice.
"""

import cython
from cython import p_const_uchar, p_uchar
from cython.cimports.helberg_stream.kernels.lanes import WIDE_TOP, Edits
from cython.cimports.helberg_stream.kernels.memory import Memory
from cython.cimports.helberg_stream.kernels.packets import PacketCodec
from cython.cimports.helberg_stream.kernels.search import (
    BAND,
    BAND_EARLY,
    DELETION_COST,
    MOST_LENGTHS,
    OTHER_COST,
    UNREACHABLE,
    WIDEST,
    Choice,
    Kind,
    Listed,
    Place,
)
from cython.cimports.libc.stdint import int64_t
from cython.cimports.libc.string import memset

# The words listed for one packet take at most this much memory.
_LIST_BYTES = 1 << 19


def _kinds_of_damage(d: int) -> list[tuple[int, int, int, int]]:
    """Return (cost, deletions, insertions, substitutions) for a codeword, cheapest first."""
    mixed, alone = min(max(d + 1, 3), 6), min(max(d + 1, 4), 8)
    kinds = {(deletions, 0, 0) for deletions in range(alone + 1)}
    kinds |= {(0, insertions, 0) for insertions in range(min(d, 8) + 1)}
    for deletions in range(mixed + 1):
        for insertions in range(mixed + 1 - deletions):
            kinds |= {(deletions, insertions, s) for s in range(mixed + 1 - deletions - insertions)}
    return sorted([(DELETION_COST * k[0] + OTHER_COST * (k[1] + k[2]), *k) for k in kinds])


class PacketSearch:
    """`bare` says that no frames stand before and after the packet, as in a DNA strand."""

    def __init__(self, codec: PacketCodec, bare: bool = False) -> None:
        lanes = codec.lanes
        self.codec, self.bare = codec, bare
        self.d, self.top, self.frames = lanes.d, lanes.top, codec.frames
        # Where many lanes agree on an explanation, a much costlier one is hardly ever right.
        self.slack = 2 if lanes.top >= WIDE_TOP else 6
        # Leave a wrong packet a chance of 2^-24 at most, however long the search.
        strength: int64_t = cython.cast(int64_t, 1) << 8 * codec.check_bytes - 24
        self.most_guesses = max(min(strength // codec.groups, 1 << 16), 1)
        self.shortest = max(2 * self.d + 1 - 8, 1)
        self.lengths = 2 * self.d + 1 + min(self.d + 1, 4) - self.shortest + 1
        self.kind_count = 0
        for cost, deletions, insertions, substitutions in _kinds_of_damage(self.d):
            if deletions + substitutions <= lanes.n:
                edits = Edits(deletions, insertions, substitutions)
                length = lanes.n - deletions + insertions
                self.kinds[self.kind_count] = Kind(edits, length, cost, lanes.work_to_list(edits))
                self.kind_count += 1
        self.capacity = 1024 + 8 * self.frames
        self.candidates.capacity = _LIST_BYTES // lanes.chunk_bytes
        memory = self.memory = Memory()
        self.candidates.chunks = cython.cast(p_uchar, memory.take(_LIST_BYTES))
        places = memory.take(self.frames * BAND * cython.sizeof(Place))
        self.places = cython.cast(cython.pointer[Place], places)
        self.separator_costs = cython.cast(p_uchar, memory.take(self.capacity * MOST_LENGTHS))
        lists = memory.take(self.capacity * self.kind_count * cython.sizeof(Listed))
        self.lists = cython.cast(cython.pointer[Listed], lists)
        path = memory.take(self.frames * cython.sizeof(Choice))
        self.path = cython.cast(cython.pointer[Choice], path)

    def run(
        self, symbols: p_const_uchar, size: int64_t, first: int64_t, last: int64_t, work: int64_t
    ) -> cython.bint:
        """Look for a packet that starts from `first` to `last`. On success the codec holds it.

        `candidates.work` is left with what remains of `work`.
        """
        entry_costs = cython.declare(cython.int[WIDEST])
        count = min(last - first + 1, WIDEST)
        self.symbols, self.before, self.size = symbols + first, first, size - first
        self.middle = count // 2 + self.d + 1
        self.candidates.count, self.candidates.work = 0, work - 8 * self.frames - 8 * count
        self.separators_used = self.lists_used = 1
        self.guesses, self.found = 0, False
        memset(self.places, 0, self.frames * BAND * cython.sizeof(Place))
        for i in range(count):
            entry_costs[i] = self.head(i + self.d + 1) >> 8
        allowed, most = 0, UNREACHABLE - 1
        while allowed <= most and not self.is_over():
            least = UNREACHABLE
            for i in range(count):
                rest = self.from_start(0, i + self.d + 1, allowed - entry_costs[i], True)
                least = min(least, entry_costs[i] + rest)
            if self.guesses:
                most = min(most, allowed + self.slack)
            allowed = max(allowed + 1, least)
        if self.found:
            self.tally(first)
        return self.found

    def is_over(self) -> cython.bint:
        return self.found or self.candidates.work <= 0 or self.guesses >= self.most_guesses

    def place(self, frame: cython.int, at: cython.int) -> cython.pointer[Place]:
        """Return the notes on the codeword start `at`, or NULL if that is out of reach."""
        offset = at - self.middle - frame * self.codec.frame_length + BAND_EARLY
        if offset < 0 or offset >= BAND:
            return cython.NULL
        return self.places + frame * BAND + offset

    def from_start(
        self, frame: cython.int, start: cython.int, allowed: cython.int, guessing: cython.bint
    ) -> cython.int:
        """Return a lower bound on the cost from a codeword's start to the packet's end.

        With `guessing`, try every explanation of the rest that costs exactly `allowed`.
        Without, only see whether the separators permit one, which needs no list of words.
        """
        place = self.place(frame, start)
        if not place or start < -self.before:
            return UNREACHABLE
        if place.from_start > allowed or self.is_over():
            return place.from_start
        if not place.lists:
            if self.lists_used == self.capacity:
                return UNREACHABLE
            place.lists = self.lists_used * self.kind_count
            self.lists_used += 1
            memset(self.lists + place.lists, 255, self.kind_count * cython.sizeof(Listed))
        least = UNREACHABLE
        for index in range(self.kind_count):
            kind, listed = self.kinds + index, self.lists + place.lists + index
            if kind.cost >= least > allowed:
                break
            end, left = start + kind.length, allowed - kind.cost
            if listed.count == 0 or end > self.size:
                continue
            self.candidates.work -= 1
            rest = self.from_end(frame, end, left, False)
            if rest <= left:
                if not guessing or self.is_over():
                    return place.from_start
                if listed.count < 0:
                    self.list_words(listed, start, kind)
                if not listed.count:
                    continue
                choice = self.path + frame
                choice.start, choice.kind, choice.listed = start, index, listed[0]
                rest = self.from_end(frame, end, left, True)
                if self.found:
                    return 0
            least = min(least, kind.cost + rest)
        place.from_start = min(least, UNREACHABLE)
        return place.from_start

    def from_end(
        self, frame: cython.int, end: cython.int, allowed: cython.int, guessing: cython.bint
    ) -> cython.int:
        """The same from a codeword's end."""
        place = self.place(frame, end - self.codec.lanes.n)
        if not place:
            return UNREACHABLE
        if place.from_end > allowed:
            return place.from_end
        if frame == self.frames - 1:
            if not place.separators:
                place.separators, place.from_end = 1, self.tail(end) >> 8
            if guessing and place.from_end == allowed:
                self.guess()
            return place.from_end
        if not place.separators:
            if self.separators_used == self.capacity:
                return UNREACHABLE
            place.separators = self.separators_used * MOST_LENGTHS
            self.separators_used += 1
            for i in range(self.lengths):
                cost = self.separator(end, self.shortest + i) >> 8
                self.separator_costs[place.separators + i] = min(cost, 255)
        least = UNREACHABLE
        for i in range(self.lengths):
            cost = self.separator_costs[place.separators + i]
            if cost == 255:
                continue
            if guessing:
                self.path[frame].separator_length = self.shortest + i
            rest = self.from_start(frame + 1, end + self.shortest + i, allowed - cost, guessing)
            if self.found or (not guessing and cost + rest <= allowed):
                return place.from_end
            least = min(least, cost + rest)
        place.from_end = min(least, UNREACHABLE)
        return place.from_end

    def list_words(
        self, listed: cython.pointer[Listed], start: cython.int, kind: cython.pointer[Kind]
    ) -> None:
        out = cython.address(self.candidates)
        listed.first = out.count
        if kind.work <= out.work and out.count < out.capacity:
            self.codec.lanes.list_chunks(self.symbols + start, kind.edits, out)
        listed.count = out.count - listed.first

    def guess(self) -> None:
        """Put each combination of the path's words to the packet's check."""
        size, changed = self.codec.lanes.chunk_bytes, self.frames
        for frame in range(self.frames):
            self.path[frame].turn = 0
        while not self.is_over():
            for frame in range(changed):
                choice = self.path + frame
                if choice.listed.count > 1 or changed == self.frames:
                    chunk = self.candidates.chunks + (choice.listed.first + choice.turn) * size
                    self.codec.set_chunk(frame, chunk)
                    self.candidates.work -= 2 + (size >> 4)
            self.guesses += 1
            self.candidates.work -= 2 + (self.codec.payload_bytes >> 5)
            self.found = self.codec.passes_check()
            for frame in range(self.frames):
                choice = self.path + frame
                choice.turn = choice.turn + 1 if choice.turn + 1 < choice.listed.count else 0
                if choice.turn:
                    changed = frame + 1
                    break
            else:
                return

    def tally(self, first: int64_t) -> None:
        """Tell the codec where the packet ends and how many symbols were mended."""
        mended = self.head(self.path[0].start) & 255
        for frame in range(self.frames):
            choice = self.path + frame
            kind = self.kinds + choice.kind
            end = choice.start + kind.length
            mended += kind.edits.deletions + kind.edits.insertions + kind.edits.substitutions
            if frame < self.frames - 1:
                mended += self.separator(end, choice.separator_length) & 255
            else:
                self.tail(end)
                self.codec.end = first + end + self.split
                mended += self.piece(end, self.split, self.top, self.d) & 255
        self.codec.mended = mended

    # The next four return 256 times a cost, plus the number of edits.

    def piece(
        self, at: cython.int, length: cython.int, symbol: cython.int, wanted: cython.int
    ) -> cython.int:
        """Price `length` received symbols as what is left of `wanted` times `symbol`."""
        matches: cython.int = 0
        for i in range(at, at + length):
            # Beyond what has been received, any symbol may stand.
            matches += i >= self.size or i < -self.before or self.symbols[i] == symbol
        lost, other = max(wanted - length, 0), length - min(matches, wanted)
        return (DELETION_COST * lost + OTHER_COST * other) << 8 | (lost + other)

    def separator(self, at: cython.int, length: cython.int) -> cython.int:
        """Price `length` symbols as d ones and d + 1 zeros, and note the ones' share in `split`."""
        d = self.d
        # A separator of which nothing is left is not worth a thought.
        hopeless = DELETION_COST * (2 * d + 1) << 8
        best = hopeless
        for split in range(max(0, min(d, length - d - 1) - 1), min(length, max(d, length - d)) + 1):
            price = self.piece(at, split, self.top, d)
            price += self.piece(at + split, length - split, 0, d + 1)
            self.candidates.work -= 1 + (d >> 1)
            if price < best:
                best, self.split = price, split
        return best if best < hopeless else UNREACHABLE << 8

    def head(self, start: cython.int) -> cython.int:
        """Price what stands before the packet's first codeword."""
        best = UNREACHABLE << 8
        for length in range(max(self.d - 7, 0), self.d + 3):
            price = self.piece(start - length, length, 0, self.d + 1)
            if not self.bare:  # The frame before should end there; its edits are not ours.
                price += self.piece(start - length - 1, 1, self.top, 1) & ~255
            best = min(best, price)
        return best

    def tail(self, end: cython.int) -> cython.int:
        """Price what follows the packet's last codeword, and note the ones in `split`."""
        best, best_split = UNREACHABLE << 8, self.d
        for length in range(max(self.d - 8, 0), self.d + 2):
            price = self.piece(end, length, self.top, self.d)
            if not self.bare:  # The next frame should start there, but junk may follow instead.
                price += min(self.piece(end + length, 2, 0, 2) & ~255, 2 * DELETION_COST << 8)
            if price < best:
                best, best_split = price, length
        self.split = best_split
        return best
