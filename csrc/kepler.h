/* Motion on an ellipse. Angles are in degrees, lengths in km, times in seconds. */
#ifndef SATNAV_KEPLER_H
#define SATNAV_KEPLER_H

#include <stddef.h>

/* Solves M = E - e sin E for the eccentric anomaly E, in the revolution of the mean anomaly M.
 * Within 1e-12 degrees for |M| <= 360 and 0 <= e < 1; NaN for any other e.
 * Method: Markley (1995), Celestial Mechanics and Dynamical Astronomy 63, 101. */
void satnav_kepler(int isa, size_t n, const double *mean, const double *e, double *eccentric);

/* Position and velocity, each [n][3], in the frame of the elements. `elements` is [6][n]:
 * semi-major axis, eccentricity, inclination, node, argument of perigee, mean anomaly. gm is in
 * km^3/s^2. */
void satnav_state(int isa, size_t n, const double *elements, double gm, double *position,
                  double *velocity);

#endif
