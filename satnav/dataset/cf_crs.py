"""From the attributes of a CF grid mapping to a CRS, and back, by the table of CF's appendix F.

pyproj's `from_cf` and `to_cf` drop or misread several parameters, so PROJ is told directly.
"""

import math
import warnings
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from satnav.dataset.cf_datum import Attributes, Datum, datum_attributes, number, numbers
from satnav.errors import SatnavError, warn

if TYPE_CHECKING:
    import pyproj

WKT = ("crs_wkt", "spatial_ref")
_FALSE_ORIGIN = {"x_0": "false_easting", "y_0": "false_northing"}
HEIGHT = "perspective_point_height"
_LONGITUDE, _LATITUDE = "longitude_of_projection_origin", "latitude_of_projection_origin"
_MERIDIAN, _VERTICAL = "longitude_of_central_meridian", "straight_vertical_longitude_from_pole"
_SCALE, _MERIDIAN_SCALE = "scale_factor_at_projection_origin", "scale_factor_at_central_meridian"
_PARALLEL, _AZIMUTH = "standard_parallel", "azimuth_of_central_line"
_CENTRED = {"lon_0": _LONGITUDE, "lat_0": _LATITUDE}
_CONIC = {"lon_0": _MERIDIAN, "lat_0": _LATITUDE, "lat_1": _PARALLEL}
_TRUE_SCALE = {"lat_ts": _PARALLEL, "k_0": _SCALE}  # either will do
_POLE = {"lon_0": "grid_north_pole_longitude", "o_lat_p": "grid_north_pole_latitude"}

# For each grid mapping, PROJ's projection and the attribute that gives each of its parameters.
_MAPPINGS: dict[str, tuple[str, dict[str, str]]] = {
    "albers_conical_equal_area": ("aea", _CONIC),
    "azimuthal_equidistant": ("aeqd", _CENTRED),
    "geostationary": ("geos", {"lon_0": _LONGITUDE, "h": HEIGHT}),
    "lambert_azimuthal_equal_area": ("laea", _CENTRED),
    "lambert_conformal_conic": ("lcc", _CONIC | {"k_0": _SCALE}),
    "lambert_cylindrical_equal_area": ("cea", {"lon_0": _MERIDIAN} | _TRUE_SCALE),
    "latitude_longitude": ("longlat", {}),
    "mercator": ("merc", {"lon_0": _LONGITUDE} | _TRUE_SCALE),
    "oblique_mercator": (
        "omerc",
        {"lonc": _LONGITUDE, "lat_0": _LATITUDE, "alpha": _AZIMUTH, "k_0": _SCALE},
    ),
    "orthographic": ("ortho", _CENTRED),
    "polar_stereographic": ("stere", _CENTRED | _TRUE_SCALE),
    "rotated_latitude_longitude": ("ob_tran", _POLE | {"o_lon_p": "north_pole_grid_longitude"}),
    "sinusoidal": ("sinu", {"lon_0": _LONGITUDE}),
    "stereographic": ("stere", _CENTRED | {"k_0": _SCALE}),
    "transverse_mercator": (
        "tmerc",
        {"lon_0": _MERIDIAN, "lat_0": _LATITUDE, "k_0": _MERIDIAN_SCALE},
    ),
    "vertical_perspective": ("nsper", _CENTRED | {"h": HEIGHT}),
}
GEOGRAPHIC = ("latitude_longitude", "rotated_latitude_longitude")
# Writers use one name of a group for another.
_SYNONYMS = ((_LONGITUDE, _MERIDIAN, _VERTICAL), (_SCALE, _MERIDIAN_SCALE))
_NEUTRAL = {_LATITUDE: 0.0, _PARALLEL: 0.0, _AZIMUTH: 0.0, _SCALE: 1.0, _MERIDIAN_SCALE: 1.0}
_NEUTRAL |= dict.fromkeys(_SYNONYMS[0], 0.0)
_UTM_SCALE = 0.9996
_DEFAULTS = {"lon_0": 0.0, "lat_0": 0.0, "k_0": 1.0}
# The parameters of PROJ that the datum's attributes or the axes' units say in full.
_SAID_ELSEWHERE = {"proj", "type", "no_defs", "wktext", "units", "to_meter", "datum", "ellps", "a"}
_SAID_ELSEWHERE |= {"b", "rf", "f", "R", "pm", "towgs84", "vunits", "geoidgrids", "geoid_crs"}


