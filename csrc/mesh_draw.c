/* Drawing a mesh on a map: for each cell, the fractional pixel that it shows. All is reckoned in
 * the map's own rows and columns, so that a cell does not depend on the canvas that holds it. */
#include "mesh_smooth.h"

INLINE float polynomial(const float terms[5][5], point at) {
    float sum = 0;
    UNROLL for (int i = 4; i >= 0; i--) {
        const float *c = terms[i];
        sum = sum * at.y + (c[0] + at.x * (c[1] + at.x * (c[2] + at.x * (c[3] + at.x * c[4]))));
    }
    return sum;
}

INLINE point charted(const satnav_chart *chart, vector_float p) {
    const point at = tangent(chart->axes, p);
    return (point){polynomial(chart->terms[0], at), polynomial(chart->terms[1], at)};
}

INLINE void mesh_extents(ptrdiff_t count, const satnav_box *boxes, const int32_t *chart,
                         const satnav_chart *charts, float *extents) {
    static const float along[8] = {-1, 0, 1, -1, 1, -1, 0, 1},
                       across[8] = {-1, -1, -1, 0, 0, 1, 1, 1};
    for (ptrdiff_t k = 0; k < count; k++) {
        const satnav_box *box = boxes + k;
        float y[8], x[8];
        VECTOR for (int m = 0; m < 8; m++) {
            const float a = box->middle[0] + along[m] * box->half[0];
            const float b = box->middle[1] + across[m] * box->half[1];
            const float c = sqrtf(greater(1 - a * a - b * b, 0));
            float p[3];
            UNROLL for (int n = 0; n < 3; n++) p[n] =
                a * box->axes[0][n] + b * box->axes[1][n] + c * box->axes[2][n];
            const point at = charted(charts + chart[k], (vector_float){p[0], p[1], p[2]});
            y[m] = at.y, x[m] = at.x;
        }
        float *out = extents + 4 * k;
        out[0] = out[2] = INFINITY, out[1] = out[3] = -INFINITY;
        for (int m = 0; m < 8; m++) {
            out[0] = lesser(y[m], out[0]), out[1] = greater(y[m], out[1]);
            out[2] = lesser(x[m], out[2]), out[3] = greater(x[m], out[3]);
        }
    }
}

DISPATCH(mesh_extents,
         (ptrdiff_t count, const satnav_box *boxes, const int32_t *chart,
          const satnav_chart *charts, float *extents),
         (count, boxes, chart, charts, extents))

INLINE void project(const satnav_chart *chart, tile *t) {
    const satnav_chart own = *chart;
    for (int i = 0; i < t->rows; i++)
        VECTOR for (int j = 0; j < MESH_SIDE; j++) {
            const point at = charted(&own, node(t, i, j));
            t->y[i][j] = at.y, t->x[i][j] = at.x;
        }
}

STAGE(project, (const satnav_chart *chart, tile *t), (chart, t))

/* Along one axis of a canvas: its first index, and one past its last. */
typedef struct {
    float first, stop;
} range;

INLINE range range_of(ptrdiff_t first, ptrdiff_t count) {
    return (range){(float)first, (float)(first + count)};
}

/* The first index in the range that is at least x, and the first that is above x; or its stop. */
INLINE int first_from(float x, range within) {
    return (int)ceilf(lesser(greater(x, within.first), within.stop));
}

INLINE int first_above(float x, range within) {
    return (int)floorf(lesser(greater(x + 1, within.first), within.stop));
}

INLINE float *cell_at(const satnav_canvas *canvas, int row, int column) {
    return canvas->out +
           ((row - canvas->first_row) * canvas->columns + column - canvas->first_column);
}

INLINE void replace_if(int wanted, float *old, float value) {
    *old = either(wanted, value, *old);
}

/* Puts a pixel in a cell, if it is seen there and outranks the one that the cell holds. */
INLINE void offer(float *cell, const answers *own, ptrdiff_t plane, point at, int seen) {
    const float rank = -fabsf(at.y - own->middle);
    const point kept = kept_within(at, own);
    const int wins = seen & (rank > cell[2 * plane]);
    replace_if(wins, cell, own->origin.y + kept.y);
    replace_if(wins, cell + plane, own->origin.x + kept.x);
    replace_if(wins, cell + 2 * plane, rank);
}

