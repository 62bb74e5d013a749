"""CSEM data over a whole field, and the thin sheet that predicts them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from lithofluid._checks import Array, as_floats, require, require_positive, store
from lithofluid.field.layout import Field
from lithofluid.inference._fast.csem_evaluator import split_into_sublayers
from lithofluid.inference.csem_data import checked_field_noise, checked_log_fields
from lithofluid.inference.data_set import checked_model
from lithofluid.physics import FieldSurvey, Layer, ThinSheet


@dataclass(frozen=True, eq=False)
class FieldCsem:
    """Marine CSEM data that see all cells of a field, as one flat, thin sheet.

    Parameters
    ----------
    survey : FieldSurvey
        The positions, in the coordinates of the stations.
    observed : array, (n,), or None
        The natural logarithm of each amplitude in V/(A·m²), or in 1/m² for Hy. With ``phase``, the
        phases follow, in radians. NaN marks a missing value. None makes a survey for
        ``simulate_field``.
    noise : float, array (n,) or array (n, n)
        The standard deviation of ``observed``, as in ``lithofluid.Csem``, or its covariance.
    above, below : sequence of Layer
        The sea and the rock down to the top of the sheet; the rock under it, ending in a
        half-space. An inversion integrates out a layer with a ``log_std``.
    phase : bool
        Whether the data include phases, for the time dependence exp(+iωt).
    weight : float
        Divides the noise variance.
    host_resistivity : float, optional
        Of the interval outside the field, in Ω·m. By default, that of the last layer ``above``,
        whose anisotropy it has in any case.

    Examples
    --------
    >>> from lithofluid.physics import FieldSurvey, Layer
    >>> survey = FieldSurvey(0.5, [[2000, 0], [4000, 0]], 0, [-1000, 0], source_height=50)
    >>> above, below = [Layer(1300, 0.3), Layer(1300, 1)], [Layer(None, 1)]
    >>> FieldCsem(survey, [-30.1, -32.4], 0.03, above=above, below=below)
    <FieldCsem: 2 amplitudes>
    """

    survey: FieldSurvey
    observed: Any = None
    noise: Any = None
    _: KW_ONLY
    above: Sequence[Layer]
    below: Sequence[Layer]
    phase: bool = False
    weight: float = 1.0
    host_resistivity: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.survey, FieldSurvey):
            raise ValueError(f"survey must be a FieldSurvey, got {self.survey!r}")
        store(self, above=tuple(self.above), below=tuple(self.below))
        thicknesses = [layer.thickness for layer in (*self.above, *self.below)]
        if len(self.above) < 2 or not self.below or thicknesses[-1] or None in thicknesses[:-1]:
            raise ValueError(
                "above must hold the sea and some rock, and below must end in the only half-space, "
                f"got the thicknesses {thicknesses}"
            )
        require("the sea's log_std", self.above[0].log_std, self.above[0].log_std == 0, "0")
        require_positive("weight", self.weight)
        if self.host_resistivity is not None:
            require_positive("host_resistivity", self.host_resistivity)
        count = len(self.survey)
        if self.observed is not None:
            store(self, observed=checked_log_fields(self.observed, count, self.phase))
        if self.noise is not None:
            store(self, noise=checked_field_noise(self.noise, count, self.phase))

    def __repr__(self) -> str:
        return f"<FieldCsem: {len(self.survey):,} amplitudes{' and phases' if self.phase else ''}>"

    def response(self, field: Field, models: ArrayLike, thickness: float) -> Array:
        """The values (n,) without noise, as ``observed`` holds them.

        Parameters
        ----------
        field : Field
            A gap between its stations takes the model of the nearest one.
        models : array, (stations, layers, 4 or 5)
            ln(Vp, Vs, density, resistivity) of each layer, and optionally ln(Rv/Rh).
        thickness : float
            Of each layer, in metres.
        """
        given = as_floats("models", models)
        if given.ndim != 3 or len(given) != len(field):
            raise ValueError(
                f"models must have the shape ({len(field)}, layers, 4 or 5), got {given.shape}"
            )
        checked_model(given.reshape(-1, given.shape[2]))
        sums = layer_sums(given[field._cells.nearest_station], thickness)
        return Sheet(self, field, thickness * given.shape[1]).response(sums)

    def _require_near(self, field: Field) -> None:
        survey, stations = self.survey, KDTree(np.column_stack([field.x, field.y]))
        places = np.vstack([survey.sources, survey.receivers])
        nearest = stations.query(np.vstack([places, (survey.sources + survey.receivers) / 2]))[0]
        if nearest.min() > max(survey.offsets.max(), field._cell_size.max()):
            raise ValueError(
                f"the CSEM positions are far from every station: the nearest is {nearest.min():.0f}"
                f" m away, and the longest offset is {survey.offsets.max():.0f} m. The first "
                f"receiver is at {survey.receivers[0].tolist()} and the first station at "
                f"{stations.data[0].tolist()}: give both in metres, from one origin"
            )
        sea, *rock = (layer.thickness or 0.0 for layer in self.above)
        top, least, most = sea + sum(rock), field.top_depth.min(), field.top_depth.max()
        if not least - sum(rock) / 4 <= top <= most + sum(rock) / 4:
            raise ValueError(
                f"the CSEM layers above the interval end at {top:g} m, but the stations' top_depth "
                f"is {least:g} to {most:g} m: measure both from the sea surface"
            )


def layer_sums(models: Array, thickness: float) -> Array:
    """Σ ρv h and Σ h / ρh, (..., 2), of ``models`` (..., layers, 4 or 5)."""
    vertical = models[..., 3].astype(float)
    horizontal = vertical - models[..., 4] if models.shape[-1] > 4 else vertical
    return thickness * np.stack([np.exp(vertical), np.exp(-horizontal)], axis=-1).sum(axis=-2)


class Sheet:
    """``ThinSheet`` in a field's terms: the cells' ``layer_sums`` in, the data's values out.

    The uncertain parts of the background are given by ``scores``, in standard deviations.
    """

    def __init__(self, csem: FieldCsem, field: Field, thickness: float) -> None:
        self._csem, grid, cells, survey = csem, field._grid, field._cells, csem.survey
        self._parts = [split_into_sublayers(side) for side in (csem.above, csem.below)]
        self.uncertain = sum(layer.log_std > 0 for side in self._parts for layer in side)
        host, anisotropy = csem.above[-1].resistivity, csem.above[-1].anisotropy
        host = csem.host_resistivity or host
        self._host = thickness * np.array([host, anisotropy / host])
        self._nodes, self._shape = tuple(cells.index.T), grid.shape
        turned = replace(
            survey,
            sources=grid.to_local(survey.sources),
            receivers=grid.to_local(survey.receivers),
            source_azimuths=survey.source_azimuths - grid.angle,
            receiver_azimuths=np.asarray(survey.receiver_azimuths) - grid.angle,
        )
        self._sheet = ThinSheet(
            turned,
            np.arange(grid.shape[0]) * grid.spacing[0],
            np.arange(grid.shape[1]) * grid.spacing[1],
            above=csem.above,
            below=csem.below,
            thickness=thickness,
            host_resistivity=host,
            host_anisotropy=anisotropy,
            cell_size=field._cell_size.tolist(),
            tolerance=1e-4,
        )

    def response(self, sums: Array, scores: ArrayLike = ()) -> Array:
        return self._values(self._at(scores).response(*self._maps(sums)))

    def linearize(self, sums: Array, scores: Array) -> tuple[Array, Array, Array]:
        """The values (n,), and their derivatives by the sums (n, cells, 2) and the scores."""
        maps, step = self._maps(sums), 0.02
        fields, *by_maps = self._at(scores).linearize(*maps)
        by_sums = np.stack([part[:, *self._nodes] for part in by_maps], axis=-1)
        by_scores = np.empty((len(fields), self.uncertain), complex)
        for k, nudged in enumerate(scores + step * np.eye(self.uncertain)):
            by_scores[:, k] = np.log(self._at(nudged).response(*maps) / fields) / step
        by_sums /= fields[:, None, None]
        return self._values(fields), self._stacked(by_sums), self._stacked(by_scores)

    def check_relief(self, sums: Array, depths: Array) -> None:
        image = np.full(self._shape, np.nan)
        image[self._nodes] = depths
        self._sheet.check_relief(image, self._maps(sums)[0])

    def _at(self, scores: ArrayLike) -> ThinSheet:
        if not np.any(scores):
            return self._sheet
        remaining = iter(np.asarray(scores))

        def shifted(layer: Layer) -> Layer:
            factor = np.exp(layer.log_std * next(remaining)) if layer.log_std else 1.0
            return replace(layer, resistivity=layer.resistivity * factor)

        above, below = ([shifted(layer) for layer in side] for side in self._parts)
        return self._sheet.with_background(above=above, below=below)

    def _maps(self, sums: Array) -> Array:
        maps = np.zeros((2, *self._shape))
        maps[:, *self._nodes] = (sums - self._host).T
        return maps

    def _stacked(self, logs: Array) -> Array:
        return np.concatenate([logs.real, logs.imag]) if self._csem.phase else logs.real

    def _values(self, fields: Array) -> Array:
        """A phase is reported on the branch nearest to the observed one."""
        values, observed = self._stacked(np.log(fields)), self._csem.observed
        if observed is not None:
            apart = np.nan_to_num(values - observed)[len(fields) :]
            values[len(fields) :] -= 2 * np.pi * np.round(apart / (2 * np.pi))
        return values
