#include "secular.h"
#include "trig.h"

INLINE void secular(size_t n, const double *elements, satnav_zonal_field field, int order,
                    double *rates) {
    const double first = order >= 1, second = order >= 2;
    VECTOR for (size_t i = 0; i < n; i++) {
        double a = elements[i], e = elements[n + i], c = sincos_deg(elements[2 * n + i]).cos;
        double h2 = 1 - e * e, h = sqrt(h2), c2 = c * c, c4 = c2 * c2;
        double motion = sqrt(field.gm / (a * a * a)) * (1 / RADIANS);
        double near = field.radius / (a * h2), near2 = near * near;
        double g = first * field.j2 * near2 / 2, gg = second * g * g;
        double g4 = second * -3 * field.j4 * near2 * near2 / 8;

        double anomaly_gg =
            -15 + 16 * h + 25 * h2 + (30 - 96 * h - 90 * h2) * c2 + (105 + 144 * h + 25 * h2) * c4;
        double anomaly_g4 = e * e * (3 - 30 * c2 + 35 * c4);
        double perigee_gg = -35 + 24 * h + 25 * h2 + (90 - 192 * h - 126 * h2) * c2 +
                            (385 + 360 * h + 45 * h2) * c4;
        double perigee_g4 = 21 - 9 * h2 + (-270 + 126 * h2) * c2 + (385 - 189 * h2) * c4;
        double node_gg = -5 + 12 * h + 9 * h2 + (-35 - 36 * h - 5 * h2) * c2;
        double node_g4 = (5 - 3 * h2) * (3 - 7 * c2);

        rates[i] = motion * (1 + h * (1.5 * g * (3 * c2 - 1) + 3.0 / 32 * gg * anomaly_gg +
                                      15.0 / 16 * g4 * anomaly_g4));
        motion = order == 1 ? rates[i] : motion;
        rates[n + i] = motion * (1.5 * g * (5 * c2 - 1) + 3.0 / 32 * gg * perigee_gg +
                                 5.0 / 16 * g4 * perigee_g4);
        rates[2 * n + i] = motion * c * (-3 * g + 3.0 / 8 * gg * node_gg + 5.0 / 4 * g4 * node_g4);
    }
}

DISPATCH(secular,
         (size_t n, const double *elements, satnav_zonal_field field, int order, double *rates),
         (n, elements, field, order, rates))
