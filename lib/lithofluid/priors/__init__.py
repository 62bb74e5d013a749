from lithofluid.priors.facies import Facies
from lithofluid.priors.gaussian import Gaussian, hybrid
from lithofluid.priors.markov import MarkovChain
from lithofluid.priors.prior import Prior
from lithofluid.priors.well import CURVES, Well

__all__ = ["CURVES", "Facies", "Gaussian", "MarkovChain", "Prior", "Well", "hybrid"]
