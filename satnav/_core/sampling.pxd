# What other compiled modules need in order to sample.
from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int32_t

cdef extern from "sample.h" nogil:
    ctypedef struct satnav_image:
        const char *data
        int isa, type, method
        ptrdiff_t shape[2]
        ptrdiff_t strides[2]
        const void *fill
        const int32_t *runs[2]
        int wraps
        char *out
        ptrdiff_t out_stride
    ctypedef struct satnav_cells:
        ptrdiff_t rows, columns, split, stride
        const float *row
        const float *column
        ptrdiff_t first_row, first_column


cdef inline char *address(array) except? NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_STRIDES)
    cdef char *first = <char *>view.buf
    PyBuffer_Release(&view)
    return first


cdef images_of(int isa, planes, shape)
cdef bint sample_cells(int isa, int count, const satnav_image *, const satnav_cells *) noexcept nogil
