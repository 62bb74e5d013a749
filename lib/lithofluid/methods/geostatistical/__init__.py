"""Geostatistical simulation and full-stack seismic inversion, after Pereira's PhD thesis."""

from lithofluid.methods.geostatistical.analogues import impedance_in_time
from lithofluid.methods.geostatistical.anisotropy import (
    LocalAnisotropy,
    anisotropy_from_seismic,
    elliptical_templates,
    match_templates,
)
from lithofluid.methods.geostatistical.comparison import (
    classify,
    confusion_matrix,
    hausdorff_distances,
    multidimensional_scaling,
)
from lithofluid.methods.geostatistical.conditioning import condition_on_seismic
from lithofluid.methods.geostatistical.grids import as_grid, as_traces
from lithofluid.methods.geostatistical.inversion import invert
from lithofluid.methods.geostatistical.prior import GridWell, Region, SpatialPrior
from lithofluid.methods.geostatistical.seismic import Attribute, similarity, synthetic_seismic
from lithofluid.methods.geostatistical.simulation import JointDistribution, Secondary, simulate
from lithofluid.methods.geostatistical.variogram import (
    Variogram,
    experimental_variogram,
    fit_variogram,
)

__all__ = [
    "Attribute",
    "GridWell",
    "JointDistribution",
    "LocalAnisotropy",
    "Region",
    "Secondary",
    "SpatialPrior",
    "Variogram",
    "anisotropy_from_seismic",
    "as_grid",
    "as_traces",
    "classify",
    "condition_on_seismic",
    "confusion_matrix",
    "elliptical_templates",
    "experimental_variogram",
    "fit_variogram",
    "hausdorff_distances",
    "impedance_in_time",
    "invert",
    "match_templates",
    "multidimensional_scaling",
    "similarity",
    "simulate",
    "synthetic_seismic",
]
