from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr
from scipy.special import ndtri

from lithofluid.methods.geostatistical import (
    GridWell,
    Region,
    SpatialPrior,
    Variogram,
    anisotropy_from_seismic,
    condition_on_seismic,
    simulate,
    synthetic_seismic,
)
from lithofluid.physics.wavelets import Ricker
from lithofluid.studies.geostatistical_models import channel_section

WAVELET = Ricker(30)
SECTION = channel_section(40)
VARIOGRAM = Variogram((20, 8))
PRIOR = SpatialPrior((40, 40), [Region("all", VARIOGRAM)], wells=SECTION.wells)


def run(seismic=SECTION.seismic, prior=PRIOR, wavelet=WAVELET, **options):
    defaults = {"interval_ms": 2, "noise_std": 0.002, "realizations": 9, "seed": 1}
    return condition_on_seismic(prior, seismic, wavelet=wavelet, **defaults | options)


def gaussian_case(shape, variogram, logged, noise_std):
    """Weak Gaussian contrasts, and their posterior given all traces at once, by dense algebra."""
    generator, level, std = np.random.default_rng(0), np.log(9000), 0.03
    cells = np.indices(shape).reshape(2, -1).T
    covariance = std**2 * (1 - variogram(cells[:, None] - cells))
    truth = np.linalg.cholesky(covariance) @ generator.standard_normal(len(cells))
    impedance = np.exp(level + truth).reshape(shape)
    seismic = synthetic_seismic(impedance, WAVELET, 2) + generator.normal(0, noise_std, shape)

    nudged = np.exp(1e-6 * np.eye(len(cells))).reshape(-1, *shape)
    jacobian = synthetic_seismic(nudged, WAVELET, 2).reshape(len(cells), -1).T / 1e-6
    precision = np.linalg.inv(covariance) + jacobian.T @ jacobian / noise_std**2
    pull = jacobian.T @ seismic.ravel() / noise_std**2
    free = ~np.isin(np.arange(len(cells)), logged)
    posterior = np.linalg.inv(precision[np.ix_(free, free)])
    mean = level + posterior @ (pull[free] - precision[np.ix_(free, ~free)] @ truth[~free])

    log = np.where(free[: shape[1]], np.nan, impedance[0])
    histogram = np.exp(level + std * ndtri((np.arange(2000) + 0.5) / 2000))
    wells = [GridWell("A", 0, log)] if logged else []
    prior = SpatialPrior(shape, [Region("all", variogram, histogram)], wells=wells)
    result = run(seismic, prior, noise_std=noise_std, realizations=1500)
    return np.log(result["realizations"].values).reshape(1500, -1)[:, free], mean, posterior


@pytest.mark.parametrize(
    ("variogram", "logged"),
    [
        (Variogram((9, 8)), []),
        (Variogram((9, 4), dip=50, model="exponential", nugget=0.1), [10, 11, 12, 13]),
    ],
)
def test_one_trace_has_the_gaussian_posterior(variogram, logged):
    draws, mean, covariance = gaussian_case((1, 30), variogram, logged, noise_std=0.004)
    std = np.sqrt(np.diag(covariance))
    np.testing.assert_allclose((draws.mean(axis=0) - mean) / std, 0, atol=0.15)
    np.testing.assert_allclose((np.cov(draws.T) - covariance) / np.outer(std, std), 0, atol=0.15)


def test_a_section_is_a_little_wider_than_the_posterior_given_all_traces():
    draws, mean, covariance = gaussian_case((12, 30), Variogram((10, 6)), [], noise_std=0.002)
    std = np.sqrt(np.diag(covariance))
    assert 1 < np.mean(draws.std(axis=0) / std) < 1.1
    assert np.sqrt(np.mean(((draws.mean(axis=0) - mean) / std) ** 2)) < 0.4


@pytest.mark.parametrize("noise_std", [0, 0.03])
def test_a_truth_from_a_bimodal_prior_lies_in_80_per_cent_of_the_intervals(noise_std):
    prior = PRIOR.with_anisotropy(anisotropy_from_seismic(SECTION.seismic, VARIOGRAM))
    generator, held = np.random.default_rng(2), []
    for truth in simulate(prior, realizations=12, seed=generator):
        seismic = synthetic_seismic(truth, WAVELET, 2) + generator.normal(0, noise_std, truth.shape)
        models = run(seismic, prior, noise_std=noise_std, seed=generator)["realizations"].values
        low, high = models.min(axis=0), models.max(axis=0)  # of nine: 8 of the 10 ranks
        held.append(np.mean(((low < truth) & (truth < high))[high > low]))
    assert np.mean(held) == pytest.approx(0.8, abs=0.03)


