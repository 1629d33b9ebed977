/* Vectors of three components, by value, in both precisions: vector_float and vector_double. */
#ifndef SATNAV_VECTOR3_H
#define SATNAV_VECTOR3_H

#include "isa.h"

#define DEFINE_VECTOR(real)                                                                        \
    typedef struct {                                                                               \
        real x, y, z;                                                                              \
    } vector_##real;                                                                               \
    INLINE real dot_##real(vector_##real a, vector_##real b) {                                     \
        return a.x * b.x + a.y * b.y + a.z * b.z;                                                  \
    }                                                                                              \
    INLINE vector_##real cross_##real(vector_##real a, vector_##real b) {                          \
        return (vector_##real){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z,                       \
                               a.x * b.y - a.y * b.x};                                             \
    }                                                                                              \
    INLINE vector_##real add_scaled_##real(vector_##real a, real k, vector_##real b) {             \
        return (vector_##real){a.x + k * b.x, a.y + k * b.y, a.z + k * b.z};                       \
    }

DEFINE_VECTOR(float)
DEFINE_VECTOR(double)

#define dot(a, b) _Generic((a).x, float: dot_float, double: dot_double)(a, b)
#define cross(a, b) _Generic((a).x, float: cross_float, double: cross_double)(a, b)
/* a + k b */
#define add_scaled(a, k, b)                                                                        \
    _Generic((a).x, float: add_scaled_float, double: add_scaled_double)(a, k, b)

#endif
