"""The parts of the cooperative workflow that its notebook takes on trust."""

import numpy as np
import pandas as pd
import pytest

from support.methods import cooperative as workflow
from support.methods import faulted_block as earth


@pytest.mark.parametrize("seed", range(20))
def test_each_body_lies_on_the_map_and_in_its_own_compartment(seed):
    block = earth.draw_block(np.random.default_rng(seed))
    x, y = earth.cells(earth.TRUE_CELL)
    for body in block.bodies:
        assert (block.structure.compartment(x, y)[block.inside(body, x, y)] == body.fault + 1).all()
        assert (abs(block.outline(body)).max(axis=1) < [9000, 4000]).all()


def test_a_footprint_covers_just_the_chosen_cells():
    x, y = earth.cells()
    chosen = np.random.default_rng(0).random(x.shape) < 0.6
    west, east, south, north = earth.footprint(chosen).T[..., None, None]
    covering = (west < x) & (x < east) & (south < y) & (y < north)
    np.testing.assert_array_equal(covering.sum(axis=0), chosen)
    assert np.sum((east - west) * (north - south)) == chosen.sum() * earth.CELL**2


def test_the_derivative_by_the_map_matches_finite_differences():
    sheet, generator = earth.sheet("hy", 6000), np.random.default_rng(0)
    logs, change = generator.uniform(-0.5, 2, (2, *earth.cells()[0].shape))
    up, down = (sheet.response(*workflow._maps(logs + step * change)) for step in (0.01, -0.01))
    expected = np.log(up / down) / 0.02
    found = workflow.log_jacobian(sheet, logs) @ change.ravel()
    assert abs(found - expected).max() < 0.005 * abs(expected).max()


def test_the_high_pass_keeps_a_body_and_drops_a_regional_field():
    body = 0.3 * earth.pull(np.array([2500, 5500, -2500, 2500]))
    regional = 3 * np.sin(earth.STATIONS[:, :2] @ [1 / 20_000, 1 / 30_000] + 1)
    filtered = workflow.high_pass(body + regional)
    assert earth.STATIONS[filtered.argmax()].tolist() == [4000, 0, 0]
    over_block = (abs(earth.STATIONS) <= [9000, 4000, 0]).all(axis=1)  # the corners leak more
    assert abs(filtered - workflow.high_pass(body))[over_block].max() < 0.2 * filtered.max()


def test_gravity_tells_a_dense_resistor_from_its_light_neighbour():
    structure = earth.draw_block(np.random.default_rng(0)).structure
    x, y = earth.cells()
    resistivity = np.where(np.isin(structure.compartment(x, y), [2, 3]) & (abs(y) < 2500), 27, 2.5)
    resistors = workflow.find_resistors(structure, resistivity)
    pulls = [earth.pull(earth.footprint(own.inside)) for own in resistors]
    anomaly = earth.FAST_CONTRAST * structure.pulls().sum(axis=1) + np.dot([0.3, -0.05], pulls) + 2
    sets = workflow.gravity_sets(resistors, *workflow.stripped(structure, anomaly))
    dense, light = map(workflow.oil_probability, zip(resistors, sets, strict=True))
    assert dense < 0.05 and light > 0.7
    assert workflow.oil_probability(resistors[:1]) == pytest.approx(0.5, abs=0.05)


def test_mistakes_are_counted_and_oil_without_a_resistor_is_lost():
    rows = [
        ("carbonate", 0.05, True, 0.6, 0.7),
        ("carbonate", 0.3, True, 0.6, 0.0),
        ("oil", -0.1, True, 0.4, 0.95),
        ("oil", -0.1, False, 0.0, 0.0),
        ("dry", 0.0, True, 0.1, 0.6),
    ]
    trials = pd.DataFrame(rows, columns=["kind", "contrast", "resistor", *workflow.CHOICES])
    expected = [[2, 2, 2, 1], [1, 1, 1, 1], [1, 1, 1, 0], [2, 1, 2, 1], [1, 1, 0, 1]]
    np.testing.assert_array_equal(workflow.summary(trials), expected)
    expected = [[1, 0, 0], [0, 0, 0], [2, 1.3, 0], [1, 0.95, 1]]
    np.testing.assert_allclose(workflow.reliability(trials), expected)
