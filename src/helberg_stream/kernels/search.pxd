from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t

from helberg_stream.kernels.lanes cimport Candidates, Edits
from helberg_stream.kernels.memory cimport Memory
from helberg_stream.kernels.packets cimport PacketCodec

cdef enum:
    # Costs stand for the logarithm of an edit's chance: deletions are what we expect most.
    DELETION_COST = 2
    OTHER_COST = 3
    UNREACHABLE = 10000
    BAND = 128  # places that a codeword may start or end at
    BAND_EARLY = 88  # of which this many lie before its nominal place
    WIDEST = 64  # places that one search may take as the packet's start
    MOST_KINDS = 96
    MOST_LENGTHS = 13  # of a received separator


cdef struct Kind:  # of damage to a codeword
    Edits edits
    int length
    int cost
    int64_t work


cdef struct Place:
    int16_t from_start  # a lower bound on the cost from a codeword that starts here
    int16_t from_end  # and from one that ends here
    int32_t separators  # where the costs of the separator that starts here are kept, or 0
    int32_t lists  # where the lists of the codeword that starts here are kept, or 0


cdef struct Listed:
    int32_t first
    int32_t count  # -1 until it is listed


cdef struct Choice:  # what the path being tried does in one frame
    int start
    int kind
    int separator_length
    Listed listed
    int turn


cdef class PacketSearch:
    cdef Memory memory
    cdef PacketCodec codec
    cdef bint bare
    cdef int d, top, frames, slack
    cdef int shortest, lengths  # of a received separator
    cdef Kind kinds[MOST_KINDS]
    cdef int kind_count
    cdef readonly int most_guesses

    cdef const uint8_t* symbols  # from the first start to try
    cdef int64_t before, size  # symbols before and from there
    cdef int middle
    cdef Place* places
    cdef uint8_t* separator_costs
    cdef Listed* lists
    cdef int separators_used, lists_used, capacity
    cdef Candidates candidates
    cdef Choice* path
    cdef int guesses, split
    cdef bint found

    cdef int piece(self, int at, int length, int symbol, int wanted) noexcept nogil
    cdef int separator(self, int at, int length) noexcept nogil
    cdef int head(self, int start) noexcept nogil
    cdef int tail(self, int end) noexcept nogil
    cdef inline Place* place(self, int frame, int at) noexcept nogil
    cdef inline bint is_over(self) noexcept nogil
    cdef int from_start(self, int frame, int start, int allowed, bint guessing) noexcept nogil
    cdef int from_end(self, int frame, int end, int allowed, bint guessing) noexcept nogil
    cdef void list_words(self, Listed* listed, int start, Kind* kind) noexcept nogil
    cdef void guess(self) noexcept nogil
    cdef void tally(self, int64_t first) noexcept nogil
    cdef bint run(
        self, const uint8_t* symbols, int64_t size, int64_t first, int64_t last, int64_t work
    ) noexcept nogil
