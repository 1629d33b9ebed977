from libc.stdint cimport uint8_t

cdef extern from "raster.h" nogil:
    void satnav_raster(size_t, const double *, double, size_t, size_t, uint8_t *)


def draw(const double[:, ::1] segments, double width, uint8_t[:, ::1] cover):
    assert segments.shape[1] == 4
    with nogil:
        satnav_raster(
            segments.shape[0], &segments[0, 0], width, cover.shape[0], cover.shape[1], &cover[0, 0]
        )
