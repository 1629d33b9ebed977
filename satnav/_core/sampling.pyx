import numpy as np

cdef extern from "sample.h" nogil:
    void satnav_sample(int, int, const satnav_image *, const satnav_cells *, int *)

cdef extern from "lattice.h" nogil:
    ctypedef struct satnav_patches:
        size_t count
        const ptrdiff_t *squares
        const double *nodes
        float low[3]
        float high[3]
    ctypedef struct satnav_window:
        ptrdiff_t first_row, first_column, rows, columns
        float *out
    void satnav_expand(int, const satnav_patches *, const satnav_window *)
    void satnav_sample_patches(int, const satnav_patches *, const satnav_window *, int,
                               const satnav_image *, int *)

METHODS = ("nearest", "bilinear", "cubic", "average")
TYPES = ("i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8")


cdef satnav_patches patches_of(lattice) except *:
    cdef const ptrdiff_t[:, ::1] squares = lattice.squares
    cdef const double[:, :, :, ::1] nodes = lattice.nodes
    assert squares.shape[1] == 3 and tuple(nodes.shape)[:4] == (squares.shape[0], 3, 5, 5)
    cdef satnav_patches patches
    patches.count, patches.squares, patches.nodes = len(squares), &squares[0, 0], &nodes[0, 0, 0, 0]
    for k in range(3):
        patches.low[k], patches.high[k] = lattice.limits[:, k]
    return patches


cdef images_of(int isa, planes, shape):
    """Memory that holds a satnav_image for each plane."""
    memory = np.empty(len(planes) * sizeof(satnav_image), np.uint8)
    cdef satnav_image *image = <satnav_image *>address(memory)
    cdef const int32_t[::1] run
    for method, values, fill, runs, wraps, out in planes:
        assert values.dtype == fill.dtype == out.dtype and values.dtype.isnative and values.size
        assert values.flags.aligned and out.flags.writeable and out.strides[1] == out.itemsize
        assert out.shape == shape
        image.data, image.fill, image.wraps = address(values), address(fill), wraps
        image.isa, image.method = isa, METHODS.index(method)
        image.type = TYPES.index(values.dtype.str[1:])
        image.out, image.out_stride = address(out), out.strides[0] // out.itemsize
        for axis in range(2):
            image.shape[axis] = values.shape[axis]
            image.strides[axis] = values.strides[axis] // values.itemsize
            assert abs(image.strides[axis]) < 2**31
            image.runs[axis] = NULL
            if runs[axis] is not None:
                run = runs[axis]
                assert len(run) == values.shape[axis]
                image.runs[axis] = &run[0]
        image += 1
    return memory


cdef bint sample_cells(int isa, int count, const satnav_image *images,
                       const satnav_cells *cells) noexcept nogil:
    cdef int seen = 0
    satnav_sample(isa, count, images, cells, &seen)
    return seen


def expand(int isa, lattice, ptrdiff_t first_row, ptrdiff_t first_column, float[:, :, ::1] out):
    assert out.shape[0] == 3
    cdef satnav_patches patches = patches_of(lattice)
    cdef satnav_window window = satnav_window(
        first_row, first_column, out.shape[1], out.shape[2], &out[0, 0, 0]
    )
    with nogil:
        satnav_expand(isa, &patches, &window)


def sample(int isa, planes, const float[:, :, ::1] pixels, ptrdiff_t split):
    assert pixels.shape[0] >= 2 and pixels.shape[1] > 2 and pixels.shape[2] > 2
    cdef satnav_cells cells = satnav_cells(
        (pixels.shape[1] - 2) // split, (pixels.shape[2] - 2) // split, split,
        pixels.strides[1] // sizeof(float), &pixels[0, 1, 1], &pixels[1, 1, 1], 0, 0,
    )
    memory = images_of(isa, planes, (cells.rows, cells.columns))
    cdef const satnav_image *images = <satnav_image *>address(memory)
    cdef int count = len(planes), seen = 0
    with nogil:
        seen = sample_cells(isa, count, images, &cells)
    return bool(seen)


def sample_lattice(int isa, planes, lattice, rows, columns):
    assert all(plane.method != "average" for plane in planes)
    cdef satnav_patches patches = patches_of(lattice)
    cdef satnav_window window = satnav_window(
        rows.start, columns.start, rows.stop - rows.start, columns.stop - columns.start, NULL
    )
    memory = images_of(isa, planes, (window.rows, window.columns))
    cdef const satnav_image *images = <satnav_image *>address(memory)
    cdef int count = len(planes), seen = 0
    with nogil:
        satnav_sample_patches(isa, &patches, &window, count, images, &seen)
    return bool(seen)
