"""The Gauss–Newton joint inversion of Dell'Aversana, Bernasconi and Chiappa (2016)."""

from lithofluid.methods.gauss_newton.facies import gauss_newton
from lithofluid.methods.gauss_newton.layers import Estimate, invert_layers
from lithofluid.methods.gauss_newton.logs import invert_logs
from lithofluid.methods.gauss_newton.stages import three_stages
from lithofluid.methods.gauss_newton.waveform import FullWaveform, full_waveform_response

__all__ = [
    "Estimate",
    "FullWaveform",
    "full_waveform_response",
    "gauss_newton",
    "invert_layers",
    "invert_logs",
    "three_stages",
]
