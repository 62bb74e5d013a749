"""The call that inverts a whole field."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from tqdm.auto import tqdm

from lithofluid._checks import Array, Seed, as_floats, require_choice, require_count
from lithofluid._cores import usable_cores
from lithofluid.field import summary
from lithofluid.field.chains import CHAINS, Chains, Draws
from lithofluid.field.csem_data import FieldCsem, Sheet, layer_sums
from lithofluid.field.earth import Earth
from lithofluid.field.lateral import Lateral
from lithofluid.field.layout import Field
from lithofluid.field.linear_csem import LinearCsem
from lithofluid.field.posterior import FieldPosterior
from lithofluid.field.stations import seismic_tables, station_likelihoods
from lithofluid.inference import ConvergenceWarning, FitWarning, Seismic
from lithofluid.inference._fast.threads import one_blas_thread
from lithofluid.inference.fit import SUSPECT
from lithofluid.inference.likelihood import LIKELIHOODS
from lithofluid.priors import Prior

_CHUNK = 64  # stations in one task
_DRAWS = 500  # that each chain keeps
_STAGES = 6  # of the warm-up, in which the range grows
_ROUNDS = 2, 2, 3, 4, 6, 12  # of the warm-up: the draws of each chain to which CSEM is fitted
_MOST_R_HAT, _FEWEST_DRAWS, _MOST_BIAS = 1.05, 100, 1.5
_FEWEST_STEPS, _POOR_MISFIT = 50, 1.2


def invert_field(
    prior: Prior,
    field: Field,
    seismic: Sequence[Seismic | None] | None = None,
    csem: FieldCsem | None = None,
    *,
    seed: Seed = None,
    likelihood: str = "refined",
    likelihoods: ArrayLike | None = None,
    sweeps: int = 2000,
    executor: Executor | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> FieldPosterior:
    """The posterior of a whole field: its facies, its contact and its volume of pay.

    Lithology and rock properties are correlated between stations, all share one contact, and all
    CSEM data see all stations. Without any data the result is the prior.

    Parameters
    ----------
    prior : Prior
        Of each station. It may allow up to 20,000 columns: 11 layers of shale and sand.
    field : Field
    seismic : sequence of Seismic or None, optional
        One for each station of the field, or None for a station without data.
    csem : FieldCsem, optional
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result, on any number of threads.
    likelihood : {"refined", "linearized"}
        Of each station's seismic data, as in ``lithofluid.invert``.
    likelihoods : array, (stations, columns), optional
        What ``station_likelihoods`` gives for ``seismic``, if it has been computed already.
    sweeps : int
        How often each of four chains visits every station, after a warm-up half as long.
    executor : concurrent.futures.Executor, optional
        Computes the stations' likelihoods, in chunks.
    threads : int, optional
        For the chains. By default one for each core, up to four.
    progress : bool
        Whether to show progress bars.

    Returns
    -------
    FieldPosterior

    Warns
    -----
    FitWarning
        If the model cannot explain the data.
    ConvergenceWarning
        If the chains stop before they agree.

    Examples
    --------
    A line of nine stations crosses a ridge. Simulate its seismic data, and invert them.

    >>> import lithofluid as lf
    >>> from lithofluid.field import Field, invert_field, simulate_field
    >>> from lithofluid.studies import first_example
    >>> prior = lf.Prior.from_wells(first_example.wells(), layers=4, thickness=10)
    >>> x = np.arange(-800, 801, 200)
    >>> field = Field(x, 0 * x, 2000 + abs(x) / 20, range=1000, contact=(2000, 2080))
    >>> truth = simulate_field(prior, field, first_example.surveys()[0], seed=1)
    >>> posterior = invert_field(prior, field, truth.seismic, seed=1)
    >>> low, high = posterior.pay_volume.quantile([0.05, 0.95])
    >>> bool(low <= truth.pay_volume <= high)
    True
    """
    if not isinstance(field, Field) or not isinstance(csem, FieldCsem | None):
        raise ValueError(f"expected a Field and a FieldCsem or None, got {field!r} and {csem!r}")
    field._check(prior, csem)
    require_choice("likelihood", likelihood, LIKELIHOODS)
    require_count("sweeps", sweeps, 20)
    threads = min(CHAINS, usable_cores()) if threads is None else threads
    require_count("threads", threads)
    stations = _checked_seismic(seismic, len(field))
    generator = np.random.default_rng(seed)

    with one_blas_thread():
        earth, linear = Earth(prior, field), None
        if csem is not None:
            linear = LinearCsem(csem, Sheet(csem, field, prior.layers * prior.thickness), generator)
        if likelihoods is None:
            likelihoods = _in_chunks(prior, field, stations, likelihood, executor, progress)
        table, gaps = as_floats("likelihoods", likelihoods), len(earth.cells) - len(field)
        if table.shape != (expected := (len(field), len(earth.columns))):
            raise ValueError(f"likelihoods must have the shape {expected}, got {table.shape}")
        table = np.pad(table, ((0, gaps), (0, 0)))
        tables, misfits = seismic_tables(earth.columns, stations + [None] * gaps, table, likelihood)
        chains = Chains(earth, tables, table, generator)
        draws = _sample(earth, chains, linear, sweeps, threads, progress)

        diagnostics: dict[str, Any] = {"chains": CHAINS, "sweeps": sweeps, "filled_cells": gaps}
        diagnostics |= {"traps": int(earth.trap.max()) + 1, **summary.convergence(earth, draws)}
        more: dict[str, Any] = {"seismic_misfit": misfits[: len(field)]}
        if field.contact is not None:
            more["contact_depth"] = summary.distribution(draws.contacts)
        if summary.has_petrophysics(earth):
            more["pore_volume"] = summary.distribution(
                summary.pore_volumes(earth, draws, generator)
            )
        if csem is not None and linear is not None:
            more["csem_fit"], errors = summary.csem_fit(earth, linear, csem.observed, draws)
            diagnostics |= errors

    columns = draws.columns.reshape(-1, len(earth.cells))
    posterior = FieldPosterior(
        field,
        prior.names,
        prior.pay,
        prior.thickness,
        *summary.station_summaries(earth, columns[:, : len(field)]),
        summary.distribution(earth.layer_volume * earth.pay_layers[columns].sum(axis=1)),
        diagnostics=diagnostics,
        **more,
    )
    _warn(posterior)
    return posterior


def _checked_seismic(seismic: Sequence[Seismic | None] | None, count: int) -> list[Seismic | None]:
    if seismic is None:
        return [None] * count
    if not isinstance(seismic, Sequence) or len(seismic) != count:
        found = f"{len(seismic)} items" if isinstance(seismic, Sequence) else repr(seismic)
        raise ValueError(
            f"seismic must be a list of a Seismic or None for each of {count} stations, got {found}"
        )
    return list(seismic)


def _in_chunks(
    prior: Prior,
    field: Field,
    seismic: list[Seismic | None],
    likelihood: str,
    executor: Executor | None,
    progress: bool,
) -> Array:
    chunks = [seismic[start : start + _CHUNK] for start in range(0, len(seismic), _CHUNK)]
    step = partial(station_likelihoods, prior, field, likelihood=likelihood)
    rows = map(step, chunks) if executor is None else executor.map(step, chunks)
    return np.vstack(list(tqdm(rows, "stations", len(chunks), unit="chunk", disable=not progress)))


def _sample(
    earth: Earth, chains: Chains, linear: LinearCsem | None, sweeps: int, threads: int, shown: bool
) -> Draws:
    """Warm up, and then sample.

    First the range grows from almost nothing. Strongly correlated rock would hold on to whatever
    facies a chain starts with. Then the CSEM data come in, with a new linear model in each round.
    """
    ranges = np.geomspace(earth.field._grid.spacing.min(), earth.field.range, _STAGES + 1)[:-1]
    rounds = _STAGES + len(_ROUNDS) + 1
    length = max(sweeps // 2 // rounds, max(_ROUNDS))
    total = CHAINS * (rounds * length + sweeps)
    with (
        ThreadPoolExecutor(threads) as pool,
        tqdm(desc="field", total=total, unit="sweep", disable=not shown, smoothing=0) as bar,
    ):
        for distance in ranges:
            chains.use_lateral(Lateral(earth.cells, min(distance, earth.field.range)))
            chains.run(length, 1, 1, pool, bar.update)
        chains.use_lateral(earth.lateral)
        for count in _ROUNDS:
            chains.run(length // 2, 1, 1, pool, bar.update)
            draws = chains.run(length - length // 2, count, count, pool, bar.update)
            if linear is not None:
                sums = layer_sums(draws.models, earth.prior.thickness)
                linear.refit(sums)
                chains.use_csem(linear.model.shift, *linear.model.for_sampler(sums, earth.alike))
        chains.run(length, 1, 1, pool, bar.update)
        models = 50 if summary.has_petrophysics(earth) else 6
        return chains.run(sweeps, min(sweeps, _DRAWS), models, pool, bar.update)


def _warn(posterior: FieldPosterior) -> None:
    found, fit = posterior.diagnostics, posterior.csem_fit
    advice = f"raise sweeps from {found['sweeps']:,} to {4 * found['sweeps']:,}"
    misfits = np.array([]) if posterior.seismic_misfit is None else posterior.seismic_misfit
    misfits = misfits[~np.isnan(misfits)]
    if fit is not None and not misfits.size and found.get("contact_steps", np.inf) < _FEWEST_STEPS:
        message = (
            "with CSEM data alone the contact has hardly moved, so its interval and the volume's "
            "may be too narrow. It sticks where many stations have one top_depth: give depths "
            f"that are not rounded, or {advice}"
        )
        warnings.warn(message, ConvergenceWarning, stacklevel=3)
    elif not (found["r_hat"] <= _MOST_R_HAT and found["effective_draws"] >= _FEWEST_DRAWS):
        message = (
            f"the field's chains do not yet agree on the pay or the contact (R-hat "
            f"{found['r_hat']:.2f}, {found['effective_draws']:.0f} effective draws): {advice}"
        )
        warnings.warn(message, ConvergenceWarning, stacklevel=3)
    elif found.get("csem_approximation_bias", 0) > _MOST_BIAS:
        message = (
            "the chains moved on after their CSEM model was last fitted, and it is now off by "
            f"{found['csem_approximation_bias']:.1f} standard deviations: {advice}"
        )
        warnings.warn(message, ConvergenceWarning, stacklevel=3)
    if fit is not None and fit.p_value < SUSPECT and fit.misfit > _POOR_MISFIT:
        line = min(posterior.field._grid.shape) == 1
        message = (
            f"the model cannot explain the CSEM data (rms misfit {fit.misfit:.2f}, p = "
            f"{fit.p_value:.1g}): check their noise, the background, the prior, and "
            + ("the width that the line stands for" if line else "that the stations cover the pay")
        )
        warnings.warn(message, FitWarning, stacklevel=3)
    if misfits.size and np.median(misfits) > _POOR_MISFIT + 1 / np.sqrt(misfits.size):
        message = (
            f"the model cannot explain the seismic data (median misfit {np.median(misfits):.2f}): "
            "check their noise, the wavelet and the prior"
        )
        warnings.warn(message, FitWarning, stacklevel=3)
