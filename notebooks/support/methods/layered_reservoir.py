"""A nine-layer sand of the kind in Dell'Aversana et al. (2016, section 5), and trials on it.

The paper's text gives the rock, the surveys' spacing and the reservoir's averages. The layers'
values, the shale, the depths and the noise are ours.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from lithofluid._checks import Array, Seed, require_count, require_positive
from lithofluid.inference import Csem, simulate
from lithofluid.methods import Estimate, FullWaveform, invert_layers, invert_logs, three_stages
from lithofluid.methods.gauss_newton.solver import with_shale
from lithofluid.methods.gauss_newton.stages import averaging
from lithofluid.physics import Layer, MarineSurvey, RaymerRock, Ricker, RockPhysics
from lithofluid.priors import Gaussian, Well
from lithofluid.priors.well import GEOPHYSICAL

ROCK = RaymerRock()
THICKNESS = (8.0, 13.0, 9.0, 14.0, 12.0, 7.0, 15.0, 10.0, 12.0)
POROSITY = (0.20, 0.26, 0.30, 0.27, 0.22, 0.18, 0.24, 0.27, 0.21)
OIL_SATURATION = (0.90, 0.88, 0.85, 0.75, 0.55, 0.35, 0.20, 0.08, 0.02)
TRUTH = np.column_stack([POROSITY, np.subtract(1, OIL_SATURATION)])
FINE = (10.0,) * 10
PRIOR = Gaussian(np.array([0.25, 0.5]), np.diag([0.031, 0.15]))  # eq. 34
# The standard deviations of porosity and saturation: the prior's, and after each stage.
TABLE_4 = ((0.17, 0.38), (0.028, 0.32), (0.026, 0.08), (0.018, 0.08))

SHALE = 2500.0, 1200.0, 2.25
SEA_DEPTH, OVERBURDEN = 1000.0, 1000.0
SEISMIC_OFFSETS = 50.0 * np.arange(1, 25)
CSEM_OFFSETS = 500.0 * np.arange(1, 16)
LOG_NOISE = 0.02, 0.03, 0.01, 0.1  # of ln(Vp, Vs, density, resistivity)
STAGES = "Stage 1, seismic", "Stage 2, joint", "Stage 3, seismic"


def reservoir_model(truth: Array = TRUTH) -> Array:
    return ROCK.log_properties(with_shale(truth))


def reservoir_data(
    seed: Seed,
    *,
    seismic_noise: float = 0.3,
    csem_noise: float = 0.03,
    truth: Array = TRUTH,
    thickness: tuple[float, ...] = THICKNESS,
) -> tuple[FullWaveform, Csem, Csem]:
    """Noisy traces, Ex and Hy. ``seismic_noise`` is relative to the traces' root mean square.

    Each trace is the plane wave whose ray, reflected at the reservoir, reaches its receiver.
    """
    require_positive("seismic_noise", seismic_noise)
    shale = np.radians(np.linspace(0, 60, 601))
    sea = np.arcsin(np.sin(shale) * 1500 / SHALE[0])
    reach = 2 * (SEA_DEPTH * np.tan(sea) + OVERBURDEN * np.tan(shale))
    angles = np.degrees(np.interp(SEISMIC_OFFSETS, reach, shale))
    times, model = np.arange(-24.0, 131.0, 2.0), reservoir_model(truth)
    seismic = FullWaveform(
        times, angles, wavelet=Ricker(50), above=SHALE, below=SHALE, thickness=thickness
    )
    seismic = replace(seismic, noise=seismic_noise * np.sqrt(np.mean(seismic.response(model) ** 2)))
    generator = np.random.default_rng(seed)
    ex, hy = (
        Csem(
            MarineSurvey(np.ones(1), CSEM_OFFSETS, np.zeros(1), source_height=50, component=name),
            noise=csem_noise,
            above=(Layer(SEA_DEPTH, 0.3), Layer(OVERBURDEN, 2)),
            below=(Layer(None, 2),),
            thickness=thickness,
            phase=True,
            name=name,
        )
        for name in ("ex", "hy")
    )
    return (
        simulate(seismic, model, seed=generator),
        simulate(ex, model, seed=generator),
        simulate(hy, model, seed=generator),
    )


def reservoir_logs(seed: Seed) -> Well:
    """A sample every half metre: noisy Vp, Vs, density and resistivity, and the true fractions."""
    depth = np.arange(0.25, sum(THICKNESS), 0.5)
    truth = TRUTH[np.searchsorted(np.cumsum(THICKNESS), depth)]
    scatter = np.random.default_rng(seed).normal(0, LOG_NOISE, (len(depth), 4))
    return Well("reservoir", depth, *np.exp(reservoir_model(truth) + scatter).T, *truth.T)


def relation_costs(rocks: Mapping[str, RockPhysics], seeds: int) -> pd.DataFrame:
    """How well each of the ``rocks`` inverts logs that follow ``ROCK``, over all depths and seeds.

    Intervals are the central 90 %. The misfit is the rms residual, in units of the logs' noise.
    """
    require_count("seeds", seeds)
    wells, rows = [reservoir_logs(seed) for seed in range(seeds)], {}
    truth = np.array([well.table(("porosity", "water_saturation")) for well in wells])
    logs = np.log([well.table(GEOPHYSICAL) for well in wells])
    for name, rock in rocks.items():
        found = [invert_logs(PRIOR, well, rock=rock, noise=LOG_NOISE) for well in wells]
        mean, covariance = map(np.array, zip(*found, strict=True))
        error, std = mean - truth, np.sqrt(np.einsum("skii->ski", covariance))
        rms = np.sqrt(np.mean(error**2, axis=(0, 1)))
        covered = 100 * np.mean(abs(error) <= ndtri(0.95) * std, axis=(0, 1))
        residual = (logs - rock.log_properties(with_shale(mean))) / LOG_NOISE
        rows[name] = {
            "porosity error": rms[0],
            "saturation error": rms[1],
            "porosity covered (%)": covered[0],
            "saturation covered (%)": covered[1],
            "misfit": np.sqrt(np.mean(residual**2)),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("inverted with")


def run_stages(
    data: tuple[FullWaveform, Csem, Csem], *, equalize: bool = False
) -> tuple[Estimate, Estimate, Estimate]:
    """The paper's workflow, on ten and four equal layers."""
    data_sets = replace(data[0], thickness=FINE), *data[1:]
    return three_stages(PRIOR, data_sets, rock=ROCK, layers=len(FINE), equalize=equalize)


