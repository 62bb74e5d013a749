"""The kinds of control: each makes its widget, checks a value and knows its extremes."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any

import ipywidgets

from lithofluid._checks import require, require_between, require_choice


def _look(label: str) -> dict[str, Any]:
    return {
        "description": label,
        "style": {"description_width": "160px"},
        "layout": {"width": "auto"},
    }


@dataclass(frozen=True)
class Slider:
    """A number; whole if ``step`` is an int. Without a ``step`` the scale is logarithmic."""

    name: str
    label: str
    default: float
    low: float
    high: float
    step: float | None = None
    _: KW_ONLY
    playable: bool = False

    @property
    def ends(self) -> tuple[float, ...]:
        return self.low, self.high

    def checked(self, value: Any) -> float:
        """The value as the slider shows it."""
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ValueError(f"{self.name} must be a number, got {value!r}")
        number = float(f"{float(value):.{6 if self.step else 3}g}")
        require_between(self.name, number, self.low, self.high)
        if isinstance(self.step, int):
            require(self.name, number, number.is_integer(), "a whole number")
            return int(number)
        return number

    def widget(self) -> ipywidgets.Widget:
        options = {"value": self.default, **_look(self.label)}
        if self.step is None:
            low, high = math.log10(self.low), math.log10(self.high)
            # The browser snaps to the step, so it is too fine to change the three digits kept.
            return ipywidgets.FloatLogSlider(
                min=low, max=high, step=1e-4, readout_format=".3g", **options
            )
        options |= {"min": self.low, "max": self.high, "step": self.step}
        if isinstance(self.step, int):
            return ipywidgets.IntSlider(**options)
        return ipywidgets.FloatSlider(**options)


def player_of(slider: ipywidgets.IntSlider) -> ipywidgets.Play:
    """Buttons that step a slider on."""
    player = ipywidgets.Play(min=slider.min, max=slider.max, interval=250, show_repeat=False)

    def follow(change: Any) -> None:
        if player.playing or player.value in (player.min, player.max):
            slider.value = player.value
        else:  # the browser sent this step before it heard that Reset had stopped the player
            player.value = slider.value

    ipywidgets.dlink((slider, "value"), (player, "value"))
    player.observe(follow, "value")
    return player


@dataclass(frozen=True)
class Choice:
    """One of several words."""

    name: str
    label: str
    default: str
    ends: Sequence[str]

    def checked(self, value: Any) -> str:
        require_choice(self.name, value, tuple(self.ends))
        return str(value)

    def widget(self) -> ipywidgets.Widget:
        return ipywidgets.Dropdown(options=self.ends, value=self.default, **_look(self.label))


@dataclass(frozen=True)
class Switch:
    """On or off."""

    name: str
    label: str
    default: bool
    ends = False, True

    def checked(self, value: Any) -> bool:
        if not isinstance(value, bool):
            raise ValueError(f"{self.name} must be True or False, got {value!r}")
        return value

    def widget(self) -> ipywidgets.Widget:
        return ipywidgets.Checkbox(value=self.default, **_look(self.label))


Control = Slider | Choice | Switch
