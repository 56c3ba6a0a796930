"""A figure that becomes a PNG or an SVG from one list of drawing calls. Lengths are points from the top left."""

import base64
import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from html import escape
from io import BytesIO
from typing import Any, Literal

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from trailscope.draw.colours import Legend, ramp, rgb, theme
from trailscope.draw.png import RGBA, png_file, printed_png
from trailscope.internals.bundled_scripts import package_folder

Anchor = Literal["start", "middle", "end"]

_TYPEFACES = "'Source Sans 3', Helvetica, Arial, sans-serif"
_LEGEND_ROW = 20
_LINE = 16
_RAMP_WIDTH = 190
_HALO = 1.5
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def png_of(pixels: np.ndarray | Image.Image, effort: int = 1) -> bytes:
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)
    out = BytesIO()
    image.save(out, "PNG", compress_level=effort)
    return out.getvalue()


def quick_png(rgba: np.ndarray) -> bytes:
    """With no row filters, which gain nothing on line art, and packed by ISA-L, six times as fast as by zlib."""
    from isal import isal_zlib

    height, width, _ = rgba.shape
    rows = np.pad(rgba.reshape(height, -1), ((0, 0), (1, 0)))
    return png_file(width, height, RGBA, b"IDAT" + isal_zlib.compress(rows.data, 2))


@lru_cache(maxsize=32)
def _font(size: float, wide: bool) -> Any:
    """The dashboard's typeface, or for East Asian text (`wide`) a system font that has it."""
    names = ["NotoSansCJK-Regular.ttc", "PingFang.ttc", "msyh.ttc"] if wide else []
    names += map(str, package_folder("streamlit").glob("static/static/media/SourceSansVF-Upright*"))
    for name in [*names, "DejaVuSans.ttf", "Arial.ttf"]:
        try:
            font = ImageFont.truetype(name, size)
        except OSError:
            continue
        if "VF" in name:
            font.set_variation_by_axes([440])
        return font
    return ImageFont.load_default(size)


def _font_for(text: str, size: float) -> Any:
    return _font(size, any(letter >= "\u2e80" for letter in text))


def text_width(text: str, size: float = 12) -> float:
    """With room for the wider typeface that an SVG viewer may substitute."""
    return float(_font_for(text, 48).getlength(_NOT_XML.sub(" ", text))) * size / 48 * 1.12


def wrapped(text: str, width: float, size: float = 12) -> list[str]:
    """In lines no wider than `width`, unless one word is."""
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


