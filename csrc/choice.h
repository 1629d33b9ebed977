/* Choices between floats that vectorise well. */
#ifndef SATNAV_CHOICE_H
#define SATNAV_CHOICE_H

#include "isa.h"
#include <stdint.h>
#include <string.h>

/* Both give b if a is NaN. */
INLINE float lesser(float a, float b) {
    return a < b ? a : b;
}

INLINE float greater(float a, float b) {
    return a > b ? a : b;
}

/* By bits, since the compiler would make a masked store of a choice, which is slow on AMD. */
INLINE float either(int first, float a, float b) {
    int32_t x, y;
    memcpy(&x, &a, sizeof x), memcpy(&y, &b, sizeof y);
    y ^= (x ^ y) & -first;
    memcpy(&b, &y, sizeof b);
    return b;
}

#endif
