/* The part of sample.c that interpolates bilinearly in floats, for values that a float holds
 * exactly. Images with one layout share the work of finding their pixels. */
#include "neighbours.h"

#include <stdlib.h>

/* For a block of cells, the first of each one's four pixels, and how far past it the cell lies.
 * `down` is NaN where those are not all neighbours. */
typedef struct {
    _Alignas(64) int32_t offset[BLOCK];
    float down[BLOCK], across[BLOCK];
    ptrdiff_t ahead; /* about how far the offsets will have moved a few rows of cells later */
} spots;

INLINE int suits_floats(const satnav_image *image) {
    const ptrdiff_t *shape = image->shape, *strides = image->strides;
    const int type = image->type,
              small = shape[0] * llabs(strides[0]) + shape[1] * llabs(strides[1]) < INT32_MAX;
    return ((type >= 1 && type <= 3) || type == 8) && small && shape[0] > 1 && shape[1] > 1;
}

INLINE int same_layout(const satnav_image *a, const satnav_image *b) {
    return !memcmp(a->shape, b->shape, sizeof a->shape) &&
           !memcmp(a->strides, b->strides, sizeof a->strides) &&
           !memcmp(a->runs, b->runs, sizeof a->runs);
}

/* The processor cannot foresee a path that crosses an image's rows, so it is told of the pixels
 * that will be needed. Another row of cells starts `next` values later, or earlier. */
static ptrdiff_t offset_ahead(const satnav_image *image, int n, const float *row,
                              const float *column, ptrdiff_t next) {
    enum { FURTHEST = 64 };
    const float rows = next > 0 ? 4 : -4;
    for (int k = n / 2, tries = 0; tries < 3; k = tries++ ? 0 : n - 1) {
        const float down = rows * (row[k + next] - row[k]);
        if (!(fabsf(down) < FURTHEST))
            continue;
        const float across = clamp(rows * (column[k + next] - column[k]), -FURTHEST, FURTHEST);
        return (ptrdiff_t)down * image->strides[0] + (ptrdiff_t)across * image->strides[1];
    }
    return 0;
}

INLINE void find_spots(const satnav_image *image, int n, const float *row, const float *column,
                       spots *at) {
    const float last_row = (float)(image->shape[0] - 2), last_column = (float)(image->shape[1] - 2);
    const int down = (int)image->strides[0], across = (int)image->strides[1];
    int first[2][BLOCK];
    VECTOR for (int i = 0; i < n; i++) {
        const int top = first[0][i] = (int)clamp(row[i], 0, last_row);
        const int left = first[1][i] = (int)clamp(column[i], 0, last_column);
        const float r = row[i] - (float)top, c = column[i] - (float)left;
        const int within = (fabsf(r - 0.5f) <= 0.5f) & (fabsf(c - 0.5f) <= 0.5f);
        at->down[i] = within ? r : NAN, at->across[i] = c;
        at->offset[i] = top * down + left * across;
    }
    for (int i = n; i % 8; i++)
        at->offset[i] = 0;
    for (int axis = 0; axis < 2; axis++) {
        const int32_t *run = image->runs[axis];
        for (int i = 0; i < n && run; i++)
            if (run[first[axis][i]] != run[first[axis][i] + 1])
                at->down[i] = NAN;
    }
}

STAGE(find_spots,
      (const satnav_image *image, int n, const float *row, const float *column, spots *at),
      (image, n, row, column, at))

typedef float four_floats __attribute__((vector_size(16)));
typedef double two_pairs __attribute__((vector_size(16)));

#ifdef __clang__
#define PICK(p, q, ...) __builtin_shufflevector(p, q, __VA_ARGS__)
#else
typedef int four_ints __attribute__((vector_size(16)));
#define PICK(p, q, ...) __builtin_shuffle(p, q, (four_ints){__VA_ARGS__})
#endif

