/* Lines on a picture. Coordinates are in pixels, and whole at a pixel's centre. */
#ifndef SATNAV_RASTER_H
#define SATNAV_RASTER_H

#include <stddef.h>
#include <stdint.h>

/* Raises each pixel of cover[rows][columns] to the share of it, 0 to 255, that a line of this width
 * covers. `segments` is [n][4]: row and column of one end, then of the other. Ends are round.
 * Segments may reach outside the picture; one with a NaN is skipped. */
void satnav_raster(size_t n, const double *segments, double width, size_t rows, size_t columns,
                   uint8_t *cover);

#endif
