from libc.stdint cimport uint8_t

from helberg_stream.kernels.packets cimport PacketCodec


cdef class PacketStore:
    cdef readonly bytearray payloads, doubts
    cdef readonly int found
    cdef uint8_t* payload_start
    cdef uint8_t* doubt_start
    cdef int count, size

    cdef void keep(self, PacketCodec codec, int guesses) noexcept nogil
    cdef uint8_t* claim(self, int index, int guesses) noexcept nogil
