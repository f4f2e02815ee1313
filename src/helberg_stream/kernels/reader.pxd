from libc.stdint cimport int64_t, uint8_t

from helberg_stream.kernels.packets cimport PacketCodec
from helberg_stream.kernels.search cimport PacketSearch
from helberg_stream.kernels.store cimport PacketStore

cdef enum:
    # A search may spend this many steps for each symbol read, which keeps the time linear.
    WORK_PER_SYMBOL = 128
    MOST_SAVED_WORK = 1 << 22
    GLANCE_WORK = 1 << 16
    MOST_SPREAD = 30
    MOST_MISSES = 8  # in a row, after which separators must show where packets are
    MOST_BLIND_MISSES = 200  # the same with few lanes, where they cannot
    LONGEST_FRAME = 4200


cdef struct Progress:
    int64_t cursor  # every start before this has been tried
    int64_t expected  # where the next packet should start
    int64_t reckoned  # the same by counting alone, while other places are being tried
    int64_t anchor  # where a packet is known to start
    int spread  # how far from there it may be
    int index  # which packet that should be
    bint fresh  # whether `expected` has still to be tried
    int misses
    double pace  # symbols received for each one sent
    int64_t search_work, sweep_work, earned_until
    int64_t mended, last_end
    int64_t strays, last_stray


cdef class PacketReader:
    cdef PacketCodec codec
    cdef PacketSearch search
    cdef int spacing, descriptor_length, reach, guesses, most_misses
    cdef bytes buffer
    cdef const uint8_t* symbols
    cdef int64_t size
    cdef Progress at
    cdef readonly int64_t mended
    cdef readonly int64_t strays  # frames since the last packet that belong to none
    cdef readonly int64_t work  # all steps spent on searches

    cdef void take(self, bytes symbols)
    cdef list collect(self, bint to_the_end)
    cdef bint advance(self, bint to_the_end) noexcept nogil
    cdef bint read_at(self, int64_t start) noexcept nogil
    cdef bint search_near(self, int64_t start, int spread) noexcept nogil
    cdef bint is_plain_separator(self, int64_t start) noexcept nogil
    cdef void miss(self) noexcept nogil
    cdef void accept(self) noexcept nogil
    cdef void expect_after(self, int64_t end, int spread) noexcept nogil
