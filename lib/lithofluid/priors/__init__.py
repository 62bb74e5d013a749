from lithofluid.priors.calibration import calibrate
from lithofluid.priors.facies import Facies
from lithofluid.priors.gaussian import Gaussian, hybrid
from lithofluid.priors.logs import Cutoffs, LogWarning
from lithofluid.priors.markov import MarkovChain
from lithofluid.priors.prior import Prior
from lithofluid.priors.upscaling import UpscaledWell, upscale_well
from lithofluid.priors.well import CURVES, Well

__all__ = [
    "CURVES",
    "Cutoffs",
    "Facies",
    "Gaussian",
    "LogWarning",
    "MarkovChain",
    "Prior",
    "UpscaledWell",
    "Well",
    "calibrate",
    "hybrid",
    "upscale_well",
]
