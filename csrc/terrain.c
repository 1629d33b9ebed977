/* Lines of sight are followed a block at a time, in step, so that the loops vectorise. All is
 * worked out as a change from the place on the ellipsoid, for which a float is exact enough. */
#include "terrain.h"
#include "choice.h"
#include "trig.h"
#include <stdint.h>
#include <string.h>

enum { BLOCK = 64, MOST_TILES = 4096, MOST_STEPS = 16384, MOST_REFINEMENTS = 24 };
#define EACH VECTOR for (int i = 0; i < BLOCK; i++)
#define ROLLED _Pragma("GCC unroll 1") /* a short loop that is unrolled is not vectorised */
#define MAJOR 6378.137f
#define SQUARED 0.00669438f /* eccentricity */
#define MEAN 6371.0f
#define STEPS_A_CELL 4
#define GENTLE 0.008f /* radians about the axis, within which a quadratic is right to 3 m */
#define SLIGHT 0.25f  /* degrees of turn, within which the first order is right to 0.001 */
#define NEAR 5e-4f    /* km of height, within which a line has met the ground */

typedef float lanes[BLOCK];

typedef struct {
    lanes latitude, longitude, angles[4], height; /* as satnav_sights has them */
    lanes lost;                                   /* NaN for a line that has one, or else 0 */
    lanes sin, cos, axis,
        meridian;                  /* of the latitude; distance from the axis; curvature's radius */
    lanes east, north, up, bend;   /* the unit vector to the satellite; height by range squared */
    lanes to_north, to_east, x, y; /* a point on the line: its change in degrees, and its bearing */
    lanes row, column;             /* and its cell */
    lanes terms[4]; /* of the range and its square, in the change north and in that east */
    int gentle;     /* whether all lines are so short, and so far from a pole, that those suffice */
} block;

INLINE float wrapped(float angle) {
    return angle - 360 * (angle * (1.0f / 360) + 0x1.8p23f - 0x1.8p23f);
}

/* The sine of an angle within [-90, 90]. */
INLINE float sine(float angle) {
    const float x = angle * (float)RADIANS, square = x * x;
    double term = -1.0 / 39916800; /* of Taylor's series, from the 11th power down */
    float sum = 0;
    UNROLL for (int n = 11; n > 0; n -= 2) {
        sum = n == 11 ? (float)term : sum * square + (float)term;
        term *= n * (1 - n);
    }
    return x * sum;
}

typedef struct {
    float east, north, up;
} local;

INLINE local toward(float zenith, float azimuth) {
    const float level = sine(90 - fabsf(90 - zenith)), a = wrapped(azimuth), b = 90 - fabsf(a);
    return (local){level * copysignf(sine(90 - fabsf(b)), a), level * sine(b), sine(90 - zenith)};
}

INLINE void mark_lost(block *b) {
    EACH b->lost[i] = 0 * (b->latitude[i] + b->longitude[i] + b->angles[0][i] + b->angles[1][i]);
}

INLINE void start(block *b) {
    EACH {
        const float sin = sine(b->latitude[i]), cos = sine(90 - fabsf(b->latitude[i]));
        const float w = SQUARED * sin * sin, normal = MAJOR * (1 + w * (0.5f + 0.375f * w));
        const local v = toward(lesser(b->angles[0][i], 90), b->angles[1][i]);
        b->sin[i] = sin, b->cos[i] = cos, b->axis[i] = normal * cos + 1e-6f;
        b->meridian[i] = normal * (1 - SQUARED) * (1 + w + w * w);
        b->east[i] = v.east, b->north[i] = v.north, b->up[i] = v.up;
        b->bend[i] = (1 - v.up * v.up) * (0.5f / MEAN);
        const float per_axis = 1 / b->axis[i], per = 1 / b->meridian[i],
                    degree = (float)(1 / RADIANS);
        const float north = v.north * per * degree, east = v.east * per_axis * degree;
        b->terms[0][i] = north, b->terms[1][i] = -(north * v.up + east * v.east * sin / 2) * per;
        b->terms[2][i] = east, b->terms[3][i] = -east * (v.up * cos - v.north * sin) * per_axis;
    }
}

