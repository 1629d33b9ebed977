"""The commands on one image."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from satnav.cli import options
from satnav.cli.options import (
    Compress,
    Correct,
    Csv,
    Dtype,
    Group,
    Height,
    Image,
    Json,
    Variables,
    with_groups,
)
from satnav.cli.printing import note, print_dataset, print_object
from satnav.text import harmless


def demo(
    output: Annotated[
        Path, Option("-o", "--output", metavar="DIR", help="The folder to write to.")
    ] = Path("satnav-demo"),
    json: Json = False,
) -> None:
    """Simulate two scenes of 1978-79, then navigate, grid, remap and correct them."""
    from satnav.demo import run

    written = run(output)
    if json:
        print_object({"files": {str(path): what for path, what in written.items()}}, "json")
        return
    print(
        "Wrote these. The scenes are simulated, from Blue Marble and the satellites' real orbits.\n"
    )
    print_object({f"  {path}": what for path, what in written.items()}, "text")
    disk, swath = (harmless(shlex.quote(str(output / n))) for n in ("goes3.nc", "tirosn.nc"))
    print("\nOpen the pictures, then try:\n")
    print(f"  satnav info {disk}")
    print(f"  satnav locate {disk} --place 21.31 -157.86")
    print(f"  satnav grid {swath} -o pass.png --north-up --spacing 2")


@with_groups
def info(image: Image, json: Json = False, *, settings: Group) -> None:
    """Say what an image is, and where its navigation comes from."""
    from satnav.products.info import describe
    from satnav.readers.opening import read_image

    facts = describe(read_image(image), **settings)
    if not json:
        facts["navigation_source"] = facts["navigation_source"] or "none; give elements with -e"
        facts = {name: value for name, value in facts.items() if value is not None}
    print_object(facts, options.style(json))


@with_groups
def navigate(
    image: Image,
    output: Annotated[str, options.output("OUT.nc")],
    variables: Variables = None,
    dtype: Dtype = "float32",
    height_km: Height = 0.0,
    compress: Compress = False,
    correct: Correct = False,
    *,
    settings: Group,
) -> None:
    """Write the image with the position and the angles of every pixel.

    By default: latitude, longitude, sensor_zenith_angle, sensor_azimuth_angle, solar_zenith_angle
    and solar_azimuth_angle. On request also nadir_angle, relative_azimuth_angle, scattering_angle,
    glint_angle, slant_range and observation_time.
    """
    own = {"variables": variables, "dtype": dtype, "height_km": height_km, "compress": compress}
    _make("navigate", [image], output, settings, correct, own)


@with_groups
def locate(
    image: Image,
    pixel: Annotated[
        tuple[float, float] | None, Option(metavar="ROW COLUMN", help="A pixel, counted from 0.")
    ] = None,
    place: Annotated[
        tuple[float, float] | None, Option(metavar="LAT LON", help="Degrees north and east.")
    ] = None,
    points: Annotated[
        str | None,
        Option(metavar="FILE.csv", help="With columns row and column, or latitude and longitude."),
    ] = None,
    all_sightings: Annotated[
        bool, Option("--all-sightings", help="List each time that a place is seen.")
    ] = False,
    variables: Variables = None,
    height_km: Height = 0.0,
    json: Json = False,
    csv: Csv = False,
    *,
    settings: Group,
) -> None:
    """Say where a pixel lies, or which pixel sees a place, with time, angles and channel values."""
    style = options.style(json, csv)
    if [pixel, place, points].count(None) != 2:
        raise typer.BadParameter("give one of --pixel, --place and --points.")
    from satnav.products.locate import located
    from satnav.products.points import read_points
    from satnav.readers.opening import open_scene

    asked: dict[str, Any] = {}
    if points is not None:
        asked = read_points(points)
    for names, pair in ((("row", "column"), pixel), (("latitude", "longitude"), place)):
        asked |= dict(zip(names, pair, strict=True)) if pair else {}
    labels, height = asked.pop("name", None), asked.pop("height_km", height_km)
    found = located(open_scene(image, **settings), asked, height, variables, all_sightings)
    first = ["point"] if all_sightings else []
    if labels is not None:
        found, first = found.assign_coords(name=("point", labels[found["point"]])), [*first, "name"]
    print_dataset(found, style, first)
    if unseen := int((found["row"] + found["latitude"]).isnull().sum()):
        total = found.sizes["point"]
        note(f"{unseen} of {total} points lie in space, or outside what the image sees.")


@with_groups
def grid(
    image: Image,
    output: Annotated[str, options.output("OUT.png|OUT.nc")],
    compress: Compress = False,
    correct: Correct = False,
    *,
    lines: Group,
    look: Group,
    settings: Group,
) -> None:
    """Put a graticule and coasts on the image (PNG), or in it as a flag variable (netCDF)."""
    _make("grid", [image], output, settings, correct, {"compress": compress, **lines, **look})


@with_groups
def remap(
    images: Annotated[list[str], Argument(metavar="IMAGE...", help="Several make a mosaic.")],
    output: Annotated[str, options.output("OUT.nc|OUT.tif|OUT.png")],
    variables: Variables = None,
    height_km: Height = 0.0,
    compress: Compress = False,
    correct: Correct = False,
    *,
    onto: Group,
    lines: Group,
    look: Group,
    settings: Group,
) -> None:
    """Put images on a map. The options of lines and shading are for a PNG."""
    own = {"variables": variables, "height_km": height_km, "compress": compress}
    _make("remap", images, output, settings, correct, own | onto | lines | look)


@with_groups
def correct(
    image: Image,
    output: Annotated[str, options.output("OUT.nc")],
    picture: Annotated[
        str | None, Option(metavar="FILE.png", help="Also draw the coasts before and after.")
    ] = None,
    json: Json = False,
    compress: Compress = False,
    *,
    correcting: Group,
    settings: Group,
) -> None:
    """Fit the navigation to the coasts and lakes in the image, and store it with the image."""
    from satnav.products.correct import Correcting, corrected
    from satnav.products.landmarks.picture import before_and_after
    from satnav.products.writers import write_netcdf, write_png
    from satnav.readers.opening import open_scene

    for path, suffix in ((output, ".nc"), (picture, ".png")):
        if path is not None:
            options.checked_output(path, (suffix,), [image, correcting["points"]], settings)
    correction = corrected(open_scene(image, **settings), Correcting(**correcting))
    write_netcdf(correction.after.image, output, "correct", compress)
    if picture is not None:
        write_png(before_and_after(correction), picture)
    print_object(
        {k: v for k, v in correction.report.items() if json or k != "notes"}, options.style(json)
    )
    note(f"Wrote {output}" + (f" and {picture}" if picture else ""))


def _make(
    product: str, images: list[str], output: str, settings: Group, correct: bool, given: Group
) -> None:
    from satnav.messages.history import element_sets
    from satnav.products.making import PRODUCTS, SUFFIXES, Options, prepared
    from satnav.readers.opening import open_scene

    inputs = [*images, *(given.get(name) for name in ("like", "places", "geojson"))]
    suffix = options.checked_output(output, SUFFIXES[product], inputs, settings)
    settings["elements"] = settings["elements"] and element_sets(settings["elements"])
    scenes = [prepared(open_scene(image, **settings), correct) for image in images]
    note(f"Wrote {output}{PRODUCTS[product](scenes, output, suffix, Options.of(**given))}")
