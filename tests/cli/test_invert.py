import json

import numpy as np
import pytest
import xarray as xr
from cases import REFERENCE, copy_case, edit, run

import lithofluid as lf
from lithofluid import io

EXPECTED = json.loads((REFERENCE / "expected.json").read_text())
FACIES = np.array(EXPECTED["facies_probability"])


def test_exact_matches_the_independent_solution(tmp_path, capsys):
    assert run("invert", REFERENCE / "case.toml", "--out", tmp_path / "r.nc") == 0
    with xr.open_dataset(tmp_path / "r.nc") as result:
        names = result["facies"].values.tolist()
        assert names == ["shale", "brine", "oil"]
        assert result["facies_probability"].dims == ("layer", "facies")
        assert result["log_evidence"].item() == pytest.approx(EXPECTED["log_evidence"], abs=2e-3)
        assert [names[index] for index in result["map_facies"].values] == EXPECTED["map_facies"]
        np.testing.assert_allclose(result["facies_probability"], FACIES, atol=1e-3)
        pay_layers = result["pay_thickness_probability"].values @ np.arange(6)
        assert pay_layers == pytest.approx(FACIES[:, 2].sum(), abs=1e-3)
        np.testing.assert_allclose(result["pay_thickness"], 5.4 * np.arange(6))
        assert result.attrs["case"] == (REFERENCE / "case.toml").read_text()
        assert [result.attrs[key] for key in ("format", "version", "seed")] == [
            1,
            lf.__version__,
            0,
        ]
    printed = capsys.readouterr()
    assert "P10 (low)" in printed.out and "10th percentile" in printed.out
    assert "100%" in printed.err and "100%" not in printed.out
    assert [path.name for path in tmp_path.iterdir()] == ["r.nc"]


@pytest.mark.parametrize("method", ['"mcmc"', '"metropolis"\nsteps = 150000'])
def test_a_long_chain_comes_near_the_exact_posterior(tmp_path, method):
    case = copy_case(tmp_path, ('"exact"', f"{method}\nseed = 3"))
    assert run("invert", case, "--out", tmp_path / "r.nc") == 0
    result = io.read_result(tmp_path / "r.nc")
    assert "log_evidence" not in result and result.attrs["seed"] == 3
    np.testing.assert_allclose(result["facies_probability"], FACIES, atol=0.02)


