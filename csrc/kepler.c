#include "kepler.h"
#include "trig.h"
#include <stdint.h>

/* Within 1e-10 for 1e-37 < x < 1e38: a third of the exponent, then two of Halley's steps. */
INLINE double cube_root(double x) {
    union {
        float value;
        int32_t bits;
    } guess = {(float)x};
    guess.bits = (int32_t)((float)guess.bits * (1.0f / 3)) + (127 << 23) / 3 * 2;
    double y = guess.value;
    UNROLL for (int k = 0; k < 2; k++) {
        y *= (y * y * y + 2 * x) / (2 * y * y * y + x);
    }
    return y;
}

INLINE double eccentric_anomaly(double mean_deg, double e) {
    double wrapped = wrap_deg(mean_deg), m = fabs(wrapped) * RADIANS;

    /* Start from the root of the cubic that a Pade approximant of the sine gives. */
    double alpha = (3 * PI * PI + 1.6 * PI * (PI - m) / (1 + e)) * (1 / (PI * PI - 6));
    double d = 3 * (1 - e) + alpha * e;
    double q = 2 * alpha * d * (1 - e) - m * m;
    double r = 3 * alpha * d * (d - 1 + e) * m + m * m * m;
    double root = cube_root(r + sqrt(q * q * q + r * r)), w = root * root;
    double x = (2 * r * w / (w * w + w * q + q * q) + m) / d;

    /* Correct it to fifth order. x - sin x and 1 - cos x come from their own series, because the
     * differences would lose every digit near the perigee of an almost parabolic orbit. */
    double z = x * x, x_less_sin = x * z * (1.0 / 6) * taylor(z, 3, 13);
    double one_less_cos = z * 0.5 * taylor(z, 2, 13);
    double f0 = (1 - e) * x + e * x_less_sin - m, f1 = 1 - e + e * one_less_cos;
    double f2 = e * (x - x_less_sin), f3 = 1 - f1;
    double step = -f0 * f1 / (f1 * f1 - f0 * f2 * 0.5);
    step = -f0 / (f1 + step * (f2 * 0.5 + step * f3 * (1.0 / 6)));
    step = -f0 / (f1 + step * (f2 * 0.5 + step * (f3 * (1.0 / 6) - step * f2 * (1.0 / 24))));

    double result = mean_deg - wrapped + copysign(x + step, wrapped) * (1 / RADIANS);
    result = e >= 0 ? result : NAN;
    return e < 1 ? result : NAN;
}

INLINE void kepler(size_t n, const double *mean, const double *e, double *eccentric) {
    VECTOR for (size_t i = 0; i < n; i++) {
        eccentric[i] = eccentric_anomaly(mean[i], e[i]);
    }
}

/* Turns (x, y) from the axes of the orbit, x toward perigee, into those of the equator. */
INLINE void orient(double x, double y, phase perigee, phase tilt, phase node, double *out) {
    double along = x * perigee.cos - y * perigee.sin, across = x * perigee.sin + y * perigee.cos;
    out[0] = along * node.cos - across * tilt.cos * node.sin;
    out[1] = along * node.sin + across * tilt.cos * node.cos;
    out[2] = across * tilt.sin;
}

INLINE void state(size_t n, const double *elements, double gm, double *position, double *velocity) {
    VECTOR for (size_t i = 0; i < n; i++) {
        double a = elements[i], e = elements[n + i], minor = sqrt((1 - e) * (1 + e));
        phase tilt = sincos_deg(elements[2 * n + i]), node = sincos_deg(elements[3 * n + i]);
        phase perigee = sincos_deg(elements[4 * n + i]);
        phase anomaly = sincos_deg(eccentric_anomaly(elements[5 * n + i], e));
        double rate = sqrt(gm / a) / (1 - e * anomaly.cos);
        orient(a * (anomaly.cos - e), a * minor * anomaly.sin, perigee, tilt, node,
               position + 3 * i);
        orient(-rate * anomaly.sin, rate * minor * anomaly.cos, perigee, tilt, node,
               velocity + 3 * i);
    }
}

DISPATCH(kepler, (size_t n, const double *mean, const double *e, double *eccentric),
         (n, mean, e, eccentric))
DISPATCH(state, (size_t n, const double *elements, double gm, double *position, double *velocity),
         (n, elements, gm, position, velocity))
