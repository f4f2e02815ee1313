/* The inner loops that vector instructions speed up. Each has a portable twin that
 * gives the same bytes. vector_init() chooses between them when a kernel is imported. */
#ifndef HELBERG_VECTOR_H
#define HELBERG_VECTOR_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#define AVX2 __attribute__((target("avx2,sse4.2")))
#define CHOOSE(name, ...) (use_avx2 ? name##_avx2(__VA_ARGS__) : name##_portable(__VA_ARGS__))
#else
#define CHOOSE(name, ...) name##_portable(__VA_ARGS__)
#endif

#ifdef __GNUC__
#define prefetch __builtin_prefetch
#else
#define prefetch(address) ((void)0)
#endif

static int use_avx2;
static uint32_t crc_table[8][256];
static uint64_t nibble_lanes[16]; /* bit j of the index, in the 16-bit field j */

static inline void vector_init(void) {
#ifdef AVX2
    const char *portable = getenv("HELBERG_STREAM_PORTABLE");
    use_avx2 = __builtin_cpu_supports("avx2") && !(portable && *portable == '1');
#endif
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (int i = 0; i < 64; i++) {
            crc = crc >> 1 ^ (crc & 1 ? 0x82F63B78u : 0);
            if (i % 8 == 7) crc_table[i / 8][byte] = crc;
        }
    }
    for (uint64_t bits = 0; bits < 16; bits++)
        nibble_lanes[bits] = bits * 0x0000200040008001u & 0x0001000100010001u;
}

/* Eight bytes as a little-endian number, at any alignment. */
static inline uint64_t load64(const uint8_t *p) {
    uint64_t value;
    memcpy(&value, p, 8);
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    value = __builtin_bswap64(value);
#endif
    return value;
}

static inline void store64(uint8_t *p, uint64_t value) {
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    value = __builtin_bswap64(value);
#endif
    memcpy(p, &value, 8);
}

#define EACH_BYTE UINT64_C(0x0101010101010101)

static inline uint64_t ones_in_bytes(uint64_t x) {
    x -= x >> 1 & 0x55 * EACH_BYTE;
    x = (x & 0x33 * EACH_BYTE) + (x >> 2 & 0x33 * EACH_BYTE);
    return (x + (x >> 4)) & 0x0F * EACH_BYTE;
}

static inline int count_ones(uint64_t x) { return (int)(ones_in_bytes(x) * EACH_BYTE >> 56); }

/* The lowest bit of each of eight bytes, gathered into one byte. */
static inline uint64_t low_bits(uint64_t x) {
    return (x & EACH_BYTE) * 0x0102040810204080u >> 56;
}

/* memcpy for a few dozen bytes, where calling it costs more than the copy. */
static inline void copy_short(uint8_t *to, const uint8_t *from, int size) {
    if (size >= 8) {
        for (int i = 0; i < size - 8; i += 8) memcpy(to + i, from + i, 8);
        memcpy(to + size - 8, from + size - 8, 8);
    } else if (size >= 4) {
        memcpy(to, from, 4), memcpy(to + size - 4, from + size - 4, 4);
    } else if (size) {
        to[0] = from[0], to[size / 2] = from[size / 2], to[size - 1] = from[size - 1];
    }
}

/* CRC-32C. */

static inline uint32_t crc32c_portable(const uint8_t *p, size_t size) {
    uint32_t crc = 0xFFFFFFFFu;
    for (; size >= 8; size -= 8, p += 8) {
        uint64_t word = load64(p) ^ crc;
        crc = 0;
        for (int i = 0; i < 8; i++) crc ^= crc_table[7 - i][word >> 8 * i & 255];
    }
    while (size--) crc = crc >> 8 ^ crc_table[0][(crc ^ *p++) & 255];
    return ~crc;
}

#ifdef AVX2
AVX2 static inline uint32_t crc32c_avx2(const uint8_t *p, size_t size) {
    uint64_t crc = 0xFFFFFFFFu;
    for (; size >= 8; size -= 8, p += 8) crc = _mm_crc32_u64(crc, load64(p));
    while (size--) crc = _mm_crc32_u8((uint32_t)crc, *p++);
    return ~(uint32_t)crc;
}
#endif

#define crc32c(...) CHOOSE(crc32c, __VA_ARGS__)

/* The moments of the eight bit lanes of `word` under the weights 1, 2, 3, ... (n < 4096). */

