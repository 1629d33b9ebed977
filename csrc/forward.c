/* The forward kernel. Rays meet the ellipsoid in double precision, since a float resolves only 4 m
 * at geostationary range; all that follows is in the precision of the output. */
#include "cone.h"
#include "trig.h"

enum { BLOCK = 256 }; /* pixels whose vectors stay in the first-level cache */

#define LOAD(type, array, i) ((type){(array)[0][i], (array)[1][i], (array)[2][i]})
#define STORE(array, i, v) ((array)[0][i] = (v).x, (array)[1][i] = (v).y, (array)[2][i] = (v).z)

/* A cone in uniform motion along a line. */
typedef struct {
    double value[CONE_FIELDS], rate[CONE_FIELDS]; /* at, and by, the column's sweep */
} moving_cone;

/* What all rows share: the least and the greatest sweep of a column, and what must be worked out.
 */
typedef struct {
    double low, high;
    int uniform, with_sun;
} line;

INLINE line line_of(const satnav_cones *cones, const satnav_pixels *pixels) {
    void *const *out = pixels->out;
    line along = {INFINITY, -INFINITY, 0, 0};
    for (size_t j = 0; j < pixels->columns; j++) {
        along.low = pixels->column_sweep[j] < along.low ? pixels->column_sweep[j] : along.low;
        along.high = pixels->column_sweep[j] > along.high ? pixels->column_sweep[j] : along.high;
    }
    along.uniform = along.high - along.low <= cones->straight && !pixels->heights;
    along.with_sun = out[SOLAR_ZENITH] || out[SOLAR_AZIMUTH] || out[RELATIVE_AZIMUTH] ||
                     out[SCATTERING] || out[GLINT];
    return along;
}

static void cone_along(const satnav_cones *cones, double sweep, const line *along,
                       moving_cone *cone) {
    const double low = along->low, high = along->high;
    double end[CONE_FIELDS], per_sweep = high > low ? 1 / (high - low) : 0;
    cone_at(cones, sweep + low, cone->value, 1);
    cone_at(cones, sweep + high, end, 1);
    for (int k = 0; k < CONE_FIELDS; k++) {
        cone->rate[k] = (end[k] - cone->value[k]) * per_sweep;
        cone->value[k] -= cone->rate[k] * low;
    }
}

INLINE vector_double moved(const moving_cone *cone, int which, double sweep) {
    const double *v = cone->value + 3 * which, *r = cone->rate + 3 * which;
    return (vector_double){v[0] + sweep * r[0], v[1] + sweep * r[1], v[2] + sweep * r[2]};
}

INLINE double height_of(const satnav_pixels *pixels, size_t row, size_t column) {
    return pixels->heights ? pixels->heights[row * pixels->columns + column] : pixels->height;
}

#define real float
#define NAMED(name) name##_float
#define SQRT sqrtf
#include "forward_body.h"
#undef real
#undef NAMED
#undef SQRT

#define real double
#define NAMED(name) name##_double
#define SQRT sqrt
#include "forward_body.h"

#include "bands.h"

size_t satnav_forward_scratch(const satnav_cones *cones, const satnav_pixels *pixels) {
    size_t wanted = 0;
    for (int v = 0; v < VARIABLES; v++)
        wanted += pixels->out[v] != NULL;
    const int in_bands = cones->band > 0 && line_of(cones, pixels).uniform;
    return in_bands ? wanted * TILES * sizeof(quintics) + ALIGNMENT : 0;
}

void satnav_forward_float(int isa, const satnav_cones *cones, const satnav_pixels *pixels) {
    const line along = line_of(cones, pixels);
    if (along.uniform && cones->band > 0)
        forward_in_bands(isa, cones, pixels, &along);
    else
        each_pixel_float(isa, cones, pixels, &along);
}

void satnav_forward_double(int isa, const satnav_cones *cones, const satnav_pixels *pixels) {
    const line along = line_of(cones, pixels);
    each_pixel_double(isa, cones, pixels, &along);
}
