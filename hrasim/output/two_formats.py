"""Draw a figure once, into an SVG and a PNG together.

Matplotlib would lay out every tick and every text again for each format, which is most of its time.
"""

import functools
import io
from typing import Any

from matplotlib import image
from matplotlib.backend_bases import FigureCanvasBase, GraphicsContextBase, RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Transform

DOTS_PER_INCH = 200
_POINTS_PER_INCH = 72
_DOTS_PER_POINT = DOTS_PER_INCH / _POINTS_PER_INCH
_TO_DOTS = Affine2D().scale(_DOTS_PER_POINT)


def png_and_svg(figure: Figure) -> tuple[bytes, bytes]:
    """Lay the figure out and draw it. It is of no use afterwards."""
    svg, png = io.StringIO(), io.BytesIO()
    figure.set_dpi(_POINTS_PER_INCH)
    for mesh in figure.findobj(QuadMesh):  # Viewers would show seams in a colour bar.
        mesh.set(edgecolor="face", linewidth=1)
    renderer = _TwoRenderers(*figure.bbox.size, svg)
    _Canvas(figure, renderer)
    figure.draw(renderer)
    renderer.finalize()
    pixels = renderer.raster.buffer_rgba()
    image.imsave(png, pixels, format="png", dpi=DOTS_PER_INCH, pil_kwargs={"compress_level": 2})
    return png.getvalue(), svg.getvalue().encode()


class _Canvas(FigureCanvasBase):
    """Has the layout measure texts with the renderer that will draw them, which remembers their sizes."""

    def __init__(self, figure: Figure, renderer: RendererBase) -> None:
        super().__init__(figure)
        self._renderer = renderer

    def get_renderer(self) -> RendererBase:
        return self._renderer


class _TwoRenderers(RendererSVG):
    """Writes an SVG, in points, and repeats each stroke on a raster."""

    def __init__(self, width: float, height: float, svg: io.StringIO) -> None:
        super().__init__(width, height, svg, image_dpi=DOTS_PER_INCH, metadata={"Date": None})
        across, down = round(width * _DOTS_PER_POINT), round(height * _DOTS_PER_POINT)
        self.raster = RendererAgg(across, down, DOTS_PER_INCH)

    def draw_path(
        self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None
    ) -> None:
        super().draw_path(gc, path, transform, rgbFace)
        self.raster.draw_path(_in_dots(gc), path, transform + _TO_DOTS, rgbFace)

    def draw_markers(
        self,
        gc: GraphicsContextBase,
        marker_path: Path,
        marker_trans: Transform,
        path: Path,
        trans: Transform,
        rgbFace: Any = None,
    ) -> None:
        super().draw_markers(gc, marker_path, marker_trans, path, trans, rgbFace)
        marker, places = marker_trans + _TO_DOTS, trans + _TO_DOTS
        self.raster.draw_markers(_in_dots(gc), marker_path, marker, path, places, rgbFace)

    def draw_path_collection(self, *arguments: Any, **options: Any) -> None:
        RendererBase.draw_path_collection(self, *arguments, **options)  # It draws each path.

    def option_scale_image(self) -> bool:
        return False  # So that matplotlib resamples an image to the raster's dots.

    def draw_image(
        self, gc: GraphicsContextBase, x: float, y: float, im: Any, transform: Any = None
    ) -> None:
        super().draw_image(gc, x, y, im)
        self.raster.draw_image(_in_dots(gc), x * _DOTS_PER_POINT, y * _DOTS_PER_POINT, im)

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        place = Affine2D().scale(prop.get_size_in_points() / text_to_path.FONT_SCALE)
        place.rotate_deg(angle).translate(x, self.height - y).scale(_DOTS_PER_POINT)
        filled = _in_dots(gc)
        filled.set_linewidth(0)
        filled.set_snap(False)
        self.raster.draw_path(filled, _outline(s, prop.copy(), ismath), place, gc.get_rgb())


@functools.lru_cache(maxsize=1024)  # A run's plots have many labels in common.
def _outline(text: str, font: FontProperties, is_math: Any) -> Path:
    vertices, codes = text_to_path.get_text_path(font, text, is_math)
    return Path(vertices, codes)


def _in_dots(gc: GraphicsContextBase) -> GraphicsContextBase:
    """Return a copy that clips in the raster's dots. Widths and dashes are in points anyway."""
    scaled = GraphicsContextBase()
    scaled.copy_properties(gc)
    if (rectangle := gc.get_clip_rectangle()) is not None:
        scaled.set_clip_rectangle(rectangle.transformed(_TO_DOTS))
    return scaled
