"""Options that several commands share."""

import functools
import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer
from typer import Argument, Option

from satnav.cli.printing import Style
from satnav.errors import SatnavError
from satnav.files import check_target

Command: TypeAlias = Callable[..., None]
Group: TypeAlias = dict[str, Any]

Image = Annotated[str, Argument(metavar="IMAGE", help="An image file of any format.")]
Messages = Annotated[
    str, Argument(metavar="ELEMENTS", help="A file or folder of element messages, of any format.")
]
Plot = Annotated[str | None, Option(metavar="FILE", help="Draw it, as PNG, SVG or PDF.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Csv = Annotated[bool, Option("--csv", help="Print CSV.")]
Compress = Annotated[bool, Option("--compress", help="Write a smaller netCDF file, more slowly.")]
Correct = Annotated[
    bool, Option("--correct", help="First correct the navigation from landmarks, if they allow.")
]
Dtype = Annotated[str, Option(metavar="TYPE", help="float32 or float64.")]
Height = Annotated[
    float, Option("--height-km", metavar="KM", help="Height of what is seen, above the ellipsoid.")
]
Variables = Annotated[
    str | None, Option(metavar="A,B", help="Variables of navigation to give, or `all`.")
]


def output(kinds: str) -> Any:
    return Option("-o", "--output", metavar=kinds, help="The file to write.")


def _option(kind: Any, flags: str, metavar: str | None, text: str, default: Any = None) -> Any:
    option = Option(*flags.split(), metavar=metavar, help=text, show_default=False)
    return Annotated[kind | None, option], default


_MODEL = _option(
    str,
    "--model",
    "NAME",
    "two-body, secular-j2, secular-j4, brouwer-lyddane, sgp4 or numerical; by default the one "
    "for the elements' kind.",
)
_SATELLITE = _option(str, "--satellite", "NAME", "Which one, if there are several.")
_AREA = _option(float, "--area-to-mass", "M2/KG", "For sunlight's pressure, with its coefficient.")

# A group's options reach a command as one dictionary, under the group's name.
GROUPS: dict[str, dict[str, Any]] = {
    "settings": {
        "elements": _option(
            list[str], "-e --elements", "FILE_OR_DIR", "Element messages; the nearest set is used."
        ),
        "model": _MODEL,
        "satellite": _option(str, "--satellite", "NAME", "In place of the image's own."),
        "instrument": _option(str, "--instrument", "NAME", "In place of the image's own."),
        "start": _option(str, "--start", "ISO", "The first row's time, for a picture with none."),
        "description": _option(
            str, "--description", "FILE.toml", "The scanner, attitude and times of a plain image."
        ),
        "clock_table": _option(str, "--clock-table", "FILE.csv", "The spacecraft clock's errors."),
        "clock_offset_s": _option(
            float, "--clock-offset", "SECONDS", "Added to the image's times."
        ),
        "roll_deg": _option(float, "--roll", "DEG", "Moves the view to the right of the track."),
        "pitch_deg": _option(float, "--pitch", "DEG", "Moves the view forward."),
        "yaw_deg": _option(float, "--yaw", "DEG", "Turns the view clockwise, seen from above."),
        "nadir": _option(str, "--nadir", "KIND", "geodetic or geocentric, if not the platform's."),
        "yaw_steering": _option(
            bool,
            "--yaw-steering/--no-yaw-steering",
            None,
            "If not as the platform is known to fly.",
        ),
    },
    "orbit": {
        "satellite": _SATELLITE,
        "model": _MODEL,
        "constants": _option(
            str, "--constants", "NAME", "egm96, wgs72 or smith-1980, in place of the message's."
        ),
        "area_to_mass_m2_kg": _AREA,
    },
    "window": {
        "start": _option(str, "--start", "ISO", "UTC unless it says; by default the latest epoch."),
        "end": _option(str, "--end", "ISO", "By default a day after the start."),
        "days": _option(float, "--days", "N", "The window's length, in place of one of its ends."),
    },
    "size": {
        "height_km": _option(float, "--height-km", "KM", "The semi-major axis less the radius."),
        "period_min": _option(float, "--period-min", "MIN", "Or the period by Kepler's law."),
        "nodal_period_min": _option(float, "--nodal-period-min", "MIN", "Or from node to node."),
        "repeat": _option(tuple[int, int], "--repeat", "ORBITS DAYS", "Or the track's cycle."),
        "eccentricity": _option(float, "--eccentricity", "E", "By default 0.", 0.0),
        "inclination_deg": _option(float, "--inclination", "DEG", "If not Sun-synchronous."),
        "model": _option(str, "--model", "NAME", "secular-j4 (the default) or secular-j2."),
        "constants": _option(str, "--constants", "NAME", "egm96 (the default), wgs72, smith-1980."),
    },
    "evolution": {
        "until": _option(str, "--until", "ISO", "The last row's time; it may lie in the past."),
        "years": _option(float, "--years", "N", "Or so many years; negative goes back."),
        "start": _option(str, "--start", "ISO", "Start from the set nearest this time."),
        "step_days": _option(float, "--step-days", "N", "Between rows; by default 10."),
        "satellite": _SATELLITE,
        "theory": _option(
            str,
            "--theory",
            "NAME",
            "averaged (the default), or the closed forms geosynchronous or long-period.",
            "averaged",
        ),
        "forces": _option(
            str, "--forces", "A,B", "Of j2, j3, j4, sun, moon, radiation; by default all."
        ),
        "area_to_mass_m2_kg": _AREA,
        "constant_flux": _option(
            bool, "--constant-flux", None, "Whatever the Sun's distance.", False
        ),
        "shadow": _option(bool, "--shadow", None, "No sunlight in the Earth's shadow.", False),
        "switching": _option(
            str,
            "--switching",
            "A|B|C",
            "Sail only while gaining momentum (A) or energy (B), or climbing (C).",
        ),
    },
    "lines": {
        "graticule": _option(bool, "--graticule/--no-graticule", None, "On by default.", True),
        "spacing_deg": _option(float, "--spacing", "DEG", "Of the graticule."),
        "coasts": _option(bool, "--coasts/--no-coasts", None, "With lakes. On by default.", True),
        "borders": _option(bool, "--borders/--no-borders", None, "On by default.", True),
        "limb": _option(bool, "--limb", None, "Draw the Earth's edge.", False),
        "terminator": _option(bool, "--terminator", None, "Draw the edge of night.", False),
        "track": _option(bool, "--track", None, "Draw the ground track.", False),
        "places": _option(str, "--places", "FILE.csv", "Mark latitude, longitude and any name."),
        "geojson": _option(str, "--geojson", "FILE", "Draw your own lines and points."),
    },
    "correcting": {
        "channel": _option(str, "--channel", "NAME", "The one to search, if not the best."),
        "points": _option(
            str, "--points", "FILE.csv", "Your own: row, column, latitude and longitude."
        ),
        "search": _option(
            bool, "--search/--no-search", None, "For landmarks. On by default.", True
        ),
        "fit_pitch": _option(
            bool, "--fit-pitch", None, "On a polar scanner, where it mimics the clock.", False
        ),
        "use_limb": _option(
            bool, "--use-limb", None, "Take the centre of a full disk from its edge.", False
        ),
    },
    "onto": {
        "crs": _option(str, "--crs", "CRS", "Such as EPSG:4326, or PROJ text. By default it fits."),
        "resolution": _option(str, "--resolution", "R", "In the CRS's units, or as 4km, 0.05deg."),
        "bounds": _option(
            tuple[float, float, float, float],
            "--bounds",
            "L B R T",
            "The outer edges, in the CRS's units.",
        ),
        "like": _option(str, "--like", "FILE", "Use the grid of this image."),
        "method": _option(
            str, "--method", "M", "nearest, bilinear (the default), cubic or average.", "bilinear"
        ),
    },
    "look": {
        "channel": _option(str, "--channel", "NAME|R,G,B", "What to show; by default the first."),
        "invert": _option(bool, "--invert/--no-invert", None, "By default temperatures are."),
        "north_up": _option(bool, "--north-up", None, "Turn the picture north up.", False),
        "scale": _option(float, "--scale", "N", "Picture pixels to one of the image."),
        "labels": _option(bool, "--labels/--no-labels", None, "On by default.", True),
    },
}


def with_groups(command: Command) -> Command:
    """Give a command the options of each group that it names as a keyword-only parameter."""
    own = inspect.signature(command).parameters
    groups = {name: GROUPS[name] for name in own if name in GROUPS}

    @functools.wraps(command)
    def run(**given: Any) -> None:
        gathered = {name: {key: given.pop(key) for key in group} for name, group in groups.items()}
        command(**given, **gathered)

    parameters = [parameter for name, parameter in own.items() if name not in groups] + [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default)
        for group in groups.values()
        for name, (kind, default) in group.items()
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def style(json: bool, csv: bool = False) -> Style:
    if json and csv:
        raise typer.BadParameter("give --json or --csv, not both.")
    return "json" if json else "csv" if csv else "text"


def checked_output(
    path: str,
    suffixes: tuple[str, ...],
    inputs: Sequence[str | None],
    settings: Group | None = None,
) -> str:
    """The output's suffix, once it is clear that the file may be written."""
    if settings:
        inputs = [
            *inputs,
            settings["description"],
            settings["clock_table"],
            *(settings["elements"] or ()),
        ]
    check_target(path, inputs)
    suffix = Path(path).suffix.lower()
    suffix = {".nc4": ".nc", ".tiff": ".tif"}.get(suffix, suffix)
    if suffix not in suffixes:
        raise SatnavError(f"{path}: the output's name must end in {' or '.join(suffixes)}.")
    return suffix
