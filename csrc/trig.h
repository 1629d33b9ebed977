/* Trigonometry in degrees that vectorises: no tables, calls or branches. NaN in gives NaN out. */
#ifndef SATNAV_TRIG_H
#define SATNAV_TRIG_H

#include "isa.h"
#include <math.h>

#define PI 3.14159265358979323846
#define RADIANS (PI / 180)

/* The same angle within [-180, 180], exactly, for any angle below 1e15 degrees. */
INLINE double wrap_deg(double angle) {
    const double no_fraction = 0x1.8p52; /* adding it rounds to a whole number */
    return angle - 360 * (angle * (1.0 / 360) + no_fraction - no_fraction);
}

/* 1 - z/((k+1)(k+2)) * (1 - z/((k+3)(k+4)) * ...): with z = x^2 it is cos x for k = 0, sin(x)/x for
 * k = 1, and for k = 2 and 3 the same series less their first terms, scaled to start at 1. */
INLINE double taylor(double z, int k, int terms) {
    double sum = 1;
    UNROLL for (int n = k + 2 * terms; n > k; n -= 2) {
        sum = 1 - z * (1.0 / (n * (n - 1))) * sum;
    }
    return sum;
}

typedef struct {
    double sin, cos;
} phase;

/* Sine and cosine within 1e-15, from the series for half the angle. */
INLINE phase sincos_deg(double angle) {
    double half = wrap_deg(angle) * (RADIANS / 2);
    double s = half * taylor(half * half, 1, 10), c = taylor(half * half, 0, 10);
    return (phase){2 * s * c, (c - s) * (c + s)};
}

/* atan2 in [-180, 180], and 0 at the origin. The ratio is folded to |t| <= tan 22.5 degrees, where
 * the coefficients interpolate atan(t)/t, as a polynomial in t^2, at Chebyshev nodes. */
#define DEFINE_ATAN2(name, real, absolute, with_sign, ...)                                         \
    INLINE real name(real y, real x) {                                                             \
        const real series[] = {__VA_ARGS__};                                                       \
        const int last = sizeof series / sizeof(real) - 1;                                         \
        real ax = absolute(x), ay = absolute(y);                                                   \
        real low = ax < ay ? ax : ay, high = ay > ax ? ay : ax;                                    \
        real fold = low > (real)0.41421356237309503 * high ? 1 : 0;                                \
        real t = (low - fold * high) / (high + fold * low + (real)1e-30), z = t * t;               \
        real even = series[last], odd = series[last - 1]; /* two short chains, not one long */     \
        UNROLL for (int k = last - 2; k >= 0; k -= 2) {                                            \
            even = even * (z * z) + series[k];                                                     \
            odd = k ? odd * (z * z) + series[k - 1] : odd;                                         \
        }                                                                                          \
        real angle = t * (even + z * odd) + fold * 45;                                             \
        angle = ay > ax ? 90 - angle : angle;                                                      \
        return with_sign(x < 0 ? 180 - angle : angle, y);                                          \
    }

/* Within 4e-7 and 2e-14 degrees, plus rounding. */
DEFINE_ATAN2(atan2_float, float, fabsf, copysignf, 57.29577843962361, -19.098279441450135,
             11.444306220550619, -7.934600417912551, 4.57007856694106)
DEFINE_ATAN2(atan2_double, double, fabs, copysign, 57.29577951308232, -19.09859317102464,
             11.459155901960491, -8.18511129900141, 6.3661948986185015, -5.208629296976882,
             4.406018799902537, -3.8045737919316647, 3.2591840309263325, -2.4912504106297186,
             1.2109676803687548)

#endif
