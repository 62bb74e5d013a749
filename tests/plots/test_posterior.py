import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

from lithofluid.inference import Distribution, Mixture, Posterior
from lithofluid.plots import posterior as drawn
from lithofluid.studies.thesis_survey import thesis_csem, thesis_seismic

POROSITY = Mixture([1], [[0.1, 0.3]], 0.01, bounds=(0, 1))


@pytest.fixture
def axes():
    return Figure().subplots()


def test_a_profile_steps_at_the_layers_boundaries(axes):
    drawn.draw_profile(axes, [1, 2], thickness=5, top=100)
    assert axes.lines[0].get_xydata().tolist() == [[1, 100], [1, 105], [2, 105], [2, 110]]
    assert axes.get_ylim() == (110, 100)


def test_transitions_are_drawn_where_the_facies_changes(axes):
    drawn.draw_transitions(axes, [0, 0, 2, 1], thickness=5, top=100)
    assert [line.get_ydata()[0] for line in axes.lines] == [110, 115]


def test_the_band_is_the_central_interval(axes):
    drawn.draw_interval(axes, POROSITY, "porosity", thickness=5)
    values = axes.collections[0].get_paths()[0].vertices[:, 0]
    assert (values.min(), values.max()) == pytest.approx((0.1 - 0.01645, 0.3 + 0.01645), abs=1e-5)


def test_a_density_shows_a_peak_narrower_than_its_cells(axes):
    spikes = Mixture([1], np.log([[1.0, 70.0]]), 1e-6, logarithmic=True)
    mesh = drawn.draw_density(axes, spikes, "resistivity", thickness=5, include=[200])
    grid, cells = np.asarray(mesh.get_coordinates())[0, :, 0], np.asarray(mesh.get_array())
    assert grid[cells.argmax(axis=1)] == pytest.approx([1, 70], rel=0.05)
    assert grid[-1] > 200


def test_a_distribution_is_centred_on_its_values(axes):
    drawn.draw_distribution(axes, Distribution(np.array([0, 4.0]), np.array([0.3, 0.7])), truth=4)
    heights, edges, _ = axes.patches[0].get_data()
    assert (heights.tolist(), edges.tolist()) == ([0.3, 0.7], [-2, 2, 6])


def test_each_angle_and_azimuth_gets_its_own_values():
    panels = Figure().subplots(1, 5)
    drawn.draw_seismic(panels[:3], thesis_seismic(), np.arange(36))
    drawn.draw_csem(panels[3:], thesis_csem(), np.repeat([-1, -2], 40), relative_to=np.full(80, -1))
    assert panels[1].lines[0].get_xdata().tolist() == list(range(12, 24))
    assert panels[4].get_title() == "Broadside"
    assert panels[4].lines[0].get_ydata() == pytest.approx(np.exp(-1))
    with pytest.raises(ValueError, match="one panel each, got 2"):
        drawn.draw_seismic(panels[:2], thesis_seismic(), np.arange(36))


@pytest.mark.parametrize("properties", [{}, {"porosity": POROSITY}])
def test_the_figure_has_a_panel_for_each_property(properties):
    posterior = Posterior(["shale", "oil"], [False, True], 5, [[0, 1]], [1], properties=properties)
    figure = drawn.plot_posterior(posterior, column=[0, 1], truth={"porosity": [0.1, 0.2]})
    assert len(figure.axes) == 1 + len(properties)
    plt.close(figure)
