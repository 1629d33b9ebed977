/* The part of forward.c that makes float outputs for many rows from a few.
 *
 * Down a column, each variable is smooth almost everywhere. So within a band of the sweep it is
 * worked out in double at six Chebyshev nodes, and the quintic through those gives the rows. Where
 * the last two Chebyshev coefficients are not tiny (near a pole, the date line, the zenith or the
 * limb), that column is worked out pixel by pixel. Bands are fixed in the sweep, so a pixel does
 * not depend on which others are asked for. */

#include <stdint.h>

enum { NODES = 6, ALIGNMENT = 64 };
enum { TILES = 24 }; /* side by side: up to so many are fitted before their rows are written */

/* The largest sum of the last coefficient and a sixteenth of the one before; and the range outside
 * which a variable folds or wraps.
 */
static const struct {
    double tolerance, low, high;
} SMOOTH[VARIABLES] = {
    [LATITUDE] = {2e-5, -90, 90},        [LONGITUDE] = {2e-5, -180, 180},
    [SENSOR_ZENITH] = {1e-4, 0, 90},     [SENSOR_AZIMUTH] = {1e-4, 0, 360},
    [SOLAR_ZENITH] = {1e-4, 0, 180},     [SOLAR_AZIMUTH] = {1e-4, 0, 360},
    [NADIR_ANGLE] = {1e-4, 0, 180},      [RELATIVE_AZIMUTH] = {1e-4, 0, 180},
    [SCATTERING] = {1e-4, 0, 180},       [GLINT] = {1e-4, 0, 180},
    [SLANT_RANGE] = {1e-3, 0, INFINITY},
};

#define COS_36 0.80901699437494742
#define COS_72 0.30901699437494742
static const double NODE[NODES] = {1, COS_36, COS_72, -COS_72, -COS_36, -1};

/* A quintic for each column. `base` is kept apart so that the sum is rounded only once; it is NaN
 * where the column is not smooth. */
typedef struct {
    float base[BLOCK], power[NODES][BLOCK];
} quintics;

INLINE void fit_quintics(double (*values)[BLOCK], int variable, size_t n, quintics *q) {
    const double tolerance = SMOOTH[variable].tolerance;
    const double low = SMOOTH[variable].low + 1e-3, high = SMOOTH[variable].high - 1e-3;
    VECTOR for (size_t i = 0; i < n; i++) {
        double even[3], odd[3];
        UNROLL for (int k = 0; k < 3; k++) {
            even[k] = (values[k][i] + values[5 - k][i]) * (k ? 0.4 : 0.2);
            odd[k] = (values[k][i] - values[5 - k][i]) * (k ? 0.4 : 0.2);
        }
        double c0 = (even[0] + even[1] + even[2]) / 2, c5 = (odd[0] - odd[1] + odd[2]) / 2;
        double c1 = odd[0] + COS_36 * odd[1] + COS_72 * odd[2];
        double c2 = even[0] + COS_72 * even[1] - COS_36 * even[2];
        double c3 = odd[0] - COS_72 * odd[1] - COS_36 * odd[2];
        double c4 = even[0] - COS_36 * even[1] + COS_72 * even[2];
        double swing = fabs(c1) + fabs(c2) + fabs(c3), middle = c0 - c2 + c4;
        double room = c0 - low < high - c0 ? c0 - low : high - c0;
        float base = (float)middle;
        double fit = fabs(c4) / 16 + fabs(c5) < tolerance ? room - swing : -1;
        q->base[i] = (float)(fit > 0 ? middle : NAN);
        q->power[0][i] = (float)(middle - base);
        q->power[1][i] = (float)(c1 - 3 * c3 + 5 * c5);
        q->power[2][i] = (float)(2 * c2 - 8 * c4);
        q->power[3][i] = (float)(4 * c3 - 20 * c5);
        q->power[4][i] = (float)(8 * c4);
        q->power[5][i] = (float)(16 * c5);
    }
}

STAGE(fit_quintics, (double (*values)[BLOCK], int variable, size_t n, quintics *q),
      (values, variable, n, q))

/* Rows from `top` to before `bottom` and n columns from `first`, in the band about `middle`. */
typedef struct {
    const satnav_cones *cones;
    const satnav_pixels *pixels;
    const line *along;
    double middle;
    size_t top, bottom, first, n;
} tile;

INLINE float *row_of(const tile *t, int variable, size_t row) {
    return (float *)t->pixels->out[variable] + row * t->pixels->columns + t->first;
}

INLINE float quintic(const quintics *q, size_t i, float u) {
    float sum = q->power[NODES - 1][i];
    UNROLL for (int k = NODES - 2; k >= 0; k--) {
        sum = sum * u + q->power[k][i];
    }
    return q->base[i] + sum;
}

/* For tiles side by side. Whole rows are written in order, while the page that the system has just
 * cleared is still in the cache, and a few at once, to load each quintic less often. */
INLINE void evaluate_quintics(const quintics *q, const tile *t, int variable) {
    enum { ROWS = 4 };
    for (size_t top = t->top; top < t->bottom; top += ROWS) {
        float u[ROWS], *out[ROWS];
        UNROLL for (int k = 0; k < ROWS; k++) {
            const size_t row = top + k < t->bottom ? top + k : top;
            u[k] = (float)((t->pixels->row_sweep[row] - t->middle) * 2 / t->cones->band);
            out[k] = row_of(t, variable, row);
        }
        for (size_t first = 0; first < t->n; first += BLOCK) {
            const size_t n = t->n - first < BLOCK ? t->n - first : BLOCK;
            VECTOR for (size_t i = 0; i < n; i++) {
                float value[ROWS];
                UNROLL for (int k = 0; k < ROWS; k++) value[k] =
                    quintic(q + first / BLOCK, i, u[k]);
                UNROLL for (int k = 0; k < ROWS; k++) out[k][first + i] = value[k];
            }
        }
    }
}