/* Narrows [*low, *high] to the x for which start + slope x lies from `least` to `most`. */
INLINE void within_slab(float start, float per_slope, float least, float most, float *low,
                        float *high) {
    const float a = (least - start) * per_slope, b = (most - start) * per_slope;
    *low = greater(lesser(a, b), *low), *high = lesser(greater(a, b), *high);
}

/* Draws a smooth tile from its outline, if its polynomials hold on the map too. */
INLINE void fill_smooth(const satnav_outline *outline, const satnav_chart *chart,
                        const satnav_span *spans[2], const satnav_canvas *canvas, int *done) {
    float y[16], x[16];
    VECTOR for (int k = 0; k < 16; k++) {
        const point at = charted(chart, outline_node(outline, k));
        y[k] = at.y, x[k] = at.x;
    }
    smooth q;
    if (!(*done = fit_smooth(outline, y, x, &q)))
        return;
    const answers own = answers_of(spans, outline->first[0], outline->first[1]);
    const limits edges = span_limits(spans, outline->first[0], outline->first[1]);
    /* The tile lies within a parallelogram: the range of its nodes, and a pixel more. */
    limits plain = {{0, 0}, {0, 0}};
    for (int k = 0; k < 16; k++) {
        const point at = plain_of(&q, y[k], x[k]);
        plain.low = (point){lesser(at.y, plain.low.y), lesser(at.x, plain.low.x)};
        plain.high = (point){greater(at.y, plain.high.y), greater(at.x, plain.high.x)};
    }
    const point pixel = {1 / (float)outline->reach[0], 1 / (float)outline->reach[1]};
    plain.low.y -= pixel.y, plain.high.y += pixel.y, plain.low.x -= pixel.x,
        plain.high.x += pixel.x;
    const float scale = 1 / fabsf(q.plain[0].y * q.plain[1].x - q.plain[0].x * q.plain[1].y);
    const float tall = scale * (fabsf(q.plain[1].x) * greater(-plain.low.y, plain.high.y) +
                                fabsf(q.plain[0].x) * greater(-plain.low.x, plain.high.x));
    const range down = range_of(canvas->first_row, canvas->rows);
    const range across = range_of(canvas->first_column, canvas->columns);
    const int top = first_from(q.centre.y - tall, down),
              bottom = first_above(q.centre.y + tall, down);
    const point slope = {q.plain[0].x, q.plain[1].x};
    const point per_slope = {1 / (slope.y ? slope.y : 1e-20f), 1 / (slope.x ? slope.x : 1e-20f)};
    const ptrdiff_t plane = canvas->rows * canvas->columns;
    const int last_block = (int)across.stop - LANES;
    for (int upper = top; upper < bottom; upper += MESH_SIDE) {
        const int rows = bottom - upper < MESH_SIDE ? bottom - upper : MESH_SIDE;
        float low[MESH_SIDE], high[MESH_SIDE];
        int left[MESH_SIDE], right[MESH_SIDE];
        VECTOR for (int i = 0; i < (rows + LANES - 1) / LANES * LANES; i++) {
            const point start = plain_of(&q, (float)(upper + i), q.centre.x);
            float from = -1e9f, to = 1e9f;
            within_slab(start.y, per_slope.y, plain.low.y, plain.high.y, &from, &to);
            within_slab(start.x, per_slope.x, plain.low.x, plain.high.x, &from, &to);
            low[i] = from - 0.01f, high[i] = to + 0.01f;
            left[i] = first_from(low[i] + q.centre.x, across);
            right[i] = first_above(high[i] + q.centre.x, across);
        }
        for (int i = 0; i < rows; i++) {
            const point start = plain_of(&q, (float)(upper + i), q.centre.x);
            const float middle = (low[i] + high[i]) / 2, half = (high[i] - low[i]) / 2;
            for (int block = left[i]; block < right[i]; block += LANES) {
                const int first = block < last_block ? block : last_block;
                float *cells = cell_at(canvas, upper + i, first);
                VECTOR for (int k = 0; k < LANES; k++) {
                    const float along = (float)(first + k) - q.centre.x;
                    const point in = {start.y + slope.y * along, start.x + slope.x * along};
                    const point at = {smooth_index(q.terms[0], in), smooth_index(q.terms[1], in)};
                    offer(cells + k, &own, plane, at,
                          is_within(at, edges) & (fabsf(along - middle) <= half));
                }
            }
        }
    }
}

