"""The response of a ``Csem`` data set, and its derivatives, for many models at once."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from lithofluid._checks import Array
from lithofluid.inference._fast.evaluators import Mode
from lithofluid.physics._fast.csem_interval import IntervalField
from lithofluid.physics.csem import MU
from lithofluid.physics.marine_survey import Layer, MarineSurvey

if TYPE_CHECKING:
    from lithofluid.inference.csem_data import Csem


class CsemEvaluator:
    """Background layers from the first uncertain one to the last change along with the interval."""

    def __init__(self, data: Csem, layers: int, properties: int) -> None:
        if np.size(data.thickness) not in (1, layers):
            raise ValueError(
                f"the model has {layers} layers, but {np.size(data.thickness)} thicknesses"
            )
        self.properties = range(3, properties)
        first = min([i for i, a in enumerate(data.above) if a.log_std], default=len(data.above))
        last = max([i + 1 for i, b in enumerate(data.below) if b.log_std], default=0)
        over, under = (
            _parts(side, data.survey) for side in (data.above[first:], data.below[:last])
        )
        own = [Layer(h, 1.0) for h in np.broadcast_to(data.thickness, layers)]
        changing = [*over, *own, *under]
        self.interval = slice(len(over), len(over) + layers)
        self.uncertain = np.flatnonzero([layer.log_std for layer in changing])
        self.spreads = np.array([changing[i].log_std for i in self.uncertain])
        self.nuisances = len(self.uncertain)
        template = np.log([[layer.resistivity, layer.anisotropy] for layer in changing]).T
        self.template = template[: 2 if properties == 5 or template[1].any() else 1]
        unknowns = np.arange(template.size).reshape(template.shape)[: properties - 3, self.interval]
        self.unknowns = 1 + np.append(unknowns, self.uncertain)
        thicknesses = tuple(layer.thickness for layer in changing)
        below = data.below[last:] or data.below[-1:]
        self.field = _interval_field(data.survey, data.above[:first], thicknesses, below)
        count = len(data.survey)
        self.measurements = np.arange((1 + data.phase) * count) % count
        self.is_phase = np.arange(len(self.measurements)) >= count
        # A phase is reported on the branch nearest to the observed one.
        self.centres = np.zeros(len(self.measurements))
        if data.observed is not None:
            self.centres = np.nan_to_num(data.observed)
        self.phase, self.plain = data.phase, not (data.phase or over or under)

    def __call__(
        self, models: Array, nuisance: Array, mode: Mode, compiled: bool = True
    ) -> tuple[Array, Array]:
        logs = models[:, :, 3:].swapaxes(1, 2)
        if self.plain:
            values = self.field.evaluate(np.ascontiguousarray(logs), bool(mode), False, compiled)
            return values[:, 0, 0], values[:, 0, 1:]
        whole = np.repeat(self.template[None], len(models), axis=0)
        whole[:, : logs.shape[1], self.interval] = logs
        whole[:, 0, self.uncertain] += self.spreads * nuisance
        values = self.field.evaluate(whole, bool(mode), self.phase, compiled).swapaxes(1, 2)
        values = values[:, :, self.is_phase.astype(int), self.measurements]
        turns = np.round((values[:, 0] - self.centres) / (2 * np.pi)) * self.is_phase
        responses = values[:, 0] - 2 * np.pi * turns
        if not mode:
            return responses, values[:, 1:]
        derivatives = values.take(self.unknowns, axis=1)
        derivatives[:, len(self.unknowns) - self.nuisances :] *= self.spreads[:, None]
        return responses, derivatives

    def select(self, rows: Array) -> CsemEvaluator:
        chosen = copy.copy(self)
        needed, chosen.measurements = np.unique(self.measurements[rows], return_inverse=True)
        chosen.field = self.field.select(needed)
        chosen.is_phase, chosen.centres = self.is_phase[rows], self.centres[rows]
        return chosen


def split_into_sublayers(layers: Sequence[Layer]) -> list[Layer]:
    """Each uncertain layer as its equal parts, and each other layer as it is."""
    parts = []
    for layer in layers:
        count = layer.sublayers if layer.log_std else 1
        thickness = layer.thickness and layer.thickness / count
        parts += [replace(layer, thickness=thickness, sublayers=1)] * count
    return parts


def _parts(layers: Sequence[Layer], survey: MarineSurvey) -> list[Layer]:
    """The layers split into their sublayers. A half-space becomes 1,000 skin depths of rock."""
    parts = split_into_sublayers(layers)
    if parts and parts[-1].thickness is None:
        skin_depth = np.sqrt(parts[-1].resistivity / (np.pi * survey.frequencies.min() * MU))
        parts[-1] = replace(parts[-1], thickness=1000 * skin_depth)
    return parts


# Set-up takes as long as thousands of evaluations, and stations and seeds share their geometry.
_interval_field = lru_cache(maxsize=32)(IntervalField)
