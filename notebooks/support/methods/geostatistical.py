"""Scores of a geostatistical inversion, and priors from analogue wells."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from lithofluid._checks import Array
from lithofluid.methods import geostatistical as gs
from lithofluid.studies.geostatistical_models import FACIES, THRESHOLD


def confusion(result: xr.Dataset, truth: Array) -> xr.DataArray:
    """Per cent of cells, by true and most frequent facies."""
    return 100 * gs.confusion_matrix(gs.classify(truth, THRESHOLD), result["facies"], FACIES)


def central_interval(result: xr.Dataset) -> Array:
    """The bounds of each cell's 80 % interval.

    With Weibull's plotting positions, that of a calibrated ensemble of nine or more holds 80 %.
    """
    return np.quantile(result["realizations"], [0.1, 0.9], axis=0, method="weibull")


def coverage(result: xr.Dataset, truth: Array, where: Array | bool = True) -> float:
    """The per cent of cells, wells aside, whose truth lies in the central 80 % interval."""
    low, high = central_interval(result)
    return 100 * float(np.mean(((low <= truth) & (truth <= high))[(high > low) & where]))


def score(result: xr.Dataset, truth: Array) -> dict[str, float]:
    """How well the last realizations fit the data, and how near they are to the truth."""
    last = result.isel(iteration=-1, missing_dims="ignore")
    return {
        "S": float(last["similarity"].max()),
        "accuracy": float(np.trace(confusion(result, truth))),
        "coverage": coverage(result, truth),
        "error": float(np.sqrt(np.mean((result["mean"].to_numpy() - truth) ** 2))),
    }


def mean_and_range(values: pd.Series, digits: int) -> str:
    extent = f" ({values.min():.{digits}f}–{values.max():.{digits}f})"
    return f"{values.mean():.{digits}f}" + (extent if len(values) > 1 else "")


def model_map(
    results: Mapping[str, xr.Dataset], truth: Array, thresholds: Sequence[float]
) -> xr.Dataset:
    """Scale the truth and all realizations by modified Hausdorff distance.

    ``label`` names each model's ensemble, and ``to_truth`` is its distance before scaling.
    """
    ensembles = {"truth": truth[None]} | {n: r["realizations"].values for n, r in results.items()}
    distances = gs.hausdorff_distances(np.concatenate(list(ensembles.values())), thresholds)
    labels = [name for name, models in ensembles.items() for _ in models]
    scaled = gs.multidimensional_scaling(distances).assign(to_truth=distances.isel(other=0))
    return scaled.assign_coords(label=("model", labels))


def analogue_regions(
    names: Sequence[str], logs: Sequence[Array], seismic: Array, region_map: Array
) -> list[gs.Region]:
    """A region for each name, as in the thesis's section 4.3.2.

    ``logs[k]`` is (wells, samples) of impedance, NaN outside unit k. It gives the histogram and
    the vertical range. The lateral ranges are those of the seismic inside the region.
    """
    regions = []
    for index, (name, values) in enumerate(zip(names, logs, strict=True)):
        inside = np.where(region_map == index, seismic, np.nan)
        lateral = [
            gs.experimental_variogram(inside, axis=axis, max_lag=15)
            for axis in range(seismic.ndim - 1)
        ]
        variogram = gs.fit_variogram(*lateral, gs.experimental_variogram(values, max_lag=8))
        regions.append(gs.Region(name, variogram, values))
    return regions


def describe(regions: Sequence[gs.Region]) -> pd.DataFrame:
    """The sample and the ranges, in cells, of each region."""
    rows = {
        region.name: [np.size(values), np.mean(values), np.std(values), *region.variogram.ranges]
        for region in regions
        if (values := region.values) is not None
    }
    columns = ["samples", "mean", "std", "major range", "minor range", "vertical range"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).round().astype(int)