/* How far toward the satellite each line reaches a height. */
INLINE void range_of(const block *b, float height, float *range) {
    EACH {
        const float root = sqrtf(greater(b->up[i] * b->up[i] + 4 * b->bend[i] * height, 0));
        range[i] = 2 * height / greater(b->up[i] + root, 1e-3f);
    }
}

INLINE void go(const satnav_relief *relief, block *b, const float *range) {
    const float south = (float)relief->south, per_north = (float)(1 / relief->north_step);
    const float last_row = (float)(relief->rows - 1), last = (float)(relief->columns - 1);
    const float middle = (float)wrap_deg(relief->west + last / 2 * relief->east_step);
    const float per_east = (float)(1 / relief->east_step);
    if (b->gentle)
        EACH {
            const float s = range[i], east = s * (b->terms[2][i] + s * b->terms[3][i]);
            b->to_north[i] = s * (b->terms[0][i] + s * b->terms[1][i]);
            b->to_east[i] = east, b->x[i] = 1, b->y[i] = east * (float)RADIANS;
        }
    else
        EACH {
            const float s = range[i], y = s * b->east[i];
            const float x = b->axis[i] + s * (b->up[i] * b->cos[i] - b->north[i] * b->sin[i]);
            const float outward = sqrtf(x * x + y * y) - x;
            const float t = (s * b->north[i] - outward * b->sin[i]) /
                            (b->meridian[i] + s * b->up[i] + outward * b->cos[i]);
            b->to_north[i] = t * (1 - t * t * (1.0f / 3)) * (float)(1 / RADIANS);
            b->to_east[i] = atan2_float(y, x), b->x[i] = x, b->y[i] = y;
        }
    EACH {
        const float s = range[i];
        b->height[i] = s * (b->up[i] + s * b->bend[i]);
        const float row = (b->latitude[i] - south + b->to_north[i]) * per_north;
        const float column = wrapped(b->longitude[i] - middle + b->to_east[i]) * per_east;
        b->row[i] = lesser(greater(row, 0), last_row); /* this also turns NaN to 0 */
        b->column[i] = lesser(greater(column + last / 2, 0), last);
    }
}

STAGE(go, (const satnav_relief *relief, block *b, const float *range), (relief, b, range))

/* How far above the ground the points are. */
INLINE void clearance(const satnav_relief *relief, const block *b, float *above) {
    const int rows = relief->rows, columns = relief->columns;
    int cell[BLOCK];
    lanes v, u;
    float low[2 * BLOCK], high[2 * BLOCK];
    EACH {
        int row = (int)b->row[i], column = (int)b->column[i];
        row = row < rows - 2 ? row : rows - 2, column = column < columns - 2 ? column : columns - 2;
        cell[i] = row * columns + column;
        v[i] = b->row[i] - (float)row, u[i] = b->column[i] - (float)column;
    }
    for (int i = 0; i < BLOCK; i++) {
        memcpy(low + 2 * i, relief->heights + cell[i], 2 * sizeof(float));
        memcpy(high + 2 * i, relief->heights + cell[i] + columns, 2 * sizeof(float));
    }
    EACH {
        const float south = low[2 * i] + u[i] * (low[2 * i + 1] - low[2 * i]);
        const float north = high[2 * i] + u[i] * (high[2 * i + 1] - high[2 * i]);
        above[i] = b->height[i] - (south + v[i] * (north - south));
    }
}

STAGE(clearance, (const satnav_relief *relief, const block *b, float *above), (relief, b, above))

