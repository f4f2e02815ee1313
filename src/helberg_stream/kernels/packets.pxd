from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from helberg_stream.kernels.lanes cimport Lanes
from helberg_stream.kernels.memory cimport Memory


cdef class PacketCodec:
    cdef Memory memory
    cdef Lanes lanes
    cdef readonly int frames, payload_bytes, check_bytes, frame_length, packet_length
    cdef int seed_bytes, checked_bytes
    cdef uint32_t tag
    cdef int groups, count  # a packet must have a group below `groups` and an index below `count`
    cdef uint8_t* packet
    cdef uint8_t* chunk
    cdef int* frame_words  # where each frame's codeword starts, and the symbols it has lost

    # The packet that was read last.
    cdef int group, index, mended
    cdef int64_t end

    cdef void whiten(self, uint8_t* target, const uint8_t* source, int seed) noexcept nogil
    cdef uint32_t check_extension(self) noexcept nogil
    cdef void seal(self, const uint8_t* payload, int group, int index, int seed) noexcept nogil
    cdef void write(self, uint8_t* symbols) noexcept nogil
    cdef void set_chunk(self, int frame, const uint8_t* chunk) noexcept nogil
    cdef bint passes_check(self) noexcept nogil
    cdef void copy_payload(self, uint8_t* payload) noexcept nogil
    cdef bytes payload(self)
    cdef bint split_frames(self, const uint8_t* symbols, int64_t size, int64_t at) noexcept nogil
    cdef bint read_frames(self, const uint8_t* symbols) noexcept nogil
