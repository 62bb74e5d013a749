"""The Gauss–Newton inversion on a prior of facies, so that it compares with the other methods."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from lithofluid._checks import Array, Seed, require_count
from lithofluid.inference import DataSet, Mixture, Posterior
from lithofluid.inference.properties import MODEL_PROPERTIES, PETROPHYSICAL
from lithofluid.methods._priors import (
    checked_correlation,
    facies_with,
    layer_probabilities,
    pooled_prior,
    warn_if_shared,
)
from lithofluid.methods.gauss_newton.layers import invert_layers
from lithofluid.methods.gauss_newton.solver import require_rock, usable_bounds
from lithofluid.physics import RockPhysics
from lithofluid.priors import Gaussian, Prior, Well
from lithofluid.priors.logs import Cutoffs


def gauss_newton(
    prior: Prior,
    data_sets: Sequence[DataSet],
    *,
    seed: Seed = None,
    samples: int = 4000,
    rock: RockPhysics | None = None,
    correlation: ArrayLike | None = None,
    smoothing: float = 0.0,
    cutoffs: Cutoffs | None = None,
    iterations: int = 200,
) -> Posterior:
    """The most probable petrophysics of each layer, and a Gaussian about it (Dell'Aversana et al.).

    The method knows no facies. Its prior is one Gaussian for them all, and draws of its posterior
    are labelled with facies afterwards.

    Parameters
    ----------
    prior : Prior
        One whose facies have petrophysics and a rock model, as from ``Prior.from_wells``.
    data_sets : list of DataSet
        Any kinds of data.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result.
    samples : int
        How many draws to label.
    rock : RockModel, RaymerRock or RockRelations, optional
        One model for all layers. By default a smooth blend of the facies' own models. Its error is
        measured against them, and enters the posterior.
    correlation : array_like, (layers, layers), optional
        Between layers. By default the one that the prior's Markov chain implies.
    smoothing : float
        The further weight on differences between layers: α of eq. 15, with β = 1.
    cutoffs : Cutoffs, optional
        Labels the draws as shale, brine and oil. By default each gets its most probable facies.
    iterations : int
        The most Gauss–Newton steps. A ``ConvergenceWarning`` says that they were too few.

    Returns
    -------
    Posterior
        Without evidence or pore thickness.

    Examples
    --------
    >>> import lithofluid as lf
    >>> from lithofluid.methods import gauss_newton
    >>> from lithofluid.studies import first_example
    >>> prior = lf.Prior.from_wells(first_example.wells(), layers=8, thickness=10)
    >>> truth = first_example.truth(shale=2, oil=3)
    >>> data = [lf.simulate(survey, truth.model, seed=1) for survey in first_example.surveys()]
    >>> posterior = gauss_newton(prior, data, seed=1)
    >>> posterior.facies_probability[:, 2].round()  # of oil sand
    array([0., 0., 1., 1., 1., 0., 0., 0.])
    """
    all_facies = facies_with(prior, "gauss_newton", "petrophysical", "rock", "rock_error")
    warn_if_shared(prior, "gauss_newton")
    require_count("samples", samples)
    if rock is not None:
        require_rock(rock)
    if cutoffs is not None and len(all_facies) != 3:
        raise ValueError(f"cutoffs give shale, brine and oil, got the facies {list(prior.names)}")
    pooled, implied = pooled_prior(prior)
    vertical = implied if correlation is None else correlation
    vertical = checked_correlation("correlation", vertical, prior) + 1e-6 * np.eye(prior.layers)
    blend = _Blend(prior, pooled, rock)
    found = invert_layers(
        Gaussian(
            np.tile(pooled.mean.clip(0, 1), prior.layers), np.kron(vertical, pooled.covariance)
        ),
        data_sets,
        rock=blend,
        layers=prior.layers,
        smoothing=smoothing,
        rock_error=blend.error(),
        iterations=iterations,
    )

    spread = (found.covariance + found.covariance.T) / 2
    draws = (
        Gaussian(found.mean.ravel(), spread).sample(samples, seed=seed).reshape(-1, 3).clip(0, 1)
    )
    if cutoffs is None:
        labels = blend.log_weights(draws, [own.petrophysical for own in all_facies]).argmax(axis=-1)
    else:
        curves = dict(zip(PETROPHYSICAL, draws.T, strict=True))
        labels = cutoffs.label(Well("draws", np.arange(len(draws)), **curves))
    one = np.ones(1)
    properties = {
        name: Mixture(one, found.model[None, :, i], found.model_std[:, i], logarithmic=True)
        for i, name in enumerate(MODEL_PROPERTIES[: found.model.shape[1]])
    }
    for i, name in enumerate(PETROPHYSICAL):
        properties[name] = Mixture(one, found.mean[None, :, i], found.std[:, i], bounds=(0, 1))
    diagnostics = {"method": "gauss_newton", "samples": samples, "misfits": found.misfits}
    diagnostics |= {"iterations": found.iterations, "converged": found.converged}
    rest: dict[str, Any] = {"properties": properties, "diagnostics": diagnostics}
    columns = labels.astype(np.int8).reshape(samples, prior.layers)
    return Posterior.from_samples(prior.names, prior.pay, prior.thickness, columns, **rest)


class _Blend:
    """The facies' rock models as one, with ln(Rv/Rh) if the prior has it.

    Each is weighted by its facies' probability given the petrophysics, with every facies widened
    by the ``pooled`` covariance: sharper switches trap the descent in local minima.
    """

    def __init__(self, prior: Prior, pooled: Gaussian, rock: RockPhysics | None) -> None:
        self.facies = all_facies = facies_with(prior, "gauss_newton")
        self.shares = layer_probabilities(prior).mean(axis=0)
        self.gaussians = [
            Gaussian(own.petrophysical.mean, own.petrophysical.covariance + pooled.covariance)
            for own in all_facies
        ]
        self.rocks = [rock or facies.rock for facies in all_facies]
        self.anisotropy = prior.means[:, None, 4:]
        each = np.array([own.bounds for own in self.rocks])
        self.bounds = np.column_stack([each[..., 0].max(axis=0), each[..., 1].min(axis=0)])
        # A descent asks for the Jacobian where it has just asked for the values.
        self._parts_at = lru_cache(maxsize=1)(self._weights_and_values)

    def error(self) -> Array:
        """The root mean square misfit to logs simulated from each facies, the same at each call."""
        variances = []
        for own in self.facies:
            drawn = own.petrophysical.sample(200, seed=0).clip(*usable_bounds(self.bounds).T)
            misfit = self.log_properties(drawn) - own.geophysical.mean
            misfit[:, :4] += own.geophysical.mean[:4] - own.rock.log_properties(drawn)
            scatter = np.append(own.rock_error, own.geophysical.std[4:])
            variances.append(np.mean(misfit**2, axis=0) + scatter**2)
        return np.sqrt(self.shares @ variances)

    def log_weights(self, petrophysics: ArrayLike, gaussians: Sequence[Gaussian]) -> Array:
        densities = np.stack([own.log_density(petrophysics) for own in gaussians], axis=-1)
        return densities + np.log(self.shares.clip(1e-300))

    def log_properties(self, petrophysics: ArrayLike) -> Array:
        return np.einsum("lf,flp->lp", *self._parts(petrophysics))

    def jacobian(self, petrophysics: ArrayLike) -> Array:
        weights, values = self._parts(petrophysics)
        pulls = np.array([(own.mean - petrophysics) @ own.precision for own in self.gaussians])
        pulls -= np.einsum("lf,flr->lr", weights, pulls)
        derivatives = values[..., None] * pulls[:, :, None]
        derivatives[:, :, :4] += [own.jacobian(petrophysics) for own in self.rocks]
        return np.einsum("lf,flpr->lpr", weights, derivatives)

    def _parts(self, petrophysics: ArrayLike) -> tuple[Array, Array]:
        return self._parts_at(np.asarray(petrophysics, float).tobytes())

    def _weights_and_values(self, fractions: bytes) -> tuple[Array, Array]:
        petrophysics = np.frombuffer(fractions).reshape(-1, 3)
        values = np.array([own.log_properties(petrophysics) for own in self.rocks])
        values = np.concatenate([values, self.anisotropy.repeat(values.shape[1], axis=1)], axis=2)
        return softmax(self.log_weights(petrophysics, self.gaussians), axis=-1), values
