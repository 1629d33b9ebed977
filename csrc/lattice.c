#include "lattice.h"
#include "isa.h"
#include <math.h>

/* From values at -2, -1, 0, 1 and 2 to the coefficients of the quartic through them. */
INLINE void quartic(const double *v, size_t stride, double *c) {
    double odd1 = v[3 * stride] - v[stride], odd2 = v[4 * stride] - v[0];
    double even1 = v[3 * stride] + v[stride] - 2 * v[2 * stride];
    double even2 = v[4 * stride] + v[0] - 2 * v[2 * stride];
    c[0] = v[2 * stride];
    c[1] = (8 * odd1 - odd2) / 12;
    c[2] = (16 * even1 - even2) / 24;
    c[3] = (odd2 - 2 * odd1) / 12;
    c[4] = (even2 - 4 * even1) / 24;
}

#define HORNER(c, t) ((c)[0] + (t) * ((c)[1] + (t) * ((c)[2] + (t) * ((c)[3] + (t) * (c)[4]))))

INLINE ptrdiff_t least(ptrdiff_t a, ptrdiff_t b) {
    return a < b ? a : b;
}

INLINE void patch(const satnav_patches *patches, size_t p, const satnav_window *window) {
    const ptrdiff_t *square = patches->squares + 3 * p, side = square[2];
    const ptrdiff_t top = square[0] - window->first_row, left = square[1] - window->first_column;
    const int first = (int)-least(left, 0), last = (int)least(side, window->columns - left);
    const double *nodes = patches->nodes + 75 * p;
    const float step = 4.0f / (float)side, *low = patches->low, *high = patches->high;
    const float top_row = low[0], bottom_row = high[0], west = low[1], east = high[1];
    const float horizon = low[2];
    double across[3][5][5], both[3][5][5];
    for (int k = 0; k < 3; k++) {
        for (int i = 0; i < 5; i++)
            quartic(nodes + 25 * k + 5 * i, 1, across[k][i]);
        for (int j = 0; j < 5; j++)
            quartic(&across[k][0][0] + j, 5, both[k][j]);
    }
    const ptrdiff_t plane = window->rows * window->columns;
    for (ptrdiff_t i = -least(top, 0); i < least(side, window->rows - top); i++) {
        float *out = window->out + (top + i) * window->columns + left + first, c[3][5];
        if (side == 4) {
            for (int k = 0; k < 3; k++)
                for (int j = first; j < last; j++)
                    out[k * plane + j - first] = (float)nodes[25 * k + 5 * i + j];
        } else {
            for (int k = 0; k < 3; k++)
                for (int j = 0; j < 5; j++)
                    c[k][j] = (float)HORNER(both[k][j], (double)i * step - 2);
            VECTOR for (int j = 0; j < last - first; j++) {
                float t = (float)(j + first) * step - 2;
                UNROLL for (int k = 0; k < 3; k++) out[k * plane + j] = HORNER(c[k], t);
            }
        }
        VECTOR for (int j = 0; j < last - first; j++) {
            float row = out[j], column = out[plane + j];
            int seen = (row >= top_row) & (row <= bottom_row) & (column >= west) &
                       (column <= east) & (out[2 * plane + j] > horizon);
            out[j] = seen ? row : NAN;
        }
    }
}

INLINE void expand(const satnav_patches *patches, const satnav_window *window) {
    for (size_t p = 0; p < patches->count; p++) {
        const ptrdiff_t *square = patches->squares + 3 * p;
        ptrdiff_t left = square[1] - window->first_column;
        if (left < window->columns && left + square[2] > 0)
            patch(patches, p, window);
    }
}

DISPATCH(expand, (const satnav_patches *patches, const satnav_window *window), (patches, window))
