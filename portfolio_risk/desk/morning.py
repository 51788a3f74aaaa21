"""The morning's questions together, as ``forecast`` and ``report`` ask them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from portfolio_risk.data.readers.limits import read_limits
from portfolio_risk.desk.change import Change, explain_change
from portfolio_risk.desk.limits import LimitUse, breach_by_trade, check_limits
from portfolio_risk.desk.relative import RelativeRisk, relative_risk
from portfolio_risk.desk.stressed import StressedRisk, stressed
from portfolio_risk.desk.trade import Trade, try_trade
from portfolio_risk.errors import Note
from portfolio_risk.market.history import price_index
from portfolio_risk.models.base import FittedModel
from portfolio_risk.numerics.levels import Levels
from portfolio_risk.portfolio.book import Book
from portfolio_risk.portfolio.relative import Relative
from portfolio_risk.tables.summary import Result


@dataclass(frozen=True)
class Morning:
    """The answers; None for a question that was not asked."""

    change: Change | None = None
    limits: LimitUse | None = None
    relative: RelativeRisk | None = None
    stressed: StressedRisk | None = None
    trade: Trade | None = None

    @property
    def results(self) -> list[Result]:
        """Those that there are, in the order in which they are shown."""
        return [each for each in vars(self).values() if each is not None]

    def to_dict(self) -> dict[str, Any]:
        """The keys that ``forecast --json`` gains."""
        return {key: value for each in self.results for key, value in each.to_dict().items()}

    def with_contributions(self, by: str) -> "Morning":
        """With the relative risk split as well."""
        return replace(self, relative=self.relative and self.relative.with_contributions(by))

    def breaches(self) -> list[Note]:
        """Those of the book, and any further ones that the trade would bring."""
        found = self.limits.breaches() if self.limits else []
        if self.trade and self.trade.after.limits:
            known = {note.subject for note in found}
            after = self.trade.after.limits.breaches()
            found += [breach_by_trade(note) for note in after if note.subject not in known]
        return found


@dataclass(frozen=True)
class Questions:
    """Each is as its own function takes it."""

    benchmark: Any = None
    limits: Any = None
    trade: Any = None
    since: Any = None
    stressed: bool = False

    def answered(
        self,
        fitted: FittedModel,
        book: Book,
        returns: Any,
        history: Any,
        levels: Levels,
        run: Mapping[str, Any],
    ) -> Morning:
        """``history`` holds the factors' levels, or is None; ``run``, horizon, paths and seed."""
        benchmark = None if self.benchmark is None else Relative(book, self.benchmark).benchmark
        limits = None if self.limits is None else read_limits(self.limits)
        found: dict[str, Any] = {}
        if self.since is not None:
            found["change"] = explain_change(fitted, book, returns, self.since, levels, **run)
        if limits is not None:
            found["limits"] = check_limits(fitted, book, limits, benchmark=benchmark, **run)
        if benchmark is not None:
            found["relative"] = relative_risk(fitted, book, benchmark, levels, **run)
        if self.stressed:
            past = price_index(returns) if history is None else history.loc[: str(fitted.as_of)]
            found["stressed"] = stressed(past, fitted.exposure(book), levels, run["horizon"])
        if self.trade is not None:
            beside: dict[str, Any] = {"benchmark": benchmark, "limits": limits}
            found["trade"] = try_trade(fitted, book, self.trade, levels, **beside, **run)
        return Morning(**found)
