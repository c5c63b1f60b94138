"""The rules that give death rates above the last fitted age."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias, cast

import numpy as np

from xlmort.core import limits
from xlmort.core.arrays import Floats, Ints
from xlmort.core.record import Section, Value
from xlmort.projection.scenarios import CERTAIN_DEATH

Extension: TypeAlias = tuple[Ints, Ints, Callable[[Floats], Floats]]
"""The ages and years of the fitted rates that a closure needs, and a function from them to its rates."""

_CREDIBLE_FROM = 80
KANNISTO_AGES, KANNISTO_FEWEST = 11, 5


class Closure(ABC):
    """A rule for death rates above the last fitted age. It is applied anew in each scenario."""

    @abstractmethod
    def last_age(self, fitted: tuple[int, int]) -> int:
        """Return the last age with a rate, given the first and last fitted age."""

    @abstractmethod
    def extension(self, ages: Ints, years: Ints, fitted: tuple[int, int], first_year: int) -> Extension:
        """Return how to get the rates of cells above the fitted ages."""

    @abstractmethod
    def section(self) -> Section:
        """Return the stored form, which tells a reader the rule."""

    def settings(self) -> dict[str, Value]:
        """Return the options that make this closure, for a summary."""
        return {str(key): cast(Value, value) for key, value in self.section().rows if key != "rule"}

    def warnings(self, fitted: tuple[int, int]) -> tuple[str, ...]:
        """Return a warning if the fitted ages end too low for a closure to be credible."""
        if fitted[1] >= _CREDIBLE_FROM or self.last_age(fitted) == fitted[1]:
            return ()
        return (
            f"The fitted ages end at {fitted[1]}, too low for a closure to be credible: most deaths fall "
            f"at ages that it extrapolates. Fit to age {_CREDIBLE_FROM} or more, "
            f"or value only up to age {fitted[1] + 1}.",
        )


@dataclass(frozen=True)
class NoClosure(Closure):
    """Life ends one year after the last fitted age."""

    def last_age(self, fitted: tuple[int, int]) -> int:
        return fitted[1]

    def extension(self, ages: Ints, years: Ints, fitted: tuple[int, int], first_year: int) -> Extension:
        return ages, years, lambda rates: rates

    def section(self) -> Section:
        return Section.of_items("closure", {"close": "none", "rule": "life ends a year after the last age"})


@dataclass(frozen=True)
class DenuitGoderniaux(Closure):
    """ln q = c (130 - x)^2, with c fitted each year by least squares to the ages from `start` up.

    Younger ages improve faster, so in projected years that curve passes below the last fitted rate.
    Over `join` ages, c therefore moves in a straight line from the value that meets that rate.
    """

    start: int
    join: int = 10

    def last_age(self, fitted: tuple[int, int]) -> int:
        return max(fitted[1], limits.MAX_AGE - 1)

    def extension(self, ages: Ints, years: Ints, fitted: tuple[int, int], first_year: int) -> Extension:
        base = np.arange(np.clip(self.start, *fitted), fitted[1] + 1)
        distinct, position = np.unique(years, return_inverse=True)
        squares, target = (limits.MAX_AGE - base) ** 2.0, (limits.MAX_AGE - ages) ** 2.0
        share = np.minimum((ages - fitted[1]) / max(self.join, 1), 1.0)
        regression, of_fit, of_last = (
            squares / (squares @ squares),
            share * target,
            (1 - share) * target / squares[-1],
        )

        def extend(rates: Floats) -> Floats:
            log_q = _log_q(rates).reshape(len(rates), distinct.size, base.size)
            c = (log_q.reshape(-1, base.size) @ regression).reshape(len(rates), distinct.size)
            return _rates(c[:, position] * of_fit + log_q[:, position, -1] * of_last)

        return np.tile(base, distinct.size), np.repeat(distinct, base.size), extend

    def section(self) -> Section:
        rule = "ln q = c (130 - x)^2 above the last fitted age"
        items: dict[str, Value] = {"close_from": self.start, "close_join": self.join, "rule": rule}
        return Section.of_items("closure", {"close": "denuit-goderniaux", **items})


@dataclass(frozen=True)
class ToppingOut(Closure):
    """Along each cohort ln q is the parabola through its last two fitted ages and q = 1 at the age `end`."""

    end: int

    def last_age(self, fitted: tuple[int, int]) -> int:
        return self.end

    def extension(self, ages: Ints, years: Ints, fitted: tuple[int, int], first_year: int) -> Extension:
        past, span = ages - fitted[1], self.end - fitted[1]
        distinct, position = np.unique(years - past, return_inverse=True)
        of_last, of_before = (past + 1) * (span - past) / span, -past * (span - past) / (span + 1)

        def extend(rates: Floats) -> Floats:
            before, last = np.split(_log_q(rates), 2, axis=1)
            return _rates(before[:, position] * of_before + last[:, position] * of_last)

        # A cohort that passed the fitted ages before the data begin takes the rates of the first year.
        base_years = np.maximum(np.concatenate([distinct - 1, distinct]), first_year)
        return np.repeat([fitted[1] - 1, fitted[1]], distinct.size), base_years, extend

    def section(self) -> Section:
        rule = "along each cohort, ln q is a parabola from the last two fitted ages to q = 1 at close_age"
        return Section.of_items("closure", {"close": "haberman-renshaw", "close_age": self.end, "rule": rule})


@dataclass(frozen=True)
class Exponential(Closure):
    """Each year q = a exp(b x), through the last fitted age and q = 1 at the age `end`."""

    end: int

    def last_age(self, fitted: tuple[int, int]) -> int:
        return self.end

    def extension(self, ages: Ints, years: Ints, fitted: tuple[int, int], first_year: int) -> Extension:
        distinct, position = np.unique(years, return_inverse=True)
        share = (self.end - ages) / (self.end - fitted[1])
        return (
            np.full(distinct.size, fitted[1]),
            distinct,
            lambda rates: _rates(_log_q(rates)[:, position] * share),
        )

    def section(self) -> Section:
        rule = "q = a exp(b x) from the last fitted age to q = 1 at close_age"
        return Section.of_items("closure", {"close": "planchet", "close_age": self.end, "rule": rule})


@dataclass(frozen=True)
class Kannisto(Closure):
    """Each year logit m is the least-squares line through eleven ages from `start`, continued to `end`."""

    start: int
    end: int

    def last_age(self, fitted: tuple[int, int]) -> int:
        return self.end

    def extension(self, ages: Ints, years: Ints, fitted: tuple[int, int], first_year: int) -> Extension:
        # One column of a table may end before the others, and still needs enough ages for a line.
        start = max(fitted[0], min(self.start, fitted[1] - KANNISTO_FEWEST + 1))
        base = np.arange(start, min(start + KANNISTO_AGES, fitted[1] + 1))
        distinct, position = np.unique(years, return_inverse=True)
        centred, distance = base - base.mean(), ages - base.mean()

        def extend(rates: Floats) -> Floats:
            bounded = np.clip(rates, 1e-300, 1 - 1e-9).reshape(len(rates), distinct.size, base.size)
            logits = np.log(bounded / (1 - bounded))
            level, slope = logits.mean(axis=2), logits @ centred / (centred @ centred)
            odds_of_living = np.exp(np.minimum(-level[:, position] - slope[:, position] * distance, 700.0))
            return np.asarray(1 / (1 + odds_of_living))

        return np.tile(base, distinct.size), np.repeat(distinct, base.size), extend

    def section(self) -> Section:
        rule = "above the last fitted age, logit m is the line through the 11 ages from close_from"
        items: dict[str, Value] = {"close_from": self.start, "close_age": self.end, "rule": rule}
        return Section.of_items("closure", {"close": "kannisto", **items})


def _log_q(rates: Floats) -> Floats:
    result: Floats = np.negative(rates)
    np.subtract(1e-300, np.expm1(result, out=result), out=result)
    return np.log(result, out=result)


def _rates(log_q: Floats) -> Floats:
    return np.asarray(-np.log(np.maximum(-np.expm1(np.minimum(log_q, 0.0)), np.exp(-CERTAIN_DEATH))))
