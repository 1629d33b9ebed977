import numpy as np

from libc.stdint cimport int32_t, uint32_t

from satnav._core.sampling cimport address, images_of, sample_cells, satnav_cells, satnav_image

cdef extern from "mesh.h" nogil:
    enum:
        MESH_SIDE, MESH_CELLS
    ctypedef struct satnav_span:
        pass
    ctypedef struct satnav_mesh:
        const char *degrees[2]
        int doubles
        ptrdiff_t strides[2][2]
        ptrdiff_t shape[2]
        const int32_t *runs[2]
        const satnav_span *spans[2]
        ptrdiff_t span_counts[2]
        float longest, width, aspect
    ctypedef struct satnav_box:
        pass
    ctypedef struct satnav_outline:
        pass
    ctypedef struct satnav_branch:
        pass
    ctypedef struct satnav_chart:
        pass
    ctypedef struct satnav_canvas:
        ptrdiff_t first_row, first_column, rows, columns
        float *out
    ctypedef struct satnav_drawing:
        const satnav_outline *outlines
        const satnav_chart *charts
        ptrdiff_t count
        const int32_t *tile
        const int32_t *chart
        const float *extents
    ctypedef struct satnav_pair:
        pass
    void satnav_mesh_places(int, const satnav_mesh *, ptrdiff_t, const double *, double *)
    void satnav_mesh_boxes(int, const satnav_mesh *, ptrdiff_t, ptrdiff_t, satnav_box *,
                           satnav_outline *)
    void satnav_mesh_choose(ptrdiff_t, const int32_t *, const double *, int32_t *)
    void satnav_mesh_candidates(int, const satnav_branch *, ptrdiff_t, const double *,
                                const double *, ptrdiff_t, satnav_pair *, ptrdiff_t *)
    void satnav_mesh_gather(ptrdiff_t, const double *, const double *, uint32_t *, uint32_t *)
    void satnav_mesh_sort(ptrdiff_t, const satnav_pair *, ptrdiff_t, int32_t *, int32_t *)
    void satnav_mesh_solve(int, const satnav_mesh *, const satnav_box *, ptrdiff_t,
                           const int32_t *, satnav_pair *)
    void satnav_mesh_extents(int, ptrdiff_t, const satnav_box *, const int32_t *,
                             const satnav_chart *, float *)
    void satnav_mesh_draw(int, const satnav_mesh *, const satnav_drawing *, const satnav_canvas *)

cdef ptrdiff_t PIECE_COLUMNS = 240  # not a power of two, so that rows share no cache sets

LONGEST_SPAN = MESH_SIDE - 2
BOX = np.dtype([("axes", "f4", (3, 3)), ("middle", "f4", 3), ("half", "f4", 3)])
OUTLINE = np.dtype([("smooth", "i4"), ("first", "i4", 2), ("reach", "i4", 2), ("p", "f4", (3, 16))])
BRANCH = np.dtype([("boxes", "f4", (15, 8)), ("children", "i4", 8)])
CHART = np.dtype([("axes", "f4", (3, 3)), ("terms", "f4", (2, 5, 5))])
PAIR = np.dtype([("y", "f4"), ("x", "f4"), ("place", "i4"), ("tile", "i4")])
SPAN = np.dtype([(name, "f8") for name in "first count low high least most middle".split()])


cdef char *records(array, dtype) except NULL:
    assert array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned
    return address(array)


cdef satnav_mesh borrow(table, spans) except *:
    cdef satnav_mesh mesh
    assert table.latitude.dtype == table.longitude.dtype and table.latitude.dtype in ("f4", "f8")
    assert table.latitude.shape == table.longitude.shape
    mesh.doubles = table.latitude.dtype == "f8"
    mesh.longest, mesh.width, mesh.aspect = table.steps
    for k, degrees in enumerate((table.latitude, table.longitude)):
        assert degrees.flags.aligned and len(table.runs[k]) == degrees.shape[k]
        mesh.degrees[k] = address(degrees)
        mesh.strides[k][0], mesh.strides[k][1] = degrees.strides
        mesh.shape[k], mesh.span_counts[k] = degrees.shape[k], len(spans[k])
        mesh.runs[k] = <int32_t *>records(table.runs[k], np.int32)
        mesh.spans[k] = <satnav_span *>records(spans[k], SPAN)
    return mesh


def places(int isa, table, const double[:, ::1] pixels, double[:, ::1] out):
    assert pixels.shape[0] == out.shape[0] == 2 and pixels.shape[1] == out.shape[1]
    cdef satnav_mesh mesh = borrow(table, table.spans)
    with nogil:
        satnav_mesh_places(isa, &mesh, out.shape[1], &pixels[0, 0], &out[0, 0])


def boxes(int isa, table, ptrdiff_t first, ptrdiff_t stop, out, outlines):
    cdef satnav_mesh mesh = borrow(table, table.spans)
    assert 0 <= first <= stop <= len(out) == len(outlines)
    assert len(out) == mesh.span_counts[0] * mesh.span_counts[1]
    cdef satnav_box *found = <satnav_box *>records(out, BOX)
    cdef satnav_outline *smooth = <satnav_outline *>records(outlines, OUTLINE)
    with nogil:
        satnav_mesh_boxes(isa, &mesh, first, stop - first, found, smooth)


