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

enum { TERMS = 16 }; /* five powers of the column for each of three values, and one to spare */

/* A patch as polynomials: for each power of the row, the terms of a quartic in the column. */
typedef struct {
    double terms[5][TERMS];
    int inside; /* whether all its cells are sure to be seen */
} quartics;

INLINE void fit_quartics(const satnav_patches *patches, const double *nodes, quartics *q) {
    q->inside = 1;
    for (int k = 0; k < 3; k++) {
        double across[5][5], down[5], swing = 0;
        for (int i = 0; i < 5; i++)
            quartic(nodes + 25 * k + 5 * i, 1, across[i]);
        for (int j = 0; j < 5; j++) {
            quartic(&across[0][0] + j, 5, down);
            for (int i = 0; i < 5; i++) {
                q->terms[i][5 * k + j] = down[i];
                swing += i + j ? fabs(down[i]) * (1 << (i + j)) : 0;
            }
        }
        const double middle = q->terms[0][5 * k];
        q->inside &= middle - swing > patches->low[k] && middle + swing < patches->high[k];
    }
    for (int i = 0; i < 5; i++)
        q->terms[i][TERMS - 1] = 0;
}

/* The cosines are left out where they are neither wanted nor needed. */
INLINE void patch(const satnav_patches *patches, size_t p, const satnav_window *window,
                  int with_cosines) {
    const ptrdiff_t *square = patches->squares + 3 * p, side = square[2];
    const ptrdiff_t top = square[0] - window->first_row, left = square[1] - window->first_column;
    const int first = (int)-least(left, 0), n = (int)least(side, window->columns - left) - first;
    const double *nodes = patches->nodes + 75 * p;
    const float step = 4.0f / (float)side, *low = patches->low, *high = patches->high;
    const float top_row = low[0], bottom_row = high[0], west = low[1], east = high[1];
    const float horizon = low[2];
    quartics q = {.inside = 0};
    if (side > 4)
        fit_quartics(patches, nodes, &q);
    const ptrdiff_t plane = window->rows * window->columns;
    for (ptrdiff_t i = -least(top, 0); i < least(side, window->rows - top); i++) {
        float *out = window->out + (top + i) * window->columns + left + first, c[TERMS];
        if (side == 4) {
            for (int k = 0; k < 3; k++)
                for (int j = 0; j < n; j++)
                    out[k * plane + j] = (float)nodes[25 * k + 5 * i + first + j];
        } else {
            const double s = (double)i * step - 2;
            VECTOR for (int m = 0; m < TERMS; m++) {
                const double term[5] = {q.terms[0][m], q.terms[1][m], q.terms[2][m], q.terms[3][m],
                                        q.terms[4][m]};
                c[m] = (float)HORNER(term, s);
            }
            VECTOR for (int j = 0; j < n; j++) {
                const float t = (float)(j + first) * step - 2;
                out[j] = HORNER(c, t), out[plane + j] = HORNER(c + 5, t);
            }
            if (with_cosines || !q.inside)
                VECTOR for (int j = 0; j < n; j++) out[2 * plane + j] =
                    HORNER(c + 10, (float)(j + first) * step - 2);
        }
        if (!q.inside)
            VECTOR for (int j = 0; j < n; j++) {
                float row = out[j], column = out[plane + j];
                int seen = (row >= top_row) & (row <= bottom_row) & (column >= west) &
                           (column <= east) & (out[2 * plane + j] > horizon);
                out[j] = seen ? row : NAN;
            }
    }
}

INLINE int meets(const ptrdiff_t *square, const satnav_window *window) {
    const ptrdiff_t top = square[0] - window->first_row, left = square[1] - window->first_column;
    return left < window->columns && left + square[2] > 0 && top < window->rows &&
           top + square[2] > 0;
}

INLINE void cover(const satnav_patches *patches, const satnav_window *window, int with_cosines) {
    const ptrdiff_t cells = window->rows * window->columns;
    float *out = window->out;
    VECTOR for (ptrdiff_t k = 0; k < cells; k++) out[k] = NAN;
    for (size_t p = 0; p < patches->count; p++)
        if (meets(patches->squares + 3 * p, window))
            patch(patches, p, window, with_cosines);
}

STAGE(cover, (const satnav_patches *patches, const satnav_window *window, int with_cosines),
      (patches, window, with_cosines))

void satnav_expand(int isa, const satnav_patches *patches, const satnav_window *window) {
    run_cover(isa, patches, window, 1);
}

void satnav_sample_patches(int isa, const satnav_patches *patches, const satnav_window *window,
                           int count, const satnav_image *images, int *seen) {
    enum { ROWS = 32, COLUMNS = 256 };
    _Alignas(64) float pixels[3 * ROWS * COLUMNS];
    for (ptrdiff_t j = 0; j < window->columns; j += COLUMNS)
        for (ptrdiff_t i = 0; i < window->rows; i += ROWS) {
            const ptrdiff_t rows = least(ROWS, window->rows - i);
            const ptrdiff_t columns = least(COLUMNS, window->columns - j);
            const satnav_window piece = {window->first_row + i, window->first_column + j, rows,
                                         COLUMNS, pixels};
            const satnav_cells cells = {rows, columns, 1, COLUMNS, pixels, pixels + rows * COLUMNS,
                                        i,    j};
            run_cover(isa, patches, &piece, 0);
            satnav_sample(isa, count, images, &cells, seen);
        }
}