class Figure:
    def __init__(self, width: float, height: float, dark: bool = False) -> None:
        self.width, self.height, self.theme = width, height, theme(dark)
        self._svg: list[Callable[[], str]] = []
        self._png: list[Callable[[Image.Image, ImageDraw.ImageDraw, float], object]] = []

    def rect(self, x: float, y: float, width: float, height: float, fill: str, opacity: float = 1) -> None:
        self.polygon(np.array([(x, y), (x + width, y), (x + width, y + height), (x, y + height)]), fill, opacity)

    def polygon(self, points: np.ndarray, fill: str, opacity: float = 1) -> None:
        self._svg.append(lambda: f'<path d="{path_data(points)}Z" fill="{fill}" fill-opacity="{opacity:g}"/>')
        self._png.append(lambda _, pen, k: pen.polygon((points * k).ravel().tolist(), _ink(fill, opacity)))

    def line(self, points: np.ndarray | Sequence[Any], colour: str, width: float = 1, opacity: float = 1) -> None:
        xy = np.asarray(points, float)
        style = f'fill="none" stroke="{colour}" stroke-width="{width:g}" stroke-opacity="{opacity:g}"'
        self._svg.append(lambda: f'<path d="{path_data(xy)}" {style}/>')

        def png(_: Image.Image, pen: ImageDraw.ImageDraw, k: float) -> None:
            pixels, ink = max(1, round(width * k)), _ink(colour, opacity)
            rounded = opacity == 1 and pixels > 4  # joints would show as blots in a line that is not opaque
            pen.line((xy * k).ravel().tolist(), ink, pixels, "curve" if rounded else None)
            for end in (xy[[0, -1]] * k).tolist() if rounded else []:
                pen.circle(end, (pixels - 1) / 2, ink)

        self._png.append(png)

    def dots(self, points: np.ndarray, colours: str | np.ndarray, radius: Any = 2, opacity: float = 1) -> None:
        """`colours` is one `#rrggbb` or (n, 3) bytes; `radius` is one or n."""
        fills = np.broadcast_to(rgb(colours) if isinstance(colours, str) else colours, (len(points), 3)).tolist()
        rows = list(zip(points.tolist(), fills, np.broadcast_to(radius, len(points)).tolist(), strict=True))

        def svg() -> str:
            shapes = (
                f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{r:.2g}" fill="#{bytes(c).hex()}"/>' for (x, y), c, r in rows
            )
            return f'<g fill-opacity="{opacity:g}">{"".join(shapes)}</g>'

        def png(_: Image.Image, pen: ImageDraw.ImageDraw, k: float) -> None:
            for (x, y), colour, r in rows:
                pen.circle((x * k, y * k), r * k, (*colour, round(255 * opacity)))

        self._svg.append(svg)
        self._png.append(png)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float = 12,
        colour: str | None = None,
        anchor: Anchor = "start",
        halo: str | None = None,
    ) -> None:
        """One line of plain text, centred on `y`. A `halo` of that colour keeps it legible over a drawing."""
        text, fill = _NOT_XML.sub(" ", text), colour or self.theme.text
        place = f'x="{x:.1f}" y="{y + 0.35 * size:.1f}" font-size="{size:g}" text-anchor="{anchor}"'
        side = {"start": "ls", "middle": "ms", "end": "rs"}[anchor]
        if halo:  # a text of its own, since many drawing programs ignore `paint-order`
            outline = f'fill="none" stroke="{halo}" stroke-width="{2 * _HALO:g}" stroke-opacity="0.9"'
            self._svg.append(lambda: f"<text {place} {outline}>{_escaped(text)}</text>")
        self._svg.append(lambda: f'<text {place} fill="{fill}">{_escaped(text)}</text>')

        def png(_: Image.Image, pen: ImageDraw.ImageDraw, k: float) -> None:
            at, font = (x * k, (y + 0.35 * size) * k), _font_for(text, size * k)
            pen.text(at, text, fill, font, side, stroke_width=_HALO * k if halo else 0, stroke_fill=halo)

        self._png.append(png)

    def links(self, right: float, y: float, width: float, pieces: Sequence[tuple[str, str]], size: float = 9) -> float:
        """Small print that ends at `right`, from texts with their addresses; return the height used."""
        rows: list[list[tuple[str, str]]] = []
        for piece in pieces:
            if rows and text_width(" ".join(text for text, _ in [*rows[-1], piece]), size) <= width:
                rows[-1].append(piece)
            else:
                rows.append([piece])
        for i, row in enumerate(rows):
            self._linked_row(right, y + (size + 3) * i + 0.35 * size, row, size)
        return (size + 3) * len(rows)

    def _linked_row(self, x: float, y: float, row: Sequence[tuple[str, str]], size: float) -> None:
        plain, fill = " ".join(text for text, _ in row), self.theme.faint
        linked = " ".join(f'<a xlink:href="{to}">{_escaped(text)}</a>' if to else _escaped(text) for text, to in row)
        place = f'x="{x:.1f}" y="{y:.1f}" font-size="{size:g}" text-anchor="end"'
        self._svg.append(lambda: f'<text {place} fill="{fill}">{linked}</text>')
        self._png.append(lambda _, pen, k: pen.text((x * k, y * k), plain, fill, _font_for(plain, size * k), "rs"))

    def pill(self, x: float, y: float, width: float, height: float, fill: str, edge: str) -> None:
        """A box with round ends."""
        place = f'x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" rx="{height / 2:.1f}"'
        corners = np.array([x, y, x + width, y + height])
        self._svg.append(lambda: f'<rect {place} fill="{fill}" stroke="{edge}"/>')
        self._png.append(
            lambda _, pen, k: pen.rounded_rectangle((corners * k).tolist(), height * k / 2, fill, edge, round(k))
        )

    def image(self, x: float, y: float, width: float, height: float, pixels: np.ndarray | Image.Image) -> None:
        """RGB or RGBA bytes, stretched over the box."""

        def svg() -> str:
            place = f'x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}" preserveAspectRatio="none"'
            return f'<image {place} xlink:href="data:image/png;base64,{base64.b64encode(png_of(pixels, 6)).decode()}"/>'

        def png(page: Image.Image, _: ImageDraw.ImageDraw, k: float) -> None:
            picture = pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)
            if picture.size != (size := (round(width * k), round(height * k))):
                picture = picture.resize(size)
            page.paste(picture, (round(x * k), round(y * k)), picture if picture.mode == "RGBA" else None)

        self._svg.append(svg)
        self._png.append(png)

    def markup(self, svg: str) -> None:
        """Ready SVG of our own making. A PNG leaves it out."""
        self._svg.append(lambda: svg)

    def inset(self, x: float, y: float, part: "Figure") -> None:
        """Another figure's drawing, cut off at its edges. A PNG leaves it out."""
        place = f'x="{x:g}" y="{y:g}" width="{part.width:g}" height="{part.height:g}"'
        self._svg.append(lambda: "\n".join([f"<svg {place}>", *(each() for each in part._svg), "</svg>"]))

    def legends(self, x: float, y: float, width: float, legends: Sequence[Legend]) -> float:
        """Lay legends out in rows from (`x`, `y`); return the height used."""
        at, top = x, y

        def room(needed: float) -> float:
            nonlocal at, y
            if at > x and at + needed > x + width:
                at, y = x, y + _LEGEND_ROW + 12
            at += needed
            return at - needed

        for legend in legends:
            ramped = legend.kind == "ramp"
            beside = 8 + (_RAMP_WIDTH + 28 if ramped else 0)
            if text_width(legend.title) + beside <= width:
                left = room(text_width(legend.title) + beside)
                self.text(left, y + 8, legend.title)
            else:
                room(width)
                for line in wrapped(legend.title, width):
                    self.text(x, y + 8, line)
                    y += _LINE
                at = x + beside - 8
                if not legend.colours:
                    at, y = x + width, y - _LINE
            if ramped:
                left = at - _RAMP_WIDTH - 28
                self.image(left, y + 3, _RAMP_WIDTH, 10, ramp(legend.colours)[None])
                for i, label in enumerate(legend.labels):
                    anchor: Anchor = "start" if i == 0 else "end" if i == len(legend.labels) - 1 else "middle"
                    along = _RAMP_WIDTH * i / max(1, len(legend.labels) - 1)
                    self.text(left + along, y + 22, label, 10, self.theme.faint, anchor)
                continue
            for i, (colour, label) in enumerate(zip(legend.colours, legend.labels, strict=True)):
                long, high = (18, legend.widths[i]) if legend.widths else (10, 10)
                left = room(text_width(label[:40], 11) + long + 14)
                self.rect(left, y + 8 - high / 2, long, high, colour)
                self.text(left + long + 4, y + 8, label[:40], 11, self.theme.faint)
            at += 16
        return y - top + _LEGEND_ROW + 12 if legends else 0

    def svg(self, ratio: float = 1) -> bytes:
        """`ratio` pixels to a point."""
        shown = f'width="{self.width * ratio:g}" height="{self.height * ratio:g}"'
        size = f'width="{self.width:g}" height="{self.height:g}"'
        head = (
            f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" {shown} '
            f'viewBox="0 0 {self.width:g} {self.height:g}" font-family="{_TYPEFACES}" '
            f'stroke-linejoin="round" stroke-linecap="round"><rect {size} fill="{self.theme.paper}"/>'
        )
        return "\n".join([head, *(part() for part in self._svg), "</svg>"]).encode()

    def png(self, ratio: float = 3) -> bytes:
        """`ratio` pixels to a point, marked as 100 × `ratio` dots an inch."""
        return printed_png(self.pixels(ratio), 100 * ratio)

    def pixels(self, ratio: float) -> Image.Image:
        times = oversampling(ratio)
        size = round(self.width * ratio) * times, round(self.height * ratio) * times
        page = Image.new("RGB", size, self.theme.paper)
        self.paint_on(page, ratio * times)
        return page.reduce(times) if times > 1 else page

    def paint_on(self, page: Image.Image, ratio: float) -> None:
        pen = ImageDraw.Draw(page, "RGBA")
        for part in self._png:
            part(page, pen, ratio)


def oversampling(ratio: float) -> int:
    """Pillow does not smooth lines, so a coarse PNG is drawn so many times as large and then shrunk."""
    return math.ceil(2 / ratio)


def _escaped(text: str) -> str:
    return escape(text, quote=False)


def path_data(points: np.ndarray) -> str:
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in points.tolist())


def _ink(colour: str, opacity: float) -> tuple[int, ...]:
    return (*rgb(colour).tolist(), round(255 * opacity))