def crs_of_wkt(mapping: Attributes) -> "pyproj.CRS | None":
    """The CRS that the grid mapping gives as well-known text, if it does."""
    for key in WKT:
        if text := str(mapping.get(key, "")).strip():
            import pyproj

            try:
                crs = pyproj.CRS(text)
            except pyproj.exceptions.CRSError:
                raise SatnavError(
                    f"its grid mapping's {key} is no CRS that PROJ can read. Mend or remove it."
                ) from None
            if not (crs.is_projected or crs.is_geographic):
                raise SatnavError(f"its grid mapping's {key} is a {crs.type_name}, not a map.")
            return crs
    return None


def crs_of(given: dict[str, Any], datum: Datum) -> "pyproj.CRS":
    """The CRS of these `parameters`, in metres or degrees."""
    import pyproj

    if given["proj"] == "tmerc" and given.get("k_0") == _UTM_SCALE and len(set(datum.radii)) == 1:
        given = given | {
            "k_0": _UTM_SCALE + 1e-9
        }  # PROJ would make it UTM, which needs an ellipsoid
    try:
        crs = pyproj.CRS(given | datum.proj)
        if datum.named is None:
            return crs
        if given["proj"] == "longlat":
            return pyproj.crs.GeographicCRS(datum.named.name, datum.named.datum)
        base = {"base_crs": datum.named.to_json_dict()}
        return pyproj.CRS.from_json_dict(crs.to_json_dict() | base)
    except pyproj.exceptions.CRSError as error:
        raise SatnavError(f"PROJ refuses the values of its grid mapping: {error}") from None


def as_witness(mapping: Attributes, crs: "pyproj.CRS") -> dict[str, Any] | None:
    """The attributes beside this WKT, with the parameters that they leave out taken from it.

    None if they cannot say where the grid lies.
    """
    name = str(mapping.get("grid_mapping_name")).strip()
    if name not in _MAPPINGS or name == "oblique_mercator":
        return None
    stated = {key: value for key, value in mapping.items() if key not in WKT}
    said = {one for group in _SYNONYMS if stated.keys() & set(group) for one in group}
    said |= {_PARALLEL, _SCALE} if stated.keys() & {_PARALLEL, _SCALE} else set()
    wanted = {
        *_MAPPINGS[name][1].values(),
        *["sweep_angle_axis"] * ("fixed_angle_axis" not in stated),
    }
    return {k: v for k, v in attributes_of(crs).items() if k in wanted - said} | stated


def repeats(mapping: Attributes, crs: "pyproj.CRS", x_unit_m: float, y_unit_m: float) -> bool:
    """Whether the attributes are just what satnav or pyproj makes of this CRS, faults and all."""

    def within(made: Attributes) -> bool:
        return bool(made) and all(_is_same(mapping.get(k, ()), v) for k, v in made.items())

    if x_unit_m == y_unit_m and within(attributes_of(crs, x_unit_m)):
        return True
    with warnings.catch_warnings(), suppress(KeyError):
        warnings.simplefilter("ignore", UserWarning)  # that it loses a parameter
        return within({key: value for key, value in crs.to_cf().items() if key not in WKT})
    return False


def _is_same(stated: Any, made: Any) -> bool:
    stated, made = np.ravel(stated), np.ravel(made)
    if stated.shape == made.shape and {stated.dtype.kind, made.dtype.kind} <= set("iuf"):
        return np.allclose(stated, made, rtol=1e-12, atol=1e-12)  # WKT keeps 15 digits
    return np.array_equal(stated, made)


