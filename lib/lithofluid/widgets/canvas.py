"""Pictures at the pace of a slider: axes and text are drawn once, and curves over a copy."""

import io
from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from lithofluid.plots import STYLE
from lithofluid.widgets.topic import Scene, Topic

SIZE, DPI = (9.0, 3.3), 130
_STYLE: dict[Any, Any] = STYLE | {"figure.constrained_layout.use": False}


class Canvas:
    """Draws the scenes of one topic."""

    def __init__(self, topic: Topic) -> None:
        self.topic = topic
        self._backdrop = lru_cache(maxsize=4)(self._render_backdrop)
        with mpl.rc_context(_STYLE):
            for variant in topic.prepared:
                self._backdrop(variant)

    def png(self, scene: Scene) -> bytes:
        with mpl.rc_context(_STYLE):
            canvas, panels, pixels = self._backdrop(self.topic.variant(scene))
            canvas.restore_region(pixels)
            fixed = {artist for panel in panels for artist in panel.get_children()}
            try:
                self.topic.draw(panels, scene)
                for panel in panels:
                    for artist in sorted(_added(panel, fixed), key=lambda new: new.get_zorder()):
                        panel.draw_artist(artist)
            finally:
                for panel in panels:
                    for artist in _added(panel, fixed):
                        artist.remove()
        file = io.BytesIO()
        picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        picture.save(file, format="png", compress_level=1)
        return file.getvalue()

    def figure(self, scene: Scene) -> Figure:
        with mpl.rc_context(_STYLE):
            figure = Figure(figsize=SIZE, dpi=DPI, facecolor="white")
            self.topic.draw(self.topic.backdrop(figure, self.topic.variant(scene)), scene)
        return figure

    def _render_backdrop(self, variant: Hashable) -> tuple[FigureCanvasAgg, Sequence[Axes], Any]:
        canvas = FigureCanvasAgg(Figure(figsize=SIZE, dpi=DPI, facecolor="white"))
        panels = self.topic.backdrop(canvas.figure, variant)
        for panel in panels:
            panel.set_autoscale_on(False)
        canvas.draw()
        return canvas, panels, canvas.copy_from_bbox(canvas.figure.bbox)


def row_of_panels(
    figure: Figure,
    titles: Sequence[str],
    widths: Sequence[float] | None = None,
    *,
    gap: float = 0.3,
    right: float = 0.985,
) -> list[Axes]:
    """Panels side by side, with room for a legend under them."""
    margins = {"left": 0.075, "right": right, "bottom": 0.23, "top": 0.92, "wspace": gap}
    panels = list(figure.subplots(1, len(titles), width_ratios=widths, gridspec_kw=margins))
    for panel, title in zip(panels, titles, strict=True):
        panel.set_title(title, y=1)  # a given height spares the search for a free one
        panel.tick_params(labelsize=STYLE["xtick.labelsize"])  # also when saved in another style
    return panels


def legend(figure: Figure, styles: dict[str, dict[str, Any]]) -> None:
    """One row under the panels, from the options that each named curve is plotted with."""
    handles = [Line2D([], [], **style) for style in styles.values()]
    figure.legend(handles, list(styles), loc="lower center", ncols=len(styles), columnspacing=1.5)


def _added(panel: Axes, fixed: set[Any]) -> list[Any]:
    return [artist for artist in panel.get_children() if artist not in fixed]
