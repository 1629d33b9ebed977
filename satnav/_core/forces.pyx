import numpy as np

cdef extern from "forces.h" nogil:
    int SATNAV_DEGREE
    ctypedef struct satnav_forces:
        double gm, radius, gm_sun, gm_moon, sun_radius, radiation, spin
        const double *harmonics
        const double *sky
        int terms
    void satnav_state_rate(const satnav_forces *, double, const double *, double *)


cdef class Forces:
    cdef satnav_forces forces
    cdef object buffers

    def __init__(self, const double[:, :, ::1] harmonics, const double[:, ::1] sky, *, double gm,
                 double radius, double gm_sun, double gm_moon, double sun_radius, double radiation,
                 double spin):
        assert harmonics.shape[0] == 2 and sky.shape[1] == 15
        assert harmonics.shape[1] == harmonics.shape[2] == SATNAV_DEGREE + 1
        self.buffers = harmonics, sky
        self.forces = satnav_forces(gm, radius, gm_sun, gm_moon, sun_radius, radiation, spin,
                                    &harmonics[0, 0, 0], &sky[0, 0], sky.shape[0])

    def __call__(self, const double[::1] state, double t):
        assert state.shape[0] == 6
        cdef double[6] rate
        satnav_state_rate(&self.forces, t, &state[0], rate)
        return rate
