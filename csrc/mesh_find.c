/* From pixels of a mesh to places, and back. */
#include "mesh_tile.h"

enum { BATCH = 256 };

INLINE double clamped(double x, double low, double high) {
    return x > low ? (x < high ? x : high) : low;
}

void satnav_mesh_places(int isa, const satnav_mesh *mesh, ptrdiff_t count, const double *pixels,
                        double *places) {
    tile t;
    for (ptrdiff_t k = 0; k < count; k++) {
        const double row = pixels[k], column = pixels[count + k];
        const double last_row = (double)mesh->shape[0] - 1, last = (double)mesh->shape[1] - 1;
        places[k] = places[count + k] = NAN;
        if (!(fabs(row - last_row / 2) <= last_row / 2 + 0.500001 &&
              fabs(column - last / 2) <= last / 2 + 0.500001))
            continue;
        const ptrdiff_t i = (ptrdiff_t)clamped(row + 0.5, 0, last_row);
        const ptrdiff_t j = (ptrdiff_t)clamped(column + 0.5, 0, last);
        const double north = stored_degrees(mesh, 0, i, j), east = stored_degrees(mesh, 1, i, j);
        if (!isfinite(north + east))
            continue;
        const float down = (float)(row - (double)i), across = (float)(column - (double)j);
        places[k] = north, places[count + k] = wrap_deg(east);
        if (down == 0 && across == 0)
            continue;
        satnav_tile_load(isa, mesh, i, j, 1, 1, &t);
        if (!is_sound(mesh, &t, down > 0, across > 0, 1, 1))
            continue;
        /* Floats give only the step from the pixel's centre, which is itself exact. */
        const int a = down > 0 ? 2 : 0, b = across > 0 ? 2 : 0;
        const float s = fabsf(down), u = fabsf(across);
        vector_float step = {0, 0, 0};
        step = add_scaled(step, s * (1 - u), between(node(&t, 1, 1), node(&t, a, 1)));
        step = add_scaled(step, (1 - s) * u, between(node(&t, 1, 1), node(&t, 1, b)));
        step = add_scaled(step, s * u, between(node(&t, 1, 1), node(&t, a, b)));
        const phase up = sincos_deg(north), round = sincos_deg(east);
        const double x = up.cos * round.cos + step.x, y = up.cos * round.sin + step.y;
        places[k] = atan2_double(up.sin + step.z, sqrt(x * x + y * y));
        places[count + k] = atan2_double(y, x);
    }
}

/* Takes a wave of branches from the stack at a time, so that their loads from memory overlap. */
INLINE void mesh_candidates(const satnav_branch *tree, ptrdiff_t count, const double *latitude,
                            const double *longitude, ptrdiff_t room, satnav_pair *pairs,
                            ptrdiff_t *found) {
    enum { WAVE = 32, LEVELS = 32 };
    struct visit {
        int32_t point, branch;
    } stack[BATCH + 8 * WAVE * LEVELS];
    ptrdiff_t total = 0;
    for (ptrdiff_t first = 0; first < count; first += BATCH) {
        const int n = (int)(count - first < BATCH ? count - first : BATCH);
        float north[BATCH], east[BATCH], p[3][BATCH];
        VECTOR for (int k = 0; k < n; k++) {
            north[k] = (float)latitude[first + k], east[k] = (float)wrap_deg(longitude[first + k]);
            const vector_float v = unit_vector(north[k], east[k]);
            p[0][k] = v.x, p[1][k] = v.y, p[2][k] = v.z;
            stack[k] = (struct visit){k, 0};
        }
        for (int depth = n; depth;) {
            struct visit wave[WAVE];
            int size = 0, holds[WAVE][8];
            while (depth && size < WAVE) {
                const struct visit top = wave[size] = stack[--depth];
                const int k = top.point, is_tile = top.branch < 0;
                if (total < room)
                    pairs[total] =
                        (satnav_pair){north[k], east[k], (int32_t)(first + k), ~top.branch};
                total += is_tile, size += !is_tile;
            }
            for (int m = 0; m < size; m++) {
                const float (*box)[8] = tree[wave[m].branch].boxes;
                const float x = p[0][wave[m].point], y = p[1][wave[m].point],
                            z = p[2][wave[m].point];
                VECTOR for (int c = 0; c < 8; c++) {
                    int inside = 1;
                    UNROLL for (int a = 0; a < 3; a++) {
                        const float value =
                            x * box[3 * a][c] + y * box[3 * a + 1][c] + z * box[3 * a + 2][c];
                        inside &= fabsf(value - box[9 + a][c]) <= box[12 + a][c];
                    }
                    holds[m][c] = inside;
                }
            }
            for (int m = 0; m < size; m++) {
                const int32_t *children = tree[wave[m].branch].children;
                UNROLL for (int c = 0; c < 8; c++) {
                    stack[depth] = (struct visit){wave[m].point, children[c]};
                    depth += holds[m][c];
                }
            }
        }
    }
    *found = total;
}

