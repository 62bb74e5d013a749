"""Related methods, to set beside the joint Bayesian inversion."""

from lithofluid.methods.gauss_newton import (
    FullWaveform,
    full_waveform_response,
    gauss_newton,
    invert_layers,
    invert_logs,
    three_stages,
)
from lithofluid.methods.single_loop import single_loop
from lithofluid.methods.two_step import TwoStep, two_step
from lithofluid.methods.two_step_inputs import neighbour_noise, vertical_correlation
from lithofluid.methods.two_step_rock import LinearRock

__all__ = [
    "FullWaveform",
    "LinearRock",
    "TwoStep",
    "full_waveform_response",
    "gauss_newton",
    "invert_layers",
    "invert_logs",
    "neighbour_noise",
    "single_loop",
    "three_stages",
    "two_step",
    "vertical_correlation",
]
