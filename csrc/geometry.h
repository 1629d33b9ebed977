/* From pixel to place and back. Axes are Earth-fixed, lengths are in km and angles in degrees.
 *
 * An image is swept by a cone that depends on one number, the sweep: the time for a polar scanner,
 * the line for a geostationary one. At scan angle q the unit line of sight from the origin P is
 * cos q A + sin q B + C, where A and B are at right angles and equally long and C is normal to
 * both.
 */
#ifndef SATNAV_GEOMETRY_H
#define SATNAV_GEOMETRY_H

#include <stddef.h>

/* The vectors that make a cone. SUN is the Sun's position, DOWN the satellite's nadir. */
enum { CONE_P, CONE_A, CONE_B, CONE_C, CONE_SUN, CONE_DOWN, CONE_VECTORS };
enum { CONE_TERMS = 6 };

/* The cone as a piecewise polynomial. Piece k covers the sweep from start + k length to the next
 * such value, over which its variable runs from -1 to 1. */
typedef struct {
    const double *coefficients; /* [pieces][CONE_TERMS][CONE_VECTORS][3], constant term first */
    size_t pieces;
    double start, length;
    double straight; /* over so short a sweep the cone may be taken to move uniformly */
    double band;     /* the sweep over which float outputs may be interpolated; or 0 */
    double equatorial_radius, polar_radius;
} satnav_cones;

enum {
    LATITUDE,         /* geodetic */
    LONGITUDE,        /* in [-180, 180) */
    SENSOR_ZENITH,    /* from the ellipsoid's normal */
    SENSOR_AZIMUTH,   /* clockwise from north, in [0, 360) */
    SOLAR_ZENITH,     /* with parallax, without refraction */
    SOLAR_AZIMUTH,    /* as the sensor's */
    NADIR_ANGLE,      /* at the satellite, between DOWN and the line of sight */
    RELATIVE_AZIMUTH, /* in [0, 180]; 0 when satellite and Sun stand in the same direction */
    SCATTERING,       /* 180 when the satellite has the Sun straight behind it */
    GLINT,            /* between the view and the Sun's mirror image */
    SLANT_RANGE,
    VARIABLES
};

/* Pixel (i, j) has the sweep row_sweep[i] + column_sweep[j] and the scan angle of column j.
 * A list of unrelated points is one row. */
typedef struct {
    size_t rows, columns;
    const double *row_sweep, *column_sweep, *cos_angle, *sin_angle;
    double height;         /* of the surface that is seen, above the ellipsoid */
    const double *heights; /* [rows][columns], in place of height; or NULL */
    /* NULL, or the position and the nadir, [2][3], of a satellite that is not at P. A pixel then
     * sees along the line from there to the point at which its ray meets the ellipsoid. */
    const double *viewpoint;
    void *out[VARIABLES]; /* each [rows][columns], or NULL if it is not wanted */
    void *scratch; /* for float outputs in bands, as many bytes as satnav_forward_scratch says */
} satnav_pixels;

size_t satnav_forward_scratch(const satnav_cones *cones, const satnav_pixels *pixels);

/* Fills the outputs, as float or double. A ray that misses, or has a NaN, gives NaN in all of them.
 * Below 80 degrees of zenith angle positions are within 5 m as float and 0.1 m as double. */
void satnav_forward_float(int isa, const satnav_cones *cones, const satnav_pixels *pixels);
void satnav_forward_double(int isa, const satnav_cones *cones, const satnav_pixels *pixels);

typedef struct {
    size_t count;
    const double *latitude, *longitude, *height;
    double least_angle, greatest_angle; /* scan angles to look between, within [-180, 180] */
    double horizon; /* the least cosine of the zenith angle: 0, or less to see past the limb */
} satnav_places;

typedef struct {
    size_t capacity; /* of the arrays */
    size_t count;    /* of the sightings; those past the capacity are counted but not stored */
    ptrdiff_t *place;
    double *sweep, *angle, *cos_zenith;
} satnav_sightings;

/* Finds every sweep and scan angle at which a place is on the cone and above the horizon, to 1 mm.
 * A place is missed if it crosses the cone twice within one piece. */
void satnav_inverse(int isa, const satnav_cones *cones, const satnav_places *places,
                    satnav_sightings *found);

#endif
