"""Files as the first release wrote them. They are never made again: every release opens these."""

from pathlib import Path

import numpy as np
import pytest

from lithofluid import io

FOLDER = Path(__file__).parent / "format-1"
LEVELS = [0.1, 0.5, 0.9]


@pytest.mark.parametrize("name", ["result.nc", "survey.nc"])
def test_a_format_1_result_opens_whole(tmp_path, name):
    result = io.read_result(FOLDER / name)
    assert result.attrs["format"] == 1 and "[interval]" in result.attrs["case"]
    stations = result["station"].values[~result["failed"].values] if "station" in result else [None]
    for station in stations:
        posterior = io.load_posterior(result, station=station)
        own = result if station is None else result.sel(station=station)
        assert posterior.names == ("shale", "brine", "oil") and posterior.layers == 8
        assert posterior.log_evidence == own["log_evidence"]
        assert list(posterior.fit) == ["seismic", "csem"] and len(posterior.properties) == 7
        np.testing.assert_array_equal(posterior.map_facies, own["map_facies"])
        np.testing.assert_array_equal(posterior.facies_probability, own["facies_probability"])
        amounts = "pay_thickness", "pore_thickness", "pay_top", "pay_base"
        for key, found in (
            {n: getattr(posterior, n) for n in amounts} | posterior.properties
        ).items():
            stored = own[f"{key}_quantile"].sel(quantile=LEVELS)
            np.testing.assert_allclose(found.quantile(LEVELS), stored, rtol=1e-4, atol=1e-6)
    io.export_las(tmp_path / "r.las", result, station=stations[0])
    io.export_segy(tmp_path / "r.sgy", result, quantity="porosity_p50")


def test_a_format_1_case_still_means_the_same():
    stored, case = io.read_result(FOLDER / "result.nc"), io.read_case(FOLDER / "case.toml")
    assert case.text == stored.attrs["case"]
    result = io.invert_case(case)
    assert set(stored.variables) <= set(result.variables)
    np.testing.assert_allclose(
        result["facies_probability"], stored["facies_probability"], atol=0.05
    )
    for name in "seismic_observed", "csem_observed":
        np.testing.assert_allclose(result[name], stored[name])
