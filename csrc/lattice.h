/* From the patches of a lattice to a value for each cell. */
#ifndef SATNAV_LATTICE_H
#define SATNAV_LATTICE_H

#include "sample.h"

/* A patch is a square of cells with 5 x 5 nodes, from its first cell to one past its last. Each
 * node has a row, a column and a zenith angle's cosine. Between them they are quartic; a patch of
 * 4 cells a side has a node on every cell, and only such a patch may hold NaN. */
typedef struct {
    size_t count;
    const ptrdiff_t *squares; /* [count][3]: first row, first column, side */
    const double *nodes;      /* [count][3][5][5] */
    float low[3], high[3];    /* a cell with a value outside these is not seen */
} satnav_patches;

typedef struct {
    ptrdiff_t first_row, first_column, rows, columns;
    float *out; /* [3][rows][columns] */
} satnav_window;

/* Fills the cells of a window that the patches cover. The row of a cell that is not seen is NaN. */
void satnav_expand(int isa, const satnav_patches *patches, const satnav_window *window);

/* Expands and samples a window, whose `out` is not used, a piece at a time within the cache. The
 * images' maps start at its first cell. No method may be the average. */
void satnav_sample_patches(int isa, const satnav_patches *patches, const satnav_window *window,
                           int count, const satnav_image *images, int *seen);

#endif
