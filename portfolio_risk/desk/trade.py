"""What a trade would do to the book, measured on the same scenarios as the book itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from portfolio_risk.data.door.frames import check_assets
from portfolio_risk.data.readers.limits import read_limits
from portfolio_risk.desk._risk_rows import risk_rows
from portfolio_risk.desk.limits import ROUNDING, LimitUse, state, uses_of
from portfolio_risk.desk.relative import tracking_error
from portfolio_risk.models.base import FittedModel
from portfolio_risk.numerics.levels import DEFAULT_LEVELS, Levels, percent
from portfolio_risk.portfolio.book import Book
from portfolio_risk.portfolio.combined import less_benchmark, with_trade
from portfolio_risk.portfolio.exposure import Exposure
from portfolio_risk.portfolio.relative import Relative
from portfolio_risk.portfolio.spot import as_book
from portfolio_risk.scenarios.request import FORECAST_PATHS, as_request
from portfolio_risk.tables import Summary, Table
from portfolio_risk.tables.summary import Result
from portfolio_risk.tables.table import figure


@dataclass(frozen=True, eq=False)
class Side:
    """The book before the trade, or after it. ``risk`` has a row a level."""

    value: float
    duration: float | None
    risk: list[dict[str, float]]
    relative: dict[str, Any] | None
    limits: LimitUse | None

    def to_dict(self) -> dict[str, Any]:
        figures: dict[str, Any] = {
            "value": self.value,
            "duration": self.duration,
            "risk": self.risk,
        }
        figures |= {"relative": self.relative} if self.relative else {}
        return figures | (self.limits.to_dict() if self.limits else {})


@dataclass(frozen=True, repr=False, eq=False)
class Trade(Result):
    """A book's figures before and after a trade. `try_trade` makes one.

    Attributes
    ----------
    before, after
        Each has the ``value``, the ``duration``, the ``risk`` by level, and where they were asked
        for the ``relative`` risk and the ``limits``.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> prices = pr.sample_prices()[["USD", "GBP"]].tail(1001)
    >>> fitted = pr.models.EWMA().fit(pr.log_returns(prices))
    >>> book = pr.Portfolio(positions={"USD": 5e6, "GBP": 3e6}, prices=prices)
    >>> trade = pr.desk.try_trade(fitted, book, {"USD": -1e6})
    >>> print(f"{trade.after.value - trade.before.value:,.0f}")
    -914,160
    """

    before: Side
    after: Side
    _format: str
    _description: str

    def to_dict(self) -> dict[str, Any]:
        return {"before": self.before.to_dict(), "after": self.after.to_dict()}

    def _figures(self, side: Side) -> dict[str, tuple[float | None, str]]:
        figures: dict[str, tuple[float | None, str]] = {"Value": (side.value, self._format)}
        if self.before.duration or self.after.duration:
            figures["Duration"] = side.duration, ".2f"
        for row in side.risk:
            figures[f"VaR {percent(row['level'])}"] = row["var"], self._format
            figures[f"ES {percent(row['level'])}"] = row["es"], self._format
        if side.relative:
            figures["Tracking error"] = side.relative["tracking_error"], ".2%"
        return figures

    def summary(self) -> Summary:
        rows, after = [], self._figures(self.after)
        for name, (old, spec) in self._figures(self.before).items():
            new = after[name][0]
            change = None if old is None or new is None else new - old
            rows.append([name, figure(old, spec), figure(new, spec), figure(change, "+" + spec)])
        note = f"Both are measured on the same scenarios. {self._description}"
        tables = [Table("With the trade", ["Figure", "Before", "After", "Change"], rows, note=note)]
        if self.before.limits and self.after.limits:
            limits = [
                [new.name, *(figure(u.value, u.format) for u in (old, new)), new.used, state(new)]
                for old, new in zip(self.before.limits.uses, self.after.limits.uses, strict=True)
            ]
            columns = ["Limit", "Before", "After", "Used", "State"]
            tables.append(Table("Limits with the trade", columns, limits, {"Used": ".0%"}))
        return Summary("The trade", tables)


def _traded(fitted: FittedModel, book: Book, trade: Any) -> Exposure:
    changes = trade if isinstance(trade, Book) else book.traded(trade)
    if isinstance(changes, Book):
        return fitted.exposure(changes)
    check_assets(list(changes), fitted.assets, "the model has")
    values = np.array([changes.get(name, 0.0) for name in fitted.assets])
    return Exposure.spot(fitted.assets, values, "fraction")


def _describe(trade: Exposure) -> str:
    spec = "+" + (".1%" if trade.unit == "fraction" else trade.format)
    added = {name: x for name, x in trade.currencies.items() if abs(x) > ROUNDING * trade.gross}
    parts = [f"{name} {value:{spec}}" for name, value in added.items()]
    if not parts:
        return "The trade adds no value in any currency."
    return f"The change in value, split by currency: {'; '.join(parts)}."


def try_trade(
    fitted: FittedModel,
    portfolio: Book | None,
    trade: Any,
    levels: Levels = DEFAULT_LEVELS,
    *,
    benchmark: Any = None,
    limits: Any = None,
    horizon: int = 1,
    paths: int = FORECAST_PATHS,
    seed: int = 0,
) -> Trade:
    """The book's figures before and after a trade, on the same scenarios.

    Parameters
    ----------
    fitted, portfolio
        A fitted model, and the book.
    trade
        What is added, as a file, a DataFrame or a mapping in the book's own terms: instruments,
        units, or changes of weight. Nothing pays for it unless it lists that too.
    benchmark, limits
        As for `relative_risk` and `check_limits`.
    levels, horizon, paths, seed
        As for `FittedRiskModel.forecast`.

    Returns
    -------
    Trade
        The two sets of figures.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> returns = pr.log_returns(pr.sample_prices()).tail(1000)
    >>> fitted, book = pr.models.EWMA().fit(returns), {"USD": 0.6, "GBP": 0.4}
    >>> trade = pr.desk.try_trade(fitted, book, {"USD": -0.2, "GBP": 0.2}, levels=0.99)
    >>> print(f"VaR from {trade.before.risk[0]['var']:.2%} to {trade.after.risk[0]['var']:.2%}")
    VaR from 0.57% to 0.47%
    """
    book, request = as_book(portfolio), as_request(levels, horizon, paths, seed, len(fitted.assets))
    held = fitted.exposure(book)
    added = _traded(fitted, book, trade)
    both: Sequence[Exposure] = held, with_trade(held, added)
    actives: Sequence[Exposure] = ()
    if benchmark is not None:
        target = fitted.exposure(Relative(book, benchmark).benchmark)
        actives = [less_benchmark(each, target) for each in both]
    found = fitted.distributions([*both, *actives], request)
    rules = None if limits is None else read_limits(limits)

    def side(i: int) -> Side:
        relative = None
        if actives:
            relative = {
                "tracking_error": tracking_error(found[2 + i], both[i].value, request.horizon),
                "risk": risk_rows(found[2 + i], request.levels),
            }
        active = actives[i] if actives else None
        uses = uses_of(fitted, both[i], active, rules, request) if rules else None
        risk = risk_rows(found[i], request.levels)
        return Side(both[i].value, both[i].duration, risk, relative, uses)

    return Trade(side(0), side(1), held.format, _describe(added))
