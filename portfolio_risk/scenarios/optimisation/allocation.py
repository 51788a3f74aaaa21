"""The mix of least ES, beside the one held."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from portfolio_risk.numerics.arrays import Floats
from portfolio_risk.numerics.levels import percent
from portfolio_risk.portfolio.exposure import Exposure
from portfolio_risk.portfolio.menu import Menu
from portfolio_risk.tables import Summary, Table
from portfolio_risk.tables.abridged import abridged, largest
from portfolio_risk.tables.summary import Result
from portfolio_risk.tables.table import figure

# The assets shown along the frontier of a wide book.
FRONTIER_COLUMNS = 8


@dataclass(frozen=True, eq=False)
class Mix:
    """Weights, with their risk in the portfolio's unit and their mean simple return."""

    weights: Floats
    var: float
    es: float
    expected_return: float


@dataclass(frozen=True, repr=False, eq=False)
class Allocation(Result):
    """The weights of least ES, from ``optimize``. VaR and ES are in the portfolio's unit.

    They minimise a + E[max(loss − a, 0)] / (1 − level), over the weights and a number a
    (Rockafellar and Uryasev, 2000).

    Attributes
    ----------
    level, horizon, as_of
        The confidence level, the days covered and the last day of the data.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> returns = pr.log_returns(pr.sample_prices()).tail(1000)
    >>> best = pr.Scenarios(returns).optimize(bounds=(0.1, 0.5))
    >>> best.weights.round(2).to_dict()
    {'USD': 0.22, 'GBP': 0.5, 'JPY': 0.18, 'ZAR': 0.1}
    >>> print(f"ES from {best.es_before:.2%} to {best.es:.2%}")
    ES from 0.81% to 0.70%
    """

    level: float
    horizon: int
    as_of: Any
    menu: Menu
    before: Mix
    after: Mix
    _frontier: tuple[Mix, ...]
    _fresh: bool

    @property
    def exposure(self) -> Exposure:
        """The book before any trade."""
        return self.menu.exposure

    @cached_property
    def trades(self) -> pd.DataFrame:
        """What to buy and sell, as ``--trade`` and ``try_trade`` read it."""
        return self.menu.trades(self.after.weights)

    def chosen(self, mix: Mix) -> pd.Series:
        """A mix's weights by name. Of a hedge, the book itself is no choice."""
        weights = pd.Series(mix.weights, list(self.menu.names), name="weight", copy=True)
        return weights.iloc[int(self.menu.hedging) :]

    @property
    def weights(self) -> pd.Series:
        """The new weights, by asset. Of a hedge: each currency's sale, as a share of value."""
        return self.chosen(self.after)

    @property
    def es(self) -> float:
        """The ES of the new weights."""
        return self.after.es

    @property
    def es_before(self) -> float:
        """The ES of the portfolio held."""
        return self.before.es

    @property
    def turnover(self) -> float:
        """Σ|new weight − old weight|."""
        return float(np.abs(self.after.weights - self.before.weights).sum())

    @property
    def frontier(self) -> pd.DataFrame:
        """A row a point: expected return, ES, and the weights."""
        rows = [[mix.expected_return, mix.es, *self.chosen(mix)] for mix in self._frontier]
        return pd.DataFrame(rows, columns=["expected_return", "es", *self.weights.index])

    def _figures(self, mix: Mix) -> dict[str, Any]:
        book = self.menu.book(mix.weights)
        return vars(mix) | {
            "weights": self.chosen(mix).to_dict(),
            "shares": {name: value / book.value for name, value in book.currencies.items()},
            "duration": book.duration,
        }

    def trades_table(self) -> Table:
        """``trades``, with None in the empty cells."""
        cells = self.trades.to_numpy(dtype=object, na_value=None)
        return Table("Trades", list(self.trades), cells.tolist())

    def to_dict(self) -> dict[str, Any]:
        trades = self.trades_table()
        return {
            "as_of": self.as_of,
            "horizon": self.horizon,
            "level": self.level,
            "unit": self.exposure.unit,
            "value": self.exposure.value,
            **self._figures(self.after),
            "turnover": self.turnover,
            "before": self._figures(self.before),
            "frontier": list(map(self._figures, self._frontier)),
            "relative": self.menu.benchmark is not None,
            "trades": [dict(zip(trades.columns, row, strict=True)) for row in trades.rows],
        }

    def _weights_table(self) -> Table:
        old, new, spec = self.before.weights, self.after.weights, self.exposure.format
        kind = self.exposure.kind
        columns = {kind.capitalize(): self.menu.names, "Held": old, "Least ES": new}
        columns["Change"] = new - old
        if self.exposure.unit == "amount":
            columns["Value to buy"] = (new - old) * self.exposure.value
        formats = {"Held": ".2%", "Least ES": ".2%", "Change": "+.2%", "Value to buy": spec}
        rows = [
            row for row in zip(*columns.values(), strict=True) if kind == "asset" or any(row[1:])
        ]
        note = f"Turnover: {self.turnover:.1%}."
        if any(self.menu.fixed):
            note += " A forward's weight is its size; it is kept unless a bound names it."
        # Of a book of instruments, a reader wants the trades.
        sizes = np.abs([row[1:3] if kind == "asset" else row[3:4] for row in rows]).max(axis=1)
        table = Table("Weights", list(columns), rows, formats, note)
        return abridged(table, sizes, "weight" if kind == "asset" else "change", list(formats))

    def _hedges_table(self) -> Table:
        old, new = (self._figures(mix)["shares"] for mix in (self.before, self.after))
        amounts = self.exposure.unit == "amount"
        rows = [
            [name, old[name], sold, new[name], *[sold * self.exposure.value] * amounts]
            for name, sold in self.weights.items()
        ]
        formats = dict.fromkeys(("Held", "Sold", "Left open"), ".2%")
        formats |= {"Value to sell": self.exposure.format} if amounts else {}
        note = "As shares of the book's value. A negative sale is a purchase."
        return Table("Hedges", ["Currency", *formats], rows, formats, note)

    def _make_up_table(self) -> Table:
        old, new = (self._figures(mix) for mix in (self.before, self.after))
        rows = [
            [name, figure(share, ".1%"), figure(new["shares"][name], ".1%")]
            for name, share in old["shares"].items()
        ]
        rows.append(["Duration", *(figure(each["duration"], ".2f") for each in (old, new))])
        return Table("Currency shares and duration", ["Figure", "Held", "Least ES"], rows)

    def summary(self) -> Summary:
        assets, spec = list(self.weights.index), self.exposure.format
        tables = [self._hedges_table() if self.menu.hedging else self._weights_table()]
        if self.exposure.kind != "asset" and not self.menu.hedging:
            tables.append(self._make_up_table())
        against = " against the benchmark" * (self.menu.benchmark is not None)
        formats = {"VaR": spec, "ES": spec, "Expected return": ".4%"}
        mixes = {"Held": self.before, "Least ES": self.after}
        risk = Table(
            f"Risk at {percent(self.level)}{against}",
            ["Mix", *formats],
            [[name, mix.var, mix.es, mix.expected_return] for name, mix in mixes.items()],
            formats,
            "VaR and ES are measured on fresh scenarios, not those optimised."
            if self._fresh
            else "VaR and ES are measured on the scenarios optimised, which flatters the new mix.",
        )
        tables.append(risk)
        if self._frontier:
            curve = self.frontier.to_numpy()
            shown = largest(np.abs(curve[:, 2:]).max(axis=0), FRONTIER_COLUMNS)
            names = ["Expected return", "ES", *(assets[i] for i in shown)]
            curve = np.hstack([curve[:, :2], curve[:, 2:][:, shown]])
            note = "Expected returns are far less certain than risks."
            note += " The JSON has the smaller weights too." * (len(shown) < len(assets))
            formats = dict.fromkeys(assets, ".1%") | formats
            tables.append(Table("Frontier", names, curve.tolist(), formats, note))
        after = "" if self.as_of is None else f" after {self.as_of}"
        what = "hedge" if self.menu.hedging else "mix"
        return Summary(f"The {what} of least {self.horizon}-day ES{against}{after}", tables)