def run_once(
    data: tuple[FullWaveform, Csem, Csem], thickness: tuple[float, ...], smoothing: float = 0.0
) -> Estimate:
    """One joint inversion, which uses every datum once."""
    data_sets = [replace(data_set, thickness=thickness) for data_set in data]
    return invert_layers(PRIOR, data_sets, rock=ROCK, layers=len(thickness), smoothing=smoothing)


def coverage_trials(seeds: int, *, smoothing: float = 10.0, **noise: float) -> pd.DataFrame:
    """For each run, fraction and seed: the mean std, the error and the share of layers covered.

    Intervals are the central 90 %. The truth is averaged over each run's layers. The last two runs
    invert a truth that lies on the ten layers themselves, so that no error comes from the grid.
    """
    require_count("seeds", seeds)
    aligned, rows = averaging(THICKNESS, FINE) @ TRUTH, []
    for seed in range(seeds):
        data = reservoir_data(seed, truth=TRUTH, thickness=THICKNESS, **noise)
        on_grid = reservoir_data(seed, truth=aligned, thickness=FINE, **noise)
        runs = dict(zip(STAGES, run_stages(data), strict=True)) | {
            "Stage 3, weighted by eq. 41": run_stages(data, equalize=True)[2],
            "One joint inversion": run_once(data, FINE),
            "One joint inversion, smoothed": run_once(data, FINE, smoothing),
            "Stage 3, truth on the grid": run_stages(on_grid)[2],
            "One joint inversion, truth on the grid": run_once(on_grid, FINE),
        }
        for name, found in runs.items():
            grid = np.full(len(found.mean), sum(THICKNESS) / len(found.mean))
            error = found.mean - averaging(THICKNESS, grid) @ TRUTH
            covered = abs(error) <= ndtri(0.95) * found.std
            scores = found.std.mean(axis=0), np.sqrt(np.mean(error**2, axis=0)), covered.mean(0)
            for fraction, *values in zip(("porosity", "saturation"), *scores, strict=True):
                rows.append((name, fraction, seed, *values, found.iterations, found.converged))
    columns = "run", "fraction", "seed", "std", "error", "coverage", "iterations", "converged"
    return pd.DataFrame(rows, columns=columns)


def coverage_table(trials: pd.DataFrame) -> pd.DataFrame:
    """Means over the seeds. Layers of one seed are not independent, so the seeds give the error."""
    groups = trials.groupby(["fraction", "run"], sort=False)
    table = groups[["std", "error"]].mean().set_axis(["stated std", "rms error"], axis=1)
    table["coverage (%)"] = 100 * groups["coverage"].mean()
    table["its standard error"] = 100 * groups["coverage"].sem()
    return table.loc[["porosity", "saturation"]]
