"""What an explorer is made of."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lithofluid.widgets.controls import Control

# The settings and the results together, as attributes.
Scene = SimpleNamespace


@dataclass(frozen=True)
class Topic:
    """Controls, physics and drawing, none of which knows of the notebook.

    - ``compute`` takes the settings by name and ends in one ``return`` of a dictionary. Its body
      is also the code that the explorer prints, so it uses nothing but what its module imports.
      A ``ValueError`` says that the settings are impossible.
    - ``backdrop`` draws what seldom changes: axes, limits, labels and legends. It is drawn once
      for each value of ``variant``, and gets that value. Those that a slider can reach are
      ``prepared`` at the start.
    - ``draw`` adds the curves, and ``describe`` says in words what they show.
    """

    name: str
    controls: Sequence[Control]
    compute: Callable[..., dict[str, Any]]
    backdrop: Callable[[Figure, Any], Sequence[Axes]]
    draw: Callable[[Sequence[Axes], Scene], None]
    describe: Callable[[Scene], str]
    variant: Callable[[Scene], Hashable] = lambda scene: None
    prepared: Sequence[Hashable] = ()
