"""The model that AUTO_FIT returns: a fitted surface, three models of its future, and their uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlmort.core import limits
from xlmort.core.arrays import Floats, Ints
from xlmort.core.record import Record, Section, damaged
from xlmort.estimation.fit import death_rates
from xlmort.estimation.summary import Summary, read_sentences, sentences_section
from xlmort.models.auto.outlook import MODELS, Outlook
from xlmort.models.auto.surface import Surface
from xlmort.models.auto.uncertainty import Uncertainty
from xlmort.projection.basis import Basis
from xlmort.projection.closure import Closure, read_closure
from xlmort.projection.gaussian import Gaussian
from xlmort.projection.level import LevelModel
from xlmort.projection.scenarios import Projection

_CHANGES = ("change in age model", "change in cohort model")
_LARGEST_CHANGE = 0.5
"""In ln m, in one year."""


@dataclass(frozen=True, eq=False, repr=False)
class AutoModel(LevelModel):
    """The `surface` gives past rates, and the `outlook` those from its starting year on.

    `shares` are the weights of the outlook's three models. Central rates take the weighted mean of their
    ln m, and distributions their mixture. `choices` say in words what the fit chose.
    """

    kind = "auto"

    audit: Summary
    choices: tuple[str, ...]
    surface: Surface
    outlook: Outlook
    shares: Floats
    uncertainty: Uncertainty
    closure: Closure

    @property
    def summary(self) -> Summary:
        return self.audit

    @property
    def fitted_ages(self) -> tuple[int, int]:
        return int(self.surface.ages[0]), int(self.surface.ages[-1])

    @property
    def year_range(self) -> tuple[int, int]:
        return int(self.surface.years[0]), int(self.surface.years[-1])

    def components(self) -> Sequence[tuple[float, Basis]]:
        alone = zip(self.shares.tolist(), np.eye(len(MODELS)), strict=True)
        return [(share, replace(self, shares=only)) for share, only in alone if share > 0]

    def project_fitted(self, ages: Ints, years: Ints, known_until: int | None) -> Projection:
        return Projection.of(self.log_rates(ages, years, known_until), partial(death_rates, "log"))

    def log_rates(self, ages: Ints, years: Ints, known_until: int | None) -> Gaussian:
        start, rows = self.outlook.start_year, ages - self.fitted_ages[0]
        ahead = np.maximum(years - start, 0)
        horizon = int(ahead.max())
        central = self.outlook.log_rates(self.shares, horizon)[rows, ahead]
        if (past := years < start).any():
            central[past] = self.surface.log_rates()[rows[past], years[past] - self.year_range[0]]
        known = 0 if known_until is None else min(max(known_until - start, 0), horizon)
        if known == horizon:
            return Gaussian.certain(central)
        errors = self.uncertainty.errors(ages, ahead, self.surface, start, known)
        return replace(errors, mean=central).from_source(f"{self.audit.cells} {self.kind}")

    def record(self) -> Record:
        surface, outlook = self.surface, self.outlook
        settings, statistics, warnings, *cell_weights = self.audit.sections()
        projection = {
            "starting year": outlook.start_year,
            "drift": outlook.drift,
            "added drift of cohort model": outlook.cohort_drift,
            **{
                f"share of {name} model": share
                for name, share in zip(MODELS, self.shares.tolist(), strict=True)
            },
            **self.uncertainty.items(),
        }
        by_age: dict[str, Floats | Ints] = {
            "age": surface.ages,
            "alpha": surface.alpha,
            "beta": surface.beta,
            "starting rate": outlook.start,
            "past pace": outlook.past,
            "recent pace": outlook.recent,
        }
        changes = dict(zip(_CHANGES, outlook.by_cohort, strict=True))
        return Record(
            self.kind,
            [
                sentences_section("choice", self.choices),
                warnings,
                settings,
                statistics,
                Section.of_items("projection", projection),
                self.closure.section(),
                *cell_weights,
                Section.of_columns("by age", by_age),
                Section.of_columns("by year", {"year": surface.years, "kappa": surface.kappa}),
                Section.of_columns(
                    "by cohort", {"cohort": surface.cohorts, "gamma": surface.gamma, **changes}
                ),
            ],
        )

    @classmethod
    def from_record(cls, record: Record) -> "AutoModel":
        by_age, by_year, by_cohort = record["by age"], record["by year"], record["by cohort"]
        surface = Surface(
            by_age.labels(0, limits.MAX_AGE),
            by_year.labels(limits.FIRST_YEAR, limits.LAST_YEAR),
            by_age.column("alpha"),
            _changes(by_age, "beta"),
            by_year.column("kappa"),
            by_cohort.column("gamma"),
        )
        if not np.array_equal(by_cohort.column("cohort"), surface.cohorts):
            raise damaged(f"[by cohort] must run from {surface.cohorts[0]} to {surface.cohorts[-1]}")
        if (start := by_age.column("starting rate")).min() <= 0:
            raise damaged(
                f"the starting rate at age {surface.ages[start.argmin()]} in [by age] is not above 0"
            )
        projection = record["projection"]
        outlook = Outlook(
            ages=surface.ages,
            start_year=projection.whole("starting year", surface.years[0], surface.years[-1]),
            start=start,
            drift=projection.number("drift", -_LARGEST_CHANGE, _LARGEST_CHANGE),
            past=_changes(by_age, "past pace"),
            by_age=surface.beta,
            recent=_changes(by_age, "recent pace"),
            cohort_drift=projection.number("added drift of cohort model", -_LARGEST_CHANGE, _LARGEST_CHANGE),
            first_cohort=int(surface.cohorts[0]),
            by_cohort=np.array([_changes(by_cohort, name) for name in _CHANGES]),
        )
        shares = np.array([projection.number(f"share of {name} model", 0) for name in MODELS])
        if not shares.any():
            raise damaged("one of the models' shares in [projection] must be above 0")
        return cls(
            Summary.from_record(record),
            read_sentences(record["choices"]),
            surface,
            outlook,
            shares if abs(shares.sum() - 1) < 1e-14 else shares / shares.sum(),
            Uncertainty.from_section(projection),
            read_closure(record["closure"], (int(surface.ages[0]), int(surface.ages[-1]))),
        )


def _changes(section: Section, column: str) -> Floats:
    """Return a column of yearly changes in ln m."""
    if np.abs(values := section.column(column)).max() > _LARGEST_CHANGE:
        raise damaged(f"'{column}' in [{section.name}] changes ln m by more than {_LARGEST_CHANGE} a year")
    return values
