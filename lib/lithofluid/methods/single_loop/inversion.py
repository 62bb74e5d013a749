"""Run the chains until they agree, and summarise their draws."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import Array, Seed, require_count
from lithofluid.inference import DataSet, Posterior
from lithofluid.inference._fast.threads import one_blas_thread
from lithofluid.inference.convergence import facies_convergence, split_r_hat
from lithofluid.methods._draws import run_in_rounds, summaries
from lithofluid.methods._priors import checked_correlation, facies_with, warn_if_shared
from lithofluid.methods.single_loop.chains import Chains
from lithofluid.methods.single_loop.guided_kernel import DEVIATE_MOVES
from lithofluid.priors import Prior

R_HAT = 1.1


def single_loop(
    prior: Prior,
    data_sets: Sequence[DataSet],
    *,
    seed: Seed = None,
    steps: int = 6000,
    max_steps: int | None = None,
    chains: int = 4,
    correlation: ArrayLike | None = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Posterior:
    """Facies, petrophysics and elastic properties from seismic data, by MCMC (Aleardi et al.).

    The chains sample the paper's eq. 27, with exact reflection coefficients. Each facies' Gaussian
    is cut off at its rock model's bounds, and the facies keep their prior proportions.

    Parameters
    ----------
    prior : Prior
        One whose facies have petrophysics and a rock model, as from ``Prior.from_wells``.
    data_sets : list of Seismic
        Seismic data only, with a known wavelet scale. An empty list gives the prior.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result.
    steps : int
        Of each chain, in the first round. While the chains disagree, a further round doubles
        their length, with tempering. The first half is always burn-in. The paper has 7,000.
    max_steps : int, optional
        No round takes a chain past this. By default it is 16 times ``steps``.
    chains : int
        How many run, from different starts. The paper has 15.
    correlation : array_like, (layers, layers), optional
        Between layers, of the petrophysics about its facies's mean, and of the rock models' error.
        By default the prior's, which here carries across a change of facies.
    executor : concurrent.futures.Executor, optional
        Runs the chains side by side. By default they run in turn.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    Posterior
        Its ``properties`` hold the draws after burn-in, chain by chain.

    Warns
    -----
    ConvergenceWarning
        If an R-hat still exceeds 1.1 in the last round.

    Examples
    --------
    >>> import lithofluid as lf
    >>> from lithofluid.methods import single_loop
    >>> from lithofluid.studies import first_example
    >>> prior = lf.Prior.from_wells(first_example.wells(), layers=8, thickness=10)
    >>> truth = first_example.truth(shale=2, oil=3)
    >>> seismic = lf.simulate(first_example.surveys()[0], truth.model, seed=1)
    >>> posterior = single_loop(prior, [seismic], seed=1, steps=1000)
    >>> [prior.names[facies] for facies in posterior.map_facies]
    ['shale', 'shale', 'oil', 'oil', 'oil', 'brine', 'brine', 'brine']
    """
    facies_with(prior, "single_loop", "petrophysical", "rock", "rock_error")
    warn_if_shared(prior, "single_loop")
    require_count("chains", chains, 2)
    matrix, facies = checked_correlation("correlation", correlation, prior), len(prior.names)

    def r_hat(columns: Array, values: Array) -> float:
        # The data see contrasts. A layer's wide spread can hide that chains disagree on those.
        indicators, contrasts = columns[..., None] == np.arange(facies), np.diff(values, axis=2)
        return max(map(split_r_hat, (indicators, values, contrasts[..., 3:])))

    with one_blas_thread():
        generators = np.random.default_rng(seed).spawn(1 + chains)
        run = Chains(prior, data_sets, matrix, generators, executor, progress)
        (history, _), (columns, values), diagnostics = run_in_rounds(
            "single_loop", run.advance, r_hat, steps=steps, max_steps=max_steps, limit=R_HAT
        )
    (proposed, changed, moved), gathers = run.counts, run.gathers
    counted = chains * (diagnostics["steps"] - diagnostics["burn_in"])
    residuals = gathers.observed - gathers.responses(values[:, -1, :, 3:])
    diagnostics |= {
        "monte_carlo_error": facies_convergence(columns, facies)[1],
        "facies_acceptance": float(changed / max(proposed, 1)),
        "property_acceptance": float(moved / (DEVIATE_MOVES * counted)),
        "misfit": float(np.mean([gathers.noise.misfit(residual) for residual in residuals])),
    }
    # Each layer of a draw holds its three fractions, and then ln(Vp, Vs, density).
    draws, pay = values.reshape(-1, prior.layers, 6), prior.pay[columns].reshape(-1, prior.layers)
    rest = summaries(draws[..., 3:], draws[..., :3], pay, prior.thickness)
    rest |= {"diagnostics": diagnostics, "chains": history}
    return Posterior.from_samples(prior.names, prior.pay, prior.thickness, columns, **rest)
