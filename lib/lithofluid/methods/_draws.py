"""What the samplers share: rounds that end once the chains agree, and summaries of the draws."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lithofluid._checks import Array, require_count
from lithofluid.inference import ConvergenceWarning, Distribution, Mixture
from lithofluid.inference.properties import GEOPHYSICAL, PETROPHYSICAL

_KEPT = 1000  # draws of a chain, burn-in included
_GROWTH = 16  # the default of max_steps, over steps


def recorded(start: int, stop: int, thin: int) -> int:
    """How many steps of ``range(start, stop)`` are multiples of ``thin``."""
    return len(range(0, stop, thin)) - len(range(0, start, thin))


def run_in_rounds(
    method: str,
    advance: Callable[[int, int, int], Sequence[Array]],
    r_hat: Callable[..., float],
    *,
    steps: int,
    max_steps: int | None,
    limit: float,
) -> tuple[list[Array], list[Array], dict[str, Any]]:
    """Double the chains' length until they agree. Warns the sampler's caller if they never do.

    ``advance(start, stop, thin)`` continues the chains, and returns arrays (chains, draws, ...) of
    the steps that are multiples of ``thin``. ``r_hat`` takes those arrays, less burn-in. That is
    the first half, so no two rounds are judged on the same draws, and luck has few chances.

    Returns the arrays with burn-in, the same without it, and the diagnostics.
    """
    require_count("steps", steps, 20)
    max_steps = _GROWTH * steps if max_steps is None else max_steps
    require_count("max_steps", max_steps, steps)
    thin = -(-steps // _KEPT)
    history = list(advance(0, steps, thin))
    while True:
        kept = [part[:, recorded(0, steps // 2, thin) :] for part in history]
        worst = r_hat(*kept)
        if worst <= limit or 2 * steps > max_steps:
            break
        if 2 * steps > _KEPT * thin:
            history, thin = [part[:, ::2] for part in history], 2 * thin
        more = advance(steps, 2 * steps, thin)
        history = [np.concatenate(pair, axis=1) for pair in zip(history, more, strict=True)]
        steps *= 2
    if worst > limit:
        message = (
            f"the chains disagree after {steps:,} steps, with R-hat {worst:.2f} (wanted under "
            f"{limit}): pass max_steps={_GROWTH * steps}, and they will run on until they agree "
            "or reach it"
        )
        warnings.warn(message, ConvergenceWarning, stacklevel=3)
    run = {"method": method, "chains": len(history[0]), "steps": steps, "burn_in": steps // 2}
    return history, kept, run | {"r_hat": worst, "converged": worst <= limit}


def summaries(
    models: Array, fractions: Array | None, pay: Array, thickness: float
) -> dict[str, Any]:
    """A posterior's properties and pore thickness, from draws (count, layers, ...).

    ``pay`` says which layers of each draw are pay.
    """
    weights, exact = np.ones(len(models)), np.zeros(1)
    properties = {
        name: Mixture(weights, models[..., i], exact, logarithmic=True)
        for i, name in enumerate(GEOPHYSICAL[: models.shape[-1]])
    }
    if fractions is None:
        return {"properties": properties}
    for i, name in enumerate(PETROPHYSICAL[: fractions.shape[-1]]):
        properties[name] = Mixture(weights, fractions[..., i], exact, bounds=(0, 1))
    pores = (pay * fractions[..., 0] * (1 - fractions[..., 1])).sum(axis=-1)
    thicknesses, counts = np.unique(thickness * pores, return_counts=True)
    pore_thickness = Distribution(thicknesses, counts / counts.sum())
    return {"properties": properties, "pore_thickness": pore_thickness}
