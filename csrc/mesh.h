/* A table of positions as a mesh, which is bilinear on unit vectors between the pixels' centres.
 *
 * Rows and columns fall into runs, such as scans; the mesh joins only pixels of one run, and is
 * carried on linearly past a run's edge and beside a missing position. The work is done in tiles,
 * each a span of rows by a span of columns within one run. */
#ifndef SATNAV_MESH_H
#define SATNAV_MESH_H

#include <stddef.h>
#include <stdint.h>

enum { MESH_SIDE = 32 }; /* the most nodes along a tile: its pixels, and one more at each end */

typedef struct {
    double first, count; /* the pixels of the span */
    double low, high;    /* the indices that it answers for */
    double least, most;  /* its answers are clamped to these */
    double middle;       /* of its run; of two sightings, that nearer the middle row wins */
} satnav_span;

typedef struct {
    const char *degrees[2];  /* latitudes and longitudes; NaN where there is none */
    int doubles;             /* whether they are doubles or floats */
    ptrdiff_t strides[2][2]; /* of each, in bytes */
    ptrdiff_t shape[2];
    const int32_t *runs[2];      /* the run of each row, and of each column */
    const satnav_span *spans[2]; /* of rows, and of columns */
    ptrdiff_t span_counts[2];    /* tile t has row span t / span_counts[1], and so on */
    float longest;               /* no neighbours lie further apart, in radians */
    float width, aspect; /* the usual step along a row, and that between rows over it. Its sign is
                          * that of up . (column step x row step). They shape a lone pixel. */
} satnav_mesh;

/* A box around unit vectors. One that holds nothing has negative half-widths. */
typedef struct {
    float axes[3][3], middle[3], half[3];
} satnav_box;

/* Sixteen nodes of a tile, which stand for it if it is smooth; see mesh_smooth.h. */
typedef struct {
    int32_t smooth;
    int32_t first[2], reach[2]; /* its first pixel, and how far its last lies from that */
    float p[3][16];
} satnav_outline;

/* A node of a tree of boxes. A child below 0 is the tile ~child. */
typedef struct {
    float boxes[15][8]; /* the floats of eight boxes, side by side */
    int32_t children[8];
} satnav_branch;

/* A map's row and column as polynomials in the plane that touches the sphere near a tile. */
typedef struct {
    float axes[3][3];     /* u = p . axes[0] / p . axes[2], and v likewise from axes[1] */
    float terms[2][5][5]; /* of u^i v^j */
} satnav_chart;

/* Part of a map, at least 8 cells wide. */
typedef struct {
    ptrdiff_t first_row, first_column, rows, columns;
    float *out; /* [3][rows][columns]: the row and column that each cell shows, and their rank */
} satnav_canvas;

/* The places, [2][count], of fractional pixels, [2][count]. */
void satnav_mesh_places(int isa, const satnav_mesh *mesh, ptrdiff_t count, const double *pixels,
                        double *places);

void satnav_mesh_boxes(int isa, const satnav_mesh *mesh, ptrdiff_t first_tile, ptrdiff_t count,
                       satnav_box *boxes, satnav_outline *outlines);

/* Lists places so that neighbours on the Earth mostly come together: a counting sort by the cells
 * of a grid, which are taken in Morton's order. `starts` has MESH_CELLS + 1 zeros on entry. */
enum { MESH_CELLS = 1 << 18 };
void satnav_mesh_gather(ptrdiff_t count, const double *latitude, const double *longitude,
                        uint32_t *starts, uint32_t *order);

/* A place and a tile whose box holds it. Solving turns its latitude and longitude into a row and a
 * column, counted from the tile's first pixel; they are NaN if the tile does not see it. */
typedef struct {
    float y, x;
    int32_t place, tile;
} satnav_pair;

/* Branch 0 is the root. All pairs are counted in `found`, and those that have room are written. */
void satnav_mesh_candidates(int isa, const satnav_branch *tree, ptrdiff_t count,
                            const double *latitude, const double *longitude, ptrdiff_t room,
                            satnav_pair *pairs, ptrdiff_t *found);

/* A counting sort: `order` lists the pairs by tile. `starts` has tiles + 1 zeros on entry. */
void satnav_mesh_sort(ptrdiff_t count, const satnav_pair *pairs, ptrdiff_t tiles, int32_t *starts,
                      int32_t *order);

/* For each place, the pair of the highest rank, or -1. `best` is -1 on entry. */
void satnav_mesh_choose(ptrdiff_t count, const int32_t *place, const double *rank, int32_t *best);

/* Solves the pairs that `order` lists. It is quickest if they are sorted by tile. */
void satnav_mesh_solve(int isa, const satnav_mesh *mesh, const satnav_box *boxes, ptrdiff_t count,
                       const int32_t *order, satnav_pair *pairs);

/* For each tile, the least and greatest row and column, [count][4], that its chart gives it. */
void satnav_mesh_extents(int isa, ptrdiff_t count, const satnav_box *boxes, const int32_t *chart,
                         const satnav_chart *charts, float *extents);

/* Tiles to draw: the number of each, that of its chart, and its extents. */
typedef struct {
    const satnav_outline *outlines;
    const satnav_chart *charts;
    ptrdiff_t count;
    const int32_t *tile, *chart;
    const float *extents;
} satnav_drawing;

/* Each cell gets the pixel of the highest rank. If there is none, it gets NaN and the lowest. */
void satnav_mesh_draw(int isa, const satnav_mesh *mesh, const satnav_drawing *drawing,
                      const satnav_canvas *canvas);

#endif
