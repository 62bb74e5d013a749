import numpy as np
import pytest

from lithofluid.io import read_deviation
from lithofluid.studies import volve


@pytest.mark.parametrize("name", volve.WELLS)
def test_each_well_has_seven_curves_and_all_three_facies(public_data, name):
    well = volve.volve_well(name)
    assert well.name == name
    assert np.isfinite(well.table()).all(axis=1).mean() > 0.9
    assert np.nanmin(well.density) > 1.8  # No coal.
    shale, oil = well.shale_volume > 0.4, well.water_saturation < 0.5
    assert min(shale.sum(), (oil & ~shale).sum(), (~oil & ~shale).sum()) > 30


@pytest.mark.filterwarnings("ignore::lithofluid.io.InputWarning")
def test_the_blind_well_lies_at_its_known_depths(public_data):
    deviation = read_deviation(volve.volve_file("19A/volve_path_15_9-19_A.txt"))
    assert deviation.vertical_depth([3790, 3946]) - 25 == pytest.approx([2984.8, 3125.2], abs=0.1)
    well = volve.volve_well(volve.BLIND_WELL).between(*volve.BLIND_INTERVAL)
    assert np.nanmedian(well.between(2975, 2990).shale_volume) > 0.4
    assert np.nanmedian(well.between(2990, 3013).water_saturation) > 0.8
    assert np.nanmedian(well.between(3013, 3101).water_saturation) < 0.3
    assert np.nanmedian(well.between(3101, 3125).water_saturation) > 0.8


def test_the_checkshot_agrees_with_the_sonic_log(public_data):
    well = volve.volve_well(volve.BLIND_WELL).between(*volve.BLIND_INTERVAL)
    top, base = volve.volve_checkshot().time_at(volve.BLIND_INTERVAL)
    assert base - top == pytest.approx(2000 * 150 * np.nanmean(1 / well.vp), rel=0.05)
