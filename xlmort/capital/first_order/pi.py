"""The first-order basis of Denuit and Frostig (2008): pi times the best-estimate death rates."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeVar, Unpack

import numpy as np
import pandas as pd

from xlmort.capital.estimates import Estimate, OutputOptions
from xlmort.capital.first_order.multiplier import (
    GIVEN_PI_OPTION,
    PI_SIMS_OPTION,
    CriterionOptions,
    cells_pi,
    mortality_risk,
)
from xlmort.capital.first_order.prudence import refuse_sum_assured
from xlmort.core import checks
from xlmort.core.options import Option, pick
from xlmort.core.public import public
from xlmort.projection.basis import Basis, require_basis, require_stochastic
from xlmort.projection.joint import DependenceOptions, correlation_of
from xlmort.projection.scenarios import survival
from xlmort.valuation.lives.cells import Cells
from xlmort.valuation.lives.life import Life, RateTerms, common_year, multiplier
from xlmort.valuation.payoff import finite
from xlmort.valuation.policy import PolicyOptions, bases_of, policy_on

WITHOUT_PI = "GROUP_QUANTILE gives the capital under the model itself, and needs no pi."
"""The remedy for a contract that has no first-order basis."""


class FirstOrderOptions(PolicyOptions, CriterionOptions, DependenceOptions, total=False):
    """The valuation, the contract and the criterion. A `pi` replaces the one that `eps_mort` would give."""


Terms = TypeVar("Terms", bound=FirstOrderOptions)


class PiOptions(FirstOrderOptions, OutputOptions, total=False):
    """The options of `first_order_pi`, which takes no `pi` and can return its standard error."""


@public(pi=Option("It has no effect and is refused, for pi is the result."), sims=PI_SIMS_OPTION)
def first_order_pi(model: Basis, age: float, eps_mort: float, **options: Unpack[PiOptions]) -> float:
    """Return the prudent multiplier on the projected death rates of the cohort aged `age`.

    The first-order table is pi times the best-estimate death rates. The chance that the cohort's rate drops
    below that table in any future year is `eps_mort`. ``criterion="first_year"`` looks at the first uncertain
    year alone, as the figures of Denuit and Frostig (2008) do.

    With a second life, one pi holds for both. For a contract with a term, only the years of the term count.

    Returns
    -------
    float
        The multiplier pi.

    Examples
    --------
    >>> import xlmort
    >>> deaths, exposures = xlmort.sample_data("male")
    >>> model = xlmort.lc_fit(deaths, exposures, ages=(55, 89))
    >>> round(xlmort.first_order_pi(model, 65, 0.01, date="2026-12-31"), 3)
    0.701
    """
    checks.refuse_unused(options, ("pi",), "pi is the result")
    bases = _stochastic_bases(model, options)
    refuse_sum_assured(bool(options.get("sum_assured")), WITHOUT_PI)
    return policy_pi(bases, age, eps_mort, options).chosen(options)


@public(
    pi=GIVEN_PI_OPTION,
    sims=PI_SIMS_OPTION,
)
def first_order_table(
    model: Basis, age: float, eps_mort: float, **options: Unpack[FirstOrderOptions]
) -> pd.DataFrame:
    """Return the cohort's best-estimate and first-order life tables, by age.

    Survival runs from `age` to the end of each row's year of age. A second life has columns of its own.

    Returns
    -------
    DataFrame
        Death rates and survival on both tables, by age.

    Examples
    --------
    >>> import xlmort
    >>> deaths, exposures = xlmort.sample_data("male")
    >>> model = xlmort.lc_fit(deaths, exposures, ages=(55, 89))
    >>> xlmort.first_order_table(model, 65, 0.01, date="2026-12-31").loc[70].round(4)
    year                      2032.0000
    best-estimate m              0.0157
    first-order m                0.0110
    best-estimate q              0.0156
    first-order q                0.0110
    best-estimate survival       0.9233
    first-order survival         0.9455
    Name: 70, dtype: float64
    """
    bases = bases_of(model, options) if "pi" in options else _stochastic_bases(model, options)
    prudent = policy_on(bases, age, first_order_terms(bases, age, eps_mort, options)).lives
    best = policy_on(bases, age, best_estimate_terms(options)).lives
    table = _life_table(best[0], prudent[0])
    if len(bases) > 1:
        spouse = _life_table(best[1], prudent[1])
        spouse.insert(0, "age", best[1].cells.ages[: len(spouse)])
        table = pd.concat([table, spouse.add_prefix("spouse ")], axis=1)
    steps = np.arange(len(table))
    table.insert(0, "year", common_year(bases, options) + steps)
    return table.set_axis(pd.Index(round(age - best[0].past) + steps, name="age"))


def _life_table(best: Life, prudent: Life) -> pd.DataFrame:
    """Return one life's rates and survival on both tables, with a row for each year of age."""
    rates = {"best-estimate": finite(best.rates.central()), "first-order": prudent.rates.central()}
    alive = best.at(np.arange(1, best.years + 1, dtype=float) - best.past)
    columns = {
        **{f"{name} m": m for name, m in rates.items()},
        **{f"{name} q": -np.expm1(-m) for name, m in rates.items()},
        **{f"{name} survival": alive(survival(m[None]))[0] for name, m in rates.items()},
    }
    return pd.DataFrame(columns)