def parameters(mapping: Attributes) -> dict[str, Any]:
    """PROJ's parameters for the projection, without the datum. The false origin is as stated."""
    name = str(mapping.get("grid_mapping_name", "")).strip()
    if name not in _MAPPINGS:
        raise SatnavError(
            f"its grid_mapping_name {name!r:.40} is none of the projections in CF's appendix F. "
            "Give the CRS in the attribute crs_wkt."
        )
    projection, attributes = _MAPPINGS[name]
    found: dict[str, Any] = {}
    for key, attribute in attributes.items():
        group = next((names for names in _SYNONYMS if attribute in names), ())
        if stated := next((one for one in (attribute, *group) if one in mapping), None):
            found[key] = numbers(mapping, stated) if key == "lat_1" else number(mapping, stated)
    used = np.hstack([0.0, *found.values()])
    for attribute, neutral in _NEUTRAL.items() if attributes else ():
        if not np.isin(values := numbers(mapping, attribute), [neutral, *used]).all():
            text = f"{attribute} of {values[0]:g} has no place in {name}"
            if projection == "geos":
                raise SatnavError(f"its grid mapping's {text}. Remove it, or set it to 0.")
            warn(f"The grid mapping's {text}, and is not used.")
    optional = _completed(name, found)
    for key in (key for key in attributes if key not in found.keys() | optional):
        if key not in _DEFAULTS or projection in ("geos", "ob_tran", "omerc"):
            raise SatnavError(f"its grid mapping lacks the attribute {attributes[key]!r}.")
        warn(f"The grid mapping lacks {attributes[key]}, which is taken as {_DEFAULTS[key]:g}.")
    if name not in GEOGRAPHIC:
        found |= {key: number(mapping, attribute) for key, attribute in _FALSE_ORIGIN.items()}
    if projection == "geos":
        found["sweep"] = _sweep_axis(mapping)
    if "h" in found and not (1e6 if projection == "geos" else 1e5) < found["h"] < 1e10:
        raise SatnavError(f"its {HEIGHT} is {found['h']:g}; it must be in metres.")
    return {"proj": projection} | found


def _completed(name: str, found: dict[str, Any]) -> set[str]:
    """Settle the optional forms in `found`, and return the parameters that it may lack."""
    if name == "lambert_conformal_conic" and {"lat_0", "k_0"} <= found.keys():
        found.setdefault("lat_1", [found["lat_0"]])  # as GDAL writes a tangent cone
    if parallels := found.pop("lat_1", None):
        if len(parallels) > 2:
            raise SatnavError(f"its grid mapping has {len(parallels)} values of {_PARALLEL}.")
        found |= {"lat_1": parallels[0], "lat_2": parallels[-1]}
        if name == "lambert_conformal_conic" and len(parallels) == 1:
            found.setdefault("lat_0", parallels[0])
        return {"k_0"}
    if name == "polar_stereographic":
        pole = found.setdefault("lat_0", found.get("lat_ts") and math.copysign(90, found["lat_ts"]))
        if pole not in (90, -90):
            raise SatnavError(f"its polar grid mapping needs a {_LATITUDE} of 90 or -90.")
        if "lat_ts" in found:
            found["lat_ts"] = math.copysign(found["lat_ts"], pole)
    if name == "rotated_latitude_longitude" and "lon_0" in found:
        found |= {"o_proj": "longlat", "lon_0": found["lon_0"] + 180}
        found.setdefault("o_lon_p", 0.0)
    if found.get("alpha"):
        warn(
            "CF does not say how the axes of an oblique_mercator are turned. As in PROJ, y is "
            "taken to point north at the origin; to be sure, give the CRS in crs_wkt."
        )
    if _TRUE_SCALE.keys() <= found.keys():
        if found["lat_ts"] == found.get("lat_0", 0):  # where the scale factor applies anyway
            del found["lat_ts"]
        elif found.pop("k_0") != 1:
            warn(f"The grid mapping gives both {_PARALLEL} and {_SCALE}. The first is used.")
    return {"lat_ts", "k_0"} if "lat_ts" in found else {"lat_ts"}


def _sweep_axis(mapping: Attributes) -> str:
    sweep, fixed = (str(mapping.get(f"{k}_angle_axis", "")).lower() for k in ("sweep", "fixed"))
    for axis, other in ("xy", "yx"):
        if (sweep, fixed) in ((axis, ""), ("", other), (axis, other)):
            return axis
    raise SatnavError(
        f"its grid mapping's sweep_angle_axis is {sweep!r} and its fixed_angle_axis {fixed!r}. "
        "Give one of them as x or y."
    )


