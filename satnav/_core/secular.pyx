import numpy as np

cdef extern from "secular.h" nogil:
    ctypedef struct satnav_zonal_field:
        double gm, radius, j2, j4
    void satnav_secular(int, size_t, const double *, satnav_zonal_field, int, double *)


def rates(int isa, const double[:, ::1] elements, double gm, double radius, double j2, double j4,
          int order):
    cdef size_t n = elements.shape[1]
    assert elements.shape[0] == 3
    cdef satnav_zonal_field field = satnav_zonal_field(gm, radius, j2, j4)
    cdef double[:, ::1] out = np.empty((3, n))
    with nogil:
        satnav_secular(isa, n, &elements[0, 0], field, order, &out[0, 0])
    return out.base