static inline void lane_moments_portable(const uint8_t *word, int n, int32_t *moments) {
    memset(moments, 0, 8 * sizeof *moments);
    for (int start = 0; start < n; start += 256) { /* so that the 16-bit fields cannot overflow */
        uint64_t ones[2] = {0, 0}, sums[2] = {0, 0};
        for (int i = (n < start + 256 ? n : start + 256) - 1; i >= start; i--) {
            sums[0] += ones[0] += nibble_lanes[word[i] & 15];
            sums[1] += ones[1] += nibble_lanes[word[i] >> 4];
        }
        for (int lane = 0; lane < 8; lane++)
            moments[lane] += (uint16_t)(sums[lane / 4] >> lane % 4 * 16) +
                             (uint16_t)(ones[lane / 4] >> lane % 4 * 16) * start;
    }
}

#ifdef AVX2
/* Two loads cover 32 to 64 symbols, and every moment fits in 16 bits. */
AVX2 static inline void short_moments_avx2(const uint8_t *word, int n, int32_t *moments) {
    const __m256i one = _mm256_set1_epi8(1), first = _mm256_setr_epi64x(
        0x0807060504030201, 0x100F0E0D0C0B0A09, 0x1817161514131211, 0x201F1E1D1C1B1A19);
    __m256i second = _mm256_add_epi8(first, _mm256_set1_epi8((char)(n - 32)));
    second &= _mm256_cmpgt_epi8(second, _mm256_set1_epi8(32));
    __m256i head = _mm256_loadu_si256((const __m256i *)word);
    __m256i tail = _mm256_loadu_si256((const __m256i *)(word + n - 32));
    __m256i sums[2] = {_mm256_setzero_si256(), _mm256_setzero_si256()};
    for (int lane = 0; lane < 8; lane++) {
        __m256i terms = _mm256_add_epi8(_mm256_sign_epi8(first, _mm256_srli_epi16(head, lane) & one),
                                        _mm256_sign_epi8(second, _mm256_srli_epi16(tail, lane) & one));
        __m256i parts = _mm256_sad_epu8(terms, _mm256_setzero_si256());
        sums[lane / 4] |= _mm256_slli_epi64(parts, lane % 4 * 16);
    }
    __m256i pairs = _mm256_add_epi16(_mm256_unpacklo_epi64(sums[0], sums[1]),
                                     _mm256_unpackhi_epi64(sums[0], sums[1]));
    __m128i totals = _mm_add_epi16(_mm256_castsi256_si128(pairs), _mm256_extracti128_si256(pairs, 1));
    _mm256_storeu_si256((__m256i *)moments, _mm256_cvtepu16_epi32(totals));
}

AVX2 static inline void lane_moments_avx2(const uint8_t *word, int n, int32_t *moments) {
    if (n < 16) {
        lane_moments_portable(word, n, moments);
        return;
    }
    if (n >= 32 && n <= 64) {
        short_moments_avx2(word, n, moments);
        return;
    }
    const __m256i steps = _mm256_setr_epi16(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16);
    __m256i sums[8];
    for (int lane = 0; lane < 8; lane++) sums[lane] = _mm256_setzero_si256();
    for (int done = 0; done < n; done += 16) {
        /* The last load overlaps the one before; what is counted already gets no weight. */
        int at = done + 16 <= n ? done : n - 16;
        __m256i weights = _mm256_add_epi16(steps, _mm256_set1_epi16((short)at));
        weights &= _mm256_cmpgt_epi16(weights, _mm256_set1_epi16((short)done));
        __m256i symbols = _mm256_cvtepu8_epi16(_mm_loadu_si128((const __m128i *)(word + at)));
        for (int lane = 0; lane < 8; lane++) {
            __m256i bits = symbols & _mm256_set1_epi16((short)(1 << lane));
            sums[lane] = _mm256_add_epi32(sums[lane], _mm256_madd_epi16(bits, weights));
        }
    }
    for (int i = 0; i < 6; i++) sums[i] = _mm256_hadd_epi32(sums[i % 4 * 2], sums[i % 4 * 2 + 1]);
    __m256i scaled = _mm256_add_epi32(_mm256_permute2x128_si256(sums[4], sums[5], 0x20),
                                      _mm256_permute2x128_si256(sums[4], sums[5], 0x31));
    __m256i shifts = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    _mm256_storeu_si256((__m256i *)moments, _mm256_srlv_epi32(scaled, shifts));
}
#endif

