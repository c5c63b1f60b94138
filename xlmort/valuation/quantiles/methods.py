"""Quantiles of a value across mortality scenarios, by any method, on any basis."""

from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Literal, TypeAlias, TypedDict, get_args

import numpy as np

from xlmort.core import checks, work
from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.core.options import Option
from xlmort.core.special import normal_cdf, normal_quantile
from xlmort.projection.basis import Basis
from xlmort.projection.scenarios import normal_draws, seconds_for, share_paths
from xlmort.valuation.payoff import Mixture, Payoff, finite, require_rising
from xlmort.valuation.quantiles.comonotonic import lower, upper
from xlmort.valuation.quantiles.line_sampling import line_quantiles
from xlmort.valuation.quantiles.tight import Tight, tight, tight_paths

Method: TypeAlias = Literal["tight", "upper", "lower", "simulation"]
METHODS: tuple[str, ...] = get_args(Method)

_GRID = np.linspace(-7.5, 7.5, 61)
_MANY_COMPONENTS = 20
"""With more replicates than this, `tight` measures only at the centre: their sampling error is larger."""


class SimulationOptions(TypedDict, total=False):
    """The size and the seed of a simulation."""

    sims: Annotated[int | None, Option("The number of simulated paths.", checks.DEFAULT_SIMS)]
    seed: Annotated[int | None, Option("The seed of the random numbers.", checks.DEFAULT_SEED)]


class QuantileOptions(SimulationOptions, total=False):
    """How a quantile is found."""

    method: Annotated[
        Method | None,
        Option(
            "Keep tight. upper and lower reproduce the papers' approximations, and simulation is a check.",
            "tight",
        ),
    ]


def quantiles(
    payoffs: Mixture,
    probs: Floats,
    options: QuantileOptions,
    *,
    kinks: bool = False,
    approximate: Callable[..., Tight] = tight,
) -> Floats:
    """Return quantiles of the value. Set `kinks` if it is not smooth, as with a floor or a cap.

    A caller that puts one payoff into several mixtures can pass a cached `tight` as `approximate`.
    """
    method = checks.choice("method", options.get("method", "tight"), METHODS)
    sims, seed = simulation_settings(options)
    if method == "simulation":
        require_tail_paths(probs, sims)
        return np.quantile(simulate(payoffs, sims, seed), probs)
    if method != "tight":
        require_rising(
            all(payoff.rises for _, payoff in payoffs), f"The method {method}", "Choose tight or simulation."
        )
    elif kinks:
        return line_quantiles(payoffs, probs, kinks=True)
    first, turning = payoffs[0][1], len(payoffs) <= _MANY_COMPONENTS
    z = normal_quantile(probs) if len(payoffs) == 1 else _GRID
    paths = len(payoffs) * (tight_paths(first, turning=turning) + z.size)
    what = "So many quantiles" if len(payoffs) == 1 else f"Quantiles over {len(payoffs)} replicates"
    work.expect(seconds_for(paths, first.width), what)

    def curve(payoff: Payoff) -> tuple[Floats, bool]:
        if method != "tight":
            return (upper if method == "upper" else lower)(payoff)(z), True
        found = approximate(payoff, turning=turning)
        return found.quantile(z), found.holds

    weights, parts = zip(*payoffs, strict=True)
    curves, holds = zip(*(work.run_all(curve, parts) if len(parts) > 1 else [curve(first)]), strict=True)
    if np.dot(weights, holds) < 0.9:
        return line_quantiles(payoffs, probs, kinks=False)
    found = finite(np.array(curves))
    return found[0] if len(parts) == 1 else mixture_quantiles(np.array(weights), found, probs)


def check_method_for(bases: Sequence[Basis], options: QuantileOptions) -> None:
    """Refuse a method that cannot serve two lives whose rates are both random."""
    if sum(basis.stochastic for basis in bases) < 2:
        return
    method = checks.choice("method", options.get("method", "tight"), METHODS)
    if method == "lower":
        raise InputError(
            "The method lower conditions on the trend of one cohort, so it cannot value two random lives. "
            "Choose tight, upper or simulation."
        )
    if method == "upper" and "correlation" in options:
        raise InputError(
            "The method upper moves all rates as one, so correlation has no effect. "
            "Leave it out, or choose tight or simulation."
        )


def simulation_settings(
    options: SimulationOptions, default_sims: int = checks.DEFAULT_SIMS
) -> tuple[int, int]:
    """Return the number of paths and the seed."""
    return checks.simulation(options.get("sims", default_sims), options.get("seed", checks.DEFAULT_SEED))


def require_tail_paths(probs: Floats, sims: int, least: int = 1) -> None:
    """Refuse a simulated quantile with fewer than `least` paths beyond it."""
    tail = float(np.minimum(probs, 1 - probs).min())
    if tail * sims < least - 1e-9:
        raise InputError(
            f"{sims} paths cannot show a tail of {tail:g}. Raise sims to {10 / tail:.0f} or more."
        )


def scenarios(payoffs: Mixture, sims: int, seed: int) -> Iterator[tuple[Payoff, Floats]]:
    """Yield batches of standard normals, each with the component's payoff that it is meant for."""
    work.expect(seconds_for(sims, payoffs[0][1].width), f"Simulating {sims:,} paths")
    done = 0
    shares = share_paths([weight for weight, _ in payoffs], sims)
    for stream, ((_, payoff), paths) in enumerate(zip(payoffs, shares, strict=True)):
        for normals in normal_draws(paths, payoff.size, seed, stream):
            yield payoff, normals
            done += len(normals)
            work.report(done, sims)


def simulate(payoffs: Mixture, sims: int, seed: int) -> Floats:
    """Return the value on each of `sims` simulated paths."""
    return finite(np.concatenate([payoff.values(z) for payoff, z in scenarios(payoffs, sims, seed)]))


def mixture_quantiles(weights: Floats, curves: Floats, probs: Floats) -> Floats:
    """Return quantiles of a mixture, from each component's quantiles on the grid of z."""
    curves = np.maximum.accumulate(curves, axis=1)
    rows = np.arange(len(curves))[:, None]
    low, high = np.full(probs.size, curves.min()), np.full(probs.size, curves.max())
    for _ in range(50):
        middle = (low + high) / 2
        at = np.clip((curves[:, :, None] <= middle).sum(axis=1), 1, _GRID.size - 1)
        left, right = curves[rows, at - 1], curves[rows, at]
        share = np.where(
            middle >= right, 1.0, np.maximum(middle - left, 0) / np.maximum(right - left, 1e-150)
        )
        enough = weights @ normal_cdf(_GRID[at - 1] + share * (_GRID[1] - _GRID[0])) >= probs
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high
