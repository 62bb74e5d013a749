"""Every method on the same cases, with the same tuning and the same scores."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from lithofluid._checks import Array
from lithofluid.inference import ConvergenceWarning, Mixture, Posterior
from lithofluid.inference.properties import PETROPHYSICAL
from lithofluid.methods import (
    PottsPrior,
    full_waveform_response,
    gauss_newton,
    markov_field,
    single_loop,
    two_step,
)
from lithofluid.methods._priors import facies_with, lags
from lithofluid.priors import Prior
from lithofluid.priors.logs import Cutoffs
from support import trials
from support.claims import mean_interval
from support.trials import Case

REFERENCE = "Thesis, refined"
# A score's heading, its factor and its decimals.
SCORES = {
    "accuracy": ("facies right (%)", 100, 0),
    "brier": ("Brier score", 1, 2),
    "brier_gap": ("Brier over refined", 1, 2),
    "pay_error": ("pay error (m)", 1, 1),
    "pay_inside": ("pay covered (%)", 100, 0),
    "pay_width": ("pay interval (m)", 1, 1),
    "porosity_error": ("porosity error", 1, 4),
    "porosity_inside": ("porosity covered (%)", 100, 0),
    "water_saturation_error": ("saturation error", 1, 3),
    "water_saturation_inside": ("saturation covered (%)", 100, 0),
}
_PARTS = {"none": slice(0), "seismic": slice(1), "seismic and CSEM": slice(2)}


@dataclass(frozen=True)
class Method:
    """An inversion, the ``data`` it is given, and the named ``settings`` that tuning may pick.

    The first setting is the default. ``solve`` takes a prior, stations, a seed and a setting.
    """

    data: str
    solve: Callable[..., Iterator[Posterior]]
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=lambda: {"none": {}})

    def run(
        self, prior: Prior, cases: Sequence[Case], seed: int, setting: str | None = None
    ) -> Iterator[Posterior]:
        """Each case's posterior. The scores count failures to converge, so none warns."""
        options = self.settings[setting or next(iter(self.settings))]
        stations = [case.data[_PARTS[self.data]] for case in cases]
        posteriors = self.solve(prior, stations, seed, **options)
        for _ in cases:
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                posterior = next(posteriors)
            yield posterior


def contenders(
    *, loop_steps: int, field_steps: int, growth: int = 16, search: str = "exact"
) -> dict[str, Method]:
    """The prior alone, and each method with three settings. The rival samplers run four chains.

    Chains that disagree run on, to at most ``growth`` times their steps.
    ``search`` is the ``method`` of :func:`lithofluid.invert` that the thesis's variants use.
    """
    alphas = {"α of the prior": {}, "α = 0.25": {"alpha": 0.25}, "α = 0.5": {"alpha": 0.5}}
    both = "seismic and CSEM"

    def thesis(likelihood: str) -> Callable[..., Iterator[Posterior]]:
        def solve(prior: Prior, stations: Any, seed: int, alpha: float | None = None) -> Any:
            own = prior if alpha is None else prior.with_alpha(alpha)
            options = {"method": search, "likelihood": likelihood, "properties": True, "seed": seed}
            return trials.invert_cases(own, stations, **options)

        return solve

    def stepwise(prior: Prior, data: Any, independent: bool = False, **options: Any) -> Posterior:
        correlation = np.eye(prior.layers) if independent else None
        return two_step(prior, data, correlation=correlation, **options)

    def loop(prior: Prior, data: Any, seed: Any, memory: float = 0.0) -> Posterior:
        correlation = memory ** lags(prior.layers)
        length: dict[str, Any] = {"steps": loop_steps, "max_steps": growth * loop_steps}
        return single_loop(prior, data, seed=seed, correlation=correlation, **length)

    def potts(prior: Prior, data: Any, seed: Any, beta: float) -> Posterior:
        own = PottsPrior.from_prior(prior, beta=beta)
        return markov_field(own, data, seed=seed, steps=field_steps, max_steps=growth * field_steps)

    variants: dict[str, dict[str, Any]] = {
        "as published": {},
        "prior divided out": {"remove_prior": True},
        "prior divided out, independent layers": {"remove_prior": True, "independent": True},
    }
    labellings: dict[str, dict[str, Any]] = {
        "no added smoothing": {},
        "smoothing = 1": {"smoothing": 1.0},
        "facies by cut-offs": {"cutoffs": Cutoffs()},
    }
    memories = {f"correlation = {value:g}": {"memory": value} for value in (0.0, 0.3, 0.6)}
    betas = {f"β = {value:g}": {"beta": value} for value in (1.0, 1.5, 2.0)}
    return {
        "Prior alone": Method("none", _each(_prior_alone)),
        "Two-step": Method("seismic", _each(stepwise), variants),
        "Single-loop": Method("seismic", _each(loop), memories),
        "Thesis, refined, no CSEM": Method("seismic", thesis("refined"), alphas),
        "Gauss–Newton": Method(both, _each(gauss_newton), labellings),
        "Markov field": Method(both, _each(potts), betas),
        "Thesis, linearized": Method(both, thesis("linearized"), alphas),
        REFERENCE: Method(both, thesis("refined"), alphas),
    }


def with_reflectivity(case: Case) -> Case:
    """The same case and the same noise, with seismic data by the reflectivity method."""
    seismic, *rest = case.data
    change = full_waveform_response(seismic, case.model) - seismic.response(case.model)
    return replace(case, data=[replace(seismic, observed=seismic.observed + change), *rest])


