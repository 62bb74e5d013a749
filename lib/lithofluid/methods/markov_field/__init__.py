"""The joint inversion of Chen and Hoversten: statistical rock physics and a Potts field."""

from lithofluid.methods.markov_field.inversion import markov_field
from lithofluid.methods.markov_field.lithotypes import Lithotype, PottsPrior

__all__ = ["Lithotype", "PottsPrior", "markov_field"]
