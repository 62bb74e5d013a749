import base64
import re
import signal
import subprocess
import sys

import lasio
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import EXAMPLE, copy_case, edit, run
from clusters import local_cluster
from field_files import field_case
from field_files import survey as field_survey

from lithofluid import io
from lithofluid.field import invert_field
from lithofluid.io.survey import run as survey

pytestmark = pytest.mark.filterwarnings("ignore::lithofluid.ConvergenceWarning")  # short chains


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return io.read_case(field_case(tmp_path_factory.mktemp("field")))


@pytest.fixture(scope="module")
def expected(case):
    return io.invert_case(case, chunk_size=3)


@pytest.fixture
def path(tmp_path, case):
    return copy_case(tmp_path, source=case.path.parent)


def test_the_file_holds_all_that_the_call_in_python_returns(tmp_path, case, expected):
    seismic, whole = [case.data_sets(name)[0] for name in case.stations], case._field
    direct = invert_field(case.prior, whole.field, seismic, whole.csem, seed=1, sweeps=60)
    io.write_result(tmp_path / "r.nc", expected)
    loaded, stored = io.load_field(tmp_path / "r.nc"), xr.load_dataset(tmp_path / "r.nc")
    for name in "facies_probability", "map_facies", "pay_thickness_probability", "csem_misfit":
        np.testing.assert_allclose(getattr(loaded, name), getattr(direct, name), atol=1e-9)
        np.testing.assert_array_equal(getattr(loaded, name), stored[name])
    levels = [0.01, 0.1, 0.5, 0.9, 0.99]
    for name in "pay_volume", "contact_depth":
        wanted = getattr(direct, name).quantile(levels)
        np.testing.assert_allclose(getattr(loaded, name).quantile(levels), wanted)
        np.testing.assert_allclose(stored[f"{name}_quantile"].sel(quantile=levels), wanted)
    assert stored["facies_probability"].dims == ("station", "layer", "facies")
    assert loaded.diagnostics == pytest.approx(direct.diagnostics, nan_ok=True)
    assert repr(loaded.field) == repr(direct.field) and loaded.field.contact == (2020, 2070)
    with pytest.raises(ValueError, match="use load_field"):
        io.load_posterior(expected, station=0)


def test_a_killed_run_resumes_with_the_stations_that_are_left(path, monkeypatch, expected):
    out = path.parent / "r.nc"
    arguments = ["invert", path, "--out", out, "--workers", "1", "--chunk-size", "3"]
    dies_at_the_third_chunk = (
        "import os, sys; from lithofluid.cli import main\n"
        "from lithofluid.io.survey import run as survey\n"
        "real = survey.invert_chunk\n"
        "survey.invert_chunk = lambda c: os.kill(os.getpid(), 9) if 6 in c.indices else real(c)\n"
        "main(sys.argv[1:])"
    )
    command = [sys.executable, "-c", dies_at_the_third_chunk, *arguments]
    assert subprocess.run(command, timeout=900).returncode == -signal.SIGKILL and not out.exists()
    seen, real = [], survey.invert_chunk
    monkeypatch.setattr(survey, "invert_chunk", lambda c: seen.extend(c.indices) or real(c))
    assert run(*arguments) == 0
    assert seen == [*range(6, 12)] and not (path.parent / "r.nc.chunks").exists()
    xr.testing.assert_equal(io.read_result(out), expected)


def test_local_workers_and_a_cluster_give_the_same_result(tmp_path, case, expected):
    xr.testing.assert_equal(io.invert_case(case, workers=2, chunk_size=3), expected)
    with local_cluster(tmp_path) as (client, _):
        options = "--scheduler", client.scheduler.address, "--chunk-size", 3
        assert run("invert", case.path, "--out", tmp_path / "r.nc", *options) == 0
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) == 4
    xr.testing.assert_equal(io.read_result(tmp_path / "r.nc"), expected)


def keep_stations(path, pattern, *names):
    for name in names:
        header, *rows = (path.parent / name).read_text().splitlines(keepends=True)
        (path.parent / name).write_text(header + "".join(r for r in rows if re.match(pattern, r)))