STAGE(fill_smooth,
      (const satnav_outline *outline, const satnav_chart *chart, const satnav_span *spans[2],
       const satnav_canvas *canvas, int *done),
      (outline, chart, spans, canvas, done))

/* Cells that were tried against quadrilaterals, and wait to be offered to the canvas. */
enum { TRIALS = 32 * LANES };
typedef struct {
    int count, seen[TRIALS], row[TRIALS], column[TRIALS];
    float y[TRIALS], x[TRIALS];
} trials;

INLINE void offer_trials(const tile *t, const answers *own, const satnav_canvas *canvas,
                         trials *tried) {
    const ptrdiff_t plane = canvas->rows * canvas->columns;
    float rank[TRIALS];
    VECTOR for (int k = 0; k < tried->count; k++) {
        const point kept = kept_within((point){tried->y[k], tried->x[k]}, own);
        rank[k] = -fabsf(tried->y[k] - own->middle);
        tried->y[k] = kept.y, tried->x[k] = kept.x;
    }
    int hits[TRIALS], count = 0;
    for (int k = 0; k < tried->count; k += LANES)
        UNROLL for (int m = k; m < k + LANES; m++) hits[count] = m, count += tried->seen[m];
    for (int m = 0; m < count; m++) {
        const int k = hits[m];
        const float y = tried->y[k], x = tried->x[k];
        if (t->holes && !t->real[(int)(y + 0.5f)][(int)(x + 0.5f)])
            continue;
        float *cell = cell_at(canvas, tried->row[k], tried->column[k]);
        const int wins = rank[k] > cell[2 * plane];
        replace_if(wins, cell, own->origin.y + y);
        replace_if(wins, cell + plane, own->origin.x + x);
        replace_if(wins, cell + 2 * plane, rank[k]);
    }
    tried->count = 0;
}

STAGE(offer_trials, (const tile *t, const answers *own, const satnav_canvas *canvas, trials *tried),
      (t, own, canvas, tried))

/* Draws any tile. A quadrilateral may hold only a cell or two, so a vector's lanes are taken by
 * neighbouring quadrilaterals, each of which tries the cells within its bounds. */
