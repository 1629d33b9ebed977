"""The geometry, pixel by pixel in NumPy float64. It shares no code with the kernels or the cones.

From satnav it takes only the satellite's state, the Sun and the Earth's rotation, which have tests
of their own against Skyfield and ERFA.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from satnav.earth.frames import to_earth_fixed
from satnav.earth.sun import sun_earth_fixed_km
from satnav.earth.time import to_tai
from satnav.navigation import FixedGridScanner, SpinScanner
from satnav.orbit.protocol import earth_fixed_state


def unit(v):
    return v / np.linalg.norm(v, axis=-1, keepdims=True)


def between(a, b):
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), np.vecdot(a, b)))


def normal_through(point, a, b):
    across, e2 = np.hypot(point[:, 0], point[:, 1]), 1 - (b / a) ** 2
    latitude = np.arctan2(point[:, 2], across)
    for _ in range(12):
        radius = a / np.sqrt(1 - e2 * np.sin(latitude) ** 2)
        latitude = np.arctan2(point[:, 2] + e2 * radius * np.sin(latitude), across)
    return np.column_stack([point[:, :2] * (np.cos(latitude) / across)[:, None], np.sin(latitude)])


def swath_sight(navigation, state, element, down):
    scanner, attitude, p = navigation.scanner, navigation.attitude, state.position_km
    down = down if attitude.nadir == "geodetic" else -unit(p)
    velocity = state.inertial_velocity_km_s
    if attitude.yaw_steering:
        velocity = velocity - np.cross([0, 0, 7.292115146706979e-5], p)
    forward = unit(velocity - np.vecdot(velocity, down)[:, None] * down)
    angles = np.linspace(scanner.first_angle_deg, scanner.last_angle_deg, scanner.samples)
    angle = np.radians(np.interp(element, np.arange(scanner.samples), angles))
    sight = np.column_stack([0 * angle, np.sin(angle), np.cos(angle)])
    if scanner.name == "ssmi":
        sight = np.column_stack([np.cos(angle), np.sin(angle), 1 + 0 * angle]) / np.sqrt(2)
    sight = Rotation.from_euler("x", -attitude.roll_deg, degrees=True).apply(sight)
    turn = Rotation.from_euler("yz", [attitude.pitch_deg, attitude.yaw_deg], degrees=True)
    x, y, z = turn.apply(sight).T[..., None]
    return x * forward + y * np.cross(down, forward) + z * down


def spin_sight(navigation, state, south, east):
    scanner, attitude = navigation.scanner, navigation.attitude
    alpha, delta = np.radians([attitude.right_ascension_deg, attitude.declination_deg])
    w = np.array([np.cos(delta) * np.cos(alpha), np.cos(delta) * np.sin(alpha), np.sin(delta)])
    u = np.array([-np.sin(alpha), np.cos(alpha), 0])
    axes = to_earth_fixed("TOD", state.tai) @ np.column_stack([u, np.cross(w, u), w])
    to_centre = -np.einsum("nij,ni->nj", axes, state.position_km)
    azimuth = np.arctan2(to_centre[:, 1], to_centre[:, 0]) - east
    tilts = [-scanner.yaw_deg, -scanner.roll_deg, scanner.pitch_deg]
    camera = np.column_stack([np.cos(south), 0 * south, -np.sin(south)])
    sight = Rotation.from_euler("xzy", tilts, degrees=True).apply(camera)
    return np.einsum("nij,nj->ni", axes, Rotation.from_euler("z", azimuth[:, None]).apply(sight))


def fixed_grid_sight(navigation, state, south, east):
    x, y = np.tan(east), -np.tan(south)
    if navigation.scanner.sweep_axis == "x":
        x = x * np.hypot(1, y)
    else:
        y = y * np.hypot(1, x)
    down = -unit(state.position_km)
    return unit(down + x[:, None] * np.cross(down, [0, 0, 1]) + y[:, None] * [0, 0, 1])


def variables(navigation):
    """Every variable at every pixel."""
    scanner = navigation.scanner
    a, b = navigation.ellipsoid.equatorial_radius_km, navigation.ellipsoid.polar_radius_km
    line, element = (
        v.ravel() for v in np.meshgrid(navigation.line, navigation.element, indexing="ij")
    )
    framed = isinstance(scanner, SpinScanner | FixedGridScanner)
    if framed:
        elapsed = (line - scanner.start_line) * scanner.line_period_s
        start = to_tai(navigation.times)
    else:
        if scanner.name == "apt":
            widths = np.repeat(
                [1, 1.5, 2, 3, 4, 3, 2, 1.5, 1], [121, 62, 83, 110, 157, 110, 83, 62, 121]
            )
            element = (np.cumsum(widths) - widths / 2 - 0.5)[element.astype(int)]
        elapsed = scanner.first_sample_s + element * scanner.sample_period_s
        start = np.repeat(to_tai(navigation.times), len(navigation.element))
    state = earth_fixed_state(navigation.orbit, start + elapsed + navigation.clock_offset_s)
    p = state.position_km
    down = -normal_through(p, a, b)
    if framed:
        south = np.radians((line - scanner.centre_line) * scanner.line_step_deg)
        east = np.radians((element - scanner.centre_element) * scanner.element_step_deg)
    if isinstance(scanner, SpinScanner):
        sight = spin_sight(
            navigation, state, south, east + np.radians(scanner.drift_deg_s * elapsed)
        )
    elif framed:
        sight = fixed_grid_sight(navigation, state, south, east)
    else:
        sight = swath_sight(navigation, state, element, down)

    ps, ds = p / [a, a, b], sight / [a, a, b]
    square, linear = np.vecdot(ds, ds), np.vecdot(ps, ds)
    with np.errstate(invalid="ignore"):
        distance = (-linear - np.sqrt(linear**2 - square * (np.vecdot(ps, ps) - 1))) / square
    ground = p + distance[:, None] * sight
    up = unit(ground / [a * a, a * a, b * b])
    eastward = unit(np.cross([0, 0, 1], up))
    view, sun = p - ground, unit(sun_earth_fixed_km(state.tai) - ground)
    view_azimuth, sun_azimuth = (
        np.degrees(np.arctan2(np.vecdot(v, eastward), np.vecdot(v, np.cross(up, eastward)))) % 360
        for v in (view, sun)
    )
    found = {
        "latitude": 90 - between(up, np.array([0.0, 0, 1])),
        "longitude": np.degrees(np.arctan2(up[:, 1], up[:, 0])),
        "sensor_zenith_angle": between(up, view),
        "sensor_azimuth_angle": view_azimuth,
        "solar_zenith_angle": between(up, sun),
        "solar_azimuth_angle": sun_azimuth,
        "nadir_angle": between(down, -view),
        "relative_azimuth_angle": np.abs((view_azimuth - sun_azimuth + 180) % 360 - 180),
        "scattering_angle": between(-sun, view),
        "glint_angle": between(2 * np.vecdot(sun, up)[:, None] * up - sun, view),
        "slant_range": distance,
    }
    return {name: values.reshape(navigation.shape) for name, values in found.items()}