def test_a_station_with_bad_or_no_seismic_data_stays_in_the_field(path):
    keep_stations(path, "(?!3_2)", "seismic.csv", "stations.csv")
    keep_stations(path, "(?!1_1)", "seismic.csv")
    edit(path.parent / "seismic.csv", "\n2_2,10,10,", "\n2_2,10,100,")
    with pytest.warns(io.InputWarning, match="1 of 11 stations have no seismic data: 1_1"):
        case = io.read_case(path)
    with pytest.warns(io.InputWarning, match="station 2_2: its seismic data are left out.*angle"):
        result = io.invert_case(case)
    assert result["station"][result["warnings"] != ""].values.tolist() == ["2_2"]
    np.testing.assert_allclose(result["facies_probability"].sum("facies"), np.ones((11, 3)))


@pytest.mark.filterwarnings("ignore")  # the data are of a wider field
def test_a_line_without_seismic_data_or_a_contact_has_a_report(path, capsys):
    keep_stations(path, "._2", "stations.csv")
    edit(path, "contact = [2020.0, 2070.0]", "width = 300")
    path.write_text(re.sub(r"(?s)\[seismic\].*?\n\n", "", path.read_text()))
    assert (
        run("invert", path, "--out", path.parent / "r.nc", "--report", path.parent / "r.html") == 0
    )
    assert "4 stations on 0.24 km²" in capsys.readouterr().out
    assert io.load_field(path.parent / "r.nc").field.cell_area == pytest.approx(6e4)


def test_the_summary_and_the_report_give_the_volumes_of_a_prior_from_wells(path, capsys):
    wells = [str(EXAMPLE / f"well_{number}.csv") for number in (1, 2)]
    path.write_text(
        re.sub(
            r"(?s)\[prior\].*?\n\n",
            f"[prior]\nwells = {wells}\nbetween_wells = true\n\n",
            path.read_text(),
        )
    )
    folder = path.parent / "wells"
    assert run("simulate", path, "--out", folder) == 0
    outputs = "--out", folder / "r.nc", "--report", folder / "r.html"
    assert run("invert", folder / "case.toml", *outputs) == 0
    printed, page = capsys.readouterr().out, (folder / "r.html").read_text("utf-8")
    posterior = io.load_field(folder / "r.nc")
    assert 0 < posterior.pore_volume.mean < 0.4 * posterior.pay_volume.mean
    for label, total in ("Pay", posterior.pay_volume), ("pore", posterior.pore_volume):
        volumes = total.quantile([0.1, 0.5, 0.9]) / 1e6
        for text in printed, page, posterior._repr_html_():
            row = re.sub("<[^>]*>", " ", text).partition(f"{label} volume (million m³)")[2]
            np.testing.assert_allclose(np.array(row.split()[:3], float), volumes, rtol=0.006)
    pictures = re.findall('base64,([^"]*)', page)
    assert len(pictures) == 5 and all(base64.b64decode(p)[1:4] == b"PNG" for p in pictures)
    assert "10th percentile" in printed and "is 1-D" not in page
    assert "shared by all layers" in page


def test_the_plot_draws_each_station_at_its_place(expected):
    posterior = io.load_field(expected)
    pay, _, section, _ = posterior.plot().axes[:4]
    mesh = pay.collections[0]
    corners = mesh.get_coordinates()
    centres = 1000 * (corners[1:, 1:] + corners[:-1, :-1]).reshape(-1, 2) / 2
    drawn = dict(zip(map(tuple, centres.round().tolist()), mesh.get_array().ravel(), strict=True))
    places = zip(posterior.field.x, posterior.field.y, strict=True)
    np.testing.assert_allclose([drawn[place] for place in places], posterior.pay_thickness_mean)
    row = expected.isel(
        station=expected["y"] == expected["pay_thickness_mean"].groupby("y").sum().idxmax()
    )
    cells = section.collections[0]
    depths = [cell.vertices[:4, 1].mean() for cell in cells.get_paths()]
    np.testing.assert_allclose(depths, row["depth"].values.ravel())
    np.testing.assert_allclose(cells.get_array(), row["facies_probability"][..., 2].values.ravel())