def test_log_likelihoods_of_the_case_match_the_independent_ones():
    case = io.read_case(REFERENCE / "case.toml")
    expected = EXPECTED["log_likelihood"]
    columns = [[case.prior.names.index(name) for name in key.split()] for key in expected]
    found = lf.log_likelihood(case.prior, case.data_sets(), columns, likelihood="linearized")
    np.testing.assert_allclose(found, list(expected.values()), atol=2e-3)


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("case.toml", "thickness = 5.4", "thikness = 5.4", ["interval.thikness", "'thickness'?"]),
        ("case.toml", "[inversion]", "[inverson]", ["inverson", "'inversion'?"]),
        ("case.toml", "layers = 5", "layers = 5.5", ["interval.layers", "5.5", "whole number"]),
        ("case.toml", "layers = 5", "layers = true", ["interval.layers", "true"]),
        ("case.toml", "layers = 5", "layers = 60", ["inversion.method", "mcmc"]),
        ("case.toml", "thickness = 5.4", "thickness = nan", ["interval.thickness", "positive"]),
        ("case.toml", "thickness = 5.4", "thickness = 5,4", ["line 5", "decimal mark"]),
        ("case.toml", "format = 1", "format = 2\nnew = 1", ["format", "2", "newer"]),
        ("case.toml", "[0.1, 0.9, 0.0]", "[0.1, 0.89, 0.0]", ["row 2 (brine)", "0.99"]),
        ("case.toml", "[0.1, 0.9, 0.0]", "[0.1, 0.9]", ["facies.transitions", "3 rows of 3"]),
        ("case.toml", "0.0, 0.49]", "0.0, -0.49]", ["oil.log_covariance", "positive definite"]),
        ("case.toml", "1300, 2.2", "1300, 2200", ["shale.median", "2200", "g/cm³"]),
        ("case.toml", 'pay = ["oil"]', 'pay = ["gas"]', ["facies.pay", "gas", "shale, brine"]),
        ("case.toml", "prior.facies.oil", "prior.facies.oyl", ["oyl", "'oil'?"]),
        ("case.toml", '"exact"', '"best"', ["inversion.method", "best", "mcmc"]),
        ("case.toml", '"csem.csv"', '"gone.csv"', ["csem.data", "gone.csv"]),
        ("case.toml", "height = 50.0", "height = 1400", ["csem.source_height", "1400", "1300"]),
        ("case.toml", "height = 50.0", "height = -5", ["csem.source_height", "-5", "1300"]),
        ("case.toml", "resistivity = 4.0", "resistivity = -4", ["below[2].resistivity", "-4"]),
        ("case.toml", "resistivity = 4.0", "resistivity = 4, sublayers = 3", ["log_std"]),
        ("case.toml", "{ resistivity = 1", "{ thickness = 9, resistivity = 1", ["half-space"]),
        ("case.toml", "layers = 5", "layers = 5\ntop_time_ms = 2000", ["top_time_ms", "4 to 16"]),
        ("case.toml", "ricker_hz", "ricker", ["seismic.wavelet.ricker", "'ricker_hz'?"]),
        ("seismic.csv", "8,20,", "8,95,", ["row 3", "angle_deg", "95"]),
        ("seismic.csv", "0.04249570527", "abc", ["row 3", "amplitude", "abc"]),
        ("seismic.csv", ",0.015", ",0", ["row 2", "std", "positive"]),
        ("seismic.csv", "8,20,", "4,20,", ["row 3", "row 2"]),
        ("csem.csv", "9.065753066e-13", "-1e-13", ["row 2", "amplitude", "-1e-13"]),
        ("csem.csv", "0.75,2200", "0.75,0", ["row 3", "offset_m", "'0'"]),
        ("csem.csv", "relative_std", "std", ["relative_std"]),
    ],
)
def test_bad_input_gets_one_message_and_loses_nothing(tmp_path, capsys, file, old, new, words):
    case, out = copy_case(tmp_path), tmp_path / "r.nc"
    edit(tmp_path / file, old, new)
    out.write_text("earlier")
    assert run("invert", case, "--out", out) == 2
    printed = capsys.readouterr()
    (line,) = printed.err.splitlines()
    assert [word for word in [file, *words] if word not in line] == []
    assert printed.out == "" and out.read_text() == "earlier"


@pytest.mark.parametrize(
    "outputs",
    [["gone/r.nc"], ["."], ["csem.csv"], ["case.toml"], ["r.nc", "gone/r.html"], ["r.nc", "r.nc"]],
)
def test_a_bad_output_is_refused_before_the_inversion(tmp_path, monkeypatch, capsys, outputs):
    case = copy_case(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr("lithofluid.cli.commands.invert_case", None)
    pairs = zip(("--out", "--report"), outputs, strict=False)
    assert run("invert", case, *(f"{option}={tmp_path / name}" for option, name in pairs)) == 2
    assert str(tmp_path / outputs[-1]) in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_screened_result_says_what_probability_was_left_out(tmp_path, capsys):
    changes = ('"exact"', '"auto"\nproperties = false'), ("layers = 5", "layers = 10")
    out, page = tmp_path / "result.nc", tmp_path / "report.html"
    assert run("invert", copy_case(tmp_path, *changes), "--out", out, "--report", page) == 0
    result = io.read_result(out)
    diagnostics = io.load_posterior(result).diagnostics
    assert diagnostics["method"] == "screened"
    assert 0 < result["left_out_probability"].item() == diagnostics["left_out_probability"] <= 0.01
    assert "Probability left out" in capsys.readouterr().out
    text = page.read_text(encoding="utf-8")
    assert "Probability left out" in text and "shared by all layers" not in text
