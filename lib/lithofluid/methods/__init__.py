"""Related methods, to set beside the joint Bayesian inversion."""

from lithofluid.methods.gauss_newton import (
    FullWaveform,
    full_waveform_response,
    gauss_newton,
    invert_layers,
    invert_logs,
    three_stages,
)
from lithofluid.methods.markov_field import Lithotype, PottsPrior, markov_field
from lithofluid.methods.single_loop import single_loop
from lithofluid.methods.two_step import TwoStep, two_step
from lithofluid.methods.two_step_inputs import neighbour_noise, vertical_correlation
from lithofluid.methods.two_step_rock import LinearRock

__all__ = [
    "FullWaveform",
    "LinearRock",
    "Lithotype",
    "PottsPrior",
    "TwoStep",
    "full_waveform_response",
    "gauss_newton",
    "invert_layers",
    "invert_logs",
    "markov_field",
    "neighbour_noise",
    "single_loop",
    "three_stages",
    "two_step",
    "vertical_correlation",
]