def test_the_exports_hold_the_map_the_depths_and_the_volume(tmp_path, expected):
    io.write_result(result := tmp_path / "r.nc", expected)
    for name, *options in ["map.csv"], ["one.las", "--station", "4_2"], ["pay.sgy"]:
        assert run("export", result, "--out", tmp_path / name, *options) == 0
    table = pd.read_csv(tmp_path / "map.csv", dtype={"station": str})
    for name in "x", "y", "top_depth", "pay_thickness_mean", "pay_thickness_std":
        np.testing.assert_allclose(table[name], expected[name], atol=1e-6)
    low = expected["pay_thickness_quantile"].sel(quantile=0.1)
    np.testing.assert_array_equal(table["pay_thickness_p10_low"], low)
    las = lasio.read(tmp_path / "one.las")
    np.testing.assert_allclose(las["DEPT"], [2051.5, 2066.5, 2081.5])
    high = expected["pay_volume_quantile"].sel(quantile=0.9).item()
    assert las.params["PAY_VOLUME_P90"].value == pytest.approx(high)
    traces = io.read_segy(tmp_path / "pay.sgy", stations_by="order")
    np.testing.assert_allclose(traces["x"], expected["x"])
    pay = expected["facies_probability"].sel(facies="oil")
    np.testing.assert_allclose(traces[:, 0, :3], pay, atol=1e-6)


def test_a_field_without_data_gives_the_prior_and_counts_its_gaps(path, capsys):
    keep_stations(path, "(?!2_2)", "stations.csv")
    path.write_text(re.sub(r"(?s)\[(seismic|csem)\].*?\n\n", "", path.read_text()))
    edit(path, "sweeps = 60", "sweeps = 500")
    assert run("invert", path, "--out", path.parent / "r.nc") == 0
    printed = capsys.readouterr()
    assert "the result is the prior" in printed.err
    assert "11 stations on 0.48 km²" in printed.out
    assert "area and the volumes: 1." in printed.out
    posterior = io.load_field(path.parent / "r.nc")
    shale = posterior.facies_probability[..., 0].mean(axis=0)
    np.testing.assert_allclose(shale, [1, 0.2, 0.2], atol=0.05)
    np.testing.assert_allclose(posterior.contact_depth.quantile([0.1, 0.9]), [2025, 2065], atol=3)


def warnings_of(path):
    with pytest.warns(UserWarning):
        return io.invert_case(io.read_case(path)).attrs["field_warnings"]


def test_a_contact_that_its_range_holds_back_is_named(tmp_path, expected):
    assert "field.contact" not in expected.attrs["field_warnings"]
    plan = field_survey(tmp_path / "survey")
    edit(plan, "2020.0, 2070.0", "2065.0, 2065.0")
    assert run("simulate", plan, "--out", tmp_path) == 0
    edit(tmp_path / "case.toml", "2065.0, 2065.0", "1900.0, 2045.0")
    assert "end of field.contact at 2045 m. If it may be deeper" in warnings_of(
        tmp_path / "case.toml"
    )


@pytest.mark.parametrize(
    ("column", "change", "words"),
    [
        ("phase_deg", np.negative, "with the other sign: they"),
        ("phase_deg", lambda phases: phases + 180, "with 180° added, as if"),
        ("phase_deg", np.radians, "if they are radians"),
        ("amplitude", lambda values: 1000 * values, "times the prediction"),
        (["source_azimuth_deg", "receiver_azimuth_deg"], lambda angles: 90 - angles, "from north"),
    ],
)
def test_csem_data_in_another_convention_are_named(path, column, change, words):
    table = pd.read_csv(path.parent / "csem.csv")
    table[column] = change(table[column])
    table.to_csv(path.parent / "csem.csv", index=False)
    edit(path, "sweeps = 60", "sweeps = 20")
    named = [line for line in warnings_of(path).splitlines() if "case.toml" in line]
    assert len(named) == 1
    assert words in named[0]
