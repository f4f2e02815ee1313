"""A packet to and from its frames, within the guarantee of d deletions a frame.

wire/records.py declares the packet's layout, and a test holds this kernel to it.
"""

from zlib import crc32

import cython
from cython import p_const_uchar, p_uchar
from cython.cimports.cpython.bytes import PyBytes_FromStringAndSize
from cython.cimports.helberg_stream.kernels import vector
from cython.cimports.helberg_stream.kernels.bits import copy_bits
from cython.cimports.helberg_stream.kernels.lanes import Lanes
from cython.cimports.helberg_stream.kernels.memory import Memory
from cython.cimports.libc.stdint import int64_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy

vector.vector_init()


def checksum(data: bytes) -> int:
    """Return the CRC-32C of `data`."""
    return vector.crc32c(data, len(data))


class PacketCodec:
    """Writes and reads the packets that bear `tag`, or one of the next `groups - 1` tags."""

    def __init__(
        self,
        lanes: Lanes,
        frames: int,
        seed_bytes: int,
        payload_bytes: int,
        check_bytes: int,
        tag: int,
        count: int,
        groups: int = 1,
    ) -> None:
        self.checked_bytes = seed_bytes + 2 + payload_bytes
        room = frames * lanes.chunk_bits // 8
        if payload_bytes < 2 or not 4 <= check_bytes <= min(8, room - self.checked_bytes):
            raise ValueError(f"{frames} frames cannot hold a payload of {payload_bytes} bytes")
        self.memory = Memory()
        self.lanes, self.frames, self.seed_bytes = lanes, frames, seed_bytes
        self.payload_bytes, self.check_bytes = payload_bytes, check_bytes
        self.tag, self.count, self.groups = tag, count, groups
        self.frame_length = lanes.n + 2 * lanes.d + 1
        self.packet_length = frames * self.frame_length
        self.packet = cython.cast(p_uchar, self.memory.zeros(room + 8))
        self.chunk = cython.cast(p_uchar, self.memory.zeros(lanes.chunk_bytes))
        self.frame_words = cython.cast(cython.p_int, self.memory.take(8 * frames))

    def whiten(self, target: p_uchar, source: p_const_uchar, seed: cython.int) -> None:
        """XOR a payload with the SplitMix64 sequence of its tag, seed and index."""
        tag: uint32_t = self.tag + self.group
        state: uint64_t = cython.cast(uint64_t, tag) << 32 | seed << 16 | self.index
        size, done = self.payload_bytes, 0
        key: uint64_t = 0
        while done < size:
            state += cython.cast(uint64_t, 0x9E3779B97F4A7C15)
            key = (state ^ state >> 30) * cython.cast(uint64_t, 0xBF58476D1CE4E5B9)
            key = (key ^ key >> 27) * cython.cast(uint64_t, 0x94D049BB133111EB)
            key ^= key >> 31
            if done + 8 > size:
                break
            vector.store64(target + done, vector.load64(source + done) ^ key)
            done += 8
        for i in range(size - done):
            target[done + i] = source[done + i] ^ key >> 8 * i & 255

    def check_extension(self) -> uint32_t:
        """Return zlib's CRC-32, whose low bytes lengthen a check past the four of CRC-32C."""
        crc: uint32_t = 0
        crc = ~crc
        for i in range(self.checked_bytes):
            crc = crc >> 8 ^ _ZLIB_TABLE[(crc ^ self.packet[i]) & 255]
        return ~crc

    def seal(
        self, payload: p_const_uchar, group: cython.int, index: cython.int, seed: cython.int
    ) -> None:
        """Fill `packet`."""
        self.group, self.index = group, index
        self.packet[0] = seed
        header = self.packet + self.seed_bytes
        self.whiten(header + 2, payload, seed)
        header[0], header[1] = header[2] ^ index & 255, header[3] ^ index >> 8
        tag: uint32_t = self.tag + group
        check: uint64_t = vector.crc32c(self.packet, self.checked_bytes) ^ tag
        if self.check_bytes > 4:
            extension: uint64_t = self.check_extension()
            check |= (extension & (cython.cast(uint64_t, 1) << 8 * self.check_bytes - 32) - 1) << 32
        vector.store64(self.packet + self.checked_bytes, check)

    def write(self, symbols: p_uchar) -> None:
        """Write `packet` as frames."""
        n, d, bits = self.lanes.n, self.lanes.d, self.lanes.chunk_bits
        for frame in range(self.frames):
            chunk = self.packet + (frame * bits >> 3)
            if bits & 7:
                chunk = self.chunk
                copy_bits(chunk, 0, self.packet, frame * bits, bits)
            symbols[0] = 0
            for i in range(d):
                symbols[1 + i], symbols[d + 1 + n + i] = 0, self.lanes.top
            self.lanes.write(chunk, symbols + d + 1)
            symbols += self.frame_length

    def set_chunk(self, frame: cython.int, chunk: p_const_uchar) -> None:
        bits = self.lanes.chunk_bits
        if bits & 7:
            copy_bits(self.packet, frame * bits, chunk, 0, bits)
        else:
            memcpy(self.packet + (frame * bits >> 3), chunk, bits >> 3)

    def passes_check(self) -> cython.bint:
        """Check `packet`, and note its group and index."""
        check = vector.load64(self.packet + self.checked_bytes)
        group: uint32_t = cython.cast(uint32_t, check) ^ vector.crc32c(
            self.packet, self.checked_bytes
        )
        group -= self.tag
        if group >= cython.cast(uint32_t, self.groups):
            return False
        if self.check_bytes > 4:
            difference: uint32_t = cython.cast(uint32_t, check >> 32) ^ self.check_extension()
            if cython.cast(uint32_t, difference << 64 - 8 * self.check_bytes):
                return False
        header = self.packet + self.seed_bytes
        self.group, self.index = group, (header[0] ^ header[2]) | (header[1] ^ header[3]) << 8
        return self.index < self.count

    def copy_payload(self, payload: p_uchar) -> None:
        seed = self.packet[0] if self.seed_bytes else 0
        self.whiten(payload, self.packet + self.seed_bytes + 2, seed)

    def payload(self) -> bytes:
        payload = bytearray(self.payload_bytes)
        self.copy_payload(payload)
        return bytes(payload)

    def split_frames(self, symbols: p_const_uchar, size: int64_t, at: int64_t) -> cython.bint:
        """Find the frames of a packet that starts at `at` from their separators alone.

        The first zero among a frame's last d places is the start of the next frame, and so
        tells how many symbols were deleted. Past `size`, a next frame is taken to start.
        """
        d, top, start = self.lanes.d, self.lanes.top, at
        self.mended = 0
        for frame in range(self.frames):
            end = at + self.frame_length - d
            if end > size or symbols[at]:
                return False
            while end < min(size, at + self.frame_length) and symbols[end]:
                end += 1
            zeros, ones = 1, 0
            while zeros <= d and symbols[at + zeros] == 0:
                zeros += 1
            while ones < d and symbols[end - 1 - ones] == top:
                ones += 1
            # Symbols of the codeword that stand in for lost ones of the separator count as lost.
            deletions = self.lanes.n - (end - at - zeros - ones)
            if deletions < 0:
                return False
            self.frame_words[2 * frame] = at + zeros - start
            self.frame_words[2 * frame + 1] = deletions
            self.mended += at + self.frame_length - end
            at = end
        self.end = at
        return True

    def read_frames(self, symbols: p_const_uchar) -> cython.bint:
        """Decode the frames that `split_frames` found, with `symbols` at the packet's start."""
        bits = self.lanes.chunk_bits
        for frame in range(self.frames):
            chunk = self.chunk if bits & 7 else self.packet + (frame * bits >> 3)
            word = symbols + self.frame_words[2 * frame]
            if not self.lanes.read(word, self.frame_words[2 * frame + 1], chunk):
                return False
            if bits & 7:
                self.set_chunk(frame, chunk)
        return self.passes_check()

    def encode(
        self, payloads: bytearray, first: cython.int, stop: cython.int, seed: cython.int = 0
    ) -> bytes:
        """Return the symbols of the packets from `first` to `stop`, given all payloads."""
        if not 0 <= first <= stop <= len(payloads) // self.payload_bytes:
            raise ValueError(f"there are no packets {first} to {stop}")
        length: int64_t = self.packet_length
        result = PyBytes_FromStringAndSize(cython.NULL, (stop - first) * length)
        symbols: p_uchar = result
        payload: p_const_uchar = payloads
        with cython.nogil:
            for index in range(first, stop):
                self.seal(payload + index * self.payload_bytes, 0, index, seed)
                self.write(symbols + (index - first) * length)
        return result


_ZLIB_TABLE = cython.declare(uint32_t[256])
for _byte in range(256):
    _ZLIB_TABLE[_byte] = crc32(bytes([_byte]), 0xFFFFFFFF) ^ 0xFFFFFFFF
