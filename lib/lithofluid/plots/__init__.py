"""Figures: a shared style, and drawers that take arrays or results."""

from lithofluid.plots.style import (
    DATA_COLORS,
    LABELS,
    STYLE,
    WIDTH,
    draw_facies,
    draw_facies_probability,
    facies_colors,
    facies_legend,
    label_panels,
    save_figure,
    use_style,
)

__all__ = [
    "DATA_COLORS",
    "LABELS",
    "STYLE",
    "WIDTH",
    "draw_facies",
    "draw_facies_probability",
    "facies_colors",
    "facies_legend",
    "label_panels",
    "save_figure",
    "use_style",
]
