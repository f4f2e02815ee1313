"""Decoding binary d = 1 lanes together, past their guarantee.

All lanes suffer their edits at the same places. With the weights 1, 2, 3, ... each edit adds
its own term to a lane's moment. So every edit but the last is tried at every place. Each lane
then allows few places for the last one, and those that all lanes allow are looked at closely.
"""

import cython
from cython import p_const_uchar
from cython.cimports.helberg_stream.kernels import vector
from cython.cimports.helberg_stream.kernels.joint import (
    DELETION,
    INSERTION,
    MOST_EDITS,
    SUBSTITUTION,
)
from cython.cimports.helberg_stream.kernels.lanes import Candidates, Edits
from cython.cimports.helberg_stream.kernels.systematic import SystematicLanes
from cython.cimports.libc.stdint import int16_t, int64_t, uint64_t
from cython.cimports.libc.string import memcpy, memset


class JointLanes(SystematicLanes):
    def __init__(self, n: int, m: int, r: int, checks: list[int], lanes: int) -> None:
        super().__init__(n, m, r, checks, lanes)
        self.slots = 1 << n.bit_length()
        places = n + MOST_EDITS + 1
        self.ones_from = cython.cast(cython.pointer[int16_t], self.memory.zeros(16 * places))
        zones = self.memory.take(8 * 3 * lanes * self.slots)
        self.zones = cython.cast(cython.pointer[uint64_t], zones)

    def work_to_list(self, edits: Edits) -> int64_t:
        count = edits.deletions + edits.insertions + edits.substitutions
        if count > MOST_EDITS or self.n + edits.insertions > 4095:
            return 1 << 60
        # The tries for all edits but the last, in each order of the kinds.
        work: cython.double = max(count, 1) * (1 + count)
        for i in range(1, count + 1):
            work *= self.n if i < count else 1
            work /= (i if i <= edits.deletions else 1) * (i if i <= edits.insertions else 1)
            work /= i if i <= edits.substitutions else 1
        return cython.cast(int64_t, work)

    def list_chunks(
        self, received: p_const_uchar, edits: Edits, out: cython.pointer[Candidates]
    ) -> None:
        self.received, self.out = received, out
        self.length = self.n - edits.deletions + edits.insertions
        self.depth = edits.deletions + edits.insertions + edits.substitutions
        self.left[DELETION], self.left[INSERTION] = edits.deletions, edits.insertions
        self.left[SUBSTITUTION] = edits.substitutions
        out.work -= 10 + self.n // 8
        if self.depth <= 1 and not edits.insertions and not edits.substitutions:
            if self.read(received, self.depth, out.chunks + out.count * self.chunk_bytes):
                out.count += 1
            return
        self.deficits(received, self.length, self.rests[0])
        ones_from = self.ones_from
        memset(ones_from + 8 * self.length, 0, 16)
        for at in range(self.length - 1, -1, -1):
            symbol = received[at]
            for lane in range(8):
                ones_from[8 * at + lane] = ones_from[8 * at + 8 + lane] + (symbol >> lane & 1)
        self.zone_bits = 0
        while self.length >> self.zone_bits >= 64:
            self.zone_bits += 1
        for kind in range(3):
            if self.left[kind]:
                self.index_last_edit(kind)
        self.sums[0] = 0
        self.place(0, 0, 0)

    def gain(
        self, kind: cython.int, at: cython.int, weight: cython.int, lane: cython.int
    ) -> cython.int:
        """Return what undoing an edit adds to a lane's moment, but for the unknown bit."""
        if kind == DELETION:
            return self.ones_from[8 * at + lane]
        removed = weight * (self.received[at] >> lane & 1)
        return -removed - (self.ones_from[8 * at + 8 + lane] if kind == INSERTION else 0)

    def residue(self, value: cython.int) -> cython.int:
        if self.m == self.slots:
            return value & (self.m - 1)
        return (value + 16 * self.m) % self.m

    def places(self, kind: cython.int) -> cython.int:
        return self.length + (kind == DELETION)

    def is_forced(self, at: cython.int) -> cython.bint:
        """With one lane, the only symbol worth putting back is the opposite of the one there."""
        return self.lanes == 1 and at < self.length

    def index_last_edit(self, kind: cython.int) -> None:
        """For each lane and residue, note the zones in which a last edit can add that much."""
        shift: cython.int = self.n - self.length - (kind == DELETION) + (kind == INSERTION)
        mask = self.slots - 1
        self.out.work -= self.n * (2 + self.lanes) // 2
        for lane in range(self.lanes):
            zones = self.zones + (kind * self.lanes + lane) * self.slots
            memset(zones, 0, 8 * self.slots)
            for at in range(self.places(kind)):
                zone: uint64_t = cython.cast(uint64_t, 1) << (at >> self.zone_bits)
                gain = self.gain(kind, at, at + 1 + shift, lane)
                forced: cython.bint = kind != INSERTION and self.is_forced(at)
                if not (forced and self.received[at] == 0):
                    zones[self.residue(gain) & mask] |= zone
                if not (kind == INSERTION or (forced and self.received[at])):
                    zones[self.residue(gain + at + 1 + shift) & mask] |= zone

    def place(self, depth: cython.int, first: cython.int, shift: cython.int) -> None:
        """Place the edits from `depth` on, at `first` or later."""
        for kind in range(3):
            if not self.left[kind]:
                continue
            self.path[depth].kind = kind
            if depth == self.depth - 1:
                self.place_last(first, shift)
                return
            self.left[kind] -= 1
            later_shift: cython.int = shift + (kind == DELETION) - (kind == INSERTION)
            for at in range(first, self.places(kind)):
                if self.out.work <= 0:
                    break
                self.out.work -= 1 + self.depth
                self.undo(depth, at, at + 1 + shift)
                self.place(depth + 1, at + (kind != DELETION), later_shift)
            self.left[kind] += 1

    def undo(self, depth: cython.int, at: cython.int, weight: cython.int) -> None:
        """Put an edit on the path, and work out the `rests` and `sums` that follow from it."""
        kind, self.path[depth].at = self.path[depth].kind, at
        for lane in range(8):
            self.rests[depth + 1][lane] = self.rests[depth][lane] - self.gain(
                kind, at, weight, lane
            )
        if kind == INSERTION:
            weight = 0
        elif self.is_forced(at):
            self.rests[depth + 1][0] -= weight * (1 - self.received[at])
            weight = 0
        for subset in range(1 << depth):
            self.sums[1 << depth | subset] = self.sums[subset] + weight

    def place_last(self, first: cython.int, shift: cython.int) -> None:
        depth, mask = self.depth - 1, self.slots - 1
        kind = self.path[depth].kind
        if first >= self.places(kind):
            return
        allowed: uint64_t = ~cython.cast(uint64_t, 0) << (first >> self.zone_bits)
        for lane in range(self.lanes):
            zones = self.zones + (kind * self.lanes + lane) * self.slots
            fitting: uint64_t = 0
            for subset in range(1 << depth):
                fitting |= zones[self.residue(self.rests[depth][lane] - self.sums[subset]) & mask]
            allowed &= fitting
            if not allowed:
                return
        while allowed:
            start = vector.count_ones(~allowed & (allowed - 1)) << self.zone_bits
            allowed &= allowed - 1
            for at in range(
                max(start, first), min(start + (1 << self.zone_bits), self.places(kind))
            ):
                self.undo(depth, at, at + 1 + shift)
                self.complete()

    def complete(self) -> None:
        """Find each lane's unknown bits for the edits in `path`, and emit every fit."""
        fits = cython.declare(cython.int[128])  # 16 for each lane
        fit_count = cython.declare(cython.int[8])
        values = cython.declare(cython.int[4])
        no_bit: cython.int = 0
        for i in range(self.depth):
            no_bit |= (self.path[i].kind == INSERTION) << i
        combinations: int64_t = 1
        for lane in range(self.lanes):
            self.out.work -= self.depth
            found: cython.int = 0
            for subset in range(1 << self.depth):
                fits[16 * lane + found] = subset
                rest = self.residue(self.rests[self.depth][lane] - self.sums[subset])
                found += (rest == 0) & (subset & no_bit == 0)
            if not found:
                return
            fit_count[lane] = found
            combinations *= found
        for combination in range(min(combinations, 256)):
            memset(values, 0, cython.sizeof(values))
            digits = combination
            for lane in range(self.lanes):
                subset = fits[16 * lane + digits % fit_count[lane]]
                digits //= fit_count[lane]
                for i in range(self.depth):
                    values[i] |= (subset >> i & 1) << lane
            self.out.work -= self.lanes
            self.emit(values)

    def emit(self, values: cython.p_const_int) -> None:
        """Append the chunk of the word that undoing the edits gives."""
        received, out = self.received, self.out
        for i in range(self.depth):
            at = self.path[i].at
            # Of the places in a run that give the same word, only the last counts.
            if self.path[i].kind != INSERTION:
                if at < self.length and values[i] == received[at]:
                    return
            elif (
                at + 1 < self.length
                and received[at] == received[at + 1]
                and (i + 1 == self.depth or self.path[i + 1].at != at + 1)
            ):
                return
        if out.count == out.capacity:
            return
        word = self.word
        copied: cython.int = 0
        for i in range(self.depth):
            edit = self.path[i]
            memcpy(word, received + copied, edit.at - copied)
            word += edit.at - copied
            copied = edit.at + (edit.kind != DELETION)
            if edit.kind != INSERTION:
                word[0] = values[i]
                word += 1
        memcpy(word, received + copied, self.length - copied)
        self.extract(self.word, out.chunks + out.count * self.chunk_bytes)
        out.count += 1
        out.work -= 8 + self.n // 4
