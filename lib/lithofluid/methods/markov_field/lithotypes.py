"""Statistical rock physics for each lithotype, and the Potts field that orders them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtri_exp

from lithofluid._checks import (
    Array,
    Seed,
    as_floats,
    require_between,
    require_count,
    require_positive,
    store,
)
from lithofluid.methods._inputs import as_tuple
from lithofluid.methods._priors import facies_with, warn_if_shared
from lithofluid.priors import Facies, Gaussian, Prior

_LEAST = 0.01  # a smaller porosity or saturation counts as this, to have a logarithm
_JITTER = 1e-3  # a spread added to every logarithm, so that a constant log has a covariance


@dataclass(frozen=True, eq=False)
class Lithotype:
    """A facies as Chen and Hoversten describe it: by Gaussians, without a physical rock model.

    Attributes
    ----------
    name : str
        What results call it.
    geophysical : Gaussian
        Of ln(Vp, Vs, density, resistivity).
    joint : Gaussian or None
        Of those four and ln(porosity, water saturation), as in equation 6. Without it, a posterior
        has no porosity or saturation.
    pay : bool
        Whether it counts as pay.
    wet : bool
        Whether it is nearly full of water, as shale is. Minus ln saturation is then exponential,
        with the mean that ``joint`` gives it.
    """

    name: str
    geophysical: Gaussian
    _: KW_ONLY
    joint: Gaussian | None = None
    pay: bool = False
    wet: bool = False

    def __post_init__(self) -> None:
        given = {4: self.geophysical} | ({} if self.joint is None else {6: self.joint})
        for size, gaussian in given.items():
            wanted = f"lithotype {self.name!r} needs a Gaussian of {size} properties"
            if not isinstance(gaussian, Gaussian):
                raise ValueError(f"{wanted}, got a {type(gaussian).__name__}")
            if gaussian.mean.size != size:
                raise ValueError(f"{wanted}, got one of {gaussian.mean.size}")

    @classmethod
    def from_logs(
        cls, name: str, logs: ArrayLike, *, pay: bool = False, wet: bool = False
    ) -> Lithotype:
        """Fit both Gaussians to log samples.

        Parameters
        ----------
        name, pay, wet
            As in ``Lithotype``.
        logs : array_like, (samples, 6)
            Eight or more rows of Vp and Vs (m/s), density (g/cm³), resistivity (Ω·m), and the
            fractions porosity and water saturation.
        """
        label = f"the logs of lithotype {name!r}"
        rows = as_floats(label, logs)
        if rows.ndim != 2 or rows.shape[1] != 6 or len(rows) < 8:
            raise ValueError(f"{label} must have 8 or more rows of 6 values, got {rows.shape}")
        require_positive(label, rows[:, :4])
        require_between(f"porosity and saturation in {label}", rows[:, 4:], 0, 1)
        values = np.log(np.c_[rows[:, :4], rows[:, 4:].clip(_LEAST)])
        joint = Gaussian(values.mean(axis=0), np.cov(values.T) + _JITTER**2 * np.eye(6))
        geophysical = Gaussian(joint.mean[:4], joint.covariance[:4, :4])
        return cls(name, geophysical, joint=joint, pay=pay, wet=wet)

    def _draw_reservoir(self, model: Array, seed: Seed = None) -> Array:
        """Gibbs draws of ln(porosity, saturation), (n, 2), given log-properties (n, 4).

        These are equations 13 to 19, derived afresh: a conditional mean is the linear term over the
        precision, and the exponential prior of a wet rock adds 1/β to that term and cuts off at 0.
        """
        if self.joint is None:
            raise ValueError(f"lithotype {self.name!r} has no tie to porosity and saturation")
        generator, mean = np.random.default_rng(seed), self.joint.mean
        precision = self.joint.precision[4:, 4:].copy()
        linear = precision @ mean[4:] - (model - mean[:4]) @ self.joint.precision[:4, 4:]
        if self.wet:
            own, scale = self.joint.covariance[4:, 4:], max(-mean[5], _JITTER)
            # A trace of precision keeps the saturation's conditional a proper Gaussian.
            precision += np.diag([1 / own[0, 0], 1e-4 / scale**2]) - np.linalg.inv(own)
            linear += [mean[4] / own[0, 0], 1 / scale] - np.linalg.solve(own, mean[4:])
        # Saturation comes first and from its marginal, so one sweep gives an independent draw.
        covariance = np.linalg.inv(precision)
        centre, std = linear @ covariance[1], np.sqrt(covariance[1, 1])
        below = log_ndtr(-centre / std) if self.wet else 0.0
        saturation = centre + std * ndtri_exp(below - generator.standard_exponential(len(model)))
        porosity = (linear[:, 0] - precision[0, 1] * saturation) / precision[0, 0]
        porosity += generator.standard_normal(len(model)) / np.sqrt(precision[0, 0])
        return np.c_[porosity, saturation]


@dataclass(frozen=True, eq=False)
class PottsPrior:
    """A prior in which neighbouring layers tend to share their lithotype (eq. 7).

    Given the lithotypes, the layers' properties are independent.

    Attributes
    ----------
    lithotypes : tuple of Lithotype
        Any of them may lie on any other.
    layers : int
        The number of layers.
    thickness : float
        Of each layer, in m.
    beta : float
        Each pair of like neighbours makes a column exp(beta) times as probable.
    """

    lithotypes: Sequence[Lithotype]
    layers: int
    thickness: float
    _: KW_ONLY
    beta: float = 1.0

    def __post_init__(self) -> None:
        store(self, lithotypes=as_tuple("lithotypes", self.lithotypes, Lithotype))
        require_between("the number of lithotypes", len(self.lithotypes), 1, 127)
        if len(set(self.names)) != len(self.names):
            raise ValueError(f"lithotypes must have different names, got {list(self.names)}")
        require_count("layers", self.layers)
        require_positive("thickness", self.thickness)
        require_between("beta", self.beta, 0, 20)

    @classmethod
    def from_prior(cls, prior: Prior, *, beta: float = 1.0) -> PottsPrior:
        """Keep each facies' Gaussian, and drop the transitions and any correlation between layers.

        Parameters
        ----------
        prior : Prior
            Where a facies has a rock model, the tie to porosity and saturation is fitted to draws
            from it, without those outside its bounds.
        beta : float
            As in ``PottsPrior``.
        """
        lithotypes = [_lithotype(facies) for facies in facies_with(prior, "markov_field")]
        warn_if_shared(prior, "markov_field")
        return cls(lithotypes, prior.layers, prior.thickness, beta=beta)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the lithotypes."""
        return tuple(lithotype.name for lithotype in self.lithotypes)

    @property
    def pay(self) -> Array:
        """Which lithotypes count as pay, (lithotypes,)."""
        return np.array([lithotype.pay for lithotype in self.lithotypes])


@lru_cache(maxsize=12)
def _lithotype(facies: Facies) -> Lithotype:
    joint, wet = None, "shale" in facies.name.lower() and not facies.pay
    if not (facies.rock is None or facies.petrophysical is None or facies.rock_error is None):
        generator = np.random.default_rng(0)  # fixed: this is part of the prior
        low, high = facies.rock.bounds.T
        draws = facies.petrophysical.sample(8000, seed=generator)
        inside = np.all((draws > low) & (draws < high), axis=1)
        # Draws out of bounds are rejected, unless the facies lies almost wholly there.
        fractions = (draws[inside] if inside.sum() >= 100 else draws).clip(low.clip(_LEAST), high)
        error = facies.rock_error * generator.standard_normal((len(fractions), 4))
        logs = np.c_[np.exp(facies.rock.log_properties(fractions) + error), fractions[:, :2]]
        joint = Lithotype.from_logs(facies.name, logs).joint
    return Lithotype(facies.name, facies.geophysical, joint=joint, pay=facies.pay, wet=wet)
