from libc.stdint cimport int32_t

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

cdef extern from "sample.h" nogil:
    ctypedef struct satnav_image:
        const char *data
        int isa, type
        ptrdiff_t shape[2]
        ptrdiff_t strides[2]
        const void *fill
        const int32_t *runs[2]
        int wraps
    ctypedef struct satnav_cells:
        ptrdiff_t rows, columns, split
        const float *row
        const float *column
        char *out
        ptrdiff_t out_stride
    void satnav_sample(int, int, const satnav_image *, const satnav_cells *)

METHODS = ("nearest", "bilinear", "cubic", "average")
TYPES = ("i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8")


def expand(int isa, const ptrdiff_t[:, ::1] squares, const double[:, :, :, ::1] nodes, low, high,
           ptrdiff_t first_row, ptrdiff_t first_column, float[:, :, ::1] out):
    assert squares.shape[1] == out.shape[0] == 3
    assert tuple(nodes.shape)[:4] == (squares.shape[0], 3, 5, 5)
    cdef satnav_patches patches
    patches.count, patches.squares, patches.nodes = len(squares), &squares[0, 0], &nodes[0, 0, 0, 0]
    patches.low, patches.high = low, high
    cdef satnav_window window = satnav_window(
        first_row, first_column, out.shape[1], out.shape[2], &out[0, 0, 0]
    )
    with nogil:
        satnav_expand(isa, &patches, &window)


cdef char *address(array):
    return <char *><size_t>array.__array_interface__["data"][0]


def sample(int isa, method, values, fill, runs, bint wraps, const float[:, :, ::1] pixels,
           ptrdiff_t split, out):
    assert values.dtype == fill.dtype == out.dtype and values.dtype.isnative and values.size
    assert values.flags.aligned and out.flags.writeable and out.strides[1] == out.itemsize
    assert tuple(pixels.shape)[:3] == (3, *[n * split + 2 for n in out.shape])
    cdef satnav_image image
    cdef const int32_t[::1] run
    image.data, image.fill, image.wraps = address(values), address(fill), wraps
    image.isa = isa
    image.type = TYPES.index(values.dtype.str[1:])
    for axis in range(2):
        image.shape[axis] = values.shape[axis]
        image.strides[axis] = values.strides[axis] // values.itemsize
        assert abs(image.strides[axis]) < 2**31
        image.runs[axis] = NULL
        if runs[axis] is not None:
            run = runs[axis]
            assert len(run) == values.shape[axis]
            image.runs[axis] = &run[0]
    cdef satnav_cells cells = satnav_cells(
        out.shape[0], out.shape[1], split, &pixels[0, 0, 0], &pixels[1, 0, 0], address(out),
        out.strides[0] // out.itemsize,
    )
    cdef int number = METHODS.index(method)
    with nogil:
        satnav_sample(isa, number, &image, &cells)
