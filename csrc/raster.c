#include "raster.h"
#include <math.h>

/* The first whole number from x on, within [0, count]. */
static size_t first_from(double x, size_t count) {
    return x <= 0 ? 0 : x >= (double)count ? count : (size_t)ceil(x);
}

static double within_unit(double x) {
    return x < 0 ? 0 : x > 1 ? 1 : x;
}

void satnav_raster(size_t n, const double *segments, double width, size_t rows, size_t columns,
                   uint8_t *cover) {
    const double reach = (width + 1) / 2;
    for (const double *s = segments; s < segments + 4 * n; s += 4) {
        const double down = s[2] - s[0], across = s[3] - s[1];
        const double squared = down * down + across * across;
        if (!isfinite(squared))
            continue;
        const double per_squared = squared > 1e-12 ? 1 / squared : 0;
        const size_t bottom = first_from(fmax(s[0], s[2]) + reach, rows);
        for (size_t row = first_from(fmin(s[0], s[2]) - reach, rows); row < bottom; row++) {
            /* Only the stretch of the segment within reach of this row matters. */
            const double y = (double)row - s[0];
            const int level = fabs(down) < 1e-6;
            const double from = level ? 0 : across * within_unit((y - reach) / down);
            const double to = level ? across : across * within_unit((y + reach) / down);
            const size_t end = first_from(s[1] + fmax(from, to) + reach, columns);
            for (size_t k = first_from(s[1] + fmin(from, to) - reach, columns); k < end; k++) {
                const double x = (double)k - s[1];
                const double t = within_unit((y * down + x * across) * per_squared);
                const double dy = y - t * down, dx = x - t * across;
                const uint8_t share =
                    (uint8_t)(255.5 * within_unit(reach - sqrt(dy * dy + dx * dx)));
                uint8_t *pixel = cover + row * columns + k;
                *pixel = share > *pixel ? share : *pixel;
            }
        }
    }
}