DISPATCH(mesh_candidates,
         (const satnav_branch *tree, ptrdiff_t count, const double *latitude,
          const double *longitude, ptrdiff_t room, satnav_pair *pairs, ptrdiff_t *found),
         (tree, count, latitude, longitude, room, pairs, found))

/* The nine bits of an index, with a zero between each two. */
INLINE uint32_t spread(uint32_t k) {
    k = (k | k << 8) & 0x00ff00ff, k = (k | k << 4) & 0x0f0f0f0f, k = (k | k << 2) & 0x33333333;
    return (k | k << 1) & 0x55555555;
}

INLINE void cells_of(int n, const double *latitude, const double *longitude, uint32_t *cell) {
    const float per_degree = 512.0f / 360;
    VECTOR for (int k = 0; k < n; k++) {
        const float y = ((float)latitude[k] + 90) * per_degree;
        const float x = (wrap_float((float)longitude[k]) + 180) * per_degree;
        cell[k] = spread((uint32_t)(int)lesser(greater(y, 0), 511)) << 1 |
                  spread((uint32_t)(int)lesser(greater(x, 0), 511));
    }
}

void satnav_mesh_gather(ptrdiff_t count, const double *latitude, const double *longitude,
                        uint32_t *starts, uint32_t *order) {
    for (int placing = 0; placing < 2; placing++) {
        for (ptrdiff_t first = 0; first < count; first += BATCH) {
            const int n = (int)(count - first < BATCH ? count - first : BATCH);
            uint32_t cell[BATCH];
            cells_of(n, latitude + first, longitude + first, cell);
            for (int k = 0; k < n && !placing; k++)
                starts[cell[k] + 1]++;
            for (int k = 0; k < n && placing; k++)
                order[starts[cell[k]]++] = (uint32_t)(first + k);
        }
        for (int k = 0; k < MESH_CELLS && !placing; k++)
            starts[k + 1] += starts[k];
    }
}

void satnav_mesh_sort(ptrdiff_t count, const satnav_pair *pairs, ptrdiff_t tiles, int32_t *starts,
                      int32_t *order) {
    for (ptrdiff_t k = 0; k < count; k++)
        starts[pairs[k].tile + 1]++;
    for (ptrdiff_t k = 0; k < tiles; k++)
        starts[k + 1] += starts[k];
    for (ptrdiff_t k = 0; k < count; k++)
        order[starts[pairs[k].tile]++] = (int32_t)k;
}

void satnav_mesh_choose(ptrdiff_t count, const int32_t *place, const double *rank, int32_t *best) {
    for (ptrdiff_t k = 0; k < count; k++) {
        const int32_t held = best[place[k]];
        best[place[k]] = rank[k] > (held < 0 ? -INFINITY : rank[held]) ? (int32_t)k : held;
    }
}

INLINE void lay_flat(const satnav_box *box, tile *t) {
    const satnav_box own = *box;
    for (int i = 0; i < t->rows; i++)
        VECTOR for (int j = 0; j < MESH_SIDE; j++) {
            const point at = tangent(own.axes, node(t, i, j));
            t->y[i][j] = at.y, t->x[i][j] = at.x;
        }
}

STAGE(lay_flat, (const satnav_box *box, tile *t), (box, t))

