"""Compiled Metropolis chains over columns, which never compute a likelihood themselves.

Every column that a chain meets gets a slot in a table. A chain runs until it needs a value that the
table lacks, and then waits. The caller computes what all the chains wait for in one batch, and
resumes them. So no column is computed twice, and any data set can stand behind the table.
"""

import math
from typing import NamedTuple

import numpy as np

from lithofluid._checks import Array
from lithofluid._compile import compiled

PROPOSE, SCREEN, CONFIRM, SWAP = range(4)
# In ln probability: the screen's verdict counts only beyond _DOUBT, and for at most _TRUST, so that
# a chain cannot stick where the screen is far wrong.
_DOUBT, _TRUST = 1.5, 4.0


class Table(NamedTuple):
    columns: Array  # (slots, layers)
    log_priors: Array
    values: Array  # (slots, kinds) of log-likelihood; NaN until computed
    lookup: Array  # open-addressed hash table of slots; -1 where empty
    used: Array  # one number


class Chains(NamedTuple):
    """Each chain is a ladder of replicas. Rung 0 samples the posterior, and the others are hot."""

    states: Array  # (chains, rungs) slots
    proposals: Array
    log_ratios: Array  # of each proposal: all of the acceptance ratio that is known so far
    kinds: Array  # (chains, 2): which values screen a proposal, and which rung 0 targets
    phases: Array
    steps: Array
    random: Array  # (chains, 1) generator states
    powers: Array  # (rungs,) of the likelihood
    guides: Array  # (rungs + 1, layers, facies, facies) transitions into each layer; last: prior
    thesis: bool  # windows from the prior alone


@compiled
def _uniform(state: Array) -> float:
    """SplitMix64 (Steele, Lea and Flood 2014): a chain owns its stream, wherever it pauses."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    return (_mixed(state[0]) >> np.uint64(11)) * 2.0**-53


@compiled
def _mixed(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@compiled
def _below(state: Array, count: int) -> int:
    return int(_uniform(state) * count)


@compiled
def _log_path(column: Array, guide: Array, first: int, end: int) -> float:
    total = 0.0
    for k in range(first, min(end, len(column))):
        probability = guide[k, column[k - 1] if k else 0, column[k]]
        total += math.log(probability) if probability > 0 else -np.inf
    return total


@compiled
def slot_of(table: Table, column: Array, prior: Array) -> int:
    """The column's slot, which is new if it was never met; -1 if the prior forbids it."""
    key = np.uint64(0)
    for facies in column:
        key = key * np.uint64(0x100000001B3) + np.uint64(facies + 1)
    mask = len(table.lookup) - 1
    place = np.int64(_mixed(key) >> np.uint64(1)) & mask
    while table.lookup[place] >= 0:
        slot, differences = table.lookup[place], 0
        for k in range(len(column)):
            differences += table.columns[slot, k] != column[k]
        if differences == 0:
            return slot
        place = (place + 1) & mask
    log_prior = _log_path(column, prior, 0, len(column))
    if log_prior == -np.inf:
        return -1
    slot = table.used[0]
    table.lookup[place] = slot
    table.columns[slot], table.log_priors[slot] = column, log_prior
    table.used[0] += 1
    return slot


@compiled
def slots_of(table: Table, columns: Array, prior: Array) -> Array:
    return np.array([slot_of(table, column, prior) for column in columns])


@compiled
def _redraw(column: Array, first: int, last: int, guide: Array, random: Array) -> float:
    """Draw a window from a Markov chain, given both neighbours. Returns ln of the Hastings ratio."""
    layers, count = guide.shape[:2]
    before = _log_path(column, guide, first, last + 2)
    reach = np.ones((last - first + 1, count))  # the chance of reaching the layer below the window
    if last + 1 < layers:
        reach[-1] = guide[last + 1, :, column[last + 1]]
    for k in range(last - first - 1, -1, -1):
        for f in range(count):
            reach[k, f] = 0.0
            for g in range(count):
                reach[k, f] += guide[first + k + 1, f, g] * reach[k + 1, g]
    for k in range(first, last + 1):
        weights, total = reach[k - first], 0.0
        for f in range(count):
            total += weights[f] * guide[k, column[k - 1] if k else 0, f]
            weights[f] = total
        column[k] = np.searchsorted(weights, total * _uniform(random), side="right")
    return before - _log_path(column, guide, first, last + 2)


