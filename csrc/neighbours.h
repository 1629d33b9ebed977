/* Which pixels count as neighbours, and bilinear interpolation that asks this of each. */
#ifndef SATNAV_NEIGHBOURS_H
#define SATNAV_NEIGHBOURS_H

#include "values.h"

INLINE float clamp(float x, float low, float high) {
    x = x > low ? x : low; /* which also takes a NaN to the low end */
    return x < high ? x : high;
}

INLINE int nearest_index(const satnav_image *image, int axis, float x) {
    return (int)clamp(x + 0.5f, 0, (float)(image->shape[axis] - 1));
}

/* The pixel at `index` as a neighbour of `centre`; -1 if it is none. */
INLINE ptrdiff_t neighbour(const satnav_image *image, int axis, ptrdiff_t centre, ptrdiff_t index) {
    const ptrdiff_t n = image->shape[axis];
    const int32_t *run = image->runs[axis];
    index = axis && image->wraps ? (index % n + n) % n : index;
    return index >= 0 && index < n && (!run || run[index] == run[centre]) ? index : -1;
}

static double careful_bilinear(const satnav_image *image, float row, float column) {
    const ptrdiff_t i = nearest_index(image, 0, row), j = nearest_index(image, 1, column);
    const double down = row - (double)i, across = column - (double)j;
    const ptrdiff_t rows[2] = {i, neighbour(image, 0, i, down < 0 ? i - 1 : i + 1)};
    const ptrdiff_t columns[2] = {j, neighbour(image, 1, j, across < 0 ? j - 1 : j + 1)};
    double sum = 0, total = 0;
    for (int k = 0; k < 4; k++) {
        if (rows[k / 2] < 0 || columns[k % 2] < 0)
            continue;
        ptrdiff_t offset = rows[k / 2] * image->strides[0] + columns[k % 2] * image->strides[1];
        double value, weight = (k / 2 ? fabs(down) : 1 - fabs(down)) *
                               (k % 2 ? fabs(across) : 1 - fabs(across));
        run_gather(image->isa, image, 1, &offset, 0, &value);
        if (isnan(value) && !k)
            return NAN;
        if (!isnan(value) && weight > 0)
            sum += weight * value, total += weight;
    }
    return sum / total;
}

#endif
