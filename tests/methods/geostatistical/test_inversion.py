import tracemalloc

import numpy as np
import pytest
import xarray as xr

from lithofluid.methods.geostatistical import (
    Attribute,
    Region,
    SpatialPrior,
    Variogram,
    anisotropy_from_seismic,
    elliptical_templates,
    invert,
    similarity,
    simulate,
    synthetic_seismic,
)
from lithofluid.physics.statistical_wavelet import statistical_wavelet
from lithofluid.physics.wavelets import Ricker, SampledWavelet
from lithofluid.studies.geostatistical_models import UNITS, channel_section, frontier_cube

SECTION = channel_section(48)
VARIOGRAM = Variogram((20, 5))
PRIOR = SpatialPrior((48, 48), [Region("all", VARIOGRAM)], wells=SECTION.wells)


def run(seismic=SECTION.seismic, prior=PRIOR, wavelet=SECTION.wavelet, **options):
    defaults = {"interval_ms": 2, "iterations": 4, "realizations": 12, "seed": 1}
    return invert(prior, seismic, wavelet=wavelet, **defaults | options)


def synthetic(impedance):
    return synthetic_seismic(impedance, SECTION.wavelet, 2)


@pytest.mark.parametrize(
    "wavelet", [Ricker(5), SampledWavelet([0.2, 1, -0.5, 0.1], 2.5, first_time_ms=-2.5)]
)
def test_a_rise_in_impedance_gives_the_wavelet_on_its_sample(wavelet):
    trace = synthetic_seismic(np.repeat([4000, 6000], [7, 13]), wavelet, 2.5)
    np.testing.assert_allclose(trace, 0.2 * wavelet(2.5 * (np.arange(20) - 7)), atol=1e-12)


def test_similarity_sees_amplitude_and_skips_gaps():
    x = np.array([1.0, -2, 3])
    assert [similarity(x, k * x) for k in (1, -1, 2, 0)] == pytest.approx([1, -1, 0.8, 0])
    assert similarity(x, [1, np.nan, 3]) == 1
    assert similarity(0 * x, 0 * x) == 0


def test_attributes_match_their_definitions():
    x = np.random.default_rng(0).normal(size=(9, 9))
    assert Attribute("rms", window=5)(x)[4, 4] == pytest.approx(np.sqrt(np.mean(x[4, 2:7] ** 2)))
    assert Attribute("variance", window=3)(x)[4, 4] == pytest.approx(x[3:6, 3:6].var())
    assert Attribute("derivative")(x)[4, 4] == pytest.approx((x[4, 5] - x[4, 3]) / 2)


def test_running_statistics_equal_those_of_the_kept_ensemble():
    rms = Attribute("rms", weight=0.3)
    result = run(keep=True, thresholds=[8500, 9700], attributes=[rms])
    models = result.realizations.values
    traces = synthetic(models)
    np.testing.assert_allclose(result["mean"], models.mean(axis=0))
    np.testing.assert_allclose(result.variance, models.var(axis=0, ddof=1), atol=1e-6)
    np.testing.assert_allclose(result.facies_probability[0], (models <= 8500).mean(axis=0))
    np.testing.assert_allclose(result.facies_probability[2], (models > 9700).mean(axis=0))
    assert np.array_equal(result.facies, result.facies_probability.argmax("facies_index"))

    overall = [similarity(SECTION.seismic, each) for each in traces]
    np.testing.assert_allclose(result.similarity[-1], overall)
    assert np.array_equal(result.best_fit, models[np.argmax(overall)])
    np.testing.assert_allclose(result.synthetic, traces[np.argmax(overall)])
    score = 0.7 * similarity(SECTION.seismic, traces, axis=-1)
    score += 0.3 * similarity(rms(SECTION.seismic), rms(traces), axis=-1)
    np.testing.assert_allclose(result.best_similarity[:, 0], score.max(axis=0))
    assert np.array_equal(result.best_traces, models[score.argmax(axis=0), np.arange(48)])
    for well in SECTION.wells:
        cells, values = well.cells((48, 48))
        assert np.all(models.reshape(12, -1)[:, cells] == values)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"window": 16},
        {"templates": elliptical_templates()},
        {"attributes": [Attribute("variance"), Attribute("derivative")]},
        {"prior": PRIOR.with_anisotropy(anisotropy_from_seismic(SECTION.seismic, VARIOGRAM))},
    ],
)
def test_every_variant_nears_the_data_and_the_truth(options):
    first, last = run(iterations=1, **options), run(**options)
    assert last.similarity[-1].mean() > first.similarity.mean() + 0.3
    before, after = (
        np.corrcoef(each["mean"].values.ravel(), SECTION.impedance.ravel())[0, 1]
        for each in (first, last)
    )
    assert after > before + 0.1


def test_templates_steer_the_next_iteration():
    result = run(templates=[Variogram((30, 2), dip=45)], iterations=2, keep=True)
    models = result.realizations.values
    assert np.all(result.dip == 45)
    down, up = models[:, 1:, 1:] - models[:, :-1, :-1], models[:, 1:, :-1] - models[:, :-1, 1:]
    assert up.var() > 2 * down.var()


def test_iteration_stops_once_similarity_rises_above_the_target():
    best = run(iterations=20, target_similarity=0.6).similarity.max("realization")
    assert best[-2] < 0.6 <= best[-1]


