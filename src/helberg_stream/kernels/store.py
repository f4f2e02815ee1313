"""The packets of one group that have been found, each in its place."""

import cython
from cython import p_const_uchar, p_uchar
from cython.cimports.helberg_stream.kernels.packets import PacketCodec
from cython.cimports.libc.string import memcpy

from helberg_stream.kernels.copying import join_padded


class PacketStore:
    """`doubts` has a byte a packet: 0 if it is missing, else the bit length of its guesses."""

    def __init__(self, count: int, size: int) -> None:
        self.count, self.size, self.found = count, size, 0
        self.payloads, self.doubts = join_padded([], count * size), bytearray(count)
        self.payload_start, self.doubt_start = self.payloads, self.doubts

    def claim(self, index: cython.int, guesses: cython.int) -> p_uchar:
        """Return where a packet's payload goes, or NULL if one as sure is there already."""
        doubt = 1
        while guesses >> doubt:
            doubt += 1
        if index >= self.count or 0 < self.doubt_start[index] <= doubt:
            return cython.NULL
        self.found += self.doubt_start[index] == 0
        self.doubt_start[index] = doubt
        return self.payload_start + cython.cast(cython.size_t, index) * self.size

    def keep(self, codec: PacketCodec, guesses: cython.int) -> None:
        """Keep the packet that `codec` has just read."""
        payload = self.claim(codec.index, guesses)
        if payload:
            codec.copy_payload(payload)

    def add(self, index: int, payload: bytes, guesses: int) -> None:
        if index < 0 or len(payload) != self.size:
            raise ValueError(f"no packet {index} of {len(payload)} bytes belongs here")
        target = self.claim(index, guesses)
        if target:
            memcpy(target, cython.cast(p_const_uchar, payload), self.size)
