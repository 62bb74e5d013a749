import numpy as np
import pytest

from lithofluid.io import Deviation, read_checkshot, read_deviation

pytestmark = pytest.mark.filterwarnings("ignore::lithofluid.io.InputWarning")


def write(folder, text):
    (folder / "t.txt").write_text(text.replace("|", "\n"))
    return folder / "t.txt"


def test_a_steady_build_follows_its_circle_between_stations():
    radius, depth = 1000, np.linspace(0, 1500, 31)
    deviation = Deviation([0, 1500], [0, np.degrees(1.5)], [40, 40])
    np.testing.assert_allclose(deviation.vertical_depth(depth), radius * np.sin(depth / radius))


def test_a_straight_well_goes_on_straight_past_its_last_station():
    deviation = Deviation([0, 100], [60, 60], [10, 10])
    np.testing.assert_allclose(deviation.vertical_depth([50, 300]), [25, 150])


@pytest.mark.parametrize("name", ["F-4/F-4_ACTUAL", "F-11A/F-11 A_ACTUAL", "F-1B/F-1 B_ACTUAL"])
def test_vertical_depth_matches_the_operators(public_data, name):
    path = public_data / "volve" / name
    stated = np.loadtxt(path, skiprows=2, usecols=(0, 3))
    np.testing.assert_allclose(
        read_deviation(path).vertical_depth(stated[:, 0]), stated[:, 1], atol=0.1
    )


def test_a_survey_that_starts_inclined_needs_a_tie_in(tmp_path):
    with pytest.raises(ValueError, match="already inclined"):
        read_deviation(write(tmp_path, "1000 60 0|1100 60 0"))
    deviation = read_deviation(write(tmp_path, "MD,Inc,Azi,TVD|1100,60,0,950|1000,60,0,900"))
    assert deviation.vertical_depth(1050) == pytest.approx(925)


@pytest.mark.parametrize(
    ("text", "datum"),
    [
        ("TVDSS,TWT|1000,1000|2000,1800", None),
        ("TVDSS;OWT (s)|-2000;0,9|-1000;0,5|-1500;", None),
        ("1000 1.0|2000 1.8", None),
        ("MD,TWT|1025,1000|2025,1800|2025,1800", 25),
    ],
)
def test_checkshots_in_any_convention_give_the_same_times(tmp_path, text, datum):
    checkshot = read_checkshot(write(tmp_path, text), datum=datum)
    assert checkshot.time_at(1500) == pytest.approx(1400)
    assert checkshot.depth_at(1400) == pytest.approx(1500)
    with pytest.raises(ValueError, match="between 1000 and 2000, got 2500"):
        checkshot.time_at(2500)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("MD,TWT|1000,1000|2000,1800", "needs datum"),
        ("TVDSS,TWT|1000,1000|1500,900|2000,1800", "row 3, column TWT"),
        ("TVDSS,TWT (ms)|1000,1|2000,1.8", "mean velocity"),
    ],
)
def test_a_doubtful_checkshot_is_refused(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        read_checkshot(write(tmp_path, text))
