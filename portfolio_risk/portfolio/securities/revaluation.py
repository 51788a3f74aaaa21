"""The exposure of a book of instruments, which can age, and be split in several ways."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from portfolio_risk.market.market import Close
from portfolio_risk.numerics.arrays import Floats
from portfolio_risk.portfolio.by_factor import ByFactor, factor_groups
from portfolio_risk.portfolio.exposure import Exposure
from portfolio_risk.portfolio.legs import Legs
from portfolio_risk.portfolio.securities.flows import Flows

TRADING_DAYS_A_YEAR = 252


@dataclass(frozen=True, eq=False, kw_only=True)
class Revaluation(Exposure):
    """Payments at one close.

    Attributes
    ----------
    flows, spreads, close
        What one unit of each holding pays; its spread over the curve; and the market.
    base
        The currency of the figures.
    ages
        Whether ``over`` lets the horizon pass.
    labels
        Gives each holding's entry in a column of its table.
    """

    flows: Flows
    spreads: Floats
    close: Close
    kind: str = "holding"
    base: str
    ages: bool
    labels: Callable[[str], Sequence[str]]
    # The payments behind the legs, once a horizon has passed.
    later: Flows | None = None

    @cached_property
    def _worth(self) -> Floats:
        return self.flows.worth(self.close, self.spreads)

    @cached_property
    def values(self) -> Floats:
        return self.sizes * self.flows.by_owner(self._worth)

    @property
    def gross(self) -> float:
        return float(np.abs(self._worth * self.sizes[self.flows.owner]).sum())

    @property
    def unit_currencies(self) -> dict[str, Floats]:
        totals, owner = dict[str, Floats](), self.flows.owner
        for stream, part in self.flows.parts():
            own = np.bincount(owner[part], self._worth[part], len(self.sizes))
            totals[stream.currency] = totals.get(stream.currency, 0.0) + own.astype(float)
        return totals

    @property
    def currencies(self) -> dict[str, float]:
        """The value in each currency, with a forward's two sides apart. They add up."""
        return {name: float(self.sizes @ each) for name, each in self.unit_currencies.items()}

    def labelled(self, by: str) -> Sequence[str]:
        return self.holdings if by == "holding" else self.labels(by)

    @property
    def currency(self) -> str:
        return self.base or super().currency

    def _aged(self, horizon: int) -> tuple[Flows, Floats, Floats]:
        """The payments after the horizon, their worth on unchanged curves, and each unit's gain."""
        flows = self.flows.aged(horizon / TRADING_DAYS_A_YEAR)
        worth = flows.worth(self.close, self.spreads)
        return flows, worth, flows.by_owner(worth - self._worth)

    def carry(self, horizon: int) -> float:
        return math.fsum(self.sizes * self._aged(horizon)[2])

    def over(self, horizon: int) -> Exposure:
        if not self.ages:
            return self
        flows, worth, gains = self._aged(horizon)
        return replace(self, legs=flows.legs(self.factors.names, worth), gains=gains, later=flows)

    def grouped(self, by: str) -> Exposure:
        if by == "currency":
            return self._by_currency()
        if by in ("factor", "risk"):
            return ByFactor.of(self, factor_groups(self.factors, self.currencies, by), by)
        if by == "holding":
            return self
        return self.gathered(self.labels(by), by)

    def _by_currency(self) -> Exposure:
        """A forward is in two groups. Interest counts in the currency of the holding's payments."""
        names = list(self.currencies)
        whole = self.legs.merged(self.sizes)
        amounts = np.zeros((len(names), len(whole.rows)))
        owner = np.array(
            [names.index(currency) for currency in (self.later or self.flows).leg_currencies]
        )
        amounts[owner[whole.leg], whole.leg] = whole.worth
        legs = Legs.of_matrix(whole.rows, whole.loadings, amounts)
        gains = None
        if self.gains is not None:
            gains = amounts.sum(axis=1) - list(self.currencies.values())
        ones = np.ones(len(names))
        return Exposure(
            self.factors, tuple(names), ones, legs, self.unit, self.value, gains, "currency"
        )

    def describe(self) -> str:
        spec, count = self.format, len(self.holdings)
        held = "; ".join(f"{name} {value:{spec}}" for name, value in self.currencies.items())
        worth = f"{self.base} {self.value:{spec}}".strip()
        split = f"By currency, in {self.base}" if self.base else "By currency"
        return f"Portfolio: {count:,} holding{'s' * (count > 1)} worth {worth}. {split}: {held}."
