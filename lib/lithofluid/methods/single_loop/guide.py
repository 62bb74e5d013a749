"""The guide: linear rocks and linear AVA, with what they miss counted as noise."""

import numpy as np

from lithofluid._checks import Array
from lithofluid.inference.whitening import Noise
from lithofluid.methods._data import Gathers
from lithofluid.methods.single_loop.guided_kernel import Guide
from lithofluid.methods.single_loop.model_kernel import NODES, REACH, Rocks
from lithofluid.priors import Prior

_GUIDE_DRAWS = 1000


def linear_rocks(rocks: Rocks, generator: np.random.Generator) -> tuple[Array, Array, Array]:
    """Each facies' log-properties regressed on its six deviates: centres, slopes and residuals."""
    grid = np.linspace(-REACH, REACH, NODES)
    nodes = np.digitize(generator.standard_normal((3, _GUIDE_DRAWS)), (grid[1:] + grid[:-1]) / 2)
    design, fits, residuals = np.c_[np.ones(_GUIDE_DRAWS), grid[nodes].T], [], []
    for table, errors in zip(rocks.tables, rocks.errors, strict=True):
        elastic = table[tuple(nodes)][:, 3:]
        fit = np.linalg.lstsq(design, elastic, rcond=None)[0]
        fits.append(np.vstack([fit, np.diag(errors)]))
        residuals.append(elastic - design @ fit)
    return np.array(fits)[:, 0], np.array(fits)[:, 1:], np.array(residuals)


def fit_guide(
    prior: Prior,
    rocks: Rocks,
    gathers: Gathers,
    background: Array,
    linear: tuple[Array, Array, Array],
    generator: np.random.Generator,
) -> tuple[Guide, float]:
    """The guide, whose error is measured on draws from the prior, and their median misfit χ²."""
    (centres, slopes, scatter), layers = linear, prior.layers
    columns = prior.chain.sample(layers, _GUIDE_DRAWS, seed=generator)
    deviates = rocks.root @ generator.standard_normal((_GUIDE_DRAWS, layers, 6))
    models = centres[columns] + np.einsum("ckn,cknp->ckp", deviates, slopes[columns])
    rough = models + scatter[columns, generator.integers(_GUIDE_DRAWS, size=columns.shape)]
    linear_part = np.tensordot(models - background, gathers.matrix, ((1, 2), (1, 2)))
    responses = gathers.responses(rough)
    missed = responses - linear_part
    whitener = Noise(gathers.noise.covariance + np.cov(missed.T)).whitener()

    # Keep the combinations of the data in which the prior's signal is not lost in the noise.
    signal = linear_part @ whitener.T
    powers, directions = np.linalg.eigh(signal.T @ signal / _GUIDE_DRAWS)
    # An eigenvector's sign is arbitrary: fix it, so that a seed's chain is the same everywhere.
    directions *= np.where(directions.sum(axis=0) < 0, -1, 1)
    combine = directions[:, -max(1, int(np.sum(powers > 0.05))) :].T @ whitener
    matrix = np.tensordot(combine, gathers.matrix, 1)
    observed = combine @ (gathers.observed - missed.mean(axis=0))
    offsets = np.einsum("ikp,fp->kfi", matrix, centres - background)
    loadings = np.einsum("ikp,fnp->kfni", matrix, slopes)
    within = np.tensordot(models - centres[columns], matrix, ((1, 2), (1, 2)))
    scout = Noise(np.eye(len(matrix)) + within.T @ within / len(within)).whitener()
    arrays = observed, offsets, loadings, scout @ observed, offsets @ scout.T
    misfits = np.sum(((responses - gathers.observed) @ gathers.noise.whitener().T) ** 2, axis=1)
    return Guide(*(np.ascontiguousarray(array) for array in arrays)), float(np.median(misfits))
