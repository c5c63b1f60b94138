"""A portfolio's quantiles and capital."""

from dataclasses import replace
from typing import Any

from xlmort import Basis
from xlmort.capital.portfolio.margin import risk_margin
from xlmort.capital.portfolio.risk import portfolio_distribution, portfolio_quantile
from xlmort.capital.portfolio.ruin import portfolio_pi, portfolio_ruin_capital
from xlmort.capital.portfolio.solvency import capital_table
from xlmort.valuation.interest import Curve
from xlmort.valuation.portfolio.liability import value_portfolio
from xlmort_udfs.cells import Grid
from xlmort_udfs.declaration import Argument, Function
from xlmort_udfs.declared.capital.ruin import EPS_MORT, EPS_SOLV
from xlmort_udfs.declared.common import (
    DEATHS,
    EXPOSURES,
    INTEREST,
    PROB,
    SAMPLE_DEATHS,
    SAMPLE_EXPOSURES,
    SAMPLE_MODEL,
    numbers,
)
from xlmort_udfs.declared.valuation.portfolios import (
    FEMALE_BASIS,
    POLICIES,
    PORTFOLIO_BASIS,
    SAMPLE_POLICIES,
    valued,
)


def _quantile(model: Basis, policies: Grid, prob: object, interest: Curve, **options: Any) -> object:
    return valued(portfolio_quantile)(model, policies, interest, prob, **options)


def _pi(model: Basis, policies: Grid, eps_mort: float, **options: Any) -> object:
    """Return a portfolio's pi. It does not depend on interest, so the policies are valued at 0%."""
    return valued(portfolio_pi)(model, policies, 0.0, eps_mort, **options)


_MODEL = replace(
    PORTFOLIO_BASIS, name="model", help="The block of a model: for all lives, or with female_basis for men."
)
_PROBS = Argument("prob", "The probabilities to show. Default: from 0.5% to 99.5%.", numbers, optional=True)
_REFITS = (
    replace(DEATHS, help="The deaths that basis was fitted to, for the one-year figure.", optional=True),
    replace(EXPOSURES, help="The exposures that basis was fitted to.", optional=True),
    replace(DEATHS, name="female_deaths", help="The deaths of female_basis.", optional=True),
    replace(EXPOSURES, name="female_exposures", help="The exposures of female_basis.", optional=True),
)

FUNCTIONS = (
    Function(
        "PORTFOLIO_QUANTILE",
        "Returns a quantile of a portfolio's liability across mortality scenarios, over the whole run-off.",
        (_MODEL, POLICIES, PROB, INTEREST, FEMALE_BASIS),
        _quantile,
        example=(SAMPLE_MODEL, SAMPLE_POLICIES, 0.995, 0.03, "date=2026-12-31"),
        adapts=(value_portfolio, portfolio_quantile),
        category="Capital",
    ),
    Function(
        "PORTFOLIO_DISTRIBUTION",
        "Returns the simulated mean, standard deviation and quantiles of a portfolio's present value, with "
        "standard errors: from the trend alone (systematic), and with the lives' own randomness (total).",
        (PORTFOLIO_BASIS, POLICIES, INTEREST, FEMALE_BASIS, _PROBS),
        valued(portfolio_distribution),
        example=(SAMPLE_MODEL, SAMPLE_POLICIES, 0.03, "date=2026-12-31; sims=200"),
        adapts=(value_portfolio, portfolio_distribution),
        category="Capital",
    ),
    Function(
        "PORTFOLIO_PI",
        "Returns the prudent multiplier that holds for all the lives of a portfolio at once.",
        (_MODEL, POLICIES, EPS_MORT, FEMALE_BASIS),
        _pi,
        example=(SAMPLE_MODEL, SAMPLE_POLICIES, 0.01, "date=2026-12-31"),
        adapts=(value_portfolio, portfolio_pi),
        without=("pi",),
        category="Capital",
    ),
    Function(
        "PORTFOLIO_RUIN_CAPITAL",
        "Returns the total capital that keeps a portfolio's chance of ruin on the first-order basis "
        "within eps_solv.",
        (PORTFOLIO_BASIS, POLICIES, INTEREST, EPS_MORT, EPS_SOLV, FEMALE_BASIS),
        valued(portfolio_ruin_capital, "pi"),
        example=(SAMPLE_MODEL, SAMPLE_POLICIES, 0.03, 0.01, 0.01, "date=2026-12-31"),
        adapts=(value_portfolio, portfolio_ruin_capital),
        category="Capital",
    ),
    Function(
        "CAPITAL_TABLE",
        "Returns longevity capital side by side, for a portfolio or one age: the Solvency II standard shock, "
        "the run-off quantile and, given the data of the fit, the one-year value-at-risk.",
        (PORTFOLIO_BASIS, POLICIES, INTEREST, FEMALE_BASIS, *_REFITS),
        valued(capital_table),
        example=(
            SAMPLE_MODEL,
            65,
            0.03,
            "date=2012-12-31; prob=95%; sims=100",
            None,
            SAMPLE_DEATHS,
            SAMPLE_EXPOSURES,
        ),
        adapts=(value_portfolio, capital_table),
        category="Capital",
    ),
    Function(
        "RISK_MARGIN",
        "Returns the Solvency II risk margin for longevity risk, with the capital of each future year worked "
        "out exactly. The option regime must be eu, eu2027 or uk.",
        (PORTFOLIO_BASIS, POLICIES, INTEREST, FEMALE_BASIS),
        valued(risk_margin),
        example=(SAMPLE_MODEL, SAMPLE_POLICIES, 0.03, "date=2026-12-31; regime=eu"),
        category="Capital",
        adapts=(value_portfolio, risk_margin),
    ),
)
