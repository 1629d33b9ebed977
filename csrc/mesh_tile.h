/* One tile of a mesh: its nodes, their image in a plane, and the patches that are flat there. */
#ifndef SATNAV_MESH_TILE_H
#define SATNAV_MESH_TILE_H

#include "choice.h"
#include "mesh.h"
#include "trig.h"
#include "vector3.h"
#include <math.h>
#include <string.h>

enum { LANES = 8, PITCH = MESH_SIDE + LANES }; /* so that a block of lanes may start at any node */

#define FLAT 0.04f /* pixels: how far a node may lie from the patch that stands for it */

/* Node (i, j) is the pixel (first[0] + i - 1, first[1] + j - 1). */
typedef struct {
    ptrdiff_t first[2];
    int rows, columns; /* of nodes */
    int holes;         /* whether any pixel of the tile, or of its run around it, is missing */
    float p[3][MESH_SIDE][PITCH];
    unsigned char real[MESH_SIDE][PITCH]; /* set only if there are holes */
    float y[MESH_SIDE][PITCH], x[MESH_SIDE][PITCH];
} tile;

typedef struct {
    float sin, cos;
} float_phase;

/* For an angle within 180 degrees, from the series for half of it. */
INLINE float_phase sincos_float(float angle) {
    const float h = angle * (float)(RADIANS / 2), z = h * h;
    const float s =
        h + h * z *
                (-1.0f / 6 + z * (1.0f / 120 + z * (-1.0f / 5040 +
                                                    z * (1.0f / 362880 + z * (-1.0f / 39916800)))));
    const float c =
        1 + z * (-0.5f + z * (1.0f / 24 + z * (-1.0f / 720 +
                                               z * (1.0f / 40320 + z * (-1.0f / 3628800 +
                                                                        z * (1.0f / 479001600))))));
    return (float_phase){2 * s * c, (c - s) * (c + s)};
}

INLINE float wrap_float(float angle) {
    const float no_fraction = 0x1.8p23f; /* adding it rounds to a whole number */
    return angle - 360 * (angle * (1.0f / 360) + no_fraction - no_fraction);
}

INLINE vector_float unit_vector(float latitude, float longitude) {
    const float_phase north = sincos_float(latitude), east = sincos_float(wrap_float(longitude));
    return (vector_float){north.cos * east.cos, north.cos * east.sin, north.sin + 0 * east.sin};
}

INLINE double stored_degrees(const satnav_mesh *mesh, int which, ptrdiff_t i, ptrdiff_t j) {
    const char *at = mesh->degrees[which] + i * mesh->strides[which][0];
    at += j * mesh->strides[which][1];
    return mesh->doubles ? *(const double *)at : *(const float *)at;
}

INLINE vector_float node(const tile *t, int i, int j) {
    return (vector_float){t->p[0][i][j], t->p[1][i][j], t->p[2][i][j]};
}

INLINE void set_node(tile *t, int i, int j, vector_float v) {
    t->p[0][i][j] = v.x, t->p[1][i][j] = v.y, t->p[2][i][j] = v.z;
}

INLINE int is_set(const tile *t, int i, int j) {
    return i >= 0 && i < t->rows && j >= 0 && j < t->columns && !isnan(t->p[0][i][j]);
}

INLINE vector_float between(vector_float from, vector_float to) {
    return add_scaled(to, -1, from);
}

/* The latitudes and longitudes of a row, from `column`; NaN except from `left` to before `right`.
 */
INLINE void read_row(const satnav_mesh *mesh, ptrdiff_t row, ptrdiff_t column, int left, int right,
                     float degrees[2][MESH_SIDE]) {
    for (int k = 0; k < 2; k++) {
        const ptrdiff_t stride = mesh->strides[k][1];
        if (!mesh->doubles && stride == sizeof(float) && column >= 0 &&
            column + MESH_SIDE <= mesh->shape[1]) {
            const float *at =
                (const float *)(mesh->degrees[k] + row * mesh->strides[k][0]) + column;
            VECTOR for (int j = 0; j < MESH_SIDE; j++) {
                const float value = at[j];
                degrees[k][j] = (j >= left) & (j < right) ? value : NAN;
            }
            if (column + 3 * MESH_SIDE <= mesh->shape[1]) /* for the tile after the next */
                __builtin_prefetch(at + 2 * MESH_SIDE), __builtin_prefetch(at + 5 * MESH_SIDE / 2);
        } else
            for (int j = 0; j < MESH_SIDE; j++)
                degrees[k][j] =
                    j >= left && j < right ? (float)stored_degrees(mesh, k, row, column + j) : NAN;
    }
}