#define lane_moments(...) CHOOSE(lane_moments, __VA_ARGS__)

/* The eight bit lanes of 48 symbols as numbers, the first symbol lowest. */

static inline void split_lanes_portable(const uint8_t *symbols, uint64_t *lanes) {
    for (int lane = 0; lane < 8; lane++) {
        lanes[lane] = 0;
        for (int i = 0; i < 48; i += 8) lanes[lane] |= low_bits(load64(symbols + i) >> lane) << i;
    }
}

#ifdef AVX2
AVX2 static inline void split_lanes_avx2(const uint8_t *symbols, uint64_t *lanes) {
    __m256i low = _mm256_loadu_si256((const __m256i *)symbols);
    __m128i high = _mm_loadu_si128((const __m128i *)(symbols + 32));
    for (int lane = 7; lane >= 0; lane--) {
        lanes[lane] = (uint32_t)_mm256_movemask_epi8(low) | (uint64_t)_mm_movemask_epi8(high) << 32;
        low = _mm256_add_epi8(low, low), high = _mm_add_epi8(high, high);
    }
}
#endif

#define split_lanes(...) CHOOSE(split_lanes, __VA_ARGS__)

/* x ^= y * c in GF(2^16), over blocks of 32 low bytes and 32 high bytes. The XOR of the two
 * tables gives c times each value of each nibble: 4 x 16 low bytes, then 4 x 16 high bytes.
 * A butterfly of the FFT also does y ^= x afterwards, and one of its inverse beforehand. */

enum { GF_PLAIN, GF_FORWARD, GF_INVERSE };

static inline void gf_multiply_add_portable(uint8_t *x, uint8_t *y, size_t size,
                                            const uint8_t *first, const uint8_t *second, int mode) {
    uint16_t table[64];
    for (int i = 0; i < 64; i++)
        table[i] = (uint16_t)((first[i] ^ second[i]) | (first[64 + i] ^ second[64 + i]) << 8);
    for (; size; size -= 64, x += 64, y += 64) {
        if (mode == GF_INVERSE)
            for (int i = 0; i < 64; i += 8) store64(y + i, load64(y + i) ^ load64(x + i));
        for (int i = 0; i < 32; i++) {
            unsigned product = table[y[i] & 15] ^ table[16 + (y[i] >> 4)] ^
                               table[32 + (y[32 + i] & 15)] ^ table[48 + (y[32 + i] >> 4)];
            x[i] ^= (uint8_t)product;
            x[32 + i] ^= (uint8_t)(product >> 8);
        }
        if (mode == GF_FORWARD)
            for (int i = 0; i < 64; i += 8) store64(y + i, load64(y + i) ^ load64(x + i));
    }
}

#ifdef AVX2
AVX2 static inline void gf_multiply_add_avx2(uint8_t *x, uint8_t *y, size_t size,
                                             const uint8_t *first, const uint8_t *second, int mode) {
    const __m256i mask = _mm256_set1_epi8(15);
    __m256i table[8];
    for (int i = 0; i < 8; i++)
        table[i] = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)first + i) ^
                                               _mm_loadu_si128((const __m128i *)second + i));
    for (__m256i *a = (__m256i *)x, *b = (__m256i *)y; size; size -= 64, a += 2, b += 2) {
        __m256i xs[2] = {_mm256_loadu_si256(a), _mm256_loadu_si256(a + 1)};
        __m256i ys[2] = {_mm256_loadu_si256(b), _mm256_loadu_si256(b + 1)};
        if (mode == GF_INVERSE) ys[0] ^= xs[0], ys[1] ^= xs[1];
        for (int i = 0; i < 4; i++) {
            __m256i nibbles = _mm256_srli_epi64(ys[i / 2], i % 2 * 4) & mask;
            xs[0] ^= _mm256_shuffle_epi8(table[i], nibbles);
            xs[1] ^= _mm256_shuffle_epi8(table[4 + i], nibbles);
        }
        if (mode == GF_FORWARD) ys[0] ^= xs[0], ys[1] ^= xs[1];
        _mm256_storeu_si256(a, xs[0]), _mm256_storeu_si256(a + 1, xs[1]);
        if (mode != GF_PLAIN) _mm256_storeu_si256(b, ys[0]), _mm256_storeu_si256(b + 1, ys[1]);
    }
}
#endif

#define gf_multiply_add(...) CHOOSE(gf_multiply_add, __VA_ARGS__)

#endif
