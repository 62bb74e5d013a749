"""Explorers for JupyterLab, which need the extra ``notebooks``. Keywords set their controls."""

from lithofluid.widgets.ava import explore_ava
from lithofluid.widgets.csem import explore_csem
from lithofluid.widgets.exercises import check, check_exercise
from lithofluid.widgets.frame import Explorer
from lithofluid.widgets.hybrid_prior import explore_hybrid_prior
from lithofluid.widgets.inversion import explore_inversion
from lithofluid.widgets.misfit import explore_misfit
from lithofluid.widgets.reservoir import explore_reservoir
from lithofluid.widgets.rock_physics import explore_rock_physics
from lithofluid.widgets.sampler import explore_sampler
from lithofluid.widgets.sketches import sketch

__all__ = [
    "Explorer",
    "check",
    "check_exercise",
    "explore_ava",
    "explore_csem",
    "explore_hybrid_prior",
    "explore_inversion",
    "explore_misfit",
    "explore_reservoir",
    "explore_rock_physics",
    "explore_sampler",
    "sketch",
]