def test_realizations_fit_the_seismic_and_hold_the_wells():
    result = run(noise_std=0, thresholds=8500)
    models, (cells, values) = result["realizations"].values, PRIOR.hard_data()
    assert result["similarity"].min() > 0.999
    assert (models.reshape(9, -1)[:, cells] == values).all()
    np.testing.assert_allclose(result["mean"], models.mean(axis=0))
    np.testing.assert_allclose(result["facies_probability"][0], np.mean(models <= 8500, axis=0))


def test_gaps_are_not_taken_for_silence():
    seismic = SECTION.seismic.copy()
    seismic[15], seismic[20, 10:] = 0, np.nan
    models = run(seismic)["realizations"].values
    draws = np.stack(list(simulate(PRIOR, realizations=9, seed=1)))
    np.testing.assert_array_equal(models[:, 15], draws[:, 15])
    after, before = (synthetic_seismic(m[:, 20], WAVELET, 2)[:, 25:] for m in (models, draws))
    assert after.std() == pytest.approx(before.std(), rel=0.3)


def test_a_cube_keeps_the_level_of_each_region():
    region_map = np.broadcast_to(np.arange(30) >= 15, (4, 3, 30)).astype(int)
    regions = [
        Region("soft", Variogram((5, 4), model="gaussian"), np.linspace(6000, 6600)),
        Region("hard", Variogram((5, 6)), np.linspace(9000, 9900)),
    ]
    prior = SpatialPrior(region_map.shape, regions, region_map=region_map)
    truth = next(simulate(prior, seed=5))
    result = run(synthetic_seismic(truth, WAVELET, 2), prior, noise_std=0)
    assert result["similarity"].min() > 0.999
    np.testing.assert_allclose(result["mean"], truth, rtol=0.07)


@pytest.mark.filterwarnings("error")
def test_a_smooth_prior_and_no_noise_raise_no_false_alarm():
    region = Region("all", Variogram((5, 30), model="gaussian"), PRIOR.samples()[0])
    prior = SpatialPrior((2, 200), [region])
    seismic = synthetic_seismic(next(simulate(prior, seed=3)), WAVELET, 2)
    assert run(seismic, prior, noise_std=0)["similarity"].min() > 0.999


def test_the_result_depends_on_neither_the_executor_nor_the_unit_of_amplitude():
    with ThreadPoolExecutor(1) as executor:
        other = run(1e4 * SECTION.seismic, noise_std=20, scale_wavelet=True, executor=executor)
    np.testing.assert_allclose(other["realizations"], run(scale_wavelet=True)["realizations"], 1e-6)


def test_understated_noise_gets_a_warning_and_denied_noise_an_error():
    noisy = SECTION.seismic + np.random.default_rng(0).normal(0, 0.02, (40, 40))
    with pytest.warns(UserWarning, match="raise noise_std"):
        run(noisy, noise_std=0.004)
    with pytest.raises(
        ValueError, match=r"trace \[0\] within a noise_std of 0, .* raise noise_std"
    ):
        run(noisy, noise_std=0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"noise_std": -1}, "noise_std must be zero or positive, got -1"),
        ({"noise_std": np.nan}, "noise_std must be finite"),
        ({"noise_std": [1, 2]}, "noise_std must be one number"),
        ({"seismic": SECTION.seismic[1:]}, "the prior's shape"),
        ({"realizations": 10**6}, r"shape \(40, 40\) need 12.8 GB, and the limit is 4 GB"),
        (
            {"prior": SpatialPrior((2, 2001), [Region("all", VARIOGRAM, [1, 2])])},
            "at most 2,000 samples, got 2,001",
        ),
    ],
)
def test_bad_input_and_a_grid_too_big_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        run(**options)


def test_the_noise_may_be_a_share_of_a_data_arrays_spread():
    noise_std = 0.1 * xr.DataArray(SECTION.seismic).std()
    xr.testing.assert_identical(run(noise_std=noise_std), run(noise_std=float(noise_std)))
