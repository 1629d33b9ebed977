/* Reading and writing an image's values, of whichever type, as doubles. No data is NaN. */
#ifndef SATNAV_VALUES_H
#define SATNAV_VALUES_H

#include "isa.h"
#include "sample.h"
#include <math.h>
#include <string.h>

enum { BLOCK = 256 }; /* the most values at a time */

/* The 64-bit limits are the nearest that a double holds. */
#define FOR_INTEGERS(X)                                                                            \
    X(0, int8_t, INT8_MIN, INT8_MAX)                                                               \
    X(1, uint8_t, 0, UINT8_MAX)                                                                    \
    X(2, int16_t, INT16_MIN, INT16_MAX)                                                            \
    X(3, uint16_t, 0, UINT16_MAX)                                                                  \
    X(4, int32_t, INT32_MIN, INT32_MAX)                                                            \
    X(5, uint32_t, 0, UINT32_MAX)                                                                  \
    X(6, int64_t, -0x1p63, 0x1p63 - 1024)                                                          \
    X(7, uint64_t, 0, 0x1p64 - 2048)
#define FOR_REALS(X) X(8, float, , ) X(9, double, , )

INLINE ptrdiff_t value_size(const satnav_image *image) {
    return image->type < 8 ? 1 << image->type / 2 : 4 << (image->type - 8);
}

INLINE int is_plain_float(const satnav_image *image) {
    return image->type == 8 && isnan(*(const float *)image->fill);
}

/* Writes the mark for no data n times. */
INLINE void clear(const satnav_image *image, int n, void *out) {
#define CLEAR(number, type, low, high)                                                             \
    case number: {                                                                                 \
        const type fill = *(const type *)image->fill;                                              \
        VECTOR for (int i = 0; i < n; i++)((type *)out)[i] = fill;                                 \
        break;                                                                                     \
    }
    switch (image->type) {
        FOR_INTEGERS(CLEAR)
        FOR_REALS(CLEAR)
    }
}

/* The values at n offsets from `start`, as they are. It is a function of its own, since a loop that
 * keeps all in registers has many more loads from memory under way at once. */
static __attribute__((noinline)) void fetch(const satnav_image *image, int n,
                                            const ptrdiff_t *offset, ptrdiff_t start, void *out) {
    const ptrdiff_t size = value_size(image);
    const char *data = image->data + start * size;
#define FETCH(size)                                                                                \
    case size:                                                                                     \
        _Pragma("GCC unroll 4") for (int i = 0; i < n; i++)                                        \
            memcpy((char *)out + i * size, data + offset[i] * size, size);                         \
        break;
    switch (size) {
        FETCH(1)
        FETCH(2)
        FETCH(4)
        FETCH(8)
    }
}

INLINE void gather(const satnav_image *image, int n, const ptrdiff_t *offset, ptrdiff_t start,
                   double *out) {
#define GATHER(number, type, low, high)                                                            \
    case number: {                                                                                 \
        const double fill = (double)*(const type *)image->fill;                                    \
        type raw[BLOCK];                                                                           \
        fetch(image, n, offset, start, raw);                                                       \
        VECTOR for (int i = 0; i < n; i++) out[i] = (double)raw[i] == fill ? NAN : (double)raw[i]; \
        break;                                                                                     \
    }
    switch (image->type) {
        FOR_INTEGERS(GATHER)
        FOR_REALS(GATHER)
    default:
        __builtin_unreachable();
    }
}

STAGE(gather,
      (const satnav_image *image, int n, const ptrdiff_t *offset, ptrdiff_t start, double *out),
      (image, n, offset, start, out))

/* As gather, but exactly, into the image's own type. Where row[i] is NaN it gives the fill. */
INLINE void copy(const satnav_image *image, int n, const ptrdiff_t *offset, const float *row,
                 void *out) {
    fetch(image, n, offset, 0, out);
#define COPY(number, type, low, high)                                                              \
    case number: {                                                                                 \
        const type fill = *(const type *)image->fill;                                              \
        VECTOR for (int i = 0; i < n; i++)((type *)out)[i] =                                       \
            isnan(row[i]) ? fill : ((type *)out)[i];                                               \
        break;                                                                                     \
    }
    switch (image->type) {
        FOR_INTEGERS(COPY)
        FOR_REALS(COPY)
    }
}

INLINE void store(const satnav_image *image, int n, const double *values, void *out) {
#define ROUND(number, type, low, high)                                                             \
    case number: {                                                                                 \
        const type fill = *(const type *)image->fill;                                              \
        const double mark = (double)fill, least = (low) + (mark <= (low));                         \
        const double most = (high) - (mark >= (high));                                             \
        VECTOR for (int i = 0; i < n; i++) {                                                       \
            double v = values[i] > least ? values[i] : least;                                      \
            double whole = rint(v < most ? v : most);                                              \
            whole += whole != mark ? 0 : v < mark ? -1 : 1;                                        \
            ((type *)out)[i] = isnan(values[i]) ? fill : (type)whole;                              \
        }                                                                                          \
        break;                                                                                     \
    }
#define NARROW(number, type, low, high)                                                            \
    case number: {                                                                                 \
        const type fill = *(const type *)image->fill;                                              \
        VECTOR for (int i = 0; i < n; i++) {                                                       \
            ((type *)out)[i] = isnan(values[i]) ? fill : (type)values[i];                          \
        }                                                                                          \
        break;                                                                                     \
    }
    switch (image->type) {
        FOR_INTEGERS(ROUND)
        FOR_REALS(NARROW)
    }
}

STAGE(store, (const satnav_image *image, int n, const double *values, void *out),
      (image, n, values, out))

#endif
