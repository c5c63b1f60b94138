"""Longevity capital three ways, side by side.

They are the standard formula's shock, the quantile over the whole run-off, and the one-year value-at-risk
of Richards, Currie and Ritchie (2013).
"""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Unpack

import numpy as np
import pandas as pd

from xlmort.capital.estimates import Estimate
from xlmort.capital.one_year.revaluation import DEFAULT_REFITS, RefitChoices
from xlmort.capital.portfolio.one_year import COUNTS, one_year_capital
from xlmort.capital.portfolio.risk import RunOffOptions, run_off_quantiles
from xlmort.capital.portfolio.shocks import (
    MORTALITY_SHOCK,
    ShockOptions,
    shock,
    shock_settings,
    shocked_liability,
)
from xlmort.core import checks
from xlmort.core.options import Option
from xlmort.core.public import public
from xlmort.valuation.portfolio.liability import Portfolio, require_portfolio

CONFIDENCE = 0.995


class CapitalOptions(RunOffOptions, ShockOptions, RefitChoices, total=False):
    """The standard shocks, the confidence, and the data behind the one-year figure."""

    mortality_shock: Annotated[
        float | None,
        Option("The permanent rise in mortality, where policies pay something on death.", MORTALITY_SHOCK),
    ]
    run_off: Annotated[
        bool | None, Option("Whether to work out the run-off quantile, which takes most of the time.", True)
    ]
    prob: Annotated[float | None, Option("The confidence of the quantile and of the value-at-risk.", 0.995)]
    deaths: Annotated[
        pd.DataFrame | None, Option("The deaths that the basis was fitted to, for the one-year figure.")
    ]
    exposures: Annotated[pd.DataFrame | None, Option("The exposures that the basis was fitted to.")]
    female_deaths: Annotated[pd.DataFrame | None, Option("The deaths that female_basis was fitted to.")]
    female_exposures: Annotated[pd.DataFrame | None, Option("The exposures that female_basis was fitted to.")]


@public(
    sims=Option(
        "The number of refits, and of scenarios if they are simulated.",
        otherwise=f"{DEFAULT_REFITS:,} refits",
    ),
    method=Option(
        "For the run-off quantile: tight, or simulation to check it. upper and lower are not for portfolios.",
        "tight",
    ),
)
def capital_table(portfolio: Portfolio, **options: Unpack[CapitalOptions]) -> pd.DataFrame:
    """Return the liability and the capital under each measure. A note says why a figure is missing.

    A shock applies only to the policies whose value it raises. Where any policy has a sum assured or a
    refund, a last row gives the standard formula's mortality shock.

    Returns
    -------
    DataFrame
        A row for each measure of capital.

    Examples
    --------
    >>> import pandas as pd
    >>> import xlmort
    >>> deaths, exposures = xlmort.sample_data("male")
    >>> model = xlmort.lc_fit(deaths, exposures, ages=(55, 89))
    >>> policies = pd.DataFrame({"age": [65, 75], "amount": [1200, 800], "count": [60, 40]})
    >>> portfolio = xlmort.value_portfolio(model, policies, 0.03, date="2026-12-31")
    >>> xlmort.capital_table(portfolio)["capital"].round()
    measure
    best estimate                 0.0
    standard shock            97546.0
    run-off quantile          91960.0
    one-year value-at-risk        NaN
    Name: capital, dtype: float64
    """
    best = require_portfolio(portfolio).liability
    fall, on = shock_settings(options)
    rise = checks.probability("mortality_shock", options.get("mortality_shock", MORTALITY_SHOCK))
    if portfolio.rises:
        checks.refuse_unused(options, ("mortality_shock",), "no policy pays anything on death")

    def shocked(change: float) -> tuple[Estimate, str]:
        note = f"{on} {'rises' if change > 0 else 'falls'} by {100 * abs(change):g}% for ever"
        where = "" if portfolio.rises else ", where that raises a policy's value"
        return Estimate(shocked_liability(portfolio, shock(change, on))), note + where

    rows = {
        "best estimate": (Estimate(best), f"central projection from {portfolio.year}"),
        "standard shock": shocked(-fall),
    }
    rows["run-off quantile"], rows["one-year value-at-risk"] = _by_model(portfolio, options)
    if not portfolio.rises:
        rows["mortality shock"] = shocked(rise)
    values = np.array([estimate.value for estimate, _ in rows.values()])
    columns = {
        "liability": values,
        "capital": values - best,
        "share of best estimate": (values - best) / (best or 1.0),
        "standard error": [estimate.standard_error for estimate, _ in rows.values()],
        "note": [note for _, note in rows.values()],
    }
    return pd.DataFrame(columns, pd.Index(list(rows), name="measure"))


def _by_model(portfolio: Portfolio, options: CapitalOptions) -> list[tuple[Estimate, str]]:
    """Return the run-off quantile and the one-year figure, each with its note."""
    missing = Estimate(math.nan, math.nan)
    left_out, no_data = (missing, "left out"), (missing, "needs the deaths and exposures of the fit")
    given: Mapping[str, Any] = options
    of_the_model = sorted(given.keys() - {"shock", "shock_on", "mortality_shock", "run_off"})
    run_off = checks.flag("run_off", options.get("run_off", True))
    refits = any(name in options for names in COUNTS for name in names)
    if not run_off and not refits:
        checks.refuse_unused(given, of_the_model, "only the standard formula's shocks are asked for")
        return [left_out, no_data]
    if not any(basis.stochastic for basis in portfolio.bases_met):
        checks.refuse_unused(given, of_the_model, "the basis is a fixed table")
        return [(missing, "needs a stochastic model")] * 2
    prob = checks.probability("prob", options.get("prob", CONFIDENCE))
    if run_off:
        quantile = _run_off(portfolio, prob, given, refits)
    else:
        checks.refuse_unused(given, ("method",), "the run-off quantile is left out")
        quantile = left_out
    if not refits:
        checks.refuse_unused(given, ("executor", "refit"), "without deaths and exposures nothing is refitted")
        return [quantile, no_data]
    capital = one_year_capital(portfolio, prob, options)
    one_year = Estimate(portfolio.liability + capital.value, capital.standard_error)
    return [quantile, (one_year, f"{100 * prob:g}% after a refit on one more year")]


def _run_off(
    portfolio: Portfolio, prob: float, given: Mapping[str, Any], refits: bool
) -> tuple[Estimate, str]:
    simulated = checks.choice("method", given.get("method", "tight"), ("tight", "simulation")) != "tight"
    keys = ("method", "correlation", *(("sims", "seed") if simulated or not refits else ()))
    settings: Any = {key: given[key] for key in keys if key in given}
    [quantile] = run_off_quantiles(portfolio, np.array([prob]), settings)
    return quantile, f"{100 * prob:g}% of all future trends"
