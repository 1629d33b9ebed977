"""Prints an orbit in each format. Skyfield and the textbook formulas give the redundant fields."""

import json
from dataclasses import dataclass

import erfa
import numpy as np
from skyfield.keplerlib import eccentric_anomaly, ele_to_vec, true_anomaly_closed

GM, RADIUS = 398601.0, 6378.14


@dataclass
class Orbit:
    a: float
    e: float
    i: float
    node: float
    perigee: float
    anomaly: float

    @property
    def six(self):
        return np.array(list(vars(self).values()))

    @property
    def true(self):
        eccentric = eccentric_anomaly(self.e, np.radians(self.anomaly))
        return float(np.degrees(true_anomaly_closed(self.e, eccentric)) % 360)

    @property
    def state(self):
        angles = np.radians([self.i, self.node, self.perigee, self.true])
        return np.concatenate(ele_to_vec(self.a * (1 - self.e**2), self.e, *angles, GM))

    @property
    def heights(self):
        return self.a * (1 - self.e) - RADIUS, self.a * (1 + self.e) - RADIUS


def nasa(o):
    latitude = np.degrees(np.arcsin(np.sin(np.radians(o.i)) * np.sin(np.radians(o.perigee))))
    labels = ("X", "Y", "Z", "X DOT", "Y DOT", "Z DOT")
    return f"""THE FOLLOWING ARE THE OSCULATING ORBITAL ELEMENTS
FOR SATELLITE 1977 48A GOES-2
EPOCH 79 Y 02 M 23 D 12 H 30 M 15.000 S UT.
SEMI-MAJOR AXIS {o.a:.4f} KILOMETERS
ECCENTRICITY {o.e:.6f}
INCLINATION {o.i:.4f} DEGREES
MEAN ANOMALY {o.anomaly:.4f} DEGREES
ARGUMENT OF PERIGEE {o.perigee:.4f} DEGREES
R.A. OF ASCEND. NODE {o.node:.4f} DEGREES
ANOMALISTIC PERIOD {2 * np.pi * np.sqrt(o.a**3 / GM) / 60:.5f} MINUTES
HEIGHT OF PERIGEE {o.heights[0]:.2f} KILOMETERS
HEIGHT OF APOGEE {o.heights[1]:.2f} KILOMETERS
GEOC. LAT. OF PERIGEE {"MINUS" if latitude < 0 else "PLUS"} {abs(latitude):.3f} DEGREES
""" + "".join(f"{label} {x:.4f}\n" for label, x in zip(labels, o.state, strict=True))


def ness_geo(o):
    sidereal = erfa.gst94(*erfa.dtf2d("UT1", 1979, 2, 23, 12, 30, 15))
    west = np.degrees(sidereal - np.arctan2(o.state[1], o.state[0])) % 360
    return f"""ORBITAL ELEMENTS FOR GOES-2
EPOCH 79Y 02M 23D AT 12H 30MIN 15SEC UT
SEMI-MAJOR AXIS- {o.a:.4f} KM
ECCENTRICITY {o.e:.7f}
INCLINATION {o.i:.5f} DEG
R. A. OF ASC. NODE {o.node:.4f} DEG
ARGUMENT OF PERIGEE {o.perigee:.4f} DEG
MEAN ANOMALY {o.anomaly:.4f} DEG
LONGITUDE {west:.4f} DEG W
"""


def ness_polar(o):
    left = ("SEMI-MAJOR AXIS", "ECCENTRICITY", "INCLINATION", "RT ASC OF ASC NODE")
    left += ("ARG OF PERIGEE", "MEAN ANOMALY")
    rows = zip(left, o.six, ("X", "Y", "Z", "XDOT", "YDOT", "ZDOT"), o.state, strict=True)
    return """TIROS-N NAVIGATION SYSTEM POLAR SPACECRAFT EPHEMERIS ACCESS ROUTINE
EPOCH OF CURRENT CYCLE IS 79/02/23 12 30 15.000
""" + "".join(f"{a}\t{x:.10f}\t\t{b}\t{y:.10f}\n" for a, x, b, y in rows)


def esa(o):
    labels = [f"{axis} - COMPONENT ({unit})" for unit in ("KM", "KM/SEC") for axis in "XYZ"]
    state = "".join(f"{label} = {x:.6f}\n" for label, x in zip(labels, o.state, strict=True))
    return f"""ORBITAL PARAMETERS FOR GOES-A (7510001) RUN NUMBER 22
DERIVED ELEMENTS HEIGHT OF PERIGEE (KM) = {o.heights[0]:.6f}
HEIGHT OF APOGEE (KM) = {o.heights[1]:.6f}
SEMI MAJOR AXIS (KM) = {o.a:.6f}
ECCENTRICITY = {o.e:.6f}
INCLINATION (DEG) = {o.i:.6f}
ASCENDING NODE (DEG) = {o.node:.6f}
ARG. OF PERIGEE (DEG) = {o.perigee:.6f}
TRUE ANOMALY (DEG) = {o.true:.6f}
STATE VECTOR {state}EPOCH (UT) 79 YR 2 MO 23 DA 12 HO 30 MI 15.000 SE
"""


def mcidas(o):
    i, node, perigee, anomaly = np.rint(o.six[2:] * 1000).astype(int)
    return f"""1279054 23 FEB 1979
ETIMY= 790223 ETIME= 123015 SEMIMA= {o.a * 100:.0f} ECCEN= {o.e * 1e6:.0f}
ORBINC= {i} MEANA= {anomaly} PERHEL= {perigee} ASNODE= {node}
"""


def _keys(o):
    names = ("ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY")
    return {"OBJECT_NAME": "GOES 2", "EPOCH": "1979-02-23T12:30:15"} | {
        name: f"{x:.8f}" for name, x in zip(names, o.six[1:], strict=True)
    }


def _mean_keys(o):
    return _keys(o) | {"MEAN_MOTION": f"{np.sqrt(398600.8 / o.a**3) * 43200 / np.pi:.12f}"}


def _kvn(kind, keys):
    return f"CCSDS_{kind}_VERS = 3.0\n" + "".join(f"{k} = {v}\n" for k, v in keys.items())


def opm(o):
    names = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
    state = {name: f"{x:.8f}" for name, x in zip(names, o.state, strict=True)}
    more = {"REF_FRAME": "TOD", "SEMI_MAJOR_AXIS": f"{o.a:.6f} [km]", "GM": GM}
    return _kvn("OPM", _keys(o) | more | state)


def omm_kvn(o):
    return _kvn("OMM", _mean_keys(o))


def omm_xml(o):
    return "<omm>\n" + "".join(f"<{k}>{v}</{k}>\n" for k, v in _mean_keys(o).items()) + "</omm>\n"


def omm_json(o):
    return json.dumps([_mean_keys(o)], indent=1) + "\n"


def omm_csv(o):
    return ",".join(_mean_keys(o)) + "\n" + ",".join(_mean_keys(o).values()) + "\n"


WITH_STATE = (nasa, ness_polar, esa, opm)
ALL = (*WITH_STATE, ness_geo, mcidas, omm_kvn, omm_xml, omm_json, omm_csv)