/* Finds up to BATCH places among the flat patches, then in the one quadrilateral exactly. */
INLINE void search(const satnav_box *box, const tile *t, const patches *flat,
                   const satnav_span *spans[2], int n, const int32_t *order, satnav_pair *pairs) {
    float y[BATCH], x[BATCH], down[BATCH], across[BATCH];
    const int padded = (n + LANES - 1) / LANES * LANES;
    for (int k = 0; k < padded; k++)
        y[k] = pairs[order[k < n ? k : 0]].y, x[k] = pairs[order[k < n ? k : 0]].x;
    const satnav_box own = *box;
    VECTOR for (int k = 0; k < padded; k++) {
        const point at = tangent(own.axes, unit_vector(y[k], x[k]));
        y[k] = at.y, x[k] = at.x, down[k] = across[k] = NAN;
    }
    for (int m = 0; m < flat->count; m++) {
        const patch q = flat->all[m];
        limits edges = limits_of(t, &q, spans);
        edges.low.y -= FLAT, edges.low.x -= FLAT, edges.high.y += FLAT, edges.high.x += FLAT;
        VECTOR for (int k = 0; k < padded; k++) {
            const point at = indices_of(&q, y[k], x[k]);
            const int hit = is_within(at, edges);
            down[k] = hit ? at.y : down[k], across[k] = hit ? at.x : across[k];
        }
    }
    for (int round = 0; round < 2; round++) { /* the first may lead into the next quadrilateral */
        float corners[2][4][BATCH], cell[2][BATCH];
        for (int k = 0; k < padded; k++) {
            const int i = (int)lesser(greater(down[k], 0), (float)t->rows - 2);
            const int j = (int)lesser(greater(across[k], 0), (float)t->columns - 2);
            cell[0][k] = (float)i, cell[1][k] = (float)j;
            UNROLL for (int c = 0; c < 4; c++) corners[0][c][k] = t->y[i + c / 2][j + c % 2],
                                               corners[1][c][k] = t->x[i + c / 2][j + c % 2];
        }
        VECTOR for (int k = 0; k < padded; k++) {
            point corner[4];
            UNROLL for (int c = 0; c < 4; c++) corner[c] =
                (point){corners[0][c][k], corners[1][c][k]};
            const patch q = patch_between(corner[0], corner[1], corner[2], corner[3]);
            const point part = indices_of(&q, y[k], x[k]);
            const float i = cell[0][k] + part.y, j = cell[1][k] + part.x;
            const int near = fabsf(i - down[k]) + fabsf(j - across[k]) < 0.5f;
            down[k] = near ? i : down[k], across[k] = near ? j : across[k];
        }
    }
    const limits edges = span_limits(spans, t->first[0] - 1, t->first[1] - 1);
    const answers own_answers = answers_of(spans, t->first[0] - 1, t->first[1] - 1);
    for (int k = 0; k < n; k++) {
        const point at = {down[k], across[k]}, kept = kept_within(at, &own_answers);
        int seen = is_within(at, edges);
        if (t->holes && seen)
            seen = t->real[(int)(kept.y + 0.5f)][(int)(kept.x + 0.5f)];
        const float lost[2] = {NAN, -1}; /* the tile's first pixel is its node 1 */
        pairs[order[k]].y = kept.y + lost[seen], pairs[order[k]].x = kept.x + lost[seen];
    }
}

STAGE(search,
      (const satnav_box *box, const tile *t, const patches *flat, const satnav_span *spans[2],
       int n, const int32_t *order, satnav_pair *pairs),
      (box, t, flat, spans, n, order, pairs))

void satnav_mesh_solve(int isa, const satnav_mesh *mesh, const satnav_box *boxes, ptrdiff_t count,
                       const int32_t *order, satnav_pair *pairs) {
    tile t = {0};
    patches flat;
    const satnav_span *spans[2];
    int32_t loaded = -1;
    for (ptrdiff_t k = 0, n; k < count; k += n) {
        const int32_t number = pairs[order[k]].tile;
        for (n = 1; n < BATCH && k + n < count && pairs[order[k + n]].tile == number; n++)
            __builtin_prefetch(pairs + order[k + n + 16 < count ? k + n + 16 : k], 1);
        if (number != loaded) {
            spans_of(mesh, loaded = number, spans);
            load_spans(isa, mesh, spans, &t);
            run_lay_flat(isa, boxes + number, &t);
            satnav_tile_flatten(isa, mesh, &t, &flat);
        }
        run_search(isa, boxes + number, &t, &flat, spans, (int)n, order + k, pairs);
    }
}
