"""Models without a single kappa, such as blends. The mean level of mortality serves as their period index."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.record import Record
from xlmort.estimation.summary import Summary
from xlmort.projection.basis import Basis
from xlmort.projection.closure import Closure
from xlmort.projection.gaussian import Gaussian
from xlmort.projection.model import Model
from xlmort.projection.scenarios import CERTAIN_DEATH, Projection

IndexChange: TypeAlias = Callable[[Gaussian, Ints], Gaussian]
"""Maps indices by years, and those years, to the changed indices."""

_INDEX_AGES = 55, 89
_LOADING = (_INDEX_AGES[1], 110), (1.0, 0.0)
"""By age, how far ln m follows a change in the index."""


class LevelModel(Model):
    """A model whose period index is the mean of ln m at ages 55-89, or at those of them that it has."""

    def period_index(self, until: int, known_until: int | None = None) -> Gaussian:
        first, last = np.clip(_INDEX_AGES, *self.fitted_ages)
        ages, years = np.arange(first, last + 1), np.arange(self.year_range[0], until + 1)
        cells = self.log_rates(np.tile(ages, years.size), np.repeat(years, ages.size), known_until)
        shape = 1, years.size, ages.size
        factor = cells.factor.reshape(*shape, len(cells.shocks)).mean(axis=2)
        return Gaussian(cells.mean.reshape(shape).mean(axis=2), factor, cells.shocks)

    def log_rates(self, ages: Ints, years: Ints, known_until: int | None) -> Gaussian:
        """Return ln m of cells at fitted ages, as far as it is linear in the shocks."""
        cells = self.project(ages, years, known_until)
        return Gaussian(np.log(cells.central()), cells.log_gradient(), cells.shocks)

    def with_index(self, change: IndexChange) -> Model:
        """Return the model with its period index shifted.

        The shift is `change` applied to an index of zeros. If it has random shocks, they replace the model's.
        """
        return _Moved(self, change)


@dataclass(frozen=True, eq=False, repr=False)
class _Moved(LevelModel):
    model: Model
    change: IndexChange

    @property
    def closure(self) -> Closure:  # type: ignore[override]
        return self.model.closure

    @property
    def summary(self) -> Summary:
        return self.model.summary

    @property
    def fitted_ages(self) -> tuple[int, int]:
        return self.model.fitted_ages

    @property
    def age_range(self) -> tuple[int, int]:
        return self.model.age_range

    @property
    def year_range(self) -> tuple[int, int]:
        return self.model.year_range

    def project_fitted(self, ages: Ints, years: Ints, known_until: int | None) -> Projection:
        return self._project(ages, years, known_until)

    def _project(self, ages: Ints, years: Ints, known_until: int | None) -> Projection:
        cells, calendar = (
            self.model.project(ages, years, known_until),
            np.arange(years.min(), years.max() + 1),
        )
        index = self.change(Gaussian.certain(np.zeros((1, calendar.size))), calendar)
        loading, at = np.interp(ages, *_LOADING), years - calendar[0]
        shift = Gaussian(loading * index.mean[0, at], loading[:, None] * index.factor[0, at], index.shocks)

        def moved(rates: Floats, by: Floats) -> Floats:
            return np.asarray(np.minimum(rates * np.exp(np.clip(by, -50, 50)), CERTAIN_DEATH))

        if not shift.shocks:
            return cells.then(lambda rates: moved(rates, shift.mean))
        central = cells.central()
        return Projection.of(shift, lambda by: moved(central, by))

    def record(self) -> Record:
        raise TypeError("A moved model is stored by the model that moves it.")

    @classmethod
    def from_record(cls, record: Record) -> Basis:
        raise TypeError("A moved model is stored by the model that moves it.")
