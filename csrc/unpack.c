#include "unpack.h"
#include "isa.h"

INLINE uint16_t count(const uint8_t *words, size_t k) {
    const uint8_t *b = words + k / 3 * 4;
    uint32_t word = (uint32_t)b[0] << 24 | (uint32_t)b[1] << 16 | (uint32_t)b[2] << 8 | b[3];
    return word >> (20 - k % 3 * 10) & 1023;
}

void satnav_unpack(size_t lines, size_t samples, const uint8_t *packed, ptrdiff_t stride,
                   uint16_t *const out[5]) {
    for (size_t i = 0; i < lines; i++, packed += stride) {
        size_t s = 0;
        for (; s + 3 <= samples; s += 3) { /* three samples fill five words */
            const uint8_t *words = packed + s / 3 * 20;
            UNROLL for (size_t k = 0; k < 15; k++) out[k % 5][i * samples + s + k / 5] =
                count(words, k);
        }
        for (size_t k = 5 * s; k < 5 * samples; k++)
            out[k % 5][i * samples + k / 5] = count(packed, k);
    }
}
