/* Interpolation runs over a block of cells without branches, as if every neighbour were there. The
 * few cells for which that is not so are then done again, with care. */
#include "average.h"
#include "bilinear.h"

/* The weight of tap k, where t is the distance past the middle tap on the left. */
INLINE double tap(int taps, int k, double t) {
    if (taps == 2)
        return k ? t : 1 - t;
    t = k > 1 ? 1 - t : t;
    return k % 3 ? 1 + t * t * (1.5 * t - 2.5) : -0.5 * t * (1 - t) * (1 - t);
}

INLINE void interpolate(const satnav_image *image, const int taps, int n, const float *row,
                        const float *column, double *sum) {
    const int before = taps / 2 - 1, fits = image->shape[0] >= taps && image->shape[1] >= taps;
    const float last_row = (float)(image->shape[0] - taps),
                last_column = (float)(image->shape[1] - taps);
    const int down = (int)image->strides[0], across = (int)image->strides[1];
    ptrdiff_t offset[BLOCK];
    int first[2][BLOCK];
    double part[2][BLOCK], value[4][BLOCK];
    VECTOR for (int i = 0; i < n; i++) {
        float r = row[i] - (float)before, c = column[i] - (float)before;
        first[0][i] = (int)clamp(r, 0, last_row), first[1][i] = (int)clamp(c, 0, last_column);
        r -= (float)first[0][i], c -= (float)first[1][i];
        part[0][i] = r, part[1][i] = c;
        sum[i] = (fits & (r >= 0) & (r <= 1) & (c >= 0) & (c <= 1)) ? 0 : NAN;
        offset[i] = (ptrdiff_t)first[0][i] * down + (ptrdiff_t)first[1][i] * across;
    }
    if (fits) {
        UNROLL for (int k = 0; k < taps; k++) {
            for (int j = 0; j < taps; j++)
                run_gather(image->isa, image, n, offset,
                           (ptrdiff_t)k * down + (ptrdiff_t)j * across, value[j]);
            VECTOR for (int i = 0; i < n; i++) {
                double line = 0;
                UNROLL for (int j = 0; j < taps; j++) line +=
                    tap(taps, j, part[1][i]) * value[j][i];
                sum[i] += tap(taps, k, part[0][i]) * line;
            }
        }
        for (int axis = 0; axis < 2; axis++)
            for (int i = 0; i < n && image->runs[axis]; i++)
                if (image->runs[axis][first[axis][i]] !=
                    image->runs[axis][first[axis][i] + taps - 1])
                    sum[i] = NAN;
    }
    int doubtful = 0;
    VECTOR for (int i = 0; i < n; i++) doubtful += (sum[i] != sum[i]) & (row[i] == row[i]);
    for (int i = 0; i < n && doubtful; i++)
        if (isnan(sum[i]) && !isnan(row[i]))
            sum[i] = careful_bilinear(image, row[i], column[i]);
}

/* Fills n cells of each image's row i, from column j. Returns whether any cell is seen. */
INLINE int block(int count, const satnav_image *images, const satnav_cells *cells, ptrdiff_t i,
                 ptrdiff_t j, int n) {
    const ptrdiff_t split = cells->split, stride = cells->stride;
    const ptrdiff_t corner = (i * stride + j) * split;
    const float *row = cells->row + corner, *column = cells->column + corner;
    float middles[2][BLOCK];
    int seen = 0;
    for (ptrdiff_t k = 0; k < split; k++)
        VECTOR for (ptrdiff_t m = 0; m < n * split; m++) seen |= !isnan(row[k * stride + m]);
    if (split > 1) {
        for (ptrdiff_t k = 0, at = split / 2 * (stride + 1); k < n; k++, at += split)
            middles[0][k] = row[at], middles[1][k] = column[at];
        row = middles[0], column = middles[1];
    }
    spots at;
    const satnav_image *spotted = NULL;
    for (const satnav_image *image = images; image < images + count; image++) {
        const ptrdiff_t size = value_size(image);
        void *out = image->out +
                    ((cells->first_row + i) * image->out_stride + cells->first_column + j) * size;
        double values[BLOCK];
        for (ptrdiff_t k = 0; k < n * size; k += 64) /* for the next row */
            __builtin_prefetch((void *)((uintptr_t)out + image->out_stride * size + k), 1);
        if (!seen) {
            clear(image, n, out);
            continue;
        } else if (image->method == SATNAV_NEAREST) {
            ptrdiff_t offset[BLOCK];
            VECTOR for (int k = 0; k < n; k++) {
                offset[k] = nearest_index(image, 0, row[k]) * image->strides[0] +
                            nearest_index(image, 1, column[k]) * image->strides[1];
            }
            copy(image, n, offset, row, out);
            continue;
        } else if (image->method == SATNAV_AVERAGE)
            for (int k = 0; k < n; k++)
                values[k] = average(image, cells, corner + k * split, stride);
        else if (image->method == SATNAV_CUBIC)
            interpolate(image, 4, n, row, column, values);
        else if (!suits_floats(image))
            interpolate(image, 2, n, row, column, values);
        else {
            float found[BLOCK];
            if (!spotted || !same_layout(spotted, image)) {
                run_find_spots(image->isa, spotted = image, n, row, column, &at);
                at.ahead = split > 1 || cells->rows < 2
                               ? 0
                               : offset_ahead(image, n, row, column, i ? -stride : stride);
            }
            run_blend(image->isa, image, n, &at, row, column, is_plain_float(image) ? out : found);
            if (is_plain_float(image))
                continue;
            VECTOR for (int k = 0; k < n; k++) values[k] = found[k];
        }
        run_store(image->isa, image, n, values, out);
    }
    return seen;
}

INLINE void sample(int count, const satnav_image *images, const satnav_cells *cells, int *seen) {
    for (ptrdiff_t j = 0; j < cells->columns; j += BLOCK) /* down a narrow band, for the cache */
        for (ptrdiff_t i = 0; i < cells->rows; i++)
            *seen |= block(count, images, cells, i, j,
                           (int)(cells->columns - j < BLOCK ? cells->columns - j : BLOCK));
}

DISPATCH(sample, (int count, const satnav_image *images, const satnav_cells *cells, int *seen),
         (count, images, cells, seen))
