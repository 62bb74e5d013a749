"""Grids, gaps and traps."""

import field_cases as cases
import numpy as np
import pytest

from lithofluid.field import Field


def nodes(shape, spacing, angle=0.0, origin=(0, 0)):
    index = np.argwhere(np.ones(shape))
    points = (index * spacing) @ [1, 1j] * np.exp(1j * np.radians(angle)) + complex(*origin)
    return points.real, points.imag


def flat(x, y, **options):
    return Field(x, y, np.full(len(x), 2600), **{"range": 500} | options)


@pytest.mark.parametrize("seed", range(30))
def test_a_turned_rounded_shuffled_grid_with_holes_is_found(seed):
    generator = np.random.default_rng(seed)
    shape = generator.integers(4, 60, 2)
    spacing = generator.choice([12.5, 25, 50, 200], 2)
    x, y = np.round(nodes(shape, spacing, generator.uniform(0, 360), (435_000, 6_478_000)))
    kept = generator.permutation(len(x))[: int(0.8 * len(x))]
    field = flat(x[kept], y[kept])
    assert field.cell_area == pytest.approx(spacing.prod(), rel=0.03)
    for corners, values in zip(field.corners(), (field.x, field.y), strict=True):
        centres = (corners[1:, 1:] + corners[:-1, :-1]) / 2
        assert np.nanmax(abs(field.to_map(values) - centres)) < 1.2
    assert np.isfinite(field.to_map(field.x)).sum() == len(kept)


@pytest.mark.parametrize("angle", [0, 30, 45, 90, 200])
def test_a_line_has_square_cells_unless_it_is_given_a_width(angle):
    x, y = (np.delete(values, [3, 7, 8]) for values in nodes((12, 1), 100, angle))
    assert flat(x, y).cell_area == pytest.approx(1e4)
    assert flat(x, y, width=2500).cell_area == pytest.approx(25e4)
    assert len(flat(x, y)._cells) == 12


def test_a_short_gap_is_filled_at_the_depth_of_its_neighbours_and_a_long_one_is_not():
    x, y = nodes((20, 3), 100)
    kept = ((x < 600) | (x > 1400)) & ~((x == 200) & (y == 100))
    cells = Field(x[kept], y[kept], (2600 + x / 10 + y / 50)[kept], range=500)._cells
    assert cells.index[kept.sum() :].tolist() == [[2, 1]]
    assert cells.top_depth[-1] == pytest.approx(2622)


def test_two_highs_are_two_traps_but_a_ripple_is_none():
    x, y = nodes((30, 9), 100)
    distance = np.minimum(np.hypot(x - 700, y - 400), np.hypot(x - 2200, y - 400))
    top = 2600 + np.minimum(distance / 8, 80) + np.random.default_rng(0).uniform(0, 8, len(x))
    traps = Field(x, y, top, range=500)._cells.traps(10)
    assert traps.max() == 1
    assert {*traps[x < 1200]} | {*traps[x > 1700]} == {0, 1}
    assert np.ptp(traps[x < 1200]) == np.ptp(traps[x > 1700]) == 0


@pytest.mark.parametrize(("shift", "message"), [(70, "station 9, at x = 270"), (195, "9 and 15")])
def test_a_station_off_the_grid_is_named(shift, message):
    x, y = nodes((8, 6), 200)
    x[8] += shift
    with pytest.raises(ValueError, match=message):
        flat(x, y)


@pytest.mark.parametrize("place", [(290, 130), (300, 200), (300, 300), (200, 90_000)])
def test_one_misplaced_station_does_not_make_a_finer_grid(place):
    x, y = nodes((4, 3), 200)
    x[4], y[4] = place
    with pytest.raises(ValueError, match="fit no rectangular grid"):
        flat(x, y)


@pytest.mark.parametrize("count", [5, 50, 500])
def test_scattered_stations_fit_no_grid(count):
    with pytest.raises(ValueError, match=r"fit no rectangular grid|lie at one place"):
        flat(*np.random.default_rng(0).uniform(0, 5000, (2, count)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"range": 0}, "range must be positive"),
        ({"contact": (2700, 2600)}, "least and then the greatest"),
        ({"contact": 2650}, "least and then the greatest"),
        ({"names": "abca"}, "one value for each|different names"),
        ({"names": ["a", "b"]}, "each of 4 stations"),
        ({"width": 300}, "single line"),
        ({"brine": "brine"}, "only with a contact"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        flat(*nodes((2, 2), 100), **options)


@pytest.mark.parametrize("contact", [(2.6, 2.75), (2900, 3000)])
def test_a_contact_range_that_misses_the_interval_is_refused(contact):
    with pytest.raises(ValueError, match=r"misses the interval, which lies at depths of 26"):
        cases.dome(4, 200, contact=contact)._check(cases.prior(4))


def test_csem_positions_far_from_every_station_are_refused():
    with pytest.raises(ValueError, match="far from every station"):
        cases.dome(4, 200)._check(cases.prior(4), cases.tow_lines([435_000]))


def test_csem_layers_that_end_far_from_the_interval_are_refused():
    survey = cases.tow_lines([0], above=[cases.ABOVE[0], cases.ABOVE[1], cases.ABOVE[1]])
    with pytest.raises(ValueError, match="end at 3900 m"):
        cases.dome(4, 200)._check(cases.prior(4), survey)
