"""Model risk: a value's distribution under a weighted mixture of models (Denuit, 2009)."""

from collections.abc import Callable
from functools import cache, partial
from typing import Annotated, Literal, Unpack, cast

import numpy as np
import pandas as pd
from numpy.polynomial.hermite_e import hermegauss

from xlmort.assessment.blending import ModelWeightOptions, model_weights
from xlmort.assessment.candidates import Models, named
from xlmort.assessment.comparison import weight_notes
from xlmort.core import checks, work
from xlmort.core.arrays import Numbers
from xlmort.core.options import Option
from xlmort.core.public import public
from xlmort.core.special import normal_cdf
from xlmort.projection.basis import Basis
from xlmort.valuation.contracts.contract import ContractOptions
from xlmort.valuation.expectancy import ExpectancyOptions, expectancy_payoff
from xlmort.valuation.interest import Interest, as_curve
from xlmort.valuation.lives.life import LifeOptions, common_year
from xlmort.valuation.payoff import Payoff, mixture
from xlmort.valuation.policy import PolicyOptions, annuity_payoff
from xlmort.valuation.quantiles.methods import quantiles
from xlmort.valuation.quantiles.tight import tight
from xlmort.valuation.results import numbers_of

_NODES = 11


class AverageOptions(LifeOptions, ContractOptions, ModelWeightOptions, total=False):
    """The valuation, the contract, and how the models are weighted."""

    measure: Annotated[Literal["annuity", "life_expectancy"] | None, Option("What is valued.", "annuity")]


@public
def model_average(
    models: Models, age: float, prob: float | Numbers, interest: Interest, **options: Unpack[AverageOptions]
) -> pd.DataFrame:
    """Return each model's weight and its distribution of the value, then those of the mixture.

    The mixture's variance is the weighted variance plus the variance of the means, which is model risk.

    Returns
    -------
    DataFrame
        A row for each model, and one for their mixture.

    Examples
    --------
    >>> import xlmort
    >>> deaths, exposures = xlmort.sample_data("male")
    >>> model = xlmort.lc_fit(deaths, exposures, ages=(55, 89))
    >>> cbd = xlmort.mr_fit(deaths, exposures, "M5", ages=(55, 89))
    >>> table = xlmort.model_average([model, cbd], 65, 0.995, 0.03, date="2027-01-01", weighting="equal")
    >>> table["mean"].round(2)
    model
    LC         13.76
    M5         13.87
    average    13.82
    Name: mean, dtype: float64
    """
    found, probs = named(models), np.array(numbers_of("prob", prob))
    weighting, weights = model_weights(found, options, "bic")
    payoff = _payoff(age, interest, {**options, "year": common_year(list(found.values()), options)})
    nodes, masses = hermegauss(_NODES)
    masses /= masses.sum()
    rows, parts = [], []
    quantiles_of = partial(quantiles, options={}, approximate=cache(tight))
    with work.repeated(2 * len(found)):
        for model, weight in zip(found.values(), weights, strict=True):
            payoffs = mixture(model, payoff)
            curve, asked = np.split(
                quantiles_of(payoffs, np.concatenate([normal_cdf(nodes), probs])), [_NODES]
            )
            mean = masses @ curve
            rows.append([weight, payoff(model).central(), mean, masses @ (curve - mean) ** 2, np.nan, *asked])
            parts += [(weight * share, part) for share, part in payoffs if weight > 1e-13]
    _, central, means, variances = np.array(rows)[:, :4].T
    between = weights @ (means - weights @ means) ** 2
    rows.append(
        [
            1,
            weights @ central,
            weights @ means,
            weights @ variances + between,
            between,
            *quantiles_of(parts, probs),
        ]
    )
    columns = ["weight", "central", "mean", "variance", "between models", *probs.tolist()]
    table = pd.DataFrame(rows, pd.Index([*found, "average"], name="model"), pd.Index(columns))
    table["note"] = [*weight_notes(found, weights, weighting), f"Weights: {weighting}."]
    return table


def _payoff(age: float, interest: Interest, options: AverageOptions) -> Callable[[Basis], Payoff]:
    curve = as_curve(interest)
    spelled = str(options.get("measure", "annuity")).replace(" ", "_")
    if checks.choice("measure", spelled, ("annuity", "life_expectancy")) == "annuity":
        return lambda basis: annuity_payoff(basis, age, curve, cast(PolicyOptions, options))
    checks.refuse_unused(options, ContractOptions.__annotations__, "the measure is life expectancy")
    return lambda basis: expectancy_payoff(basis, age, cast(ExpectancyOptions, options))
