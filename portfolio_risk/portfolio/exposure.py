"""A book on one day. This is the one place where factor moves become losses."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from portfolio_risk.errors import check_choice
from portfolio_risk.market.factors import BASIS_POINT, Factors
from portfolio_risk.numerics.arrays import Floats
from portfolio_risk.numerics.cached import cached_property
from portfolio_risk.portfolio.legs import Legs, spot_legs
from portfolio_risk.tables.abridged import largest

# The ways to split the risk of any book. "risk" parts the factors into prices and rates.
GROUPINGS = ("holding", "factor", "currency", "risk")
# Of a wide book, a sentence names so many holdings.
LARGEST_NAMED = 5


@dataclass(frozen=True, eq=False)
class Exposure:
    """What is held on one day, as a function of the factors. A gain is a negative loss.

    Attributes
    ----------
    factors
        Those whose moves it is given, in the order of their rows.
    holdings, sizes, legs
        Each holding's name, the units held of it, and what one unit consists of.
    unit, value
        ``"fraction"`` of a value of 1, or ``"amount"`` with the book's net value.
    gains
        What a unit of each holding earns if nothing moves, where the carry counts; else None.
    kind
        What the holdings are, as a table's heading.
    held_since
        The date of the book, if it has one.
    """

    factors: Factors
    holdings: tuple[str, ...]
    sizes: Floats
    legs: Legs
    unit: str
    value: float
    gains: Floats | None = None
    kind: str = "asset"
    held_since: dt.date | None = None

    @classmethod
    def spot(cls, assets: tuple[str, ...], values: Floats, unit: str) -> "Exposure":
        """So much value in each of these prices."""
        value = 1.0 if unit == "fraction" else math.fsum(values)
        return cls(Factors(assets), assets, values, spot_legs(len(assets)), unit, value)

    @cached_property
    def _whole(self) -> Legs:
        return self.legs.merged(self.sizes)

    @cached_property
    def values(self) -> Floats:
        """Each holding's value."""
        return self.sizes * np.bincount(self.legs.owner, self.legs.worth, len(self.sizes))

    @property
    def gross(self) -> float:
        """The size of the long and the short legs together."""
        return float(np.abs(self._whole.worth).sum())

    @property
    def exposed(self) -> NDArray[np.bool_]:
        """True in the row of each factor that the book depends on."""
        held = self._whole.leg
        rows = self.legs.rows[held][self.legs.loadings[held] != 0]
        return np.isin(np.arange(len(self.factors.names)), rows)

    @property
    def unit_currencies(self) -> dict[str, Floats]:
        """By currency, what one unit of each holding has in it. A spot asset counts as one."""
        return dict(zip(self.holdings, np.eye(len(self.holdings)), strict=True))

    @property
    def currencies(self) -> dict[str, float]:
        """The value in each currency."""
        return dict(zip(self.holdings, self.values.tolist(), strict=True))

    @property
    def unit_dv01s(self) -> dict[str, Floats]:
        """By curve, the loss on one unit of each holding if all its rates rise by a basis point."""
        found: dict[str, Floats] = {}
        if self.factors.rates:
            slopes = self.legs.slopes(len(self.factors.names)).T
            for name, slope in zip(self.factors.names, slopes, strict=True):
                if name in self.factors.rates:
                    curve = name.partition(":")[0]
                    found[curve] = found.get(curve, 0.0) - BASIS_POINT * slope
        return found

    @property
    def dv01s(self) -> dict[str, float]:
        """By curve, the book's loss if all its zero rates rise by one basis point."""
        return {curve: float(self.sizes @ each) for curve, each in self.unit_dv01s.items()}

    def labelled(self, by: str) -> Sequence[str]:
        """Each holding's entry in that column of its table."""
        check_choice("--by", by, GROUPINGS)
        return self.holdings

    @property
    def duration(self) -> float | None:
        """In years; None for a book with no positive net value."""
        return self.share(math.fsum(self.dv01s.values()) / BASIS_POINT)

    def part(self, holding: str) -> "Exposure":
        """That holding alone, with its own value; nothing, if there is none of that name."""
        chosen = np.array([name == holding for name in self.holdings])
        value = float(self.values[chosen].sum())
        return replace(self, sizes=self.sizes * chosen, value=value)

    def resized(self, sizes: Floats) -> "Exposure":
        """Other amounts of the same holdings, measured against the same value."""
        return replace(self, sizes=sizes)

    def carry(self, horizon: int) -> float | None:
        """What it earns over so many days if nothing moves; None for a spot book."""
        return None

    def carry_remark(self, horizon: int) -> str:
        """The carry, and whether the losses count it, in a sentence."""
        counted = "leave out" if self.gains is None else "count"
        return (
            f"Carry over the horizon, if curves and prices stay as they are: "
            f"{self.carry(horizon) or 0.0:+{self.format}}, which the losses {counted}."
        )

    def over(self, horizon: int) -> "Exposure":
        """As it stands after so many days, if its carry counts."""
        return self

    @property
    def carried(self) -> Floats:
        """The carry that is taken off each holding's loss."""
        return np.zeros(len(self.sizes)) if self.gains is None else self.sizes * self.gains

    def without_carry(self) -> "Exposure":
        """For methods that revalue the book on single past days, and take the carry off later."""
        return self if self.gains is None else replace(self, gains=None)

    @cached_property
    def slopes(self) -> Floats:
        """Each holding's gain for a small move of each factor, per unit of it."""
        return self.sizes[:, None] * self.legs.slopes(len(self.factors.names))

    def losses(self, moves: Floats) -> Floats:
        """The book's loss in each column of ``moves``, which has a row a factor."""
        losses = self._whole.losses(moves)[0]
        return losses if self.gains is None else losses - self.carried.sum()

    def unit_losses(self, moves: Floats) -> Floats:
        """The loss on one unit of each holding: (holdings, scenarios)."""
        losses = self.legs.losses(moves)
        return losses if self.gains is None else losses - self.gains[:, None]

    def holding_losses(self, moves: Floats) -> Floats:
        """Each holding's loss: (holdings, scenarios). The rows add up to ``losses``."""
        return self.sizes[:, None] * self.unit_losses(moves)

    def each_holding(self, moves: Floats) -> Iterator[tuple[int, Floats]]:
        """The rows of ``holding_losses`` with their numbers, in any order and bounded memory."""
        carried = self.carried
        for i, losses in self.legs.each_owner(moves):
            yield i, self.sizes[i] * losses - carried[i]

    def gathered(self, labels: Sequence[str], kind: str) -> "Exposure":
        """The same book, with the holdings that share a label as one."""
        numbers = {label: i for i, label in enumerate(dict.fromkeys(labels))}
        sizes = np.zeros((len(numbers), len(labels)))
        sizes[[numbers[label] for label in labels], np.arange(len(labels))] = self.sizes
        return self.mixes(tuple(numbers), sizes, kind)

    def mixes(self, names: tuple[str, ...], sizes: Floats, kind: str) -> "Exposure":
        """A book of one each of these mixes. ``sizes`` has a row a mix and a column a holding."""
        mix, holding = sizes.nonzero()
        worth = np.zeros((len(names), len(self.legs.rows)))
        np.add.at(worth, mix, sizes[mix, holding, None] * self.legs.matrix()[holding])
        legs = Legs.of_matrix(self.legs.rows, self.legs.loadings, worth)
        gains = None if self.gains is None else sizes @ self.gains
        held = names, np.ones(len(names)), legs
        return Exposure(self.factors, *held, self.unit, self.value, gains, kind)

    def grouped(self, by: str) -> "Exposure":
        """The same book, whose holdings are the groups that ``by`` names."""
        check_choice("--by", by, GROUPINGS)
        return self

    def share(self, amount: float) -> float | None:
        """As a fraction of the net value, where there is one beyond rounding."""
        return amount / self.value if self.value > 1e-9 * self.gross else None

    @property
    def currency(self) -> str:
        """That of its amounts, as a table's title names it."""
        return "the currency of the prices"

    @property
    def format(self) -> str:
        """The Python format that suits its losses."""
        if self.unit == "fraction":
            return ".3%"
        return ",.0f" if self.gross >= 1e5 else ",.6g"

    def describe(self) -> str:
        """The holdings, in a sentence."""
        spec = ".1%" if self.unit == "fraction" else self.format
        pairs = [pair for pair in zip(self.holdings, self.values, strict=True) if pair[1]]
        shown = [pairs[i] for i in largest([value for _, value in pairs], LARGEST_NAMED)]
        if rest := len(pairs) - len(shown):
            shown.append((f"{rest:,} others", self.values.sum() - sum(v for _, v in shown)))
        held = "; ".join(f"{name} {value:{spec}}" for name, value in shown)
        if self.unit == "fraction":
            return f"Portfolio: {held}."
        return f"Portfolio: net value {self.value:{spec}}. Value of each holding: {held}."
