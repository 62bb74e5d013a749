"""How often the intervals of conditioned draws hold the truth, and what they cost."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from lithofluid._checks import Array
from lithofluid.methods import geostatistical as gs
from lithofluid.studies.geostatistical_models import THRESHOLD, ChannelSection, channel_section
from support.methods.geostatistical import coverage, score
from support.methods.geostatistical_channels import THESIS_VARIOGRAM


class Case(NamedTuple):
    interval_ms: float
    anisotropy: bool = False
    noise: float = 0.0  # as a share of the RMS amplitude
    fitted: bool = True  # or else the variogram is the thesis's
    true_histogram: bool = False


CASES = {
    "1 ms": Case(1),
    "1 ms, fixed anisotropy": Case(1, anisotropy=True),
    "2 ms": Case(2),
    "2 ms, fixed anisotropy": Case(2, anisotropy=True),
    "1 ms, 10 % noise": Case(1, noise=0.1),
    "1 ms, the thesis's variogram": Case(1, fitted=False),
    "1 ms, the true histogram": Case(1, true_histogram=True),
}


def fitted_variogram(section: ChannelSection, seismic: Array) -> gs.Variogram:
    """The lateral range of the seismic, and the vertical range of the wells."""
    lateral = gs.experimental_variogram(seismic, axis=0, max_lag=15)
    vertical = gs.experimental_variogram([well.values for well in section.wells], max_lag=8)
    return gs.fit_variogram(lateral, vertical)


def case_coverage(case: Case, size: int, realizations: int, seed: int) -> float:
    """The per cent of cells whose 80 % interval holds the truth, on the section of that seed."""
    section = channel_section(size, interval_ms=case.interval_ms, seed=seed)
    generator = np.random.default_rng([seed, 1])  # apart from the stream that made the section
    noise_std = case.noise * section.seismic.std()
    seismic = generator.normal(section.seismic, noise_std)
    variogram = fitted_variogram(section, seismic) if case.fitted else THESIS_VARIOGRAM
    prior = gs.SpatialPrior(
        seismic.shape,
        [gs.Region("all", variogram, section.impedance if case.true_histogram else None)],
        wells=section.wells,
        anisotropy=gs.anisotropy_from_seismic(seismic, variogram) if case.anisotropy else None,
    )
    result = gs.condition_on_seismic(
        prior,
        seismic,
        wavelet=section.wavelet,
        noise_std=noise_std,
        interval_ms=case.interval_ms,
        realizations=realizations,
        seed=generator,
    )
    return coverage(result, section.impedance)


def coverage_table(coverages: pd.DataFrame) -> pd.DataFrame:
    """Text for the coverage of each case (a row) on each seed (a column), with a summary."""
    within = ((coverages >= 75) & (coverages <= 85)).sum(axis=1)
    table = coverages.assign(mean=coverages.mean(axis=1)).map("{:.1f}".format)
    table["within 75–85"] = [f"{count} of {coverages.shape[1]}" for count in within]
    return table.rename_axis(index="case")


def trade_offs(results: Mapping[str, xr.Dataset], section: ChannelSection) -> pd.DataFrame:
    """One column of text for each result: its fit, its intervals, and what it keeps of the logs."""
    truth, columns = section.impedance, {}
    pairs = [well.cells(truth.shape) for well in section.wells]
    cells, logged = (np.concatenate(part) for part in zip(*pairs, strict=True))
    for name, result in results.items():
        scores, models = score(result, truth), result["realizations"].to_numpy()
        at_wells = models.reshape(len(models), -1)[:, cells]
        beyond = np.mean((models < logged.min()) | (models > logged.max()))
        gap = stats.ks_2samp(models.ravel(), logged, method="asymp").statistic
        columns[name] = {
            "S": f"{scores['S']:.2f}",
            "RMS error of the mean (m/s·g/cm³)": f"{scores['error']:.0f}",
            "facies accuracy (%)": f"{scores['accuracy']:.1f}",
            "80 % interval holds (%)": f"{scores['coverage']:.0f}",
            "the same, in sand (%)": f"{coverage(result, truth, truth <= THRESHOLD):.0f}",
            "the same, in mud (%)": f"{coverage(result, truth, truth > THRESHOLD):.0f}",
            "largest error at a well (m/s·g/cm³)": f"{np.abs(at_wells - logged).max():.0f}",
            "cells beyond the range of the logs (%)": f"{100 * beyond:.1f}",
            "largest gap to the logs' cumulative histogram (%)": f"{100 * gap:.1f}",
        }
    return pd.DataFrame(columns).rename_axis(index="measure")
