/* The part of sample.c that gives the mean over a cell's area. */
#include "neighbours.h"

typedef struct {
    double row, column;
} step;

/* From one part to the next: the mean of the steps before and after, or the shorter one where the
 * other leaves the image or crosses a cut. */
static step step_between(const float *row, const float *column, ptrdiff_t stride) {
    step a = {row[0] - row[-stride], column[0] - column[-stride]};
    step b = {row[stride] - row[0], column[stride] - column[0]};
    double size_a = fabs(a.row) + fabs(a.column), size_b = fabs(b.row) + fabs(b.column);
    if (size_a < 2 * size_b && size_b < 2 * size_a)
        return (step){(a.row + b.row) / 2, (a.column + b.column) / 2};
    return size_a < size_b || isnan(size_b) ? a : b;
}

/* Narrows [*left, *right] to where |a x + b| <= 1/2. */
INLINE void within_slab(double a, double b, double *left, double *right) {
    double middle = -b / a, half = 0.5 / fabs(a);
    if (fabs(a) > 1e-9) {
        *left = middle - half > *left ? middle - half : *left;
        *right = middle + half < *right ? middle + half : *right;
    } else if (fabs(b) > 0.5)
        *right = *left;
}

/* Adds what one part covers to sums[0], and the share of it that has data to sums[1]. */
static void add_part(const satnav_image *image, const float *row, const float *column,
                     ptrdiff_t stride, double sums[2]) {
    const ptrdiff_t i0 = nearest_index(image, 0, *row), j0 = nearest_index(image, 1, *column);
    step u = step_between(row, column, 1), v = step_between(row, column, stride);
    double area = u.column * v.row - u.row * v.column;
    if (!(fabs(area) > 1e-6))
        u = (step){0, 1e-3}, v = (step){1e-3, 0}, area = 1e-6;
    const double tall = (fabs(u.row) + fabs(v.row)) / 2;
    const double wide = fmin((fabs(u.column) + fabs(v.column)) / 2, BLOCK / 2 - 2);
    const ptrdiff_t first = (ptrdiff_t)floor(*column - wide + 0.5);
    const int n = (int)((ptrdiff_t)floor(*column + wide + 0.5) - first) + 1;
    ptrdiff_t offset[BLOCK], present[BLOCK];
    for (int j = 0; j < n; j++) {
        ptrdiff_t index = neighbour(image, 1, j0, first + j);
        present[j] = index >= 0;
        offset[j] = present[j] ? index * image->strides[1] : 0;
    }
    double sum = 0, total = 0, value[BLOCK];
    for (ptrdiff_t i = (ptrdiff_t)floor(*row - tall + 0.5); (double)i - 0.5 < *row + tall; i++) {
        if (neighbour(image, 0, i0, i) < 0)
            continue;
        run_gather(image->isa, image, n, offset, i * image->strides[0], value);
        double top = fmax((double)i - 0.5 - *row, -tall);
        double height = fmin((double)i + 0.5 - *row, tall) - top;
        for (int line = 0; line < 2; line++) { /* two lines across each row of pixels */
            double y = top + height * (0.25 + 0.5 * line), left = -wide, right = wide;
            within_slab(v.row / area, -v.column * y / area, &left, &right);
            within_slab(-u.row / area, u.column * y / area, &left, &right);
            for (int j = 0; j < n; j++) {
                double x = (double)(first + j) - *column;
                double width =
                    (right < x + 0.5 ? right : x + 0.5) - (left > x - 0.5 ? left : x - 0.5);
                if (width > 1e-4 * wide && height > 1e-4 * tall && present[j] && !isnan(value[j]))
                    sum += width * height * value[j], total += width * height;
            }
        }
    }
    sums[0] += sum / fabs(area), sums[1] += total / fabs(area);
}

static double average(const satnav_image *image, const satnav_cells *cells, ptrdiff_t corner,
                      ptrdiff_t stride) {
    double sums[2] = {0, 0};
    for (ptrdiff_t i = 0; i < cells->split; i++)
        for (ptrdiff_t at = corner + i * stride; at < corner + i * stride + cells->split; at++)
            if (!isnan(cells->row[at]))
                add_part(image, cells->row + at, cells->column + at, stride, sums);
    return sums[0] / sums[1];
}
