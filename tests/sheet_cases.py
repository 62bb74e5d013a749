"""Thin reservoirs whose CSEM response emg3d has computed: see reference/thin-sheet/README.md."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from lithofluid.physics import FieldSurvey, Layer, ThinSheet

FOLDER = Path(__file__).parent / "reference" / "thin-sheet"


@dataclass(frozen=True)
class Case:
    survey: FieldSurvey
    x: np.ndarray
    y: np.ndarray
    above: list
    host: Layer
    below: list
    resistance: np.ndarray
    conductance: np.ndarray

    def sheet(self, **options):
        earth = {
            "above": self.above,
            "below": self.below,
            "thickness": self.host.thickness,
            "host_resistivity": self.host.resistivity,
            "host_anisotropy": self.host.anisotropy,
        }
        return ThinSheet(self.survey, self.x, self.y, **earth | options)

    @property
    def maps(self):
        return self.resistance, self.conductance

    def recording(self, component):
        return replace(self, survey=replace(self.survey, component=component))

    def only(self, rows):
        names = "frequencies", "sources", "source_azimuths", "receivers", "receiver_azimuths"
        kept = {name: getattr(self.survey, name)[rows] for name in names}
        return replace(self, survey=replace(self.survey, **kept))


def excess(host, resistivity, anisotropy=1.0):
    """The resistance and conductance of rock that fills the whole interval."""
    conductivity = anisotropy / resistivity - host.anisotropy / host.resistivity
    return (resistivity - host.resistivity) * host.thickness, conductivity * host.thickness


def dome():
    """The case, and its complex field from emg3d."""
    cells, rows = pd.read_csv(FOLDER / "dome_cells.csv"), pd.read_csv(FOLDER / "dome_field.csv")
    sources, receivers = rows[["source_x", "source_y"]], rows[["receiver_x", "receiver_y"]]
    survey = FieldSurvey(0.5, sources, 0, receivers, source_height=50)
    x = y = np.arange(-3100.0, 3101, 200)
    earth = [Layer(1300, 0.3), Layer(1300, 1)], Layer(60, 1), [Layer(None, 1)]
    maps = cells[["resistance", "conductance"]].to_numpy().T.reshape(2, 32, 32)
    field = rows.amplitude * np.exp(1j * np.radians(rows.phase_deg))
    return Case(survey, x, y, *earth, *maps), field.to_numpy()


def across_the_dome(case):
    """The rows of one receiver whose sources lie over the dome or beyond it."""
    survey = case.survey
    return (survey.receivers == [-2000, -800]).all(axis=1) & (survey.sources[:, 0] >= 0)


def elbow():
    """An L of two rocks under anisotropic cover, two receivers, and two oblique tows for each."""
    sources, azimuths, receivers, turned = [], [], [], []
    for receiver, heading, bearing in ([-1700, -1100], 25, 25), ([-1000, 1600], -65, -40):
        for start, azimuth in (0, heading), (700, heading + 15):
            along = np.exp(1j * np.radians(azimuth))
            tow = complex(*receiver) + along * (np.arange(1500, 4501, 250) - 1j * start)
            sources += [[place.real, place.imag] for place in tow]
            azimuths += [azimuth] * len(tow)
            receivers += [receiver] * len(tow)
            turned += [bearing] * len(tow)
    survey = FieldSurvey(
        1, sources, azimuths, receivers, source_height=40, receiver_azimuths=turned
    )
    above = [Layer(800, 0.3), Layer(400, 1.2), Layer(400, 3, anisotropy=2)]
    host = Layer(50, 2, anisotropy=1.5)
    below = [Layer(500, 2, anisotropy=1.5), Layer(None, 8)]
    x, y = np.arange(-1150.0, 1200, 100), np.arange(-950.0, 1000, 100)
    maps = np.zeros((2, len(x), len(y)))
    maps[:, x < -200] = np.reshape(excess(host, 25.0, 3), (2, 1, 1))
    maps[:, :, y < 0] = np.reshape(excess(host, 60.0), (2, 1, 1))
    return Case(survey, x, y, above, host, below, *maps)


def rms(values):
    return np.sqrt(np.mean(abs(values) ** 2))


def share_of_anomaly(field, exact, background):
    """The rms error over the rms anomaly, both complex and relative to the background."""
    return rms((field - exact) / background) / rms(exact / background - 1)


def stored_anomaly(name, cell):
    """What benchmarks/sheet_references.py found with emg3d, on cells of this width in metres."""
    table = pd.read_csv(FOLDER / f"{name}_emg3d.csv")
    return (table[f"real_{cell}"] + 1j * table[f"imaginary_{cell}"]).to_numpy()
