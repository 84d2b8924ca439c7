"""What the pictures share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from polars_backbone._extras import need_extra

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Red, for the backbone.
ACCENT = "#c8402f"
#: Blue, for the backbone's negative weights.
NEGATIVE = "#2166ac"
#: Grey, for what is outside the backbone.
MUTED = "#9aa5b1"
#: Nearly black, for nodes and text.
INK = "#1f2933"

#: Keeps matplotlib from reading `$x$` as mathematics, or handing text to TeX.
LITERAL_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}


def new_figure(width: float, height: float) -> Figure:
    """A figure that pyplot does not know of, so that none is shown or kept by accident."""
    figure: Figure = need_extra("matplotlib.figure", "plot").Figure((width, height), layout="constrained")
    return figure


def heading(title: str | None) -> list[str]:
    """The lines that stand above a caption: the title, if there is one."""
    return [] if title is None else [str(title)]


def clamped(value: float, *, least: float, most: float) -> float:
    return min(most, max(least, value))
