"""Run emg3d on the cases of sheet_cases.py, and store its anomalies. This takes ten minutes.

Name some cases to run only those. With ``--compare``, all stored anomalies are kept. Either way,
the sheet is compared with them in the table that docs/thin-sheet.md shows.
"""

import sys
from pathlib import Path

import emg3d_peer
import numpy as np
import pandas as pd

sys.path.append(str(Path(__file__).parents[1]))
from sheet_cases import FOLDER, across_the_dome, dome, elbow, rms, stored_anomaly

CELLS = {"dome": (200, 100, 50), "elbow": (100, 50), "elbow_hy": (100,)}


def store(name, case):
    columns = {}
    for cell in CELLS[name]:
        anomaly = emg3d_peer.anomaly(case, cell)
        columns |= {f"real_{cell}": anomaly.real, f"imaginary_{cell}": anomaly.imag}
    path = FOLDER / f"{name}_emg3d.csv"
    pd.DataFrame(columns).to_csv(path, index=False, float_format="%.4e", lineterminator="\n")


def comparison(name, case, reference, field):
    sheet = case.sheet()
    error = np.log(sheet.response(*case.maps) / field)
    return {
        "case": f"{name.replace('_hy', ', Hy')}, {len(field)} measurements",
        "emg3d": reference,
        "anomaly": f"{100 * rms(np.log(field / sheet.background).real):.0f} %",
        "amplitude": f"{100 * rms(error.real):.1f} %",
        "worst amplitude": f"{100 * abs(error.real).max():.1f} %",
        "phase": f"{np.degrees(rms(error.imag)):.1f}°",
    }


if __name__ == "__main__":
    whole, given = dome()
    across = across_the_dome(whole)
    cases = {"dome": whole.only(across), "elbow": elbow(), "elbow_hy": elbow().recording("hy")}
    rows = [
        comparison("dome", whole, "the dome's own data", given),
        comparison("dome", cases["dome"], "the dome's own data", given[across]),
    ]
    for name, case in cases.items():
        if name in (sys.argv[1:] or cases):
            store(name, case)
        for cell in CELLS[name]:
            field = case.sheet().background + stored_anomaly(name, cell)
            rows.append(comparison(name, case, f"{cell} m cells", field))
    table = pd.DataFrame(rows)
    table.to_csv(FOLDER / "agreement.csv", index=False, lineterminator="\n")
    print(table.to_string(index=False))
