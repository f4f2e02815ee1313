from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t

from helberg_stream.kernels.lanes cimport Candidates, Edits
from helberg_stream.kernels.systematic cimport SystematicLanes

cdef enum:
    DELETION
    INSERTION
    SUBSTITUTION
    MOST_EDITS = 4


cdef struct Edit:
    int kind
    int at  # in the received word, from 0
    int weight  # of that place in the codeword
    int bit  # of lane 0 in the symbol that was lost or replaced


cdef class JointLanes(SystematicLanes):
    cdef const uint8_t* received
    cdef int length, depth
    cdef int left[3]  # edits of each kind still to place
    cdef Edit path[MOST_EDITS]
    cdef int32_t deficit[8]
    cdef int16_t* ones_from  # [8 * at + lane]: the ones from `at` to the end
    cdef int slots
    cdef int32_t* heads  # for each kind of last edit, a hash table from its gain to its places
    cdef int32_t* links
    cdef int32_t* gains
    cdef Candidates* out

    cdef inline int gain(self, int kind, int at, int weight, int lane) noexcept nogil
    cdef inline bint is_needless(self, int kind, int at, int bit) noexcept nogil
    cdef void index_last_edit(self, int kind) noexcept nogil
    cdef void place(self, int depth, int first, int shift, int rest) noexcept nogil
    cdef void complete(self) noexcept nogil
    cdef void emit(self, const int* values) noexcept nogil
    cdef int64_t work_to_list(self, Edits edits) noexcept nogil
    cdef void list_chunks(self, const uint8_t* received, Edits edits, Candidates* out) noexcept nogil
