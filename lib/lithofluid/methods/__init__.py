"""Related methods, to set beside the joint Bayesian inversion."""

from lithofluid.methods.single_loop import single_loop
from lithofluid.methods.two_step import TwoStep, two_step
from lithofluid.methods.two_step_inputs import neighbour_noise, vertical_correlation
from lithofluid.methods.two_step_rock import LinearRock

__all__ = [
    "LinearRock",
    "TwoStep",
    "neighbour_noise",
    "single_loop",
    "two_step",
    "vertical_correlation",
]
