"""A portfolio's best estimate."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from xlmort import Basis
from xlmort.core import checks
from xlmort.valuation.interest import Curve
from xlmort.valuation.portfolio.liability import Portfolio, value_portfolio
from xlmort.valuation.portfolio.policy_checks import PortfolioOptions
from xlmort_udfs import readers
from xlmort_udfs.blocks import read_block
from xlmort_udfs.cache import Cache
from xlmort_udfs.cells import Grid, Rows
from xlmort_udfs.declaration import Argument, Function, Option, Sample, as_given
from xlmort_udfs.declared.common import (
    BASIS,
    INTEREST,
    SAMPLE_FEMALE_DEATHS,
    SAMPLE_FEMALE_EXPOSURES,
    SAMPLE_MODEL,
)

_OUTPUTS: dict[str, Callable[[Portfolio], object]] = {
    "liability": lambda portfolio: portfolio.liability,
    "duration": lambda portfolio: portfolio.duration,
    "summary": Portfolio.table,
    "policies": Portfolio.by_policy,
    "cash_flows": Portfolio.cash_flows,
}
_VALUED = Cache(capacity=200_000)
"""Valued portfolios, so that the formulas for a liability, its cash flows and its capital value it once."""
_OVERHEAD = 20_000
"""What a valued portfolio costs beyond its policies, in cells."""


def valued(then: Callable[..., object], *kept: str) -> Callable[..., object]:
    """Return a function that values the policies, and passes the valued portfolio to `then`.

    The valuation takes its own options. `then` gets all the others, and also those named in `kept`.
    """
    keys = PortfolioOptions.__annotations__.keys() - set(kept)

    def run(basis: Basis, policies: Grid, interest: Curve, *arguments: object, **options: Any) -> object:
        terms = {key: options.pop(key) for key in keys & options.keys()}

        def value() -> tuple[tuple[Grid, Portfolio], int]:
            portfolio = value_portfolio(basis, policies, interest, **terms)
            return (policies, portfolio), len(policies) * len(policies[0]) + _OVERHEAD

        # Equal ranges arrive as one object. The entry holds it, so no other can take its id.
        _, portfolio = _VALUED.get((basis, id(policies), interest, *sorted(terms.items())), value)
        return then(portfolio, *arguments, **options)

    return run


def _output(portfolio: Portfolio, output: str = "liability") -> object:
    return _OUTPUTS[checks.choice("output", "_".join(output.split()), _OUTPUTS)](portfolio)


def _sample_policies() -> Rows:
    return [
        ["id", "age", "sex", "amount", "count", "frequency", "guarantee", "spouse_age", "spouse_share"],
        ["A", 65, "male", 12_000, 40, 12, 5, 62, 0.6],
        ["B", 71.5, "female", 8_000, 60, 12, "", "", ""],
        ["C", 80, "male", 5_000, 25, 4, "", "", ""],
    ]


SAMPLE_POLICIES = Sample("sample_policies", _sample_policies)
_WOMEN = Sample("sample_women", formula=("LC_FIT", SAMPLE_FEMALE_DEATHS, SAMPLE_FEMALE_EXPOSURES))

PORTFOLIO_BASIS = replace(
    BASIS, help="The block of a model or a table: for all lives, or with female_basis for men."
)
POLICIES = Argument(
    "policies",
    "Rows under headings: age or birth, amount or sum_assured, and any of id, sex, count, rating, pi, the "
    "contract's options, spouse_age, spouse_birth, spouse_sex and spouse_share. Or one age.",
    as_given,
)
FEMALE_BASIS = Argument("female_basis", "The block for women, spouses included.", read_block, optional=True)


_OUTPUT = Option(
    "output",
    "liability, duration, summary (with all that was assumed), policies or cash_flows. Default: liability.",
    readers.text,
)

FUNCTIONS = (
    Function(
        "PORTFOLIO_VALUE",
        "Returns a portfolio's liability on the central projection, or its policies, cash flows or duration.",
        (PORTFOLIO_BASIS, POLICIES, INTEREST, FEMALE_BASIS),
        valued(_output),
        example=(SAMPLE_MODEL, SAMPLE_POLICIES, 0.03, "date=2026-12-31; output=summary", _WOMEN),
        options=(_OUTPUT,),
        adapts=(value_portfolio,),
    ),
)