def gather(const double[::1] latitude, const double[::1] longitude):
    assert latitude.shape[0] == longitude.shape[0] < 2**32
    order = np.empty(latitude.shape[0], np.uint32)
    cdef uint32_t[::1] out = order, starts = np.zeros(MESH_CELLS + 1, np.uint32)
    with nogil:
        satnav_mesh_gather(out.shape[0], &latitude[0], &longitude[0], &starts[0], &out[0])
    return order


def candidates(int isa, tree, const double[::1] latitude, const double[::1] longitude):
    assert latitude.shape[0] == longitude.shape[0]
    cdef const satnav_branch *root = <satnav_branch *>records(tree, BRANCH)
    cdef ptrdiff_t room = -1, found = 2 * latitude.shape[0] + 1
    cdef satnav_pair *out
    while found > room:
        room = found
        pairs = np.empty(room, PAIR)
        out = <satnav_pair *>records(pairs, PAIR)
        with nogil:
            satnav_mesh_candidates(isa, root, latitude.shape[0], &latitude[0], &longitude[0], room,
                                   out, &found)
    return pairs[:found]


def by_tile(pairs, ptrdiff_t tiles):
    order = np.empty(len(pairs), np.int32)
    cdef int32_t[::1] out = order, starts = np.zeros(tiles + 1, np.int32)
    cdef const satnav_pair *given = <satnav_pair *>records(pairs, PAIR)
    with nogil:
        satnav_mesh_sort(out.shape[0], given, tiles, &starts[0], &out[0])
    return order


def solve(int isa, table, const int32_t[::1] order, pairs):
    cdef satnav_mesh mesh = borrow(table, table.spans)
    cdef const satnav_box *bounds = <satnav_box *>records(table.tiles.boxes, BOX)
    cdef satnav_pair *out = <satnav_pair *>records(pairs, PAIR)
    with nogil:
        satnav_mesh_solve(isa, &mesh, bounds, order.shape[0], &order[0], out)


def choose(const int32_t[::1] place, const double[::1] rank, ptrdiff_t places):
    assert place.shape[0] == rank.shape[0]
    best = np.full(places, -1, np.int32)
    cdef int32_t[::1] out = best
    with nogil:
        satnav_mesh_choose(place.shape[0], &place[0], &rank[0], &out[0])
    return best


def extents(int isa, bounds, const int32_t[::1] chart, charts):
    assert len(bounds) == chart.shape[0]
    found = np.empty((len(bounds), 4), np.float32)
    cdef float[:, ::1] out = found
    satnav_mesh_extents(isa, len(bounds), <satnav_box *>records(bounds, BOX), &chart[0],
                        <satnav_chart *>records(charts, CHART), &out[0, 0])
    return found


cdef satnav_drawing drawing_of(table, placed) except *:
    assert len(placed.tile) == len(placed.chart) == len(placed.extents)
    return satnav_drawing(
        <satnav_outline *>records(table.tiles.outlines, OUTLINE),
        <satnav_chart *>records(placed.charts, CHART), len(placed.tile),
        <int32_t *>records(placed.tile, np.int32), <int32_t *>records(placed.chart, np.int32),
        <float *>records(placed.extents, np.float32),
    )


def draw(int isa, table, spans, placed, ptrdiff_t first_row, ptrdiff_t first_column,
         float[:, :, ::1] out):
    assert out.shape[0] == 3 and out.shape[2] >= 8
    cdef satnav_mesh mesh = borrow(table, spans)
    cdef satnav_drawing drawing = drawing_of(table, placed)
    cdef satnav_canvas canvas = satnav_canvas(
        first_row, first_column, out.shape[1], out.shape[2], &out[0, 0, 0]
    )
    with nogil:
        satnav_mesh_draw(isa, &mesh, &drawing, &canvas)


def sample(int isa, table, spans, placed, planes, rows, ptrdiff_t columns):
    """Draws and samples whole rows of a map, in pieces so narrow that they stay in the cache."""
    assert all(plane.method != "average" for plane in planes)
    cdef satnav_mesh mesh = borrow(table, spans)
    cdef satnav_drawing drawing = drawing_of(table, placed)
    cdef float[:, :, ::1] piece = np.empty((3, rows.stop - rows.start, PIECE_COLUMNS), np.float32)
    cdef satnav_canvas canvas = satnav_canvas(
        rows.start, 0, piece.shape[1], piece.shape[2], &piece[0, 0, 0]
    )
    cdef int turned = table.turned, count = len(planes), seen = 0
    cdef satnav_cells cells = satnav_cells(
        canvas.rows, 0, 1, canvas.columns, &piece[turned, 0, 0], &piece[1 - turned, 0, 0], 0, 0
    )
    memory = images_of(isa, planes, (canvas.rows, columns))
    cdef const satnav_image *images = <satnav_image *>address(memory)
    with nogil:
        while canvas.first_column < columns:
            satnav_mesh_draw(isa, &mesh, &drawing, &canvas)
            cells.first_column = canvas.first_column
            cells.columns = min(canvas.columns, columns - canvas.first_column)
            seen |= sample_cells(isa, count, images, &cells)
            canvas.first_column += canvas.columns
    return bool(seen)