def tune(
    methods: Mapping[str, Method], prior: Prior, cases: Sequence[Case], seed: int
) -> pd.DataFrame:
    """The Brier score of every setting, and whether it is its method's lowest."""
    rows = [
        (name, setting, trials.score(cases, method.run(prior, cases, seed, setting)).brier.mean())
        for name, method in methods.items()
        for setting in method.settings
    ]
    table = pd.DataFrame(rows, columns=["method", "setting", "Brier score"])
    return table.assign(chosen=table.index.isin(table.groupby("method")["Brier score"].idxmin()))


def compare(
    methods: Mapping[str, Method],
    prior: Prior,
    cases: Sequence[Case],
    seed: int,
    settings: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """Run and score each method, without holding its posteriors."""
    chosen = settings or {}
    runs = {name: own.run(prior, cases, seed, chosen.get(name)) for name, own in methods.items()}
    return score_methods(methods, cases, runs)


def score_methods(
    methods: Mapping[str, Method], cases: Sequence[Case], runs: Mapping[str, Iterable[Posterior]]
) -> pd.DataFrame:
    """One row of scores for each method and case. ``brier_gap`` is paired with the reference."""
    rows = []
    for name, method in methods.items():
        for index, (case, posterior) in enumerate(zip(cases, runs[name], strict=True)):
            row = {"method": name, "data": method.data, "case": index}
            rows.append(row | score_case(case, posterior))
    table = pd.DataFrame(rows)
    reference = table[table["method"] == REFERENCE].set_index("case")["brier"]
    return table.assign(brier_gap=table["brier"] - table["case"].map(reference))


def score_case(case: Case, posterior: Posterior) -> dict[str, Any]:
    """Errors are absolute, of the posterior mean. Intervals are the central 90 %."""
    if case.petrophysics is None:
        raise ValueError("a case needs its true petrophysics: draw it with from_rocks=True")
    own, facts = trials.score([case], [posterior]).iloc[0], posterior.diagnostics
    row = {
        "accuracy": np.mean(posterior.facies_probability.argmax(axis=1) == case.column),
        "brier": own["brier"],
        "pay_error": abs(own["error"]) * posterior.thickness,
        "pay_inside": own["inside"],
        "pay_width": own["width"] * posterior.thickness,
    }
    for name, truth in zip(PETROPHYSICAL[:2], case.petrophysics.T, strict=False):
        low, high = posterior.properties[name].quantile([0.05, 0.95])
        row[f"{name}_error"] = np.abs(posterior.properties[name].mean - truth).mean()
        row[f"{name}_inside"] = np.mean((low - 1e-6 <= truth) & (truth <= high + 1e-6))
    return row | {
        "converged": float(facts.get("converged", np.nan)),
        "r_hat": facts.get("r_hat", np.nan),
        "chain_brier": np.nan if posterior.chains is None else chain_brier(posterior.chains),
    }


def chain_brier(chains: Array) -> float:
    """What Monte Carlo error adds to the Brier score, from the second halves of the chains."""
    kept = chains[:, chains.shape[1] // 2 :]
    shares = np.eye(kept.max() + 1)[kept].mean(axis=1)
    return float(shares.var(axis=0, ddof=1).sum(axis=1).mean() / len(chains))


def summarize(scores: pd.DataFrame) -> pd.DataFrame:
    """For each method, the mean of each score ± half its 95 % interval, as text."""
    rows = {}
    for name, own in scores.groupby("method", sort=False):
        rows[name] = {"data": own["data"].iloc[0]}
        for key, (heading, factor, decimals) in SCORES.items():
            found = mean_interval(factor * own[key])
            value = round(found.value, decimals) + 0.0
            rows[name][heading] = f"{value:.{decimals}f} ± {found.high - found.value:.{decimals}f}"
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")


def convergence(scores: pd.DataFrame) -> pd.DataFrame:
    """The diagnostics of the methods that iterate, each by its own limit."""
    groups = scores.dropna(subset="converged").groupby("method", sort=False)
    columns = {
        "runs": groups.size(),
        "converged": groups["converged"].sum().astype(int),
        "median R-hat": groups["r_hat"].median(),
        "worst R-hat": groups["r_hat"].max(),
        "Brier score due to short chains": groups["chain_brier"].mean(),
    }
    return pd.DataFrame(columns)


def _prior_alone(prior: Prior, data: Any, seed: Any, samples: int = 2000) -> Posterior:
    columns = prior.chain.sample(prior.layers, samples, seed=seed)
    gaussians = [own.petrophysical for own in facies_with(prior, "the baseline", "petrophysical")]
    means, stds = np.array([[own.mean, own.std] for own in gaussians]).T.swapaxes(0, 1)
    properties = {
        name: Mixture(np.ones(samples), means[i][columns], stds[i][columns], bounds=(0, 1))
        for i, name in enumerate(PETROPHYSICAL)
    }
    return Posterior.from_samples(
        prior.names, prior.pay, prior.thickness, columns, properties=properties
    )


def _each(invert: Callable[..., Posterior]) -> Callable[..., Iterator[Posterior]]:
    def solve(prior: Prior, stations: Any, seed: int, **options: Any) -> Iterator[Posterior]:
        return (invert(prior, data, seed=[seed, k], **options) for k, data in enumerate(stations))

    return solve
