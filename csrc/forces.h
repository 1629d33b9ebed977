/* The forces on a satellite, for an integrator. Units are km and s; the axes are inertial. */
#ifndef SATNAV_FORCES_H
#define SATNAV_FORCES_H

#define SATNAV_DEGREE 8

typedef struct {
    double gm, radius;       /* of the Earth */
    double gm_sun, gm_moon;  /* 0 leaves a body out */
    double sun_radius;       /* for the penumbra */
    double radiation;        /* the push of sunlight, times the square of the Sun's distance */
    double spin;             /* of the Earth, in radians a second */
    const double *harmonics; /* [2][9][9]: C and S by degree and order, not normalised */
    const double *sky;       /* [terms][15]: see below */
    int terms;
} satnav_forces;

/* The rate of `state`, which is position and velocity, at time t.
 * `sky` holds polynomials in t, the highest power first: the Sun, the Moon, and a matrix that,
 * followed by the Earth's turn of `spin` * t, makes a vector Earth-fixed. */
void satnav_state_rate(const satnav_forces *forces, double t, const double state[6],
                       double rate[6]);

#endif
