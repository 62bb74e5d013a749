"""The frame that every explorer shares: controls, a picture, a caption and two buttons."""

from __future__ import annotations

import asyncio
import html
import threading
import warnings
from typing import Any

import ipywidgets
from matplotlib.figure import Figure

from lithofluid._compile.notice import reporting_compilation
from lithofluid.widgets.canvas import SIZE, Canvas
from lithofluid.widgets.controls import Slider, player_of
from lithofluid.widgets.script import script
from lithofluid.widgets.topic import Scene, Topic

_WIDTH = 1000  # CSS pixels, at most: controls and picture then fit a laptop's window
_GATHER_SECONDS = 0.005
# JupyterLab may deliver a control's messages on another thread than the cells'.
_DRAWING = threading.RLock()
_CSS = """<style>
.lithofluid-explorer { --jp-widgets-inline-height: 22px; position: relative; }
.lithofluid-explorer .widget-readout { min-width: 42px; width: 42px; }
.lithofluid-explorer .widget-html-content { line-height: 1.4; min-width: 0; }
.lithofluid-explorer pre { overflow-x: auto; user-select: all; }
.lithofluid-busy {
  position: absolute; top: 55%; left: 50%; transform: translateX(-50%); padding: 0.4em 1em;
  color: white; background: #333; border-radius: 4px; opacity: 0;
  animation: lithofluid-pulse 0.8s 0.3s infinite alternate; /* a quick move never shows it */
}
@keyframes lithofluid-pulse { from { opacity: 0.9; } to { opacity: 0.6; } }
</style>"""