/* The highest ground in a box of cells, and in the cells around it. */
INLINE float peak(const satnav_relief *relief, const int box[4]) {
    const int tile = relief->tile, across = (relief->columns + tile - 1) / tile;
    const int top = (box[0] > 0 ? box[0] - 1 : 0) / tile;
    const int left = (box[2] > 0 ? box[2] - 1 : 0) / tile;
    const int bottom = (box[1] + 2 < relief->rows ? box[1] + 2 : relief->rows - 1) / tile;
    const int right = (box[3] + 2 < relief->columns ? box[3] + 2 : relief->columns - 1) / tile;
    if ((bottom - top + 1) * (right - left + 1) > MOST_TILES)
        return relief->highest;
    enum { WIDE = 8 };
    if (across < WIDE)
        return relief->highest;
    const int last = right < WIDE ? 0 : right + 1 - WIDE;
    float each[WIDE] = {0}, highest = 0;
    for (int column = left; column <= right; column += WIDE)
        for (int row = top; row <= bottom; row++) {
            const float *peaks = relief->peaks + row * across + (column < last ? column : last);
            ROLLED for (int i = 0; i < WIDE; i++) {
                each[i] = greater(peaks[i], each[i]);
            }
        }
    for (int i = 0; i < WIDE; i++)
        highest = greater(each[i], highest);
    return lesser(highest, relief->highest);
}

/* A height above all the ground that the lines pass over. */
INLINE void ceiling(const satnav_relief *relief, const block *b, float *highest) {
    enum { PARTS = 1 << 16 }; /* of a degree: integers let the extremes vectorise */
    const float last_row = (float)(relief->rows - 1), last = (float)(relief->columns - 1);
    const float middle = (float)wrap_deg(relief->west + last / 2 * relief->east_step);
    const float *const angles[3] = {b->latitude, b->longitude, b->angles[0]};
    float low[3], high[3];
    UNROLL for (int k = 0; k < 3; k++) {
        int least = 360 * PARTS, most = -360 * PARTS;
        EACH {
            const float angle = k == 1 ? wrapped(angles[k][i] - middle) : angles[k][i];
            const int up =
                (int)(lesser(greater(angle, -360), 360) * PARTS); /* NaN goes to an end */
            const int down = (int)(greater(lesser(angle, 360), -360) * PARTS);
            most = up > most ? up : most, least = down < least ? down : least;
        }
        low[k] = (float)(least - 2) / PARTS, high[k] = (float)(most + 2) / PARTS;
    }
    const float tallest = greater(relief->highest, -2 * relief->lowest);
    const float slope = 1 / sine(90 - lesser(greater(high[2], -low[2]), 89.99f));
    const float reach =
        lesser(tallest * sqrtf(greater(slope * slope - 1, 0)), sqrtf(2 * MEAN * tallest)) / 109;
    const float furthest = lesser(greater(high[0], -low[0]) + reach, 89.99f);
    const float wide = reach / sine(90 - furthest);
    *highest = high[0] < low[0] ? 0 : relief->highest; /* no line has a place */
    if (high[0] < low[0] || wide > 1 ||
        greater(high[1], -low[1]) + wide > 180) /* near a pole, or the grid's seam */
        return;
    int box[4];
    for (int k = 0; k < 2; k++) {
        const double north = k ? high[0] + reach : low[0] - reach,
                     east = k ? high[1] + wide : low[1] - wide;
        box[k] = (int)lesser(greater((float)((north - relief->south) / relief->north_step), 0),
                             last_row);
        box[2 + k] = (int)lesser(greater((float)(east / relief->east_step) + last / 2, 0), last);
    }
    *highest = peak(relief, box);
}

STAGE(ceiling, (const satnav_relief *relief, const block *b, float *highest), (relief, b, highest))

