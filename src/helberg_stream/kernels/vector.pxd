from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

cdef extern from "vector.h" nogil:
    enum:
        GF_PLAIN
        GF_FORWARD
        GF_INVERSE

    const uint64_t EACH_BYTE
    bint use_avx2
    uint64_t nibble_lanes[16]

    void vector_init()
    void prefetch(const void* address)
    uint64_t load64(const uint8_t* p)
    void store64(uint8_t* p, uint64_t value)
    uint64_t ones_in_bytes(uint64_t x)
    int count_ones(uint64_t x)
    uint64_t low_bits(uint64_t x)
    void copy_short(uint8_t* to, const uint8_t* source, int size)
    void split_lanes(const uint8_t* symbols, uint64_t* lanes)
    uint32_t crc32c(const uint8_t* p, size_t size)
    void lane_moments(const uint8_t* word, int n, int32_t* moments)
    void gf_multiply_add(
        uint8_t* x, uint8_t* y, size_t size, const uint8_t* first, const uint8_t* second, int mode
    )
