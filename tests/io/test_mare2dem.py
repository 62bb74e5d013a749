import numpy as np
import pytest

from lithofluid.io import InputWarning, read_mare2dem
from lithofluid.physics import Layer, MarineSurvey
from lithofluid.physics.csem import marine_field

FILE = """Format: EMData_2.2
Phase Convention: {convention}
Reciprocity Used: {reciprocity}
# CSEM Frequencies: 1
0.5
# Transmitters: 1
! X Y Z Azimuth Dip Length Type Name
0 0 950 90 0 0 edipole TX01
# CSEM Receivers: 3
0 -2000 1000 0 0 0 0 inline
3000 0 1000 90 0 0 0 broadside
3000 3000 1000 180 0 0 0 turned
# Data: {count}
{data}
"""
PHASE = np.degrees(np.arctan2(-4, 3))


def read(folder, data, convention="lead", reciprocity="", count=None, changes=(), **options):
    rows = data.split("|")
    fields = {"convention": convention, "reciprocity": reciprocity, "count": count or len(rows)}
    text = FILE.format(data="\n".join(rows), **fields)
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (folder / "a.emdata").write_text(text)
    return read_mare2dem(folder / "a.emdata", **options)


@pytest.mark.parametrize(
    ("data", "convention"),
    [
        ("3 1 1 1 3e-12 1e-13|4 1 1 1 -4e-12 1e-13", "lead"),
        ("4 1 1 1 4D-12 1e-13|3 1 1 1 3e-12 1e-13", "lag"),
        (f"23 1 1 1 5e-12 1e-13|24 1 1 1 {360 - PHASE} 2", ""),
        (f"28 1 1 1 {np.log10(5e-12)} {0.02 / np.log(10)}|24 1 1 1 {PHASE} 2", "Lead"),
    ],
)
def test_every_form_of_one_datum_gives_the_same_row(tmp_path, data, convention):
    station, *numbers = read(tmp_path, data, convention).loc[0, :"phase_deg"]
    assert station == "inline"
    np.testing.assert_allclose(numbers, [0.5, 2000, 0, 5e-12, 0.02, 50, PHASE])


@pytest.mark.parametrize(
    "changes",
    [
        [("Phase Convention", "Phase"), ("Format", "Version"), ("# Data", "ndata")],
        [("_2.2", "_2.3"), ("0 edipole", "0 0 edipole"), ("1000 ", "1000 0 ")],
        [("_2.2", "_2.1"), ("0 edipole", "edipole")]
        + [(f"0 {name}", name) for name in ("inline", "broadside", "turned")],
    ],
)
def test_other_versions_and_spellings_give_the_same_row(tmp_path, changes):
    data = "23 1 1 1 5e-12 1e-13|24 1 1 1 -50 2"
    assert read(tmp_path, data, changes=changes).equals(read(tmp_path, data))


def test_version_2_0_names_its_receivers_in_a_block_of_their_own(tmp_path):
    changes = [("_2.2", "_2.0"), ("0 edipole TX01", "edipole")]
    changes += [(f" 0 {name}", "") for name in ("inline", "broadside", "turned")]
    changes += [("# Data", "CSEM Receiver Names:\na\nb\nc\n# Data")]
    assert read(tmp_path, "21 1 1 2 5e-12 1e-13", changes=changes).station[0] == "b"


def test_a_phase_keeps_its_own_error(tmp_path):
    data = "23 1 1 1 1e-12 1e-14|24 1 1 1 -50 3"
    table = read(tmp_path, data, noise_floor=np.radians(4) * 1e-12)
    assert table.phase_std_deg[0] == pytest.approx(5)
    assert "phase_std_deg" not in read(tmp_path, data, relative_std=0.03)


def test_data_near_a_long_dipole_are_warned_of(tmp_path):
    with pytest.warns(InputWarning, match="1 data lie within 5 lengths"):
        read(tmp_path, "23 1 1 1 1 1|21 1 1 2 1 1", changes=[("0 edipole", "500 edipole")])


def test_only_the_component_along_the_source_is_kept(tmp_path):
    data = "21 1 1 1 9 1|21 1 1 2 2 1|23 1 1 2 9 1|23 1 1 3 3 1|24 1 1 3 10 1|31 1 1 1 9 1"
    with pytest.warns(InputWarning, match="3 of 6 data are skipped"):
        table = read(tmp_path, data)
    assert table.amplitude.tolist() == [2, 3]
    assert table.azimuth_deg.tolist() == [90, 45]
    np.testing.assert_allclose(table.phase_deg, [np.nan, -170])


def test_with_reciprocity_the_transmitter_is_the_station(tmp_path):
    table = read(
        tmp_path, "23 1 1 1 1e-14 1", reciprocity="yes", relative_std=0.03, noise_floor=4e-16
    )
    assert table.station[0] == "TX01"
    short = read(tmp_path, "23 1 1 1 1 1", reciprocity="yes", changes=[(" Used", "")])
    assert short.station[0] == "TX01"
    assert table.relative_std[0] == pytest.approx(0.05)
    assert "phase_deg" not in table


@pytest.mark.parametrize(
    ("data", "count", "message"),
    [
        ("23 1 1 4 1 1", 1, "row 14, column Rx#: found '4', expected 1 to 3"),
        ("23 1 1 1 -1 1", 1, "found '-1', expected an amplitude over 0"),
        ("23 1 1 1 1 0", 1, "give relative_std"),
        ("23 1 1 1 1 1", 2, "found 1 rows"),
        ("23 1 1 1 1 1|23 1 1 1 2 1", 2, "row 15.*each type once"),
        ("21 1 1 1 1 1", 1, "rotate"),
        ("103 1 1 1 1 1", 1, "none of its 1 data"),
        ("3 1 1 1 1 1", 1, "both real and imaginary"),
    ],
)
def test_doubtful_data_are_refused(tmp_path, data, count, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, data, count=count)


@pytest.mark.parametrize("name", ["CSEM.emdata", "triaxial-BG.0.resp"])
def test_an_all_zero_file_is_called_a_template(public_data, name):
    with pytest.raises(ValueError, match="is a template"):
        read_mare2dem(public_data / "mare2dem" / name)


def test_the_public_response_decays_and_lags_with_offset(public_data):
    path = public_data / "mare2dem/triaxial-BG.0.resp"
    table = read_mare2dem(path, response=True, relative_std=0.03)
    np.testing.assert_allclose(table.offset_m, 2000 + 100 * np.arange(80))
    np.testing.assert_allclose(table.amplitude[0], np.hypot(0.3178461e-11, 0.2450712e-11))
    assert (table.azimuth_deg == 0).all() and (table.relative_std == 0.03).all()
    assert (np.diff(table.amplitude) < 0).all()
    assert (np.diff(np.unwrap(table.phase_deg, period=360)) < 0).all()  # As exp(+iωt) has it.


def test_the_public_response_has_the_units_and_phase_of_the_forward_model(public_data):
    path = public_data / "mare2dem/triaxial-BG.0.resp"
    table = read_mare2dem(path, response=True, relative_std=0.03)[:31]
    survey = MarineSurvey(0.5, table.offset_m.to_numpy(), 0, source_height=50)
    # Its earth is triaxial, so a half-space with one horizontal resistivity only comes close.
    field = marine_field(survey, [Layer(2000, 0.3), Layer(None, 3, anisotropy=1.5)])
    stated = table.amplitude * np.exp(1j * np.radians(table.phase_deg))
    np.testing.assert_allclose(field, stated, rtol=0.1)