@compiled
def _shift(column: Array, count: int, random: Array) -> None:
    """Move one or two contacts, or all from one to another, or change the facies of one body.

    The number of bodies never changes, so each move is as likely as its reverse.
    """
    tops = [k for k in range(len(column)) if k == 0 or column[k] != column[k - 1]]
    facies, bodies = [column[k] for k in tops], len(tops)
    tops.append(len(column))
    kind = _below(random, 4)
    if kind == 0 or bodies == 1:
        facies[_below(random, bodies)] = _below(random, count)
    else:
        one, other = 1 + _below(random, bodies - 1), 1 + _below(random, bodies - 1)
        distance = (2 * _below(random, 2) - 1) * (1 + (_uniform(random) < 0.25))
        if kind == 1:
            for body in range(min(one, other), max(one, other) + 1):
                tops[body] += distance
        else:
            tops[one] += distance
            if kind == 2 and other != one:
                tops[other] += distance * (2 * _below(random, 2) - 1)
    for body in range(bodies):
        if tops[body] >= tops[body + 1] or (body > 0 and facies[body] == facies[body - 1]):
            return
    for body in range(bodies):
        column[tops[body] : tops[body + 1]] = facies[body]


@compiled
def _propose(chains: Chains, column: Array, rung: int, random: Array) -> float:
    layers, choice = len(column), _uniform(random)
    if chains.thesis or choice < 0.15:
        one, other = _below(random, layers), _below(random, layers)
        guide = chains.guides[-1 if chains.thesis or choice < 0.05 else rung]
        return _redraw(column, min(one, other), max(one, other), guide, random)
    if choice < 0.45:
        _shift(column, chains.guides.shape[2], random)
        return 0.0
    length = 1 + _below(random, 12)
    first = _below(random, layers + length - 1) - length + 1
    last = min(first + length, layers) - 1
    return _redraw(column, max(first, 0), last, chains.guides[rung], random)


@compiled
def advance(chains: Chains, table: Table, trace: Array) -> Array:
    """Run each chain until ``trace`` (chains, steps, rungs) is full, or it lacks a value.

    Returns the rows (slot, kind) that are lacking. The table must have room for one proposal from
    every replica: no chain goes on past a column that is new.
    """
    rungs, values, powers = len(chains.powers), table.values, chains.powers
    wanted, waiting = np.empty((chains.states.size + len(trace), 2), np.int64), 0
    column = np.empty(table.columns.shape[1], np.int8)
    for c in range(len(trace)):
        state, proposal, ratio = chains.states[c], chains.proposals[c], chains.log_ratios[c]
        random, screen, target = chains.random[c], chains.kinds[c, 0], chains.kinds[c, 1]
        waited = waiting
        while chains.steps[c] < trace.shape[1]:
            if chains.phases[c] == PROPOSE:
                for r in range(rungs):
                    column[:] = table.columns[state[r]]
                    ratio[r] = _propose(chains, column, r, random)
                    slot = slot_of(table, column, chains.guides[-1])
                    proposal[r] = slot if slot >= 0 else state[r]
                    ratio[r] += table.log_priors[proposal[r]] - table.log_priors[state[r]]
                chains.phases[c] = SCREEN
            if chains.phases[c] == SCREEN:
                for r in range(rungs):
                    if math.isnan(values[proposal[r], screen]):
                        wanted[waiting, 0], wanted[waiting, 1] = proposal[r], screen
                        waiting += 1
                if waiting > waited:
                    break
                for r in range(rungs):
                    change = values[proposal[r], screen] - values[state[r], screen]
                    verdict = ratio[r] + powers[r] * change
                    if r == 0 and screen != target:
                        # Delayed acceptance (Christen and Fox 2005): an odd function of the screen
                        # decides first, and the costly target then decides what is left.
                        verdict = math.copysign(
                            min(max(abs(verdict) - _DOUBT, 0.0), _TRUST), verdict
                        )
                        ratio[0] -= verdict
                    if math.log(1 - _uniform(random)) > verdict:
                        proposal[r] = state[r]
                    elif r > 0 or screen == target:
                        state[r] = proposal[r]
                chains.phases[c] = CONFIRM
            if chains.phases[c] == CONFIRM:
                if math.isnan(values[proposal[0], target]):
                    wanted[waiting, 0], wanted[waiting, 1] = proposal[0], target
                    waiting += 1
                    break
                change = values[proposal[0], target] - values[state[0], target]
                if math.log(1 - _uniform(random)) <= ratio[0] + change:
                    state[0] = proposal[0]
                chains.phases[c] = SWAP
            # Even and odd pairs of rungs take turns to swap; rung 0 takes every fourth step.
            turn = chains.steps[c] % 4
            if turn == 0 and rungs > 1 and math.isnan(values[state[1], target]):
                wanted[waiting, 0], wanted[waiting, 1] = state[1], target
                waiting += 1
                break
            for r in range(2 if turn == 2 else turn % 2, rungs - 1, 2):
                cold, hot, kind = state[r], state[r + 1], target if r == 0 else screen
                gain = powers[r] * (values[hot, kind] - values[cold, kind])
                gain += powers[r + 1] * (values[cold, screen] - values[hot, screen])
                if math.log(1 - _uniform(random)) <= gain:
                    state[r], state[r + 1] = hot, cold
            trace[c, chains.steps[c]] = state
            chains.steps[c] += 1
            chains.phases[c] = PROPOSE
    return wanted[:waiting]
