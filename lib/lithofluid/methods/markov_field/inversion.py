"""Run the chains, and summarise their draws."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from lithofluid._checks import Array, Seed, as_floats, require_count
from lithofluid.inference import DataSet, Posterior
from lithofluid.inference._fast.threads import one_blas_thread
from lithofluid.inference.convergence import split_r_hat
from lithofluid.methods._data import checked_list
from lithofluid.methods._draws import run_in_rounds, summaries
from lithofluid.methods.markov_field.chains import Chains
from lithofluid.methods.markov_field.likelihood import Reflectivity, make_terms
from lithofluid.methods.markov_field.lithotypes import PottsPrior
from lithofluid.methods.markov_field.schedule import Schedule
from lithofluid.priors import Prior

R_HAT = 1.2  # the paper's limit


def markov_field(
    prior: Prior | PottsPrior,
    data_sets: Sequence[DataSet],
    *,
    seed: Seed = None,
    steps: int = 1000,
    max_steps: int | None = None,
    chains: int = 4,
    first: Sequence[DataSet] = (),
    noise_range: tuple[float, float] = (0.5, 2.0),
    noise_correlation_ms: float = 0.0,
    progress: bool = False,
) -> Posterior:
    """Lithotypes, geophysical properties, porosity and saturation by MCMC (Chen and Hoversten).

    Parameters
    ----------
    prior : Prior or PottsPrior
        A ``Prior`` is converted by ``PottsPrior.from_prior``, which drops its transitions.
    data_sets : list of Seismic and Csem
        An empty list gives the prior.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result.
    steps : int
        Of each chain, in the first round. While the chains disagree, a further round doubles
        their length, with parallel tempering. The first half is always burn-in. A step is about
        ten moves a layer.
    max_steps : int, optional
        No round takes a chain past this. By default it is 16 times ``steps``.
    chains : int
        How many run, from different starts.
    first : list of Seismic and Csem
        Those of ``data_sets``, such as low frequencies, that burn-in starts with alone.
    noise_range : tuple of float
        The bounds of the unknown factors on each data set's stated noise, at its nearest and its
        farthest angle or offset. ``(1, 1)`` takes the noise as known.
    noise_correlation_ms : float
        The length of the seismic noise's exponential correlation in time, in ms.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    Posterior
        Its ``properties`` hold the draws after burn-in, chain by chain.

    Warns
    -----
    ConvergenceWarning
        If an R-hat still exceeds 1.2 in the last round.

    Examples
    --------
    >>> import lithofluid as lf
    >>> from lithofluid.methods import markov_field
    >>> from lithofluid.studies import first_example
    >>> prior = lf.Prior.from_wells(first_example.wells(), layers=8, thickness=10)
    >>> truth = first_example.truth(shale=2, oil=3)
    >>> data = [lf.simulate(survey, truth.model, seed=1) for survey in first_example.surveys()]
    >>> posterior = markov_field(prior, data, seed=1)
    >>> [prior.names[facies] for facies in posterior.map_facies]
    ['shale', 'shale', 'oil', 'oil', 'oil', 'brine', 'brine', 'brine']
    """
    if not isinstance(prior, Prior | PottsPrior):
        raise ValueError(f"prior must be a Prior or a PottsPrior, got {type(prior).__name__}")
    field = PottsPrior.from_prior(prior) if isinstance(prior, Prior) else prior
    checked_list("data_sets", data_sets)
    checked_list("first", first)
    require_count("chains", chains, 2)
    bounds = as_floats("noise_range", noise_range).copy()
    if bounds.shape != (2,) or not 0 < bounds[0] <= bounds[1]:
        raise ValueError(f"noise_range must be two positive factors in order, got {noise_range!r}")
    terms, order, elastic = make_terms(
        data_sets, field.layers, field.thickness, noise_correlation_ms
    )
    if strangers := [data for data in first if data not in data_sets]:
        name = getattr(strangers[0], "name", strangers[0])
        raise ValueError(f"first must name some of data_sets, got another {name} data set")
    early = [term for term, data in zip(terms, data_sets, strict=True) if data in first] or terms

    generator = np.random.default_rng(seed)
    seismic = Reflectivity(terms, field.layers, noise_correlation_ms)
    run = Chains(field, terms, seismic, (order, elastic), bounds, chains, generator)
    schedule = Schedule(run, terms, early, progress)
    with one_blas_thread():
        history, (columns, states, levels), diagnostics = run_in_rounds(
            "markov_field", schedule.advance, _r_hat, steps=steps, max_steps=max_steps, limit=R_HAT
        )

    names = [term.name for term in terms]
    names = [f"{name} {i + 1}" if name in names[:i] else name for i, name in enumerate(names)]
    diagnostics |= {
        "acceptance": schedule.acceptance,
        "noise_factors": {name: levels[:, :, i] for i, name in enumerate(names)},
        "nuisances": {n: states[..., t.nuisances] for n, t in zip(names, terms, strict=True)},
    }
    rest = _summaries(field, columns, states, generator)
    rest |= {"diagnostics": diagnostics, "chains": history[0]}
    return Posterior.from_samples(field.names, field.pay, field.thickness, columns, **rest)


def _r_hat(columns: Array, states: Array, levels: Array) -> float:
    """The worst R-hat of any lithotype, property, nuisance, noise factor or Vp ratio."""
    indicators = columns[..., None] == np.unique(columns)
    # Chains on either side of a critical angle may differ in little but that interface's ratio.
    vp_ratios = np.diff(states[..., : 4 * columns.shape[-1] : 4])
    # A rare lithotype that one chain met briefly is no sign of disagreement: hence the floor.
    return max(split_r_hat(indicators, floor=0.01), *map(split_r_hat, (states, levels, vp_ratios)))


def _summaries(
    prior: PottsPrior, columns: Array, states: Array, generator: np.random.Generator
) -> dict[str, Any]:
    labels = columns.reshape(-1, prior.layers)
    models = states[:, :, : 4 * prior.layers].reshape(*labels.shape, 4)
    fractions = None
    if all(lithotype.joint is not None for lithotype in prior.lithotypes):
        logs = np.empty((*labels.shape, 2))
        for label, lithotype in enumerate(prior.lithotypes):
            logs[labels == label] = lithotype._draw_reservoir(models[labels == label], generator)
        fractions = np.exp(logs.clip(max=0))
    return summaries(models, fractions, prior.pay[labels], prior.thickness)
