#include "rotation.h"
#include "trig.h"

void satnav_sidereal(size_t n, const double *ut1, const double *equinoxes, double *angle) {
    for (size_t i = 0; i < n; i++) {
        double t = ut1[i] / (86400.0 * 36525);
        double gained = 67310.54841 + t * (8640184.812866 + t * (0.093104 - t * 6.2e-6));
        double degrees = wrap_deg((fmod(ut1[i], 86400) + gained) / 240 + equinoxes[i]);
        angle[i] = degrees < 0 ? degrees + 360 : degrees;
    }
}

void satnav_earth_rotation(size_t n, const double *angle, const double *pole_x,
                           const double *pole_y, double *matrix) {
    for (size_t i = 0; i < n; i++, matrix += 9) {
        /* The pole wanders by 3e-6 radians, so first order is exact to 1e-11. */
        double x = pole_x[i] * RADIANS, y = pole_y[i] * RADIANS;
        phase turn = sincos_deg(angle[i]);
        double c = turn.cos, s = turn.sin;
        const double rows[3][3] = {{c, s, x}, {-s, c, -y}, {-x * c - y * s, y * c - x * s, 1}};
        for (int k = 0; k < 9; k++)
            matrix[k] = rows[k / 3][k % 3];
    }
}
