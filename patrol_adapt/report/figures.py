"""What all pictures share: colours, safe text, and the way out to PNG or SVG."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

PICTURE_FORMATS = ("png", "svg")

INK = "#22262b"
FAINT = "#aab1b9"
ALARM = "#c81e3c"
# Cool colours only, since warm ones mean exposure.
ROBOT_COLOURS = ("#2a6fb0", "#1a9a7a", "#8455b8", "#3fb4d8", "#6b7f2a", "#34406b")

_DOTS_PER_INCH = 130
_LONGEST_NAME = 32  # letters


def new_figure(width: float, height: float) -> Figure:
    """In inches. Needs no display, and leaves pyplot's global state alone."""
    figure = Figure(figsize=(width, height), dpi=_DOTS_PER_INCH)
    FigureCanvasAgg(figure)
    return figure


def literal(name: str) -> str:
    """A user's name, shortened, and escaped so that it is not set as a formula."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    if len(name) > _LONGEST_NAME:
        name = f"{name[: _LONGEST_NAME // 2]}…{name[1 - _LONGEST_NAME // 2 :]}"
    return name.replace("$", r"\$")


@contextmanager
def house_style() -> Iterator[None]:
    """Build and render figures inside this, so that a user's matplotlibrc cannot break them."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(
            {"font.size": 9, "svg.fonttype": "none", "svg.hashsalt": "patrol", "text.color": INK}
        )
        # A name in a script that the font lacks shows as boxes in a PNG, and whole in an SVG.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def render(figure: Figure, picture_format: str) -> bytes:
    """The same figure always gives the same bytes."""
    stream = io.BytesIO()
    metadata = {"Date": None} if picture_format == "svg" else {}
    figure.savefig(
        stream, format=picture_format, metadata=metadata, bbox_inches="tight", pad_inches=0.15
    )
    return stream.getvalue()


def inline_svg(figure: Figure) -> str:
    """An <svg> element for an HTML page."""
    text = render(figure, "svg").decode()
    return text[text.index("<svg") :]