def attributes_of(crs: "pyproj.CRS", unit_m: float = 1.0) -> dict[str, Any]:
    """The attributes that alone give this CRS, for axes in this unit; none if CF has no such."""
    import pyproj

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # that PROJ's parameters name no datum
            given = dict(crs.to_dict())
    except pyproj.exceptions.CRSError:
        return {}
    attrs = datum_attributes(crs)
    if given.get("nadgrids") == "@null" and given.get("a") == given.get("b", 0):
        del given["nadgrids"]  # Web Mercator, which takes the latitudes of WGS 84 as a sphere's
        attrs = {"earth_radius": float(given["a"])}
    elif "R" in given and given["R"] != attrs["semi_minor_axis"]:
        attrs = {"earth_radius": float(given["R"])}
    if (name := _in_cf_form(given, attrs)) is None:
        return {}
    attrs["grid_mapping_name"] = name
    for key, attribute in _MAPPINGS[name][1].items():
        if key in given or key not in _TRUE_SCALE:
            attrs[attribute] = np.float64(given.pop(key, 0.0))
    if name == "polar_stereographic":
        attrs[_VERTICAL] = attrs[_LONGITUDE]  # most readers know only this older name
    if name == "geostationary":
        attrs |= {"sweep_angle_axis": given.pop("sweep", "y"), _LATITUDE: 0.0}
    if name not in GEOGRAPHIC:
        attrs |= {attribute: given.pop(key, 0) / unit_m for key, attribute in _FALSE_ORIGIN.items()}
        attrs |= {"projected_crs_name": crs.name} if "geographic_crs_name" in attrs else {}
    return {} if given.keys() - _SAID_ELSEWHERE else attrs


def _in_cf_form(given: dict[str, Any], datum: Attributes) -> str | None:
    """Restate PROJ's parameters as `_MAPPINGS` has them, and return the grid mapping's name."""
    if given.get("proj") == "utm":
        given |= {
            "proj": "tmerc",
            "lon_0": 6 * given.pop("zone") - 183,
            "k": _UTM_SCALE,
            "x_0": 5e5,
        }
        given["y_0"] = 1e7 if given.pop("south", False) is not False else 0
    if "k" in given:
        given["k_0"] = given.pop("k")
    projection = given.get("proj")
    if projection in ("aea", "lcc"):
        parallels = [given["lat_1"], given.pop("lat_2", given["lat_1"])]
        if (scale := given.pop("k_0", 1)) > 1 or (scale < 1 and parallels[0] != parallels[1]):
            return None
        if scale < 1:
            squared = 1 - (datum["semi_minor_axis"] / datum["semi_major_axis"]) ** 2
            parallels = _secants(parallels[0], scale, math.sqrt(squared))
        given["lat_1"] = sorted(parallels, key=abs, reverse=True)
    if _TRUE_SCALE.keys() <= given.keys():
        del given["lat_ts" if given["lat_ts"] == given.get("lat_0", 0) else "k_0"]
    if projection == "stere":
        return "polar_stereographic" if abs(given["lat_0"]) == 90 else "stereographic"
    if projection == "ob_tran":
        if given.pop("o_proj") not in ("longlat", "latlon", "lonlat", "latlong"):
            return None
        given["lon_0"] = given.get("lon_0", 0) % 360 - 180
    if projection == "omerc":  # readers disagree on how its axes are turned
        return None
    return next((name for name, (known, _) in _MAPPINGS.items() if known == projection), None)


def _secants(tangent_deg: float, scale: float, eccentricity: float) -> list[float]:
    """The two parallels of true scale on a Lambert cone that has this scale at its tangent."""

    def log_scale(latitude: Any) -> Any:
        sine = np.sin(latitude)
        isometric = np.arctanh(sine) - eccentricity * np.arctanh(eccentricity * sine)
        radius = np.cos(latitude) / np.sqrt(1 - (eccentricity * sine) ** 2)
        return -math.sin(tangent) * isometric - np.log(radius)

    tangent = math.radians(tangent_deg)
    inner, outer = np.full(2, tangent), np.radians([-90.0, 90.0])
    for _ in range(52):  # by bisection, since to import SciPy takes longer than to remap
        middle = (inner + outer) / 2
        within = log_scale(middle) - log_scale(tangent) < -math.log(scale)
        inner, outer = np.where(within, middle, inner), np.where(within, outer, middle)
    return [math.degrees(latitude) for latitude in inner]
