"""Draw a field from its prior, and make up its data."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lithofluid._checks import Array, Seed
from lithofluid.field.csem_data import FieldCsem, Sheet, layer_sums
from lithofluid.field.earth import Earth
from lithofluid.field.layout import Field
from lithofluid.inference import Seismic, simulate
from lithofluid.inference.data_set import checked_noise
from lithofluid.inference.whitening import Noise
from lithofluid.priors import Prior


class SimulatedField(NamedTuple):
    """A known field and its data.

    Attributes
    ----------
    facies : ndarray, (stations, layers)
        Indices into the prior's facies.
    models : ndarray, (stations, layers, 4 or 5)
        ln(Vp, Vs, density, resistivity), and ln(Rv/Rh) if the prior has it.
    contact : float or None
        Its depth, in m.
    pay_volume : float
        In m³. It includes the gaps between stations.
    seismic : list of Seismic, or None
    csem : FieldCsem or None
    """

    facies: Array
    models: Array
    contact: float | None
    pay_volume: float
    seismic: list[Seismic] | None
    csem: FieldCsem | None

    def __repr__(self) -> str:
        volume = f"{self.pay_volume / 1e6:.4g} million m³ of pay"
        return f"<SimulatedField of {len(self.facies):,} stations, with {volume}>"


def simulate_field(
    prior: Prior,
    field: Field,
    seismic: Seismic | None = None,
    csem: FieldCsem | None = None,
    *,
    seed: Seed = None,
) -> SimulatedField:
    """Draw a field from the prior that ``invert_field`` assumes, and simulate noisy data.

    Parameters
    ----------
    prior : Prior
    field : Field
        To fix the contact, give its depth as both ends of the range.
    seismic : Seismic, optional
        The survey of every station, with its ``noise``.
    csem : FieldCsem, optional
        A survey with its ``noise``. An uncertain background is drawn from its prior too.
    seed : int or numpy.random.Generator, optional

    Returns
    -------
    SimulatedField
    """
    field._check(prior, csem)
    earth, count = Earth(prior, field), len(field)
    for_earth, for_seismic, for_csem = np.random.default_rng(seed).spawn(3)
    state = earth.sample(for_earth)
    models, gathers = earth.models(state), None
    if seismic is not None:
        gathers = [simulate(seismic, model, seed=for_seismic) for model in models[:count]]
    if csem is not None:
        sheet = Sheet(replace(csem, observed=None), field, prior.layers * prior.thickness)
        scores = for_csem.standard_normal(sheet.uncertain)
        clean = sheet.response(layer_sums(models, prior.thickness), scores)
        noise = Noise(checked_noise(csem.noise, clean.shape))
        csem = replace(csem, observed=clean + noise.colour(for_csem.standard_normal(clean.size)))
    return SimulatedField(
        earth.columns.facies[state.column[:count]].astype(int),
        models[:count],
        None if field.contact is None else float(state.contact[0]),
        float(earth.layer_volume * earth.pay_layers[state.column].sum()),
        gathers,
        csem,
    )