/* Whether the run of so many pixels from `first` goes on before them (side 0), or after. */
INLINE int goes_on(const satnav_mesh *mesh, int axis, ptrdiff_t first, int count, int side) {
    const ptrdiff_t next = side ? first + count : first - 1;
    return next >= 0 && next < mesh->shape[axis] &&
           mesh->runs[axis][next] == mesh->runs[axis][first];
}

/* Fills a tile with so many pixels from (row, column), and the ring of nodes around them. */
void satnav_tile_load(int isa, const satnav_mesh *mesh, ptrdiff_t row, ptrdiff_t column, int rows,
                      int columns, tile *t);

INLINE void spans_of(const satnav_mesh *mesh, ptrdiff_t number, const satnav_span *spans[2]) {
    spans[0] = mesh->spans[0] + number / mesh->span_counts[1];
    spans[1] = mesh->spans[1] + number % mesh->span_counts[1];
}

INLINE void load_spans(int isa, const satnav_mesh *mesh, const satnav_span *spans[2], tile *t) {
    satnav_tile_load(isa, mesh, (ptrdiff_t)spans[0]->first, (ptrdiff_t)spans[1]->first,
                     (int)spans[0]->count, (int)spans[1]->count, t);
}

/* Whether no side of the quadrilateral between these nodes is too long to be real. */
INLINE int is_sound(const satnav_mesh *mesh, const tile *t, int i, int j, int down, int across) {
    const vector_float a = between(node(t, i, j), node(t, i + down, j + across));
    const vector_float b = between(node(t, i + down, j), node(t, i, j + across));
    const float longest = mesh->longest * (float)(down + across);
    return (dot(a, a) < longest * longest) & (dot(b, b) < longest * longest);
}

typedef struct {
    float y, x;
} point;

/* Where the line from the sphere's centre through p meets the plane that the axes give. */
INLINE point tangent(const float axes[3][3], vector_float p) {
    const float up = p.x * axes[2][0] + p.y * axes[2][1] + p.z * axes[2][2];
    const float scale = up > 0.1f ? 1 / up : NAN;
    return (point){scale * (p.x * axes[0][0] + p.y * axes[0][1] + p.z * axes[0][2]),
                   scale * (p.x * axes[1][0] + p.y * axes[1][1] + p.z * axes[1][2])};
}

/* A bilinear patch over the nodes from (i, j), `down` and `across`. With s and t from -1/2 to 1/2
 * down and across it, `inverse` takes a point, less `centre`, to (s, t) + s t `twist`. */
typedef struct {
    int i, j, down, across;
    point centre, twist, inverse[2];
    point low, high; /* the bounds of its corners */
} patch;

INLINE point solved_for(const patch *q, float y, float x) {
    return (point){q->inverse[0].y * y + q->inverse[0].x * x,
                   q->inverse[1].y * y + q->inverse[1].x * x};
}

/* The patch of one quadrilateral at node (0, 0): a and b along its first row, c and d its last. */
INLINE patch patch_between(point a, point b, point c, point d) {
    patch q = {.down = 1, .across = 1};
    const point s = {(c.y + d.y - a.y - b.y) / 2, (c.x + d.x - a.x - b.x) / 2};
    const point u = {(b.y + d.y - a.y - c.y) / 2, (b.x + d.x - a.x - c.x) / 2};
    const float scale = 1 / (s.y * u.x - s.x * u.y);
    q.centre = (point){(a.y + b.y + c.y + d.y) / 4, (a.x + b.x + c.x + d.x) / 4};
    q.inverse[0] = (point){u.x * scale, -u.y * scale};
    q.inverse[1] = (point){-s.x * scale, s.y * scale};
    q.twist = solved_for(&q, a.y - b.y - c.y + d.y, a.x - b.x - c.x + d.x);
    q.low = (point){lesser(lesser(a.y, b.y), lesser(c.y, d.y)),
                    lesser(lesser(a.x, b.x), lesser(c.x, d.x))};
    q.high = (point){greater(greater(a.y, b.y), greater(c.y, d.y)),
                     greater(greater(a.x, b.x), greater(c.x, d.x))};
    return q;
}

