/* Values of an image at fractional rows and columns, which are whole at a pixel's centre. */
#ifndef SATNAV_SAMPLE_H
#define SATNAV_SAMPLE_H

#include <stddef.h>
#include <stdint.h>

enum { SATNAV_NEAREST, SATNAV_BILINEAR, SATNAV_CUBIC, SATNAV_AVERAGE };

/* Types are numbered in this order: i1 u1 i2 u2 i4 u4 i8 u8 f4 f8. */
typedef struct {
    const char *data;
    int isa; /* as for satnav_sample */
    int type, method;
    ptrdiff_t shape[2], strides[2]; /* strides are in values, and under 2^31 */
    const void *fill;               /* the value that marks no data, beside NaN */
    const int32_t *runs[2];         /* only pixels of one run are neighbours; NULL if all are */
    int wraps;                      /* whether the last column is followed by the first */
    char *out;                      /* its map, of the same type */
    ptrdiff_t out_stride;
} satnav_image;

/* Each cell is split into so many parts each way, an odd number. `row` and `column` point to the
 * first part, and have `stride` values from one row of parts to the next. An average also reads a
 * ring of further parts around them all. A part that is not seen has a NaN row. */
typedef struct {
    ptrdiff_t rows, columns, split, stride;
    const float *row, *column;
    ptrdiff_t first_row, first_column; /* where they lie in the maps */
} satnav_cells;

/* A cell is empty if its nearest pixel is. Otherwise empty pixels get no weight, and the cubic
 * (Keys 1981) falls back on bilinear. The average is over a parallelogram for each part, and is
 * empty only if all that it covers is. Integers are rounded, clipped, and kept off the fill.
 * All the images are sampled in one sweep. `seen` is set if any cell is seen. */
void satnav_sample(int isa, int count, const satnav_image *images, const satnav_cells *cells,
                   int *seen);

#endif
