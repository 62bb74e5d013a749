"""Shale, brine sand or oil sand: joint Bayesian inversion of marine seismic AVA and CSEM data.

The names here make a whole inversion. The rest are in ``physics``, ``priors``, ``inference``,
``methods``, ``io``, ``plots`` and ``widgets``.
"""

from lithofluid._version import __version__
from lithofluid.inference import (
    ConvergenceWarning,
    Csem,
    DataSet,
    FitWarning,
    Padding,
    Posterior,
    Seismic,
    invert,
    invert_many,
    local_inversion,
    log_likelihood,
    simulate,
)
from lithofluid.physics import Layer, MarineSurvey, Ricker, SampledWavelet
from lithofluid.priors import Facies, Gaussian, MarkovChain, Prior, Well

__all__ = [
    "ConvergenceWarning",
    "Csem",
    "DataSet",
    "Facies",
    "FitWarning",
    "Gaussian",
    "Layer",
    "MarineSurvey",
    "MarkovChain",
    "Padding",
    "Posterior",
    "Prior",
    "Ricker",
    "SampledWavelet",
    "Seismic",
    "Well",
    "__version__",
    "invert",
    "invert_many",
    "local_inversion",
    "log_likelihood",
    "simulate",
]