/* Leaves the block's points on the ground, which is nowhere above `highest`. */
INLINE void descend(int isa, const satnav_relief *relief, block *b, float highest) {
    lanes bottom, top, range, above, row, column;
    lanes outer, outer_above, inner, inner_above; /* ranges that bracket the ground */
    int steep = 0, cells = 0;
    start(b);
    range_of(b, relief->lowest, bottom);
    range_of(b, highest, top);
    EACH steep |= top[i] - bottom[i] > GENTLE * b->axis[i];
    b->gentle = !steep;
    run_go(isa, relief, b, bottom);
    EACH row[i] = b->row[i], column[i] = b->column[i];
    run_go(isa, relief, b, top);
    EACH {
        const float down = fabsf(b->row[i] - row[i]), across = fabsf(b->column[i] - column[i]);
        const int crossed = (int)lesser(STEPS_A_CELL * greater(down, across), MOST_STEPS);
        cells = crossed > cells ? crossed : cells;
    }
    const int steps = 1 + cells;
    EACH outer[i] = inner[i] = top[i], outer_above[i] = inner_above[i] = 1;
    for (int k = 0, open = 1; k <= steps && open; k++) {
        const float part = (float)k / (float)steps, most = k < steps ? INFINITY : 0;
        EACH range[i] = top[i] + part * (bottom[i] - top[i]);
        if (k)
            run_go(isa, relief, b, range);
        run_clearance(isa, relief, b, above);
        open = 0;
        EACH {
            const float was = inner_above[i], at = inner[i], o = outer[i], oa = outer_above[i];
            const float next = range[i], found = lesser(above[i], most);
            outer[i] = either(was > 0, at, o), outer_above[i] = either(was > 0, was, oa);
            inner[i] = either(was > 0, next, at), inner_above[i] = either(was > 0, found, was);
            open |= (inner_above[i] > 0) & (b->lost[i] == 0);
        }
    }
    /* False position, with Anderson and Bjorck's scaling of the end that stays. */
    for (int k = 0, open = 1; k < MOST_REFINEMENTS && open; k++) {
        EACH {
            const float gap = inner_above[i] - outer_above[i];
            range[i] = inner[i] + (outer[i] - inner[i]) * inner_above[i] / (gap != 0 ? gap : 1);
        }
        run_go(isa, relief, b, range);
        run_clearance(isa, relief, b, above);
        open = 0;
        EACH {
            const float was = inner_above[i], at = inner[i], o = outer[i], oa = outer_above[i];
            const float scale = 1 - above[i] / (was != 0 ? was : 1);
            const float kept = oa * (scale > 0 ? scale : 0.5f);
            const int crossed = (above[i] > 0) != (was > 0);
            outer[i] = either(crossed, at, o), outer_above[i] = crossed ? was : kept;
            inner[i] = range[i], inner_above[i] = above[i];
            open |= fabsf(above[i]) > NEAR;
        }
    }
    EACH b->height[i] += b->lost[i] - above[i];
}

STAGE(descend, (int set, const satnav_relief *relief, block *b, float highest),
      (set, relief, b, highest))

/* A direction's angles, from those at the place on the ellipsoid to those at the point. */
INLINE void turn(const block *b, float *zenith, float *azimuth) {
    EACH {
        const local v = toward(zenith[i], azimuth[i]);
        const float per = 1 / sqrtf(b->x[i] * b->x[i] + b->y[i] * b->y[i] + 1e-20f);
        const float c = b->x[i] * per, s = b->y[i] * per, t = b->to_north[i] * (float)RADIANS;
        const float out = v.up * b->cos[i] - v.north * b->sin[i];
        const float east = v.east * c - out * s, gain = out * (c - 1) + v.east * s;
        const float n = v.north - gain * b->sin[i], u = v.up + gain * b->cos[i];
        const float north = n * (1 - t * t / 2) - u * t, up = u * (1 - t * t / 2) + n * t;
        float angle = atan2_float(east, north);
        angle = angle < 0 ? angle + 360 : angle;
        zenith[i] = atan2_float(sqrtf(east * east + north * north), up);
        azimuth[i] = angle >= 360 ? 0 : angle;
    }
}

INLINE float within_turn(float azimuth) {
    azimuth += azimuth < 0 ? 360 : 0;
    return azimuth >= 360 ? azimuth - 360 : azimuth;
}

