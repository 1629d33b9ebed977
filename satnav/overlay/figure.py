"""A picture as a figure: with a title above it, and a colour bar below."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr
from PIL import Image, ImageDraw, ImageFont

from satnav.arrays import Array
from satnav.dataset.scene import Scene
from satnav.dataset.values import damage_reported, marked, unpacked
from satnav.navigation.geometry import Geometry
from satnav.options.figures import AUTOMATIC, Figure
from satnav.options.images import Lines, Look
from satnav.overlay.captions import source_of, time_of, units_of
from satnav.overlay.colours import colours
from satnav.overlay.picture import drawn
from satnav.overlay.shading import Stretch, blank_pixels, layers_of, stretches
from satnav.text import harmless

_INK = (25, 28, 33)
_NARROWEST_PX = 380
_MOST_LINES = 4  # of a title or a label
_MOST_CHARACTERS = 500


def figure(
    scene: Scene, lines: Lines, look: Look, style: Figure, sources: Sequence[Geometry] = ()
) -> Image.Image:
    return framed(drawn(scene, lines, look, sources, style.colormap), scene, look, style)


def framed(picture: Image.Image, scene: Scene, look: Look, style: Figure) -> Image.Image:
    """A picture of the scene, pixel for pixel, with the title and the colour bar that are asked."""
    if not style.title and not style.colorbar:
        return picture
    layers = layers_of(scene, look.channels, style.colormap)
    width = max(picture.width, _NARROWEST_PX)
    em = round(max(13, width / 55, math.sqrt(width * picture.height) / 60))
    title = style.title
    if title in (None, True, AUTOMATIC):
        names = ", ".join(dict.fromkeys(name for name, _ in layers))
        title = " · ".join(filter(None, [source_of(scene), names, time_of(scene)]))
        title = f"Simulated {title}" if scene.is_simulated else title
    above = [_text(str(title), width, 1.2 * em)] if title else []
    below = []
    if style.colorbar:
        with damage_reported(scene.image):
            channels = [marked(layer) for _, layer in layers]
            found = stretches(channels, blank_pixels(scene), look.invert, style.colormap)
        ramps = [colours(style.colormap or "gray")]
        if len(layers) == 3:
            ramps = [np.outer(np.arange(256), primary).astype("u1") for primary in np.eye(3)]
        for (name, _), channel, stretch, ramp in zip(layers, channels, found, ramps, strict=False):
            below += [
                _bar(channel, stretch, ramp, width, em),
                _text(_label(name, channel), width, em),
            ]
    parts, gap = [*above, picture, *below], em // 2
    height = sum(part.height + gap for part in parts) + 2 * em - gap
    sheet, top = Image.new("RGB", (width + 2 * em, height), "white"), em
    for part in parts:
        sheet.paste(part, ((sheet.width - part.width) // 2, top))
        top += part.height + gap
    sheet.info |= picture.info | ({"Title": harmless(str(title))} if title else {})
    return sheet


def _font(size: float) -> ImageFont.FreeTypeFont:
    """Matplotlib's font, which has Greek, Cyrillic and the signs of units."""
    from matplotlib import get_data_path

    return ImageFont.truetype(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), round(size))


def _text(text: str, width: int, size: float) -> Image.Image:
    """Centred lines. They break after a title's parts if they can, and else between words."""
    font, lines = _font(size), list[str]()
    rest = harmless(" ".join(text.split()))[:_MOST_CHARACTERS]
    while rest and len(lines) < _MOST_LINES:
        fits = next(n for n in range(len(rest), 0, -1) if font.getlength(rest[:n]) <= width)
        breaks = (rest.rfind(mark, 1, fits + len(mark)) for mark in (" · ", " "))
        end = fits if fits == len(rest) else next((k for k in breaks if k > 0), fits)
        lines.append(rest[:end])
        rest = rest[end:].removeprefix(" · ").lstrip()
    if rest:
        lines[-1] = lines[-1][:-2] + "…"
    pitch = round(1.3 * size)
    strip = Image.new("RGB", (width, pitch * len(lines)), "white")
    for k, line in enumerate(lines):
        ImageDraw.Draw(strip).text((width / 2, (k + 0.5) * pitch), line, _INK, font, "mm")
    return strip


def _label(name: str, channel: xr.Variable) -> str:
    words, units = str(channel.attrs.get("long_name") or name), units_of(channel)
    return f"{words} ({units})" if units else words


def _bar(channel: xr.Variable, stretch: Stretch, ramp: Array, width: int, em: int) -> Image.Image:
    """Values rise evenly to the right. The pointed ends stand for those beyond the stretch."""
    from matplotlib.ticker import MaxNLocator

    length, font = round(min(width - 6 * em, 34 * em)), _font(em)
    stored = np.linspace(stretch.low, stretch.high, length)
    values = unpacked(xr.Variable("x", stored, channel.attrs))
    if values[0] > values[-1]:
        stored, values = stored[::-1], values[::-1]
    shades = ramp[stretch.levels(stored)]
    strip = Image.new("RGB", (width, round(2.7 * em)), "white")
    canvas, left, pen = ImageDraw.Draw(strip), (width - length) // 2, max(1, em // 16)
    right = left + length - 1
    strip.paste(Image.fromarray(np.repeat(shades[None], em + 1, axis=0)), (left, 0))
    ends = [[(x, 0), (x + tip, em // 2), (x, em)] for x, tip in ((left, -em), (right, em))]
    for end, shade in zip(ends, shades[[0, -1]].tolist(), strict=True):
        canvas.polygon(end, tuple(shade))
    canvas.polygon([*ends[0], *ends[1][::-1]], outline=_INK, width=pen)
    for most in (7, 5, 3, 1):
        ticks = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(values[0], values[-1])
        texts = [f"{tick + 0:.10g}".replace("-", "−") for tick in ticks]
        if (max(map(font.getlength, texts)) + em) * (len(ticks) - 1) < length:
            break
    for tick, text in zip(ticks, texts, strict=True):
        x = round(left + (tick - values[0]) / (values[-1] - values[0]) * (length - 1))
        if left <= x <= right:
            canvas.line([(x, em), (x, 1.35 * em)], _INK, pen)
            canvas.text((x, 1.5 * em), text, _INK, font, "ma")
    return strip
