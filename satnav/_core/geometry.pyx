import numpy as np

cdef extern from "isa.h":
    int satnav_best_isa()

cdef extern from "geometry.h" nogil:
    enum:
        CONE_TERMS, CONE_VECTORS, VARIABLES
    ctypedef struct satnav_cones:
        const double *coefficients
        size_t pieces
        double start, length, straight, band, equatorial_radius, polar_radius
    ctypedef struct satnav_pixels:
        size_t rows, columns
        const double *row_sweep
        const double *column_sweep
        const double *cos_angle
        const double *sin_angle
        double height
        const double *heights
        const double *viewpoint
        void *out[VARIABLES]
        void *scratch
    ctypedef struct satnav_places:
        size_t count
        const double *latitude
        const double *longitude
        const double *height
        double least_angle, greatest_angle, horizon
    ctypedef struct satnav_sightings:
        size_t capacity, count
        ptrdiff_t *place
        double *sweep
        double *angle
        double *cos_zenith
    size_t satnav_forward_scratch(const satnav_cones *, const satnav_pixels *)
    void satnav_forward_float(int, const satnav_cones *, const satnav_pixels *)
    void satnav_forward_double(int, const satnav_cones *, const satnav_pixels *)
    void satnav_inverse(int, const satnav_cones *, const satnav_places *, satnav_sightings *)


def best_isa():
    return satnav_best_isa()


cdef satnav_cones borrow(cones) except *:
    cdef const double[:, :, :, ::1] table = cones.coefficients
    assert table.shape[0] > 0 and cones.coefficients.shape[1:] == (CONE_TERMS, CONE_VECTORS, 3)
    return satnav_cones(
        &table[0, 0, 0, 0], table.shape[0], cones.start, cones.length, cones.straight, cones.band,
        cones.ellipsoid.equatorial_radius_km, cones.ellipsoid.polar_radius_km,
    )


def forward(int isa, cones, const double[::1] row_sweep, const double[:, ::1] columns, height,
            outputs, bint double_precision):
    cdef satnav_cones table = borrow(cones)
    cdef satnav_pixels pixels
    cdef const double[:, ::1] heights, viewpoint
    cdef float[:, ::1] single
    cdef double[:, ::1] wide
    shape = row_sweep.shape[0], columns.shape[1]
    assert columns.shape[0] == 3 and len(outputs) == VARIABLES
    pixels.rows, pixels.columns = shape
    pixels.row_sweep, pixels.column_sweep = &row_sweep[0], &columns[0, 0]
    pixels.cos_angle, pixels.sin_angle = &columns[1, 0], &columns[2, 0]
    pixels.height, pixels.heights, pixels.viewpoint = 0, NULL, NULL
    if cones.viewpoint is not None:
        assert cones.viewpoint.shape == (2, 3)
        viewpoint = cones.viewpoint
        pixels.viewpoint = &viewpoint[0, 0]
    if np.ndim(height):
        assert height.shape == shape
        heights = height
        pixels.heights = &heights[0, 0]
    else:
        pixels.height = height
    for k, out in enumerate(outputs):
        assert out is None or out.shape == shape
        if out is None:
            pixels.out[k] = NULL
        elif double_precision:
            wide = out
            pixels.out[k] = &wide[0, 0]
        else:
            single = out
            pixels.out[k] = &single[0, 0]
    cdef unsigned char[::1] scratch = np.empty(satnav_forward_scratch(&table, &pixels), np.uint8)
    pixels.scratch = &scratch[0]
    with nogil:
        if double_precision:
            satnav_forward_double(isa, &table, &pixels)
        else:
            satnav_forward_float(isa, &table, &pixels)


def inverse(int isa, cones, const double[:, ::1] places, double least_angle, double greatest_angle,
            double horizon):
    cdef satnav_cones table = borrow(cones)
    assert places.shape[0] == 3
    cdef satnav_places asked = satnav_places(
        places.shape[1], &places[0, 0], &places[1, 0], &places[2, 0], least_angle, greatest_angle,
        horizon,
    )
    cdef satnav_sightings found
    cdef ptrdiff_t[::1] place
    cdef double[:, ::1] values
    cdef size_t capacity = 2 * asked.count
    while True:
        place, values = np.empty(capacity, np.intp), np.empty((3, capacity))
        found = satnav_sightings(capacity, 0, &place[0], &values[0, 0], &values[1, 0], &values[2, 0])
        with nogil:
            satnav_inverse(isa, &table, &asked, &found)
        if found.count <= capacity:
            return place.base[:found.count], values.base[:, :found.count]
        capacity = found.count