class Explorer(ipywidgets.VBox):
    """A widget that recomputes and redraws when a control moves.

    The ``explore_`` functions make one each.

    Parameters
    ----------
    topic
        The controls, the physics and the drawing.
    **settings
        Starting values of any controls, by name.

    Examples
    --------
    >>> from lithofluid.widgets import explore_ava
    >>> explorer = explore_ava(frequency=20)
    >>> explorer.set(thickness=12)
    >>> explorer.settings["frequency"], explorer.settings["thickness"]
    (20, 12)
    """

    def __init__(self, topic: Topic, **settings: Any) -> None:
        self._topic, self._canvas = topic, Canvas(topic)
        self._controls = {control.name: control for control in topic.controls}
        self._inputs = {control.name: control.widget() for control in topic.controls}
        self._drawn: dict[str, Any] | None = None
        self._result: dict[str, Any] | None = None
        self._caption = ""
        self._setting = self._scheduled = False
        # The picture is replaced in place and its box keeps its size, so nothing flickers or jumps.
        self._picture = ipywidgets.Image(format="png", layout={"width": "100%", "margin": "0"})
        self._message = ipywidgets.HTML(layout={"width": "100%", "display": "none", "margin": "0"})
        self._text = ipywidgets.HTML(layout={"min_height": "2.8em"})
        self._listing = ipywidgets.HTML(layout={"display": "none"})
        self._busy = ipywidgets.HTML(layout={"display": "none"})
        self._busy.add_class("lithofluid-busy")
        self._reset = ipywidgets.Button(description="Reset", layout={"width": "auto"})
        self._show_code = ipywidgets.ToggleButton(description="Show code", layout={"width": "auto"})
        self._players: list[ipywidgets.Play] = []
        columns = "repeat(auto-fill, minmax(min(400px, 100%), 1fr))"
        grid = ipywidgets.GridBox(self._cells(), layout={"grid_template_columns": columns})
        style = ipywidgets.HTML(_CSS, layout={"display": "none"})
        parts = [style, grid, self._picture, self._message, self._text, self._listing, self._busy]
        super().__init__(parts, layout={"max_width": f"{_WIDTH}px"})
        self.add_class("lithofluid-explorer")

        self.set(**settings)
        self._initial = self.settings
        for widget in self._inputs.values():
            widget.observe(self._on_move, "value")
        self._reset.on_click(lambda button: self.reset())
        self._show_code.observe(lambda change: self._list_code(), "value")

    def __repr__(self) -> str:
        return f"<Explorer of {self._topic.name}: run this cell in JupyterLab to use it>"

    @property
    def settings(self) -> dict[str, Any]:
        """The value of each control, by name."""
        return {name: self._controls[name].checked(one.value) for name, one in self._inputs.items()}

    @property
    def result(self) -> dict[str, Any] | None:
        """What was computed from the settings, by name. None if they are impossible."""
        self._refresh()
        return self._result

    @property
    def caption(self) -> str:
        """The text under the picture, or why the settings are impossible."""
        self._refresh()
        return self._caption

    def set(self, **settings: Any) -> None:
        """Move any controls, named as in ``settings``, and redraw once."""
        for name in settings.keys() - self._controls.keys():
            raise ValueError(f"there is no control {name!r}, only {', '.join(self._controls)}")
        values = {name: self._controls[name].checked(value) for name, value in settings.items()}
        with _DRAWING:
            self._assign(values)
            self._refresh()

    def reset(self) -> None:
        """Return to the settings that the explorer was started with."""
        for player in self._players:
            player.playing = False
        self.set(**self._initial)

    def code(self) -> str:
        """A script that computes ``result`` with the library, and opens the explorer as it is."""
        return script(self._topic, self.settings)

    def figure(self) -> Figure:
        """The picture as a matplotlib figure, to save or to change."""
        with _DRAWING:
            if (result := self.result) is None:
                raise ValueError(self.caption)
            return self._canvas.figure(Scene(**self.settings | result))

    def _cells(self) -> list[ipywidgets.Widget]:
        cells, buttons = [], [self._reset, self._show_code]
        for control in self._topic.controls:
            widget = self._inputs[control.name]
            cells.append(widget)
            if isinstance(control, Slider) and control.playable:
                player = player_of(widget)
                self._players.append(player)
                buttons.insert(0, player)
        return [*cells, ipywidgets.HBox(buttons, layout={"justify_content": "flex-end"})]

    def _assign(self, values: dict[str, Any]) -> None:
        self._setting = True
        try:
            for name, value in values.items():
                self._inputs[name].value = value
        finally:
            self._setting = False

    def _on_move(self, change: Any) -> None:
        """Draw once the waiting messages are read, so that only the newest settings are drawn."""
        if self._setting or self.settings == self._drawn:
            return
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            self._refresh()
            return
        if not self._scheduled:
            self._scheduled = True
            loop.call_later(_GATHER_SECONDS, self._refresh)

    def _refresh(self) -> None:
        with _DRAWING:
            self._scheduled = False
            settings = self.settings
            if settings == self._drawn:
                return
            self._drawn = None
            self._show_busy("Working…")
            try:
                with reporting_compilation(self._show_busy):
                    self._update(settings)
            except BaseException as error:
                # A callback's traceback goes to a log that nobody reads, so say it here as well.
                self._refuse(f"The explorer stopped on {error!r}.")
                raise
            finally:
                self._busy.layout.display = "none"
            self._drawn = settings
            self._list_code()

    def _show_busy(self, text: str) -> None:
        self._busy.value = f'<span role="status">{html.escape(text)}</span>'
        self._busy.layout.display = None

    def _update(self, settings: dict[str, Any]) -> None:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                result = self._topic.compute(**settings)
            except ValueError as error:
                self._refuse(f"These settings are impossible: {error}.")
                return
        scene = Scene(**settings | result)
        notes = dict.fromkeys(f"Warning: {warning.message}." for warning in caught)
        self._picture.value = self._canvas.png(scene)
        self._result, self._caption = result, " ".join([self._topic.describe(scene), *notes])
        self._text.value = html.escape(self._caption)
        self._picture.layout.display, self._message.layout.display = None, "none"

    def _refuse(self, reason: str) -> None:
        self._result, self._caption, self._text.value = None, reason, ""
        box = f"aspect-ratio: {SIZE[0]} / {SIZE[1]}; display: grid; place-items: center"
        self._message.value = f'<div role="alert" style="{box}">{html.escape(reason)}</div>'
        self._picture.layout.display, self._message.layout.display = "none", None

    def _list_code(self) -> None:
        shown = self._show_code.value
        self._listing.value = f"<pre>{html.escape(self.code())}</pre>" if shown else ""
        self._listing.layout.display = None if shown else "none"
