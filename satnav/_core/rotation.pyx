import numpy as np

cdef extern from "rotation.h" nogil:
    void satnav_sidereal(size_t, const double *, const double *, double *)
    void satnav_earth_rotation(size_t, const double *, const double *, const double *, double *)


def sidereal(const double[:, ::1] ut1_and_equinoxes):
    cdef size_t n = ut1_and_equinoxes.shape[1]
    assert ut1_and_equinoxes.shape[0] == 2
    cdef double[::1] out = np.empty(n)
    with nogil:
        satnav_sidereal(n, &ut1_and_equinoxes[0, 0], &ut1_and_equinoxes[1, 0], &out[0])
    return out.base


def matrices(const double[:, ::1] angle_and_pole):
    cdef size_t n = angle_and_pole.shape[1]
    assert angle_and_pole.shape[0] == 3
    cdef double[:, :, ::1] out = np.empty((n, 3, 3))
    with nogil:
        satnav_earth_rotation(
            n, &angle_and_pole[0, 0], &angle_and_pole[1, 0], &angle_and_pole[2, 0], &out[0, 0, 0]
        )
    return out.base
