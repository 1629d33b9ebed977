import numpy as np

cdef extern from "kepler.h" nogil:
    void satnav_kepler(int, size_t, const double *, const double *, double *)
    void satnav_state(int, size_t, const double *, double, double *, double *)


def solve(int isa, const double[:, ::1] mean_and_eccentricity):
    cdef size_t n = mean_and_eccentricity.shape[1]
    assert mean_and_eccentricity.shape[0] == 2
    cdef double[::1] out = np.empty(n)
    with nogil:
        satnav_kepler(isa, n, &mean_and_eccentricity[0, 0], &mean_and_eccentricity[1, 0], &out[0])
    return out.base


def state(int isa, const double[:, ::1] elements, double gm):
    cdef size_t n = elements.shape[1]
    assert elements.shape[0] == 6
    cdef double[:, :, ::1] out = np.empty((2, n, 3))
    with nogil:
        satnav_state(isa, n, &elements[0, 0], gm, &out[0, 0, 0], &out[1, 0, 0])
    return out.base