STAGE(evaluate_quintics, (const quintics *q, const tile *t, int variable), (q, t, variable))

static double node_sweep(const tile *t, int k) {
    return t->middle + NODE[k] * t->cones->band / 2;
}

/* Sends the rays at one sweep, and counts those that meet the Earth. */
static int hits(int isa, const tile *t, double sweep, block_float *block) {
    moving_cone cone;
    cone_along(t->cones, sweep, t->along, &cone);
    rays_float(isa, block, t->cones, t->pixels, &cone, 0, t->first, t->n, t->along->with_sun);
    int count = 0;
    for (size_t i = 0; i < t->n; i++)
        count += !isnan(block->up[0][i]);
    return count;
}

/* Whether the rays at the nodes, which lie under 100 km apart, pass 20 km clear of the Earth. */
static int in_space(int isa, tile t) {
    _Alignas(64) block_float block;
    satnav_pixels raised = *t.pixels;
    raised.height = raised.viewpoint ? 20 : raised.height + 20;
    raised.viewpoint = NULL;
    t.pixels = &raised;
    for (int k = 0; k < NODES; k++)
        if (hits(isa, &t, node_sweep(&t, k), &block))
            return 0;
    return 1;
}

/* Fills the NaN that the quintics left in the `rough` variables. */
static void mend(int isa, const tile *t, const int *rough) {
    _Alignas(64) block_float block;
    _Alignas(64) float exact[VARIABLES][BLOCK];
    void *into[VARIABLES];
    for (int v = 0; v < VARIABLES; v++)
        into[v] = rough[v] ? exact[v] : NULL;
    for (size_t row = t->top; row < t->bottom; row++) {
        if (!hits(isa, t, t->pixels->row_sweep[row], &block))
            continue;
        run_variables_float(isa, &block, into, 0, t->n);
        for (int v = 0; v < VARIABLES; v++)
            if (rough[v]) {
                float *out = row_of(t, v, row);
                VECTOR for (size_t i = 0; i < t->n; i++) {
                    const float found = exact[v][i];
                    out[i] = isnan(out[i]) ? found : out[i];
                }
            }
    }
}

/* Each variable's quintics go TILES further into `q`. */
static void fit_tile(int isa, tile t, quintics *q) {
    _Alignas(64) block_double block;
    _Alignas(64) double values[VARIABLES][NODES][BLOCK];
    for (int k = 0; k < NODES; k++) {
        void *into[VARIABLES];
        for (int v = 0; v < VARIABLES; v++)
            into[v] = t.pixels->out[v] ? values[v][k] : NULL;
        moving_cone cone;
        cone_along(t.cones, node_sweep(&t, k), t.along, &cone);
        rays_double(isa, &block, t.cones, t.pixels, &cone, 0, t.first, t.n, t.along->with_sun);
        run_variables_double(isa, &block, into, 0, t.n);
    }
    for (int v = 0; v < VARIABLES; v++)
        if (t.pixels->out[v])
            run_fit_quintics(isa, values[v], v, t.n, q), q += TILES;
}

static void mend_tile(int isa, tile t, const quintics *q) {
    int rough[VARIABLES] = {0};
    size_t from = t.n, to = 0;
    for (int v = 0; v < VARIABLES; v++) {
        if (!t.pixels->out[v])
            continue;
        for (size_t i = 0; i < t.n; i++)
            if (isnan(q->base[i])) {
                rough[v] = 1;
                from = i < from ? i : from;
                to = i < to ? to : i + 1;
            }
        q += TILES;
    }
    if (from >= to || in_space(isa, t))
        return;
    /* In whole vectors, which are faster than a remainder. */
    from = from / 16 * 16, to = (to + 15) / 16 * 16;
    t.first += from, t.n = (to < t.n ? to : t.n) - from;
    mend(isa, &t, rough);
}

INLINE tile tile_within(tile wide, size_t k) {
    wide.first += k * BLOCK, wide.n -= k * BLOCK;
    wide.n = wide.n < BLOCK ? wide.n : BLOCK;
    return wide;
}

static void fill_tiles(int isa, tile wide) {
    char *scratch = wide.pixels->scratch;
    quintics *q = (quintics *)(scratch + -(uintptr_t)scratch % ALIGNMENT);
    for (size_t k = 0; k * BLOCK < wide.n; k++)
        fit_tile(isa, tile_within(wide, k), q + k);
    for (int v = 0, done = 0; v < VARIABLES; v++)
        if (wide.pixels->out[v])
            run_evaluate_quintics(isa, q + TILES * done++, &wide, v);
    for (size_t k = 0; k * BLOCK < wide.n; k++)
        mend_tile(isa, tile_within(wide, k), q + k);
}

static void forward_in_bands(int isa, const satnav_cones *cones, const satnav_pixels *pixels,
                             const line *along) {
    const size_t widest = TILES * BLOCK;
    for (size_t top = 0, bottom; top < pixels->rows; top = bottom) {
        double band = NAN; /* a row with no sweep joins any band, and comes out NaN */
        for (bottom = top; bottom < pixels->rows; bottom++) {
            double own = floor((pixels->row_sweep[bottom] - cones->start) / cones->band);
            if (fabs(own - band) > 0.5)
                break;
            band = isnan(own) ? band : own;
        }
        const double middle = cones->start + (band + 0.5) * cones->band;
        for (size_t first = 0; first < pixels->columns; first += widest) {
            size_t n = pixels->columns - first < widest ? pixels->columns - first : widest;
            fill_tiles(isa, (tile){cones, pixels, along, middle, top, bottom, first, n});
        }
    }
}
