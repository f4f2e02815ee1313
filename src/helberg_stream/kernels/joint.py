"""Decoding binary d = 1 lanes together, past their guarantee.

All lanes suffer their edits at the same places. With the weights 1, 2, 3, ... each edit adds
its own term to a lane's moment. So every edit but the last is tried at every place, lane 0
then says where the last must be, and the other lanes confirm or deny it.
"""

import cython
from cython import p_const_uchar
from cython.cimports.helberg_stream.kernels.lanes import Candidates, Edits
from cython.cimports.helberg_stream.kernels.systematic import SystematicLanes
from cython.cimports.libc.stdint import int16_t, int32_t, int64_t
from cython.cimports.libc.string import memcpy, memset


class JointLanes(SystematicLanes):
    def __init__(self, n: int, m: int, r: int, checks: list[int], lanes: int) -> None:
        super().__init__(n, m, r, checks, lanes)
        places = n + MOST_EDITS + 1
        self.slots = 1 << places.bit_length()
        self.ones_from = cython.cast(cython.pointer[int16_t], self.memory.take(16 * places))
        self.heads = cython.cast(cython.pointer[int32_t], self.memory.take(12 * self.slots))
        self.links = cython.cast(cython.pointer[int32_t], self.memory.take(24 * places))
        self.gains = cython.cast(cython.pointer[int32_t], self.memory.take(24 * places))

    def work_to_list(self, edits: Edits) -> int64_t:
        count = edits.deletions + edits.insertions + edits.substitutions
        if count > MOST_EDITS or self.n + edits.insertions > 4095:
            return 1 << 60
        # The tries for all edits but the last, in each order of the kinds.
        work: cython.double = max(count, 1)
        for i in range(1, count):
            work *= self.n * (1 if self.lanes == 1 else 3 - (i > 1))
        for i in range(1, count + 1):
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
        out.work -= 2 * self.n
        self.deficits(received, self.length, self.deficit)
        memset(self.ones_from + 8 * self.length, 0, 16)
        for at in range(self.length - 1, -1, -1):
            for lane in range(self.lanes):
                bit = received[at] >> lane & 1
                self.ones_from[8 * at + lane] = self.ones_from[8 * at + 8 + lane] + bit
        for kind in range(3):
            if self.left[kind]:
                self.index_last_edit(kind)
        self.place(0, 0, 0, self.deficit[0])

    def gain(
        self, kind: cython.int, at: cython.int, weight: cython.int, lane: cython.int
    ) -> cython.int:
        """Return what undoing an edit adds to a lane's moment, but for the unknown bit."""
        if kind == DELETION:
            return self.ones_from[8 * at + lane]
        removed = weight * (self.received[at] >> lane & 1)
        return -removed - (self.ones_from[8 * at + 8 + lane] if kind == INSERTION else 0)

    def is_needless(self, kind: cython.int, at: cython.int, bit: cython.int) -> cython.bint:
        """Tell the edits that cannot be, or that another place in the same run stands for."""
        if kind == INSERTION:
            return bit
        return self.lanes == 1 and at < self.length and bit == self.received[at]

    def index_last_edit(self, kind: cython.int) -> None:
        shift: cython.int = self.n - self.length - (kind == DELETION) + (kind == INSERTION)
        heads = self.heads + kind * self.slots
        memset(heads, 255, 4 * self.slots)
        places: cython.int = self.length + (kind == DELETION)
        for choice in range(2 * places):
            at, bit = choice >> 1, choice & 1
            if not self.is_needless(kind, at, bit):
                weight = at + 1 + shift
                gain = (self.gain(kind, at, weight, 0) + bit * weight + 4 * self.m) % self.m
                self.gains[3 * choice + kind] = gain
                # Later places come first in a chain, so a walk can stop at the edit before.
                self.links[3 * choice + kind] = heads[gain & (self.slots - 1)]
                heads[gain & (self.slots - 1)] = choice

    def place(
        self, depth: cython.int, first: cython.int, shift: cython.int, rest: cython.int
    ) -> None:
        """Place the edits from `depth` on, at `first` or later, to make up `rest` in lane 0."""
        edit = self.path + depth
        for kind in range(3):
            if not self.left[kind]:
                continue
            edit.kind = kind
            if depth == self.depth - 1:
                choice = self.heads[kind * self.slots + (rest & (self.slots - 1))]
                while choice >= 2 * first:
                    if self.gains[3 * choice + kind] == rest:
                        edit.at, edit.bit = choice >> 1, choice & 1
                        edit.weight = edit.at + 1 + shift
                        self.complete()
                    choice = self.links[3 * choice + kind]
                return
            self.left[kind] -= 1
            later_shift: cython.int = shift + (kind == DELETION) - (kind == INSERTION)
            places: cython.int = self.length + (kind == DELETION)
            for choice in range(2 * first, 2 * places):
                if self.out.work <= 0:
                    break
                at, bit = choice >> 1, choice & 1
                if not self.is_needless(kind, at, bit):
                    self.out.work -= 1
                    edit.at, edit.bit, edit.weight = at, bit, at + 1 + shift
                    gain = self.gain(kind, at, edit.weight, 0) + bit * edit.weight
                    later_rest = (rest - gain + 4 * self.m) % self.m
                    self.place(depth + 1, at + (kind != DELETION), later_shift, later_rest)
            self.left[kind] += 1

    def complete(self) -> None:
        """Find the unknown bits of the other lanes for the edits in `path`, and emit each fit."""
        sums = cython.declare(cython.int[16])  # of the weights of each subset of the edits
        fits = cython.declare(cython.int[8][16])
        fit_count = cython.declare(cython.int[8])
        values = cython.declare(cython.int[4])
        self.out.work -= 2
        m = self.m
        sums[0] = 0
        no_bit: cython.int = 0
        for i in range(self.depth):
            no_bit |= (self.path[i].kind == INSERTION) << i
            for subset in range(1 << i):
                total = sums[subset] + self.path[i].weight
                sums[1 << i | subset] = total - m if total >= m else total
        combinations: int64_t = 1
        for lane in range(1, self.lanes):
            rest = self.deficit[lane] + 16 * m
            for i in range(self.depth):
                rest -= self.gain(self.path[i].kind, self.path[i].at, self.path[i].weight, lane)
            rest %= m
            found: cython.int = 0
            for subset in range(1 << self.depth):
                fits[lane][found] = subset
                found += (sums[subset] == rest) & (subset & no_bit == 0)
            if not found:
                return
            fit_count[lane] = found
            combinations *= found
        for combination in range(min(combinations, 256)):
            for i in range(self.depth):
                values[i] = self.path[i].bit
            digits = combination
            for lane in range(1, self.lanes):
                subset = fits[lane][digits % fit_count[lane]]
                digits //= fit_count[lane]
                for i in range(self.depth):
                    values[i] |= (subset >> i & 1) << lane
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
