"""Chains that advance together, so that one call of a forward model serves them all."""

from collections.abc import Sequence

import numpy as np

from lithofluid._checks import Array
from lithofluid.methods._priors import square_root
from lithofluid.methods.markov_field.conditionals import draw_levels
from lithofluid.methods.markov_field.kernel import Blocks, Target, walk_all
from lithofluid.methods.markov_field.ladder import Ladder
from lithofluid.methods.markov_field.likelihood import Reflectivity, Term
from lithofluid.methods.markov_field.lithotypes import PottsPrior
from lithofluid.methods.markov_field.stand_in import rock_records

_MOVES, _LADDER_MOVES = 20, 8  # the most moves in a step for each layer, without and with a ladder
_LOOSEST = 1e-3  # the least factor on the seismic stand-in, where it is loosened
# A common factor on both velocities, and one on density, change no reflection.
_UNSEEN = np.array([[1.0, 1, 0, 0], [0, 0, 1, 0]])


class Chains:
    """A step is a run of cheap moves under a stand-in likelihood, which the true one then judges.

    The moves are reversible, so the posterior is exact whatever the stand-in (Liu 2001, 9.4.3).
    The arrays hold a row for each rung of the ``ladder`` of each chain.
    """

    def __init__(
        self,
        prior: PottsPrior,
        terms: Sequence[Term],
        seismic: Reflectivity,
        blocks: tuple[Array, int],
        bounds: Array,
        count: int,
        generator: np.random.Generator,
    ) -> None:
        self.prior, self.bounds, self.generator = prior, bounds, generator
        self.seismic, (self.order, self.elastic) = seismic, blocks
        self.terms, self.ladder = terms, Ladder(count, 1)
        gaussians = [lithotype.geophysical for lithotype in prior.lithotypes]
        self.rocks = rock_records(gaussians)
        self.columns = generator.integers(len(gaussians), size=(count, prior.layers), dtype=np.int8)
        self.states = generator.standard_normal((count, len(self.order)))
        normals = self.states[:, : 4 * prior.layers].reshape(count, -1, 4, 1)
        factors = np.linalg.cholesky([g.covariance for g in gaussians])[self.columns]
        models = self.rocks["mean"][self.columns] + (factors @ normals)[..., 0]
        self.states[:, : 4 * prior.layers] = models.reshape(count, -1)
        self.levels = np.ones((count, len(terms), 2)).clip(*bounds)
        self.squares: dict[Term, Array] = {}
        self.powers: dict[Term, Array] = {}  # of each row's likelihood, at each angle or offset
        outside = np.linalg.solve(seismic.padding[:, :3], _UNSEEN.T[None, :3]).reshape(-1, 2).T
        shifts = np.hstack([np.tile(_UNSEEN, prior.layers), outside])
        self.shifts = np.pad(shifts, [(0, 0), (0, len(self.order) - shifts.shape[1])])

    def temper(self, rungs: int) -> None:
        """Give each chain ``rungs`` copies, unless it has them. ``adapt`` must follow."""
        if self.ladder.rungs == 1:
            self.ladder = Ladder(len(self.states), rungs)
            self.columns = self.columns.repeat(rungs, axis=0)
            self.states = self.states.repeat(rungs, axis=0)
            self.levels = self.levels.repeat(rungs, axis=0)

    def adapt(self, terms: Sequence[Term], history: Array) -> None:
        """Turn to ``terms``, and fit the stand-in, proposals and ladder to the recent steps."""
        self.ladder.adapt()
        self.squares = {term: term.squares(self.states) for term in terms}
        count, unknowns = self.states.shape
        size = unknowns + self.prior.layers
        self.parts = np.empty((count, sum(len(term.knots) for term in terms), size + 1, size))
        for parts, own in zip(self.parts, history, strict=True):
            parts[:] = np.concatenate([parts[:0], *(term.stand_in(own) for term in terms)])
        self.powers = {term: self.ladder.powers[:, None] ** term.exponents for term in terms}
        self.axes = np.zeros((count, unknowns, unknowns))
        offsets = (history - history.mean(axis=1, keepdims=True))[:, :, self.order]
        for block in slice(self.elastic), slice(self.elastic, None):
            part = offsets[:, :, block]
            # Unlike the eigenvectors, the symmetric root is the same on every processor.
            for axes, covariance in zip(self.axes, part.mT @ part / part.shape[1], strict=True):
                axes[block, block] = square_root(covariance + 1e-6 * np.eye(len(covariance)))

    def step(self, power: float) -> Array:
        """Advance under the likelihood raised to ``power``, and return which rows moved."""
        moved = self._move(power)
        self._rescale()
        if power < 1:
            return moved
        if self.bounds[0] < self.bounds[1]:
            for term, squares in self.squares.items():
                groups = squares, term.places, term.counts, self.powers[term]
                draw_levels(self._levels(term), *groups, self.bounds, self.generator)
        if self.ladder.rungs > 1 and self.terms:
            self._swap()
        return moved

    def _levels(self, term: Term) -> Array:
        """A view of one term's near and far noise factors."""
        return self.levels[:, self.terms.index(term)]

    def _move(self, power: float) -> Array:
        """Walk under the stand-in, and let the true likelihood accept or refuse each walk."""
        length, soften, softness = self.generator.random(3)
        most = _MOVES if self.ladder.rungs == 1 else _LADDER_MOVES
        moves = 1 + int(most * self.prior.layers * length)
        # A softer likelihood now and then frees a chain from where the stand-in is too strict.
        guided = softness if soften < 0.05 else 1.0
        columns, states = self.columns.copy(), self.states.copy()
        weights = {term: self._weights(term, power) for term in self.squares}
        gain = -guided * walk_all(
            Target(self.rocks, float(self.prior.beta), self._stand_ins(weights), guided),
            Blocks(self.order, self.elastic, self.axes),
            self.seismic.weighted(weights, len(states)),
            moves,
            columns,
            states,
            self.generator,
        )
        offered = {term: term.squares(states) for term in self.squares}
        for term, squares in offered.items():
            gain -= (weights[term] * (squares - self.squares[term])).sum(axis=1) / 2
        moved = -self.generator.standard_exponential(len(gain)) < gain
        self.columns[moved], self.states[moved] = columns[moved], states[moved]
        for term, squares in self.squares.items():
            squares[moved] = offered[term][moved]
        return moved

    def _weights(self, term: Term, power: float) -> Array:
        """What multiplies the term's ``squares`` in minus twice the log-likelihood."""
        weights = self.powers[term] / term.factors(self._levels(term)) ** 2
        if power < 1:
            # Every other chain meets the steep angles last, lest all fall into one wrong mode.
            weights[::2] *= power**term.exponents
            weights[1::2] *= power
        return weights

    def _stand_ins(self, weights: dict[Term, Array]) -> Array:
        """Each row's stand-in under the present weights, which the moves leave as they are."""
        count, knots, rows, size = self.parts.shape
        shares = [np.empty((count, 0))]
        for term, own in weights.items():
            shares.append(own[:, term.knots])
            if self.ladder.rungs > 1 and not term.electric:
                # No one stand-in suits all modes, so half of the time its steep angles count less.
                looseness = self.generator.uniform(-1, 1, (count, 1)).clip(0)
                shares[-1] *= _LOOSEST ** (looseness * term.exponents[term.knots])
        total = np.hstack(shares)[:, None] @ self.parts.reshape(count, knots, rows * size)
        return total.reshape(count, rows, size)

    def _swap(self) -> None:
        """Let neighbours on the ladder trade their states."""
        logs = []
        for term, squares in self.squares.items():
            factors = term.factors(self._levels(term))
            logs.append(-squares / factors**2 / 2 - term.counts * np.log(factors))
        powers = np.hstack(list(self.powers.values()))
        sources = self.ladder.swap(np.hstack(logs), powers, self.generator)
        self.columns, self.states = self.columns[sources], self.states[sources]
        self.levels = self.levels[sources]
        self.squares = {term: squares[sources] for term, squares in self.squares.items()}

    def _rescale(self) -> None:
        """A Gibbs step for the scale of all velocities and of all densities, which no data see."""
        count, size, shifts = len(self.states), 4 * self.prior.layers, self.shifts
        rocks, rest = self.rocks[self.columns], shifts[:, size:]
        weighted = _UNSEEN @ rocks["precision"]
        offsets = self.states[:, :size].reshape(count, -1, 4) - rocks["mean"]
        precision = weighted.sum(axis=1) @ _UNSEEN.T + rest @ rest.T
        linear = np.einsum("ckip,ckp->ci", weighted, offsets) + self.states[:, size:] @ rest.T
        scatter = np.linalg.cholesky(precision) @ self.generator.standard_normal((count, 2, 1))
        self.states += np.linalg.solve(precision, scatter - linear[:, :, None])[:, :, 0] @ shifts