INLINE patch patch_over(const tile *t, int i, int j, int down, int across) {
    const int k = i + down, m = j + across;
    patch q = patch_between((point){t->y[i][j], t->x[i][j]}, (point){t->y[i][m], t->x[i][m]},
                            (point){t->y[k][j], t->x[k][j]}, (point){t->y[k][m], t->x[k][m]});
    q.i = i, q.j = j, q.down = down, q.across = across;
    return q;
}

/* The (s, t) at which a patch, carried on past its sides, has a point; perhaps NaN. */
INLINE point parts_of(const patch *q, float y, float x) {
    const point plain = solved_for(q, y - q->centre.y, x - q->centre.x);
    const float b = 1 + plain.y * q->twist.x + plain.x * q->twist.y, c = plain.y * plain.x;
    const float product = 2 * c / (b + sqrtf(b * b - 4 * q->twist.y * q->twist.x * c));
    return (point){plain.y - product * q->twist.y, plain.x - product * q->twist.x};
}

/* The same as indices of nodes. */
INLINE point indices_of(const patch *q, float y, float x) {
    const point part = parts_of(q, y, x);
    return (point){(float)q->i + (part.y + 0.5f) * (float)q->down,
                   (float)q->j + (part.x + 0.5f) * (float)q->across};
}

typedef struct {
    int count;
    patch all[(MESH_SIDE - 1) * (MESH_SIDE - 1)];
} patches;

/* Halves the tile until each part is flat. Smooth ground needs a few patches, and rough ground one
 * for each quadrilateral. */
void satnav_tile_flatten(int isa, const satnav_mesh *mesh, const tile *t, patches *found);

/* The indices that are answered for. */
typedef struct {
    point low, high;
} limits;

/* Those of the spans, counted from a pixel. */
INLINE limits span_limits(const satnav_span *spans[2], ptrdiff_t row, ptrdiff_t column) {
    const double top = (double)row, left = (double)column;
    return (limits){{(float)(spans[0]->low - top), (float)(spans[1]->low - left)},
                    {(float)(spans[0]->high - top), (float)(spans[1]->high - left)}};
}

/* Those of a patch: its own nodes and a margin, within the tile's spans. */
INLINE limits limits_of(const tile *t, const patch *q, const satnav_span *spans[2]) {
    const float margin = 2 * FLAT; /* neighbouring patches do not meet exactly */
    const limits all = span_limits(spans, t->first[0] - 1, t->first[1] - 1);
    return (limits){
        {greater((float)q->i - margin, all.low.y), greater((float)q->j - margin, all.low.x)},
        {lesser((float)(q->i + q->down) + margin, all.high.y),
         lesser((float)(q->j + q->across) + margin, all.high.x)}};
}

INLINE int is_within(point at, limits edges) {
    return (at.y >= edges.low.y) & (at.y <= edges.high.y) & (at.x >= edges.low.x) &
           (at.x <= edges.high.x);
}

/* How a tile's indices, which count from the pixel `origin`, become the image's. */
typedef struct {
    point origin, least, most;
    float middle;
} answers;

INLINE answers answers_of(const satnav_span *spans[2], ptrdiff_t row, ptrdiff_t column) {
    const double top = (double)row, left = (double)column;
    return (answers){{(float)top, (float)left},
                     {(float)(spans[0]->least - top), (float)(spans[1]->least - left)},
                     {(float)(spans[0]->most - top), (float)(spans[1]->most - left)},
                     (float)(spans[0]->middle - top)};
}

INLINE point kept_within(point at, const answers *own) {
    return (point){lesser(greater(at.y, own->least.y), own->most.y),
                   lesser(greater(at.x, own->least.x), own->most.x)};
}

#endif
