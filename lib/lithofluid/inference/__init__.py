"""From a prior and data sets to a posterior."""

from lithofluid.inference.csem_data import Csem
from lithofluid.inference.data_set import DataSet, simulate
from lithofluid.inference.distributions import Distribution, Mixture
from lithofluid.inference.fit import Fit, FitWarning
from lithofluid.inference.inversion import invert, invert_many, log_likelihood
from lithofluid.inference.petrophysics import invert_directly, invert_petrophysics
from lithofluid.inference.posterior import Posterior
from lithofluid.inference.properties import local_inversion
from lithofluid.inference.samplers import ConvergenceWarning
from lithofluid.inference.seismic_data import Padding, Seismic

__all__ = [
    "ConvergenceWarning",
    "Csem",
    "DataSet",
    "Distribution",
    "Fit",
    "FitWarning",
    "Mixture",
    "Padding",
    "Posterior",
    "Seismic",
    "invert",
    "invert_directly",
    "invert_many",
    "invert_petrophysics",
    "local_inversion",
    "log_likelihood",
    "simulate",
]
