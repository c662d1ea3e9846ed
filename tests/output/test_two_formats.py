"""One pass gives the PNG that matplotlib would have drawn by itself."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from hrasim.output.two_formats import DOTS_PER_INCH, png_and_svg


def figure_of_every_mark():
    figure = Figure((4, 3))
    ax = figure.add_subplot(xlim=(0, 3), ylim=(0, 3), ylabel="Turned, $5 to $9")
    figure.colorbar(ax.imshow(np.arange(4).reshape(2, 2), extent=(0, 1, 0, 1), aspect="auto"))
    ax.plot([0, 9], [1, 4], "o--", linewidth=4)  # It runs out of the axes.
    ax.scatter([2, 2.5], [0.5, 1], s=[200, 400], color="red")
    ax.errorbar([1.5], [2.5], xerr=0.5, linewidth=3)
    ax.text(1.2, 0.2, "Big", fontsize=30)
    return figure


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("L").reduce(10), dtype=float)


def test_the_png_is_matplotlibs_own_and_the_svg_has_the_same_size():
    theirs = io.BytesIO()
    figure_of_every_mark().savefig(theirs, format="png", dpi=DOTS_PER_INCH)

    png, svg = png_and_svg(figure_of_every_mark())

    assert pixels(png).shape == pixels(theirs.getvalue()).shape
    assert np.abs(pixels(png) - pixels(theirs.getvalue())).mean() == pytest.approx(0, abs=1)
    assert np.abs(pixels(png) - pixels(theirs.getvalue())).max() < 80
    assert b'width="288pt" height="216pt"' in svg and b"<image" in svg
