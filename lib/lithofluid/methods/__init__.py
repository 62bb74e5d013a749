"""Related methods, to set beside the joint Bayesian inversion.

Each takes a prior and then its data, as ``lithofluid.invert`` does. The inversion of sections and
cubes is imported on its own, as ``lithofluid.methods.geostatistical``.
"""

from lithofluid.methods._data import neighbour_noise
from lithofluid.methods._priors import vertical_correlation
from lithofluid.methods.cooperative.asymmetry import asymmetry_attribute
from lithofluid.methods.cooperative.gravity import Gravity
from lithofluid.methods.gauss_newton.facies import gauss_newton
from lithofluid.methods.gauss_newton.layers import Estimate, invert_layers
from lithofluid.methods.gauss_newton.logs import invert_logs
from lithofluid.methods.gauss_newton.rock import RockRelations
from lithofluid.methods.gauss_newton.stages import three_stages
from lithofluid.methods.gauss_newton.waveform import FullWaveform, full_waveform_response
from lithofluid.methods.markov_field.inversion import markov_field
from lithofluid.methods.markov_field.lithotypes import Lithotype, PottsPrior
from lithofluid.methods.single_loop.inversion import single_loop
from lithofluid.methods.two_step.inversion import TwoStep, two_step
from lithofluid.methods.two_step.rock import LinearRock

__all__ = [
    "Estimate",
    "FullWaveform",
    "Gravity",
    "LinearRock",
    "Lithotype",
    "PottsPrior",
    "RockRelations",
    "TwoStep",
    "asymmetry_attribute",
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
