"""Proposals of another column, which leave the Markov prior unchanged."""

import numpy as np

from lithofluid._checks import Array
from lithofluid._compile import compiled
from lithofluid.inference._fast.window_kernel import redraw_window


@compiled
def random_window(layers: int, generator: np.random.Generator) -> tuple[int, int]:
    """A first and a last layer. Short windows are the commonest, and any may reach an end."""
    length = int(1 + (layers + 1) ** generator.random())
    first = int(generator.random() * (layers + length - 1)) - length + 1
    return max(first, 0), min(first + length, layers) - 1


@compiled
def _relabel_bed(chain: Array, column: Array, layer: int, generator: np.random.Generator) -> bool:
    """Give the whole bed about ``layer`` another facies, in place. Returns whether to keep that."""
    layers, facies, old = len(column), chain.shape[1], column[layer]
    first = last = layer
    while first > 0 and column[first - 1] == old:
        first -= 1
    while last + 1 < layers and column[last + 1] == old:
        last += 1
    above = column[first - 1] if first else facies
    below = column[last + 1] if last + 1 < layers else facies
    other = int(generator.random() * facies)
    if other in (old, above, below):  # it must stay a bed, so that the move can be undone
        return False
    odds = chain[above, other] / chain[above, old]
    if last + 1 < layers:
        odds *= chain[other, below] / chain[old, below]
    for k in range(first, last + 1):
        column[k] = other
        if k > first:
            odds *= chain[other, other] / chain[old, old]
    return generator.random() < odds


@compiled
def propose_column(
    chain: Array,
    column: Array,
    new: Array,
    uniforms: Array,
    work: Array,
    generator: np.random.Generator,
) -> bool:
    """Write a ``new`` column: a bed relabelled, or a window redrawn. Returns whether to try it."""
    layers = len(column)
    for k in range(layers):
        new[k] = column[k]
    layer = int(generator.random() * layers)
    if generator.random() < 0.25:
        return _relabel_bed(chain, new, layer, generator)
    first, last = random_window(layers, generator)
    for k in range(first, last + 1):
        uniforms[k] = generator.random()
    redraw_window(new, first, last, chain, uniforms, work)
    differs = False
    for k in range(first, last + 1):
        differs |= new[k] != column[k]
    return differs
