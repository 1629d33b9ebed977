/* Secular motion in a zonal gravity field. */
#ifndef SATNAV_SECULAR_H
#define SATNAV_SECULAR_H

#include <stddef.h>

typedef struct {
    double gm, radius, j2, j4; /* km^3/s^2, km */
} satnav_zonal_field;

/* Rates, [3][n] in degrees a second, of the mean anomaly, the argument of perigee and the node.
 * `elements` is [3][n]: Brouwer's mean semi-major axis (km), eccentricity, inclination (degrees).
 * Order 0 is two-body motion, 1 adds J2, and 2 adds J2^2 and J4 (Brouwer 1959). At order 1 the
 * node and the perigee move in proportion to the perturbed mean motion, as in Smith (1980). */
void satnav_secular(int isa, size_t n, const double *elements, satnav_zonal_field field, int order,
                    double *rates);

#endif
