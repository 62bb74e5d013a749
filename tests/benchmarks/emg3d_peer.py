"""The anomaly of a thin reservoir from emg3d, which solves Maxwell's equations on a 3-D mesh.

The anomaly is the difference between two solutions on one mesh, with and without the reservoir.
Most of the mesh's error near the dipoles then cancels. Each receiver transmits, by reciprocity.
"""

import emg3d
import numpy as np
from scipy.constants import mu_0

AIR = 1e6  # Ω·m


def anomaly(case, cell):
    """The complex anomaly of a case, on cells ``cell`` metres wide at the reservoir."""
    grid = mesh(case, cell)
    return field(case, model(case, grid)) - field(case, model(case, grid, strength=0))


def compile_kernels():
    """A tiny solution, so that no timing includes emg3d's compilation."""
    grid = emg3d.TensorMesh([np.full(8, 100.0)] * 3, [-400] * 3)
    dipole = emg3d.TxElectricDipole((0, 0, 0, 0, 0))
    emg3d.solve_source(emg3d.Model(grid, 1, property_z=2), dipole, 1, verb=-1)


def field(case, earth):
    survey, seabed = case.survey, -case.above[0].thickness  # z points up
    receivers = np.column_stack([survey.receivers, survey.receiver_azimuths, survey.frequencies])
    sources = np.column_stack([survey.sources, survey.source_azimuths])
    distinct, of_row = np.unique(receivers, axis=0, return_inverse=True)
    values = np.empty(len(sources), complex)
    for index, (x, y, azimuth, frequency) in enumerate(distinct):
        dipole, unit = transmitter(survey.component, (x, y, seabed), azimuth, frequency)
        solution, info = emg3d.solve_source(earth, dipole, frequency, verb=-1, return_info=True)
        assert info["exit"] == 0, info["exit_message"]
        x, y, azimuth = sources[of_row == index].T
        places = x, y, seabed + survey.source_height, azimuth, 0 * azimuth
        values[of_row == index] = solution.get_receiver(places) / unit
    return values


def transmitter(component, place, azimuth, frequency):
    """What stands for a receiver, and the electric field that stands for a unit of its reading."""
    if component == "ex":
        return emg3d.TxElectricDipole((*place, azimuth, 0)), 1
    # A loop of unit area gives E = −iωμH. Turning z up mirrors the earth, which reverses H.
    return emg3d.TxMagneticDipole((*place, azimuth + 90, 0)), 2j * np.pi * frequency * mu_0


def model(case, grid, strength=1):
    """Resistivities on the mesh: the reservoir is a slab with each cell's R and S."""
    layers, host = [*case.above, case.host, *case.below], case.host
    tops = np.cumsum([0] + [layer.thickness for layer in layers[:-1]])
    index = np.searchsorted(tops, -grid.cell_centers_z)  # 0 is the air
    vertical = np.array([AIR] + [layer.resistivity for layer in layers])[index]
    horizontal = vertical / np.array([1] + [layer.anisotropy for layer in layers])[index]
    vertical, horizontal = (
        np.tile(own, (*grid.shape_cells[:2], 1)) for own in (vertical, horizontal)
    )
    slab = index == len(case.above) + 1
    resistance, conductance = (strength * on_mesh(case, grid, own) for own in case.maps)
    vertical[..., slab] += resistance / host.thickness
    horizontal[..., slab] = 1 / (1 / horizontal[..., slab] + conductance / host.thickness)
    return emg3d.Model(grid, horizontal, property_z=vertical, mapping="Resistivity")


def on_mesh(case, grid, values):
    x = np.searchsorted(edges(case.x), grid.cell_centers_x)
    y = np.searchsorted(edges(case.y), grid.cell_centers_y)
    return np.pad(values, 1)[np.ix_(x, y)][..., None]


def edges(centres):
    step = centres[1] - centres[0]
    return np.append(centres - step / 2, centres[-1] + step / 2)


def mesh(case, cell):
    dipoles = np.vstack([case.survey.sources, case.survey.receivers]).T
    nodes = [
        lateral_nodes(edges(centres), cell, places)
        for centres, places in zip((case.x, case.y), dipoles, strict=True)
    ]
    nodes.append(-depth_nodes(case)[::-1])
    return emg3d.TensorMesh([np.diff(own) for own in nodes], [own[0] for own in nodes])


def lateral_nodes(sides, cell, dipoles):
    """Even cells over the maps, up to twice as wide out to the dipoles, then growing fast."""
    nodes = list(np.arange(sides[0] - cell, sides[-1] + 1.5 * cell, cell))
    low, high = min(sides[0], *dipoles), max(sides[-1], *dipoles)
    while nodes[0] > low - 4000 or nodes[-1] < high + 4000 or (len(nodes) - 1) % 16:
        if low - nodes[0] < nodes[-1] - high:
            nodes.insert(0, nodes[0] - wider(nodes[1] - nodes[0], cell, nodes[0] > low))
        else:
            nodes.append(nodes[-1] + wider(nodes[-1] - nodes[-2], cell, nodes[-1] < high))
    return np.array(nodes)


def wider(width, cell, among_dipoles):
    return min(1.15 * width, max(2 * cell, 125)) if among_dipoles else 1.4 * width


def depth_nodes(case):
    """A node on every interface, with thin cells at the seabed and in the slab."""
    sea, *rocks = case.above
    heights = case.survey.source_height / 2 * np.array([0, 1, 2, 3.2, 5, 7.5, 11, 16, 23])
    nodes = [*(-150 * 3.0 ** np.arange(5))[::-1], 0, *(sea.thickness - heights[::-1])]
    for layer in [*rocks, case.host, *case.below[:-1]]:
        count = max(2, round(layer.thickness / 55))
        nodes += list(nodes[-1] + layer.thickness * np.arange(1, count + 1) / count)
    width, deep = 50, nodes[-1] + 5000
    while nodes[-1] < deep or (len(nodes) - 1) % 8:
        nodes.append(nodes[-1] + width)
        width *= 1.35
    return np.array(nodes)
