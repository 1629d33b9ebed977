"""The grid on the data: a picture with lines and labels."""

from collections.abc import Sequence

from PIL import Image

from satnav.dataset.scene import ImageLike
from satnav.files import PathLike
from satnav.messages.history import ElementsLike
from satnav.options.figures import Figure
from satnav.options.images import Lines, Look, Settings, Terrain
from satnav.overlay.figure import figure
from satnav.products.opening import open_scene
from satnav.products.terrain import on_terrain


def draw(
    image: ImageLike | PathLike,
    *,
    elements: ElementsLike | None = None,
    channel: str | Sequence[str] | None = None,
    invert: bool | None = None,
    north_up: bool = Look.north_up,
    scale: float | None = None,
    labels: bool = Look.labels,
    title: str | bool | None = None,
    colorbar: bool = False,
    colormap: str | None = None,
    graticule: bool = Lines.graticule,
    spacing_deg: float | None = None,
    coasts: bool = Lines.coasts,
    borders: bool = Lines.borders,
    limb: bool = Lines.limb,
    terminator: bool = Lines.terminator,
    track: bool = Lines.track,
    places: PathLike | None = None,
    geojson: PathLike | None = None,
    rivers: bool | None = None,
    contours_m: float | None = None,
    dem: ImageLike | PathLike | None = None,
    geoid: ImageLike | PathLike | None = None,
) -> Image.Image:
    """Draw an image as a picture, with its graticule, coasts and labels.

    Args:
        image: A Dataset or DataArray, such as `open_image` returns, or a file's path.
        elements: The orbit, for an image that has none, or in place of its own: a file or folder
            of element messages, or what `read_elements` returns.
        channel: The one to show, or three for red, green and blue. By default it is the first, or
            the channels named red, green and blue if the image has them.
        invert: Whether high values are dark. By default temperatures are, so that cold is white.
        north_up: Whether to turn a northbound pass, or a mirrored image, the right way round.
        scale: Picture pixels to one of the image. By default 1, or more for a small image.
        labels: Whether to label the graticule.
        title: Text to put above the picture. True or "auto" gives the satellite, the instrument,
            the channel and the time.
        colorbar: Whether to put a colour bar with units below it. That brings the automatic
            title too, unless `title` is other text, or "".
        colormap: The name of a Matplotlib colour map, for one channel. By default it is grey.
        graticule: Whether to draw parallels and meridians.
        spacing_deg: Their spacing. By default it suits the image.
        coasts: Whether to draw coasts and lakes.
        borders: Whether to draw the borders of countries.
        limb: Whether to draw the Earth's edge.
        terminator: Whether to draw the edge of night.
        track: Whether to draw the satellite's ground track.
        places: A CSV file of places to mark, with latitude, longitude and perhaps name.
        geojson: A GeoJSON file of your own lines, outlines and points.
        rivers: Whether to draw rivers.
        contours_m: The interval of height contours, which are drawn from the DEM.
        dem: A raster of the ground's height above sea level, with its unit. Each line of sight
            then ends on the first ground that it reaches.
        geoid: A raster of sea level's height above the ellipsoid, for that DEM.

    Returns:
        An RGB Pillow image.

    Raises:
        SatnavError: If nothing navigates the image, it has no such channel, or a file of places or
            lines cannot be read.

    Example:
        >>> import satnav
        >>> image = satnav.open_image("sample_data/tirosn.nc", elements="sample_data/tirosn.tle")
        >>> picture = satnav.draw(image, north_up=True)
        >>> picture.size
        (409, 480)
    """
    look = Look(channel, invert, north_up, scale, labels)
    lines = Lines(
        graticule,
        spacing_deg,
        coasts,
        borders,
        limb,
        terminator,
        track,
        places,
        geojson,
        rivers,
        contours_m,
    )
    terrain, style = Terrain(dem, geoid), Figure(title, colorbar, colormap)
    scene = on_terrain(open_scene(image, Settings(elements=elements)), terrain)
    return figure(scene, lines, look, style)
