"""The comparison of inversion variants in Pereira's chapters 5 and 6."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from lithofluid.methods import geostatistical as gs
from lithofluid.studies.geostatistical_models import THRESHOLD, ChannelSection, channel_section
from support.methods.geostatistical import confusion, mean_and_range, score

THESIS_VARIOGRAM = gs.Variogram((20, 5))


class Variant(NamedTuple):
    anisotropy: str  # "global", "fixed" or "updated"
    attributes: tuple[str, ...]
    thesis_similarity: float
    thesis_accuracy: float = np.nan  # per cent


# The thesis's values are from its Tables 1 and 2 and Figures 37 and 57.
VARIANTS = {
    "plain": Variant("global", (), 0.82, 86.8),
    "fixed anisotropy": Variant("fixed", (), 0.89, 88.6),
    "self-updating": Variant("updated", (), 0.89, 89.2),
    "RMS": Variant("global", ("rms",), 0.84),
    "variance": Variant("global", ("variance",), 0.83),
    "RMS + variance": Variant("global", ("rms", "variance"), 0.85),
    "RMS + derivative": Variant("global", ("rms", "derivative"), 0.85),
    "fixed + variance": Variant("fixed", ("variance",), 0.91),
    "fixed + RMS + derivative": Variant("fixed", ("rms", "derivative"), 0.92),
}
MAIN = ("plain", "fixed anisotropy", "self-updating")
_SEEDS_WITH_ATTRIBUTES = 2


def invert_variant(section: ChannelSection, name: str, **options: Any) -> xr.Dataset:
    """Invert the section in one of the ``VARIANTS``, keeping the realizations."""
    variant, regions = VARIANTS[name], [gs.Region("all", THESIS_VARIOGRAM)]
    prior = gs.SpatialPrior(section.seismic.shape, regions, wells=section.wells)
    if variant.anisotropy == "fixed":
        prior = prior.with_anisotropy(gs.anisotropy_from_seismic(section.seismic, THESIS_VARIOGRAM))
    return gs.invert(
        prior,
        section.seismic,
        wavelet=section.wavelet,
        interval_ms=section.interval_ms,
        attributes=[gs.Attribute(attribute) for attribute in variant.attributes],
        templates=gs.elliptical_templates() if variant.anisotropy == "updated" else (),
        thresholds=THRESHOLD,
        keep=True,
        **options,
    )


def invert_main(section: ChannelSection, **options: Any) -> dict[str, xr.Dataset]:
    """The three variants without attributes."""
    return {name: invert_variant(section, name, **options) for name in MAIN}


def score_variants(
    first: Mapping[str, xr.Dataset], size: int, interval_ms: float, seeds: int, **options: Any
) -> pd.DataFrame:
    """Score every variant. Each seed gives another section, and other simulations.

    ``first`` holds the results of seed 0 that are already at hand.
    """
    rows = []
    for seed in range(seeds):
        section = channel_section(size, interval_ms=interval_ms, seed=seed)
        for name in VARIANTS if seed < _SEEDS_WITH_ATTRIBUTES else MAIN:
            known = seed == 0 and name in first
            result = first[name] if known else invert_variant(section, name, seed=seed, **options)
            rows.append({"variant": name, "seed": seed} | score(result, section.impedance))
    return pd.DataFrame(rows)


def beside_thesis(scores: pd.DataFrame) -> pd.DataFrame:
    """One row of text for each variant: the mean over seeds, the range, and the thesis's value.

    The gain is over plain inversion of the same sections.
    """
    plain, rows = scores[scores["variant"] == "plain"].set_index("seed"), []
    for name, runs in scores.set_index("seed").groupby("variant", sort=False):
        variant = VARIANTS[str(name)]
        accuracy = "" if np.isnan(variant.thesis_accuracy) else f"{variant.thesis_accuracy:.1f}"
        rows.append(
            {
                "variant": name,
                "S, thesis": f"{variant.thesis_similarity:.2f}",
                "S": mean_and_range(runs["S"], 2),
                "seeds that reach it": (
                    f"{sum(runs['S'] >= variant.thesis_similarity)} of {len(runs)}"
                ),
                "gain in S": f"{(runs['S'] - plain['S']).mean():+.2f}",
                "accuracy, thesis (%)": accuracy,
                "accuracy (%)": mean_and_range(runs["accuracy"], 1),
                "80 % interval holds (%)": mean_and_range(runs["coverage"], 0),
            }
        )
    return pd.DataFrame(rows)


def compare_settings(
    settings: Mapping[str, Mapping[str, xr.Dataset]], section: ChannelSection
) -> pd.DataFrame:
    """One row of text for each result of ``{setting: {variant: result}}``."""
    rows = []
    for setting, results in settings.items():
        for name, result in results.items():
            scores = score(result, section.impedance)
            rows.append(
                {
                    "setting": setting,
                    "variant": name,
                    "S": f"{scores['S']:.2f}",
                    "accuracy (%)": f"{scores['accuracy']:.1f}",
                    "80 % interval holds (%)": f"{scores['coverage']:.0f}",
                }
            )
    return pd.DataFrame(rows)


def confusions(results: Mapping[str, xr.Dataset], section: ChannelSection) -> pd.DataFrame:
    """The confusion matrix of each result, as a row."""
    matrices = {name: confusion(r, section.impedance).to_series() for name, r in results.items()}
    return pd.DataFrame(matrices).T