/* Two floats side by side at each of four offsets: the left ones to `to`, the right BLOCK later. */
INLINE void fetch_floats(const float *data, const int32_t *offset, float *to) {
    double pair[4];
    UNROLL for (int k = 0; k < 4; k++) memcpy(pair + k, data + offset[k], sizeof(double));
    const four_floats p = (four_floats)(two_pairs){pair[0], pair[1]};
    const four_floats q = (four_floats)(two_pairs){pair[2], pair[3]};
    const four_floats left = PICK(p, q, 0, 2, 4, 6), right = PICK(p, q, 1, 3, 5, 7);
    memcpy(to, &left, sizeof left), memcpy(to + BLOCK, &right, sizeof right);
}

/* Where a cell's left pixel (0) or right pixel (1) is kept. Floats are parted as they are fetched;
 * smaller values are cheaper to part afterwards. */
INLINE int slot(ptrdiff_t size, int cell, int side) {
    return size == sizeof(float) ? cell + BLOCK * side : 2 * cell + side;
}

/* Each cell's two upper pixels, and its two lower. If they lie side by side, one load takes two. */
INLINE void fetch_pairs(const satnav_image *image, const ptrdiff_t size, int n, const spots *at,
                        void *upper, void *lower) {
    const char *const from[2] = {image->data, image->data + image->strides[0] * size};
    const ptrdiff_t across = image->strides[1] * size, ahead = at->ahead * size;
    char *const to[2] = {upper, lower};
    for (int i = 0; i < n && across == size; i += 8) {
        int32_t offset[8];
        UNROLL for (int k = 0; k < 8; k++) offset[k] = at->offset[i + k];
        UNROLL for (int row = 0; row < 2; row++) {
            __builtin_prefetch((void *)((uintptr_t)from[row] + offset[4 * row] * size + ahead));
            UNROLL for (int k = 0; k < 8; k++) if (size != sizeof(float))
                memcpy(to[row] + 2 * size * (i + k), from[row] + offset[k] * size, 2 * size);
            else if (k % 4 == 0)
                fetch_floats((const float *)from[row], offset + k, (float *)to[row] + i + k);
        }
    }
    for (int i = 0; i < n && across != size; i++)
        UNROLL for (int k = 0; k < 4; k++)
            memcpy(to[k / 2] + size * slot(size, i, k % 2),
                   from[k / 2] + at->offset[i] * size + k % 2 * across, size);
}

INLINE void blend(const satnav_image *image, int n, const spots *at, const float *row,
                  const float *column, float *out) {
    int doubtful = 0;
#define BLEND(type, has_mark)                                                                      \
    {                                                                                              \
        const float mark = *(const type *)image->fill;                                             \
        _Alignas(64) type pairs[2][2 * BLOCK];                                                     \
        fetch_pairs(image, sizeof(type), n, at, pairs[0], pairs[1]);                               \
        VECTOR for (int i = 0; i < n; i++) {                                                       \
            const int left = slot(sizeof(type), i, 0), right = slot(sizeof(type), i, 1);           \
            const float a = pairs[0][left], b = pairs[0][right], c = pairs[1][left],               \
                        d = pairs[1][right];                                                       \
            const float above = a + at->across[i] * (b - a), below = c + at->across[i] * (d - c);  \
            const int lost = has_mark & ((a == mark) | (b == mark) | (c == mark) | (d == mark));   \
            const float value = out[i] = lost ? NAN : above + at->down[i] * (below - above);       \
            doubtful |= -(!(fabsf(value) < INFINITY) & (row[i] == row[i]));                        \
        }                                                                                          \
    }
    if (is_plain_float(image))
        BLEND(float, 0)
    else if (image->type == 8)
        BLEND(float, 1)
    else if (image->type == 1)
        BLEND(uint8_t, 1)
    else if (image->type == 2)
        BLEND(int16_t, 1)
    else
        BLEND(uint16_t, 1)
    for (int i = 0; i < n && doubtful; i++)
        if (!isfinite(out[i]) && !isnan(row[i]))
            out[i] = (float)careful_bilinear(image, row[i], column[i]);
}

STAGE(blend,
      (const satnav_image *image, int n, const spots *at, const float *row, const float *column,
       float *out),
      (image, n, at, row, column, out))