/* As `turn`, to first order, if no direction is so near the zenith that this would not do. */
INLINE int turn_slightly(const block *b, float *zenith, float *azimuth) {
    lanes down, around;
    int far = 0;
    EACH {
        const float north = b->to_north[i], east = b->to_east[i] * b->cos[i];
        const local v = toward(zenith[i], azimuth[i]);
        const float per = 1 / (v.east * v.east + v.north * v.north + 1e-20f);
        down[i] = (north * v.north + east * v.east) * sqrtf(per);
        around[i] = (north * v.east - east * v.north) * v.up * per;
        far |= (north * north + east * east) * per > SLIGHT * SLIGHT;
    }
    if (!far)
        EACH {
            zenith[i] -= down[i];
            azimuth[i] = within_turn(azimuth[i] + around[i] + b->to_east[i] * b->sin[i]);
        }
    return !far;
}

INLINE void arrive(block *b, int with_sun) {
    if (b->gentle) /* the point has moved straight toward the satellite */
        EACH {
            const float north = b->to_north[i], east = b->to_east[i] * b->cos[i];
            b->angles[0][i] -= copysignf(sqrtf(north * north + east * east), b->height[i]);
            b->angles[1][i] = within_turn(b->angles[1][i] + b->to_east[i] * b->sin[i]);
        }
    else
        turn(b, b->angles[0], b->angles[1]);
    if (with_sun && !(b->gentle && turn_slightly(b, b->angles[2], b->angles[3])))
        turn(b, b->angles[2], b->angles[3]);
    EACH {
        const float east = wrapped(b->longitude[i] + b->to_east[i]);
        const float north = b->latitude[i] + b->to_north[i];
        b->latitude[i] = north > 90 ? 90 : north < -90 ? -90 : north;
        b->longitude[i] = east >= 180 ? east - 360 : east < -180 ? east + 360 : east;
    }
}

STAGE(arrive, (block * b, int with_sun), (b, with_sun))

/* Up to a block of values, with NaN in the lanes left over. */
INLINE void take(const float *given, size_t n, float *own) {
    if (n == BLOCK) {
        for (int i = 0; i < BLOCK; i += 16)
            __builtin_prefetch((void *)((uintptr_t)(given + i) + 4 * sizeof(lanes)));
        EACH own[i] = given[i];
    } else
        for (size_t i = 0; i < BLOCK; i++)
            own[i] = i < n ? given[i] : NAN;
}

INLINE void give(const float *own, size_t n, float *given) {
    if (n == BLOCK)
        EACH given[i] = own[i];
    else
        memcpy(given, own, n * sizeof(float));
}

INLINE void follow(int isa, const satnav_relief *relief, const satnav_sights *sights) {
    _Alignas(64) block b;
    float *const given[] = {sights->latitude, sights->longitude,    sights->zenith,
                            sights->azimuth,  sights->solar_zenith, sights->solar_azimuth};
    float *const own[] = {b.latitude,  b.longitude, b.angles[0],
                          b.angles[1], b.angles[2], b.angles[3]};
    const int arrays = sights->solar_zenith ? 6 : 4;
    for (size_t first = 0; first < sights->count; first += BLOCK) {
        const size_t n = sights->count - first < BLOCK ? sights->count - first : BLOCK;
        for (int k = 0; k < 4; k++)
            take(given[k] + first, n, own[k]);
        mark_lost(&b);
        float highest;
        run_ceiling(isa, relief, &b, &highest);
        const int moves = highest != 0 || relief->lowest != 0;
        if (moves) {
            for (int k = 4; k < arrays; k++)
                take(given[k] + first, n, own[k]);
            run_descend(isa, isa, relief, &b, highest);
            run_arrive(isa, &b, arrays > 4);
            for (int k = 0; k < arrays; k++)
                give(own[k], n, given[k] + first);
        }
        give(moves ? b.height : b.lost, n, sights->height + first);
    }
}

STAGE(follow, (int set, const satnav_relief *relief, const satnav_sights *sights),
      (set, relief, sights))

void satnav_terrain(int isa, const satnav_relief *relief, const satnav_sights *sights) {
    run_follow(isa, isa, relief, sights);
}
