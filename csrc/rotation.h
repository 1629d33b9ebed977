/* The Earth's rotation. Angles are in degrees. */
#ifndef SATNAV_ROTATION_H
#define SATNAV_ROTATION_H

#include <stddef.h>

/* Greenwich sidereal time in [0, 360), from seconds of UT1 since 2000-01-01 12:00: the IAU 1982
 * mean value plus `equinoxes`, which is 0 for mean and the equation of the equinoxes for apparent
 * time. */
void satnav_sidereal(size_t n, const double *ut1, const double *equinoxes, double *angle);

/* Matrices [n][3][3] that take a vector from axes on the true equator of date, with Greenwich at
 * `angle`, to Earth-fixed axes. The pole's offsets are as the IERS gives them, but in degrees. */
void satnav_earth_rotation(size_t n, const double *angle, const double *pole_x,
                           const double *pole_y, double *matrix);

#endif