def test_a_frontier_cube_inverts_with_no_well_and_no_known_wavelet():
    cube, analogue = frontier_cube((10, 12, 60), seed=1), frontier_cube((10, 12, 60), seed=2)
    regions = [
        Region(name, VARIOGRAM, analogue.impedance[analogue.region_map == index])
        for index, name in enumerate(UNITS)
    ]
    prior = SpatialPrior((10, 12, 60), regions, region_map=cube.region_map)
    seismic = 3e4 * cube.seismic
    wavelet = statistical_wavelet(seismic, 2, length_ms=80)
    result = run(seismic, prior, wavelet, scale_wavelet=True, window=20)
    assert result["mean"].dims == ("inline", "crossline", "time_ms")
    assert result.wavelet_scale == pytest.approx(3e4, rel=0.5)
    assert result.similarity[-1].min() > 0.8


def test_a_cube_takes_fixed_and_then_updated_anisotropy():
    cube = frontier_cube((10, 12, 60), seed=1)
    tilted = anisotropy_from_seismic(cube.seismic, Variogram((8, 3)), step=15)
    regions = [Region("all", VARIOGRAM, cube.impedance)]
    prior = SpatialPrior((10, 12, 60), regions, anisotropy=tilted)
    templates = elliptical_templates(major=[12], minor=[6], dips=[-20, 0, 20], azimuths=[0, 90])
    result = run(cube.seismic, prior, templates=templates, window=20, iterations=3)
    assert np.unique(result.azimuth).tolist() == [0, 90]
    assert result.similarity[-1].mean() > result.similarity[0].mean() + 0.3


def test_dead_traces_and_gaps_are_filled_from_their_neighbours():
    zeros, gaps = SECTION.seismic.copy(), SECTION.seismic.copy()
    zeros[20:23], gaps[20:23] = 0, np.nan
    zeros[30, 5:15] = gaps[30, 5:15] = np.nan
    result = run(zeros, attributes=[Attribute("variance")])
    xr.testing.assert_identical(result, run(gaps, attributes=[Attribute("variance")]))
    assert np.array_equal(np.isnan(result.best_similarity), np.isnan(gaps))
    assert np.isfinite(result["mean"]).all()
    assert result.variance[20:23].mean() > result.variance[15:19].mean()
    assert similarity(synthetic(result["mean"])[20:23], SECTION.seismic[20:23]) > 0.3


def test_coordinates_pass_through_to_a_netcdf_file(tmp_path):
    coords = {"cdp": 100 + np.arange(48), "time_ms": 1000 + 2.0 * np.arange(48)}
    result = run(xr.DataArray(SECTION.seismic, coords), interval_ms=None, thresholds=8500)
    assert np.array_equal(result["mean"], run()["mean"])
    result.to_netcdf(tmp_path / "result.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "result.nc"), result)
    assert result.cdp[0] == 100


def test_memory_does_not_grow_with_the_ensemble():
    prior = SpatialPrior((400, 48), [Region("all", VARIOGRAM, SECTION.impedance)])
    seismic, peaks = np.resize(SECTION.seismic, (400, 48)), []
    run(iterations=1)
    for count in (4, 40):
        tracemalloc.start()
        run(seismic, prior, iterations=1, realizations=count, at_once=1)
        peaks.append(tracemalloc.get_traced_memory()[1] / seismic.nbytes)
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + 3


def test_a_dask_cluster_gives_the_same_result_as_threads():
    distributed = pytest.importorskip("distributed")
    options = {"iterations": 2, "realizations": 4, "window": 16, "attributes": [Attribute("rms")]}
    expected = run(**options)
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        xr.testing.assert_identical(run(executor=client.get_executor(), **options), expected)
        fields = list(simulate(PRIOR, realizations=3, seed=2, executor=client.get_executor()))
    assert np.array_equal(fields, list(simulate(PRIOR, realizations=3, seed=2)))


def test_seismic_in_other_units_draws_a_warning():
    with pytest.warns(UserWarning, match="scale_wavelet=True"):
        run(1000 * SECTION.seismic, iterations=1)


TIMED = xr.DataArray(SECTION.seismic, {"trace": range(48), "time_ms": 4.0 * np.arange(48)})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seismic": np.zeros((48, 48))}, "48 dead or missing traces"),
        ({"seismic": SECTION.seismic[:40]}, r"prior's shape \(48, 48\), got \(40, 48\)"),
        ({"seismic": SECTION.seismic[0]}, "a section"),
        ({"seismic": TIMED}, "steps of 2 ms, got steps from 4"),
        ({"seismic": TIMED.T}, "last axis"),
        ({"interval_ms": None}, "interval_ms is needed"),
        ({"attributes": [Attribute("rms", weight=0.6)] * 2}, "weights.*1.2"),
        ({"attributes": ["rms"]}, "list of Attribute, got the item 'rms'"),
        ({"templates": True}, "list of Variogram, got a bool"),
        ({"wavelet": [0, 1, 0]}, "SampledWavelet, got a list"),
        ({"prior": SECTION.seismic}, "prior must be a SpatialPrior, got a ndarray"),
        ({"realizations": 1}, "at least 2"),
        ({"prior": SpatialPrior((48, 48), [Region("r", VARIOGRAM, [-999.25, 9e3])])}, "-999.25"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        run(**options)


def test_the_sampling_interval_of_the_section_changes_its_seismic_alone():
    finer = channel_section(48, interval_ms=1)
    np.testing.assert_array_equal(finer.impedance, SECTION.impedance)
    np.testing.assert_allclose(finer.seismic, channel_section(48, frequency=15).seismic, atol=1e-12)