def _stochastic_bases(model: Basis, options: FirstOrderOptions) -> tuple[Basis, ...]:
    bases = bases_of(require_basis(model, "model"), options)
    require_stochastic(*bases)
    return bases


def best_estimate_terms(options: Terms) -> Terms:
    """Return the options without a given pi."""
    terms: Any = {key: value for key, value in options.items() if key != "pi"}
    return terms  # type: ignore[no-any-return]


def first_order_terms(bases: Sequence[Basis], age: float, eps_mort: float, options: Terms) -> Terms:
    """Return the options of a valuation on the first-order basis: with the given pi, or that of `eps_mort`.

    A `spouse_pi` is part of the spouse's best estimate, so the pi of `eps_mort` multiplies it.
    """
    mortality_risk(eps_mort)
    terms: Any = dict(options)
    if "pi" in options:
        checks.refuse_unused(options, (*CriterionOptions.__annotations__, "correlation"), "pi is given")
    else:
        terms["pi"] = policy_pi(bases, age, eps_mort, options).value
        if "spouse_pi" in options:
            terms["spouse_pi"] = terms["pi"] * multiplier("spouse_pi", options["spouse_pi"])
    refuse_sum_assured(multiplier("pi", terms["pi"]) < 1 and bool(options.get("sum_assured")), WITHOUT_PI)
    return terms  # type: ignore[no-any-return]


def policy_pi(bases: Sequence[Basis], age: float, eps_mort: float, options: FirstOrderOptions) -> Estimate:
    """Return pi over the cells that a policy's lives meet while it runs. It is 1 for a fixed table."""
    lives = policy_on(bases, age, options).lives
    cells = tuple(tuple(dict.fromkeys(zip(*np.array(life.cells).tolist(), strict=True))) for life in lives)
    # With the default spelled out, a call that names it finds the pi of one that does not.
    given = {"criterion": "path", **pick(options, CriterionOptions), **pick(options, RateTerms)}
    settings = tuple((k, str(v) if k == "criterion" else checks.whole(k, v)) for k, v in given.items())
    return _cached_pi(tuple(bases), cells, mortality_risk(eps_mort), settings, correlation_of(bases, options))


@lru_cache(maxsize=32)
def _cached_pi(
    bases: tuple[Basis, ...],
    cells: tuple[tuple[tuple[int, ...], ...], ...],
    eps: float,
    settings: tuple[tuple[str, Any], ...],
    correlation: float,
) -> Estimate:
    """Return `cells_pi` from a cache: a table of capital by group size asks for the same pi many times."""
    options: Any = dict(settings)
    met = [Cells(*np.array(own, dtype=int).reshape(-1, 3).T) for own in cells]
    return cells_pi(bases, met, eps, options, options, correlation)
