import numpy as np
import pandas as pd

from lithofluid.studies.tables import save_table


def saved(frame, folder):
    save_table(frame, folder, "thesis/name")
    return (folder / "data/results/thesis/name.csv").read_text().splitlines()


def test_floats_are_rounded_and_everything_else_is_kept(tmp_path):
    frame = pd.DataFrame({"x": [0.123456, 3048.4, -0.0, np.nan, 7.8288e-11], "seeds": 12345})
    values = ["0.123", "3048", "0", "", "7.83e-11"]
    assert saved(frame, tmp_path) == ["x,seeds", *(f"{value},12345" for value in values)]


def test_an_index_that_means_something_is_written(tmp_path):
    frame = pd.DataFrame({"error": [1.0]}, index=pd.Index([13], name="layers"))
    assert saved(frame, tmp_path) == ["layers,error", "13,1"]


def test_nothing_is_saved_without_an_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_table(pd.DataFrame({"x": [1.0]}), None, "thesis/name")
    assert not list(tmp_path.iterdir())
