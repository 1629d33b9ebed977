/* The inverse kernel. The ends of each piece bracket the places that its cone passes over. Those
 * are gathered, so that the secant steps which follow share one polynomial and vectorise. */
#include "cone.h"
#include "trig.h"

enum { BLOCK = 512, LANES = 8, STEPS = 5 };

#define LOAD(array, i) ((vector_double){(array)[0][i], (array)[1][i], (array)[2][i]})

typedef struct {
    double at[3][BLOCK], up[3][BLOCK]; /* position and unit normal */
} ground;

INLINE void place_on_ellipsoid(const satnav_cones *cones, const satnav_places *places, size_t first,
                               size_t n, ground *g) {
    const double *latitude = places->latitude + first, *longitude = places->longitude + first;
    const double *height = places->height + first, major = cones->equatorial_radius;
    const double squash = cones->polar_radius * cones->polar_radius / (major * major);
    VECTOR for (size_t i = 0; i < n; i++) {
        phase north = sincos_deg(latitude[i]), east = sincos_deg(longitude[i]);
        double normal = major / sqrt(1 - (1 - squash) * north.sin * north.sin);
        g->up[0][i] = north.cos * east.cos;
        g->up[1][i] = north.cos * east.sin;
        g->up[2][i] = north.sin;
        g->at[0][i] = (normal + height[i]) * g->up[0][i];
        g->at[1][i] = (normal + height[i]) * g->up[1][i];
        g->at[2][i] = (normal * squash + height[i]) * north.sin;
    }
}

/* About the distance of a point from the cone at u, with a sign for the side that it is on. */
INLINE double off_cone(const double *piece, double u, vector_double point) {
    vector_double sight = add_scaled(point, -1, cone_vector(piece, CONE_P, u));
    vector_double axis = cross(cone_vector(piece, CONE_A, u), cone_vector(piece, CONE_B, u));
    return dot(sight, axis) - sqrt(dot(sight, sight)) * dot(cone_vector(piece, CONE_C, u), axis);
}

/* Solves for the n places listed in `which`, whose offsets at the piece's ends differ in sign. */
INLINE void solve(const satnav_cones *cones, size_t k, const satnav_places *places, size_t first,
                  const ground *g, const int *which, size_t n, const double *before,
                  const double *after, satnav_sightings *found) {
    const double *piece = cone_piece(cones, k);
    const size_t padded = (n + LANES - 1) / LANES * LANES;
    ground near;
    double u[BLOCK], u_old[BLOCK], off_old[BLOCK], angle[BLOCK], cos_zenith[BLOCK];
    for (size_t i = 0; i < padded; i++) {
        int from = which[i < n ? i : 0];
        for (int axis = 0; axis < 3; axis++) {
            near.at[axis][i] = g->at[axis][from];
            near.up[axis][i] = g->up[axis][from];
        }
        u[i] = (before[from] + after[from]) / (before[from] - after[from]);
        u_old[i] = u[i] > 0 ? 1 : -1;
        off_old[i] = u[i] > 0 ? after[from] : before[from];
    }
    for (int step = 0; step < STEPS; step++)
        VECTOR for (size_t i = 0; i < padded; i++) {
            double off = off_cone(piece, u[i], LOAD(near.at, i)), change = off - off_old[i];
            double move = off * (u[i] - u_old[i]) / change;
            u_old[i] = u[i];
            off_old[i] = off;
            u[i] -= fabs(change) > 1e-9 ? move : 0;
        }
    VECTOR for (size_t i = 0; i < padded; i++) {
        vector_double sight = add_scaled(LOAD(near.at, i), -1, cone_vector(piece, CONE_P, u[i]));
        angle[i] = atan2_double(dot(sight, cone_vector(piece, CONE_B, u[i])),
                                dot(sight, cone_vector(piece, CONE_A, u[i])));
        cos_zenith[i] = -dot(sight, LOAD(near.up, i)) / sqrt(dot(sight, sight));
    }
    for (size_t i = 0; i < n; i++) {
        if (!(cos_zenith[i] > places->horizon && angle[i] >= places->least_angle &&
              angle[i] <= places->greatest_angle && fabs(off_old[i]) < 1e-3))
            continue;
        size_t slot = found->count++;
        if (slot < found->capacity) {
            found->place[slot] = (ptrdiff_t)first + which[i];
            found->sweep[slot] = cones->start + cones->length * ((double)k + (u[i] + 1) / 2);
            found->angle[slot] = angle[i];
            found->cos_zenith[slot] = cos_zenith[i];
        }
    }
}

INLINE void inverse(const satnav_cones *cones, const satnav_places *places,
                    satnav_sightings *found) {
    ground g;
    double offsets[2][BLOCK], crossed[BLOCK];
    int which[BLOCK];
    found->count = 0;
    for (size_t first = 0; first < places->count; first += BLOCK) {
        size_t n = places->count - first < BLOCK ? places->count - first : BLOCK;
        place_on_ellipsoid(cones, places, first, n, &g);
        VECTOR for (size_t i = 0; i < n; i++) {
            offsets[0][i] = off_cone(cone_piece(cones, 0), -1, LOAD(g.at, i));
        }
        for (size_t k = 0; k < cones->pieces; k++) {
            const double *piece = cone_piece(cones, k), *before = offsets[k % 2];
            double *after = offsets[1 - k % 2];
            vector_double origin = cone_vector(piece, CONE_P, 0);
            vector_double flown = add_scaled(cone_vector(piece, CONE_P, 1), -1, origin);
            double reach =
                1.1 * sqrt(dot(flown, flown)) - places->horizon * sqrt(dot(origin, origin));
            VECTOR for (size_t i = 0; i < n; i++) {
                double off = after[i] = off_cone(piece, 1, LOAD(g.at, i));
                double above = dot(add_scaled(origin, -1, LOAD(g.at, i)), LOAD(g.up, i));
                double sides = (before[i] < 0 ? 1.0 : 0.0) - (off < 0 ? 1.0 : 0.0);
                crossed[i] = above > -reach ? sides : 0;
            }
            size_t count = 0;
            for (size_t i = 0; i < n; i++) {
                which[count] = (int)i;
                count += crossed[i] != 0;
            }
            if (count)
                solve(cones, k, places, first, &g, which, count, before, after, found);
        }
    }
}

DISPATCH(inverse, (const satnav_cones *cones, const satnav_places *places, satnav_sightings *found),
         (cones, places, found))