INLINE void fill_rough(int isa, const satnav_mesh *mesh, const tile *t, const satnav_span *spans[2],
                       const satnav_canvas *canvas) {
    const answers own = answers_of(spans, t->first[0] - 1, t->first[1] - 1);
    const limits edges = span_limits(spans, t->first[0] - 1, t->first[1] - 1);
    const range rows = range_of(canvas->first_row, canvas->rows);
    const range columns = range_of(canvas->first_column, canvas->columns);
    const float margin = FLAT / 2; /* for rounding, where quadrilaterals meet */
    trials tried;
    tried.count = 0;
    for (int i = 0; i < t->rows - 1; i++)
        for (int j = 0; j < t->columns - 1; j += LANES) {
            float shape[8][LANES];
            int top[LANES], left[LANES], tall[LANES], wide[LANES], tallest = 0, widest = 0;
            VECTOR for (int k = 0; k < LANES; k++) {
                const patch q = patch_over(t, i, j + k, 1, 1);
                const point spare = {margin * (q.high.y - q.low.y), margin * (q.high.x - q.low.x)};
                const int sound = (j + k < t->columns - 1) & is_sound(mesh, t, i, j + k, 1, 1) &
                                  (fabsf(q.twist.y + q.twist.x) < INFINITY);
                top[k] = first_from(q.low.y - spare.y, rows);
                left[k] = first_from(q.low.x - spare.x, columns);
                const int down = first_above(q.high.y + spare.y, rows) - top[k];
                const int across = first_above(q.high.x + spare.x, columns) - left[k];
                const int any = -(sound & (down > 0) & (across > 0));
                tall[k] = down & any, wide[k] = across & any;
                tallest = tall[k] > tallest ? tall[k] : tallest;
                widest = wide[k] > widest ? wide[k] : widest;
                shape[0][k] = q.centre.y, shape[1][k] = q.centre.x;
                shape[2][k] = q.twist.y, shape[3][k] = q.twist.x;
                shape[4][k] = q.inverse[0].y, shape[5][k] = q.inverse[0].x;
                shape[6][k] = q.inverse[1].y, shape[7][k] = q.inverse[1].x;
            }
            for (int down = 0; down < tallest; down++)
                for (int across = 0; across < widest; across++) {
                    if (tried.count == TRIALS)
                        run_offer_trials(isa, t, &own, canvas, &tried);
                    const int first = tried.count;
                    VECTOR for (int k = 0; k < LANES; k++) {
#define LANE(n)                                                                                    \
    {                                                                                              \
        shape[n][k], shape[n + 1][k]                                                               \
    }
                        const patch q = {
                            .centre = LANE(0), .twist = LANE(2), .inverse = {LANE(4), LANE(6)}};
#undef LANE
                        const int row = top[k] + down, column = left[k] + across;
                        const point part = parts_of(&q, (float)row, (float)column);
                        const point at = {(float)i + 0.5f + part.y, (float)(j + k) + 0.5f + part.x};
                        tried.seen[first + k] =
                            (down < tall[k]) & (across < wide[k]) & is_within(at, edges) &
                            (fabsf(part.y) <= 0.5f + margin) & (fabsf(part.x) <= 0.5f + margin);
                        tried.row[first + k] = row, tried.column[first + k] = column;
                        tried.y[first + k] = at.y, tried.x[first + k] = at.x;
                    }
                    tried.count += LANES;
                }
        }
    run_offer_trials(isa, t, &own, canvas, &tried);
}

STAGE(fill_rough,
      (int set, const satnav_mesh *mesh, const tile *t, const satnav_span *spans[2],
       const satnav_canvas *canvas),
      (set, mesh, t, spans, canvas))

INLINE void wipe(const satnav_canvas *canvas) {
    const ptrdiff_t plane = canvas->rows * canvas->columns;
    float *out = canvas->out;
    VECTOR for (ptrdiff_t k = 0; k < 2 * plane; k++) out[k] = NAN;
    VECTOR for (ptrdiff_t k = 2 * plane; k < 3 * plane; k++) out[k] = -INFINITY;
}

STAGE(wipe, (const satnav_canvas *canvas), (canvas))

INLINE int reaches(const float *extent, ptrdiff_t first, ptrdiff_t count) {
    return extent[1] > (float)first - 2 && extent[0] < (float)(first + count) + 2;
}

void satnav_mesh_draw(int isa, const satnav_mesh *mesh, const satnav_drawing *drawing,
                      const satnav_canvas *canvas) {
    tile t = {0};
    const satnav_span *spans[2];
    run_wipe(isa, canvas);
    for (ptrdiff_t k = 0; k < drawing->count; k++) {
        if (!reaches(drawing->extents + 4 * k + 2, canvas->first_column, canvas->columns))
            continue;
        const satnav_outline *outline = drawing->outlines + drawing->tile[k];
        const satnav_chart *chart = drawing->charts + drawing->chart[k];
        int done = 0;
        spans_of(mesh, drawing->tile[k], spans);
        if (outline->smooth)
            run_fill_smooth(isa, outline, chart, spans, canvas, &done);
        if (done)
            continue;
        load_spans(isa, mesh, spans, &t);
        run_project(isa, chart, &t);
        run_fill_rough(isa, isa, mesh, &t, spans, canvas);
    }
}
