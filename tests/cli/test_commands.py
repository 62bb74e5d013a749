import io as streams
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from cases import EXAMPLE, REFERENCE, ROOT, copy_case, edit, run, survey_case

import lithofluid as lf
from lithofluid import io

HOSTILE = "<b>$x_$&"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data + "\n"


@pytest.mark.parametrize(
    "command", [[], ["invert"], ["simulate"], ["logs"], ["example"], ["export"]]
)
def test_every_command_has_help_and_a_version(capsys, command):
    for option, text in ("--help", "usage: lithofluid"), ("--version", lf.__version__):
        with pytest.raises(SystemExit) as stop:
            run(*command, option)
        assert stop.value.code == 0 and text in capsys.readouterr().out


def test_logs_prints_clean_columns_in_project_units(tmp_path, capsys):
    (tmp_path / "w.csv").write_text("DEPT;RHOB;DT\nft;kg/m3;us/ft\n1001;2300;\n1000;2200;100\n")
    assert run("logs", tmp_path / "w.csv") == 0
    assert capsys.readouterr().out == "depth,vp,density\n304.8,3048,2.2\n305.1048,,2.3\n"
    assert run("logs", tmp_path / "w.csv", "--curve", "vp=", "--datum", 4.8) == 0
    assert pd.read_csv(streams.StringIO(capsys.readouterr().out)).iloc[0].tolist() == [300, 2.2]


def test_the_example_runs_and_reports(tmp_path):
    assert run("example", tmp_path / "d") == 0
    case, report = tmp_path / "d" / "case.toml", tmp_path / "r.html"
    assert run("invert", case, "--out", tmp_path / "r.nc", "--report", report) == 0
    page, pores = Page(report), io.load_posterior(tmp_path / "r.nc").pore_thickness
    row = ["Hydrocarbon pore thickness (m)", *(f"{v:.2f}" for v in pores.quantile([0.1, 0.5, 0.9]))]
    for text in "\n".join(row), "Inputs as read", "Data fit", "Diagnostics", "well_1", "Porosity":
        assert text in page.text
    assert len(page.links) == 4 and all(link.startswith("data:") for link in page.links)
    edit(case, "seed = 1", "seed = 2")
    assert run("example", tmp_path / "d") == 2 and "seed = 2" in case.read_text()


def test_names_stay_text_and_warnings_reach_every_output(tmp_path, capsys):
    names = ('"shale"', f'"{HOSTILE}"'), ("facies.shale", f'facies."{HOSTILE}"')
    case = survey_case(
        tmp_path, [f"{HOSTILE}\x1b", "z"], *names, ("[csem]", "# </pre><script>\n[csem]")
    )
    edit(tmp_path / "seismic.csv", "z,4.0,20.0,", "z,20.0,20.0,0.9,0.015\nz,4.0,20.0,")
    assert run("invert", case, "--out", tmp_path / "r.nc", "--report", tmp_path / "r.html") == 0
    page, printed = Page(tmp_path / "r.html"), capsys.readouterr()
    assert not page.tags & {"b", "script"} and f"P({HOSTILE})" in page.text
    assert "\x1b" not in printed.out and "Warning" not in printed.err
    stored = io.read_result(tmp_path / "r.nc")["warnings"].sel(station="z").item()
    assert all("cannot explain the seismic" in text for text in (page.text, printed.err, stored))


def test_simulated_data_are_the_response_of_the_truth(tmp_path):
    case, column = REFERENCE / "case.toml", "shale,oil,oil,brine,brine"
    assert run("simulate", case, "--out", tmp_path / "a", "--facies", column, "--no-noise") == 0
    assert run("simulate", case, "--out", tmp_path / "b", "--model", tmp_path / "a/truth.csv") == 0
    clean, noisy = (io.read_case(tmp_path / name / "case.toml") for name in "ab")
    for data, other in zip(clean.data_sets(), noisy.data_sets(), strict=True):
        response = data.response(clean.prior.mean([0, 2, 2, 1, 1]))
        np.testing.assert_allclose(data.observed, response, atol=1e-8)
        assert 0.4 < np.std((other.observed - response) / data.noise) < 1.6


def test_a_well_can_be_simulated_at_several_stations(tmp_path):
    case, well = copy_case(tmp_path / "in", source=EXAMPLE), ROOT / "data" / "WT.las"
    options = "--well", well, "--top", 2852, "--stations", 3
    assert run("simulate", case, "--out", tmp_path / "out", *options) == 0
    truth = " ".join(pd.read_csv(tmp_path / "out" / "truth.csv").facies[:8])
    assert f"from the top: {truth}" in case.read_text()
    line = io.read_case(tmp_path / "out" / "case.toml")
    assert len({line.data_sets(name)[0].observed[0] for name in line.stations}) == 3
    assert run("simulate", case, "--out", tmp_path / "in") == 2


def test_a_truth_that_the_prior_forbids_is_warned_of(tmp_path, capsys):
    facies = "shale,brine,oil,oil,shale"
    assert run("simulate", REFERENCE / "case.toml", "--facies", facies, "--out", tmp_path) == 0
    assert "oil directly under brine" in capsys.readouterr().err
