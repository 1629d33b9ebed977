/* Evaluation of the table of cones, shared by the forward and inverse kernels. */
#ifndef SATNAV_CONE_H
#define SATNAV_CONE_H

#include "geometry.h"
#include "vector3.h"

enum { CONE_FIELDS = 3 * CONE_VECTORS };

INLINE const double *cone_piece(const satnav_cones *cones, size_t k) {
    return cones->coefficients + k * CONE_TERMS * CONE_FIELDS;
}

INLINE double cone_field(const double *piece, int field, double u) {
    double sum = piece[(CONE_TERMS - 1) * CONE_FIELDS + field];
    UNROLL for (int k = CONE_TERMS - 2; k >= 0; k--) {
        sum = sum * u + piece[k * CONE_FIELDS + field];
    }
    return sum;
}

INLINE vector_double cone_vector(const double *piece, int which, double u) {
    return (vector_double){cone_field(piece, 3 * which, u), cone_field(piece, 3 * which + 1, u),
                           cone_field(piece, 3 * which + 2, u)};
}

/* The whole cone at one sweep, written to every `stride`th element. The end pieces extrapolate. */
INLINE void cone_at(const satnav_cones *cones, double sweep, double *fields, size_t stride) {
    double at = (sweep - cones->start) / cones->length, last = (double)(cones->pieces - 1);
    size_t k = at > 0 ? (size_t)(at < last ? at : last) : 0;
    const double *piece = cone_piece(cones, k);
    double u = 2 * (at - (double)k) - 1;
    VECTOR for (int field = 0; field < CONE_FIELDS; field++) {
        fields[field * stride] = cone_field(piece, field, u);
    }
}

#endif
