from libc.stdint cimport uint8_t, uint16_t

cdef extern from "unpack.h" nogil:
    void satnav_unpack(size_t, size_t, const uint8_t *, ptrdiff_t, uint16_t **)


def counts(const uint8_t[:, :] packed, uint16_t[:, :, :] out):
    cdef uint16_t *channels[5]
    assert out.shape[0] == 5 and out.shape[1] == packed.shape[0] and packed.strides[1] == 1
    assert out.strides[2] == 2 and (out.shape[1] == 1 or out.strides[1] == 2 * out.shape[2])
    assert packed.shape[1] >= (5 * out.shape[2] + 2) // 3 * 4
    for c in range(5):
        channels[c] = &out[c, 0, 0]
    with nogil:
        satnav_unpack(out.shape[1], out.shape[2], &packed[0, 0], packed.strides[0], channels)
