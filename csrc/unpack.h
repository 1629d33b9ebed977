/* The 10-bit counts of AVHRR level 1b. */
#ifndef SATNAV_UNPACK_H
#define SATNAV_UNPACK_H

#include <stddef.h>
#include <stdint.h>

/* Each big-endian word of a line holds three counts, which run through the five channels of each
 * sample in turn. Lines are `stride` bytes apart. Channel c of line i goes to out[c] + i samples.
 */
void satnav_unpack(size_t lines, size_t samples, const uint8_t *packed, ptrdiff_t stride,
                   uint16_t *const out[5]);

#endif
