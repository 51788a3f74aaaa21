"""How much of each limit a book uses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from portfolio_risk.data.readers.limits import Bound, Limit, check_fraction, read_limits
from portfolio_risk.desk.relative import tracking_error
from portfolio_risk.errors import DataWarning, InputError, Note, warn
from portfolio_risk.models.base import FittedModel
from portfolio_risk.numerics.levels import percent
from portfolio_risk.portfolio.book import Book
from portfolio_risk.portfolio.combined import less_benchmark
from portfolio_risk.portfolio.exposure import Exposure
from portfolio_risk.portfolio.relative import Relative
from portfolio_risk.portfolio.scopes import ACTIVE, scoped
from portfolio_risk.portfolio.spot import as_book
from portfolio_risk.scenarios.optimisation.allocation import Allocation
from portfolio_risk.scenarios.request import FORECAST_PATHS, Request, as_request
from portfolio_risk.tables import Summary, Table
from portfolio_risk.tables.summary import Result
from portfolio_risk.tables.table import figure, show

USUAL_LEVELS = {"var": 0.99, "es": 0.975}
BREACHED = "BREACHED"
NAMES = {"var": "VaR", "es": "ES", "tracking_error": "Tracking error"}
# A book that stands on a bound does not breach it through rounding.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Use:
    """One limit, with its figure and bounds in one unit. ``value`` is None if there is none."""

    measure: str
    scope: str
    level: float | None
    horizon: int | None
    value: float | None
    min: float | None
    max: float | None
    format: str

    @property
    def breached(self) -> bool:
        """A limit that cannot be measured is not shown to be kept."""
        if self.value is None:
            return True
        slack = ROUNDING * abs(self.value)
        too_low = self.min is not None and self.value + slack < self.min
        return too_low or (self.max is not None and self.value - slack > self.max)

    @property
    def used(self) -> float | None:
        """The share of the maximum; or of the way from the middle of a range to its nearer end."""
        if self.value is None or self.max is None:
            return None
        if self.min is None or self.min == 0:
            return self.value / self.max if self.max > 0 else None
        half = (self.max - self.min) / 2
        return abs(self.value - self.min - half) / half if half else None

    @property
    def name(self) -> str:
        words = [NAMES.get(self.measure, self.measure.capitalize())]
        words += [percent(self.level)] if self.level else []
        days = (
            f"{self.horizon} day{'s' * (self.horizon > 1)}" if self.level and self.horizon else ""
        )
        return ", ".join(filter(None, [" ".join(words), days, self.scope]))

    def to_dict(self) -> dict[str, Any]:
        figures = {key: value for key, value in vars(self).items() if key != "format"}
        return figures | {"used": self.used, "breached": self.breached}

    def shown(self, value: float | None) -> str:
        return show(value, self.format)


@dataclass(frozen=True, repr=False, eq=False)
class LimitUse(Result):
    """How much of each limit a book uses. `check_limits` makes one.

    A limit that cannot be measured counts as breached.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> returns = pr.log_returns(pr.sample_prices()).tail(1000)
    >>> limits = [{"measure": "share", "scope": "USD", "max": "50%"}]
    >>> use = pr.desk.check_limits(pr.models.EWMA().fit(returns), {"USD": 0.6, "GBP": 0.4}, limits)
    >>> [(note.kind, note.figures["value"]) for note in use.breaches()]
    [('limit_breached', 0.6)]
    """

    uses: tuple[Use, ...]
    title: str = "Limits"

    def breaches(self) -> list[Note]:
        """A note for each limit that is not kept."""
        wording = "The limit on {subject} is breached: it is {shown}, against {bounds}."
        return [
            Note(
                "limit_breached",
                wording,
                use.name,
                value=use.value,
                min=use.min,
                max=use.max,
                shown=use.shown(use.value) or "not measurable",
                bounds=" and ".join(
                    f"a {end}imum of {use.shown(bound)}"
                    for end, bound in (("min", use.min), ("max", use.max))
                    if bound is not None
                ),
            )
            for use in self.uses
            if use.breached
        ]

    def to_frame(self) -> pd.DataFrame:
        """A row a limit, with the columns of the JSON."""
        return pd.DataFrame(self.to_dict()["limits"])

    def to_dict(self) -> dict[str, Any]:
        return {"limits": [use.to_dict() for use in self.uses]}

    def summary(self) -> Summary:
        rows = [
            [
                use.name,
                *(figure(x, use.format) for x in (use.value, use.min, use.max)),
                use.used,
                state(use),
            ]
            for use in self.uses
        ]
        note = "Used: the share of the maximum, or of the way from a range's middle to its end."
        columns = ["Limit", "Now", "Min", "Max", "Used", "State"]
        return Summary(self.title, [Table(self.title, columns, rows, {"Used": ".0%"}, note)])


def state(use: Use) -> str:
    """As a table shows it."""
    return BREACHED if use.breached else "kept"


def _bound(bound: Bound | None, limit: Limit, book: Exposure) -> float | None:
    """In the unit of the measure; for VaR and ES, that of the book."""
    if bound is None:
        return None
    if limit.measure in USUAL_LEVELS and book.unit == "amount":
        if bound.relative:
            if book.share(1.0) is None:
                raise InputError("The book has no positive net value; give the bound as an amount.")
            return bound.value * book.value
        if 0 < bound.value < min(1, 1e-4 * book.gross):
            wording = "{subject}: {bound:g} is taken as an amount; for a share, write {share:g}%."
            figures = {"bound": bound.value, "share": 100 * bound.value}
            warn(Note("tiny_limit", wording, limit.place, **figures), DataWarning)
    elif limit.measure in USUAL_LEVELS:
        check_fraction(bound)
    return bound.value


def _subject(limit: Limit, book: Exposure, active: Exposure | None) -> Exposure:
    if limit.measure == "tracking_error" or limit.scope.casefold() in ACTIVE:
        if active is None:
            raise InputError(Note("no_benchmark", "This limit needs a {--benchmark}."))
        book = active
    return scoped(book, limit.scope)


def uses_of(
    fitted: FittedModel,
    book: Exposure,
    active: Exposure | None,
    limits: Sequence[Limit],
    request: Request,
) -> LimitUse:
    """``active`` is the book less its benchmark. Limits of one horizon share their scenarios."""
    uses, simulated = [], dict[int, dict[int, Exposure]]()
    for i, limit in enumerate(limits):
        try:
            part = _subject(limit, book, active)
            low, high = _bound(limit.low, limit, book), _bound(limit.high, limit, book)
        except InputError as error:
            raise InputError(f"{limit.place}: {error}") from None
        level = horizon = value = None
        spec = book.format if limit.measure in USUAL_LEVELS else ".2%"
        if limit.measure == "share":
            value, spec = book.share(float(part.values.sum())), ".1%"
        elif limit.measure == "duration":
            value, spec = part.duration if part.sizes.any() else 0.0, ".2f"
        else:
            level = USUAL_LEVELS.get(limit.measure) and (limit.level or USUAL_LEVELS[limit.measure])
            horizon = limit.horizon or request.horizon
            simulated.setdefault(horizon, {})[i] = part
        uses.append(Use(limit.measure, limit.scope, level, horizon, value, low, high, spec))
    for horizon, parts in simulated.items():
        levels = [uses[i].level or 0.5 for i in parts]
        asked = as_request(levels, horizon, request.paths, request.seed, len(fitted.assets))
        for i, losses in zip(parts, fitted.distributions(list(parts.values()), asked), strict=True):
            if level := uses[i].level:
                value = losses.var(level) if uses[i].measure == "var" else losses.es(level)
            else:
                value = tracking_error(losses, book.value, horizon)
            uses[i] = replace(uses[i], value=value + 0.0)
    return LimitUse(tuple(uses))


def check_limits(
    fitted: FittedModel,
    portfolio: Book | None,
    limits: Any,
    *,
    benchmark: Any = None,
    horizon: int = 1,
    paths: int = FORECAST_PATHS,
    seed: int = 0,
) -> LimitUse:
    """Each limit's figure, how much of it is used, and whether it is breached.

    Parameters
    ----------
    fitted, portfolio
        A fitted model, and the book.
    limits
        A file, a DataFrame or a list of mappings, with ``measure``, ``scope``, ``level``,
        ``horizon``, ``min`` and ``max``. The measures are ``var``, ``es``, ``tracking_error``,
        ``duration`` and ``share``.
    benchmark
        As for `relative_risk`; a limit on the tracking error needs one.
    horizon
        That of a limit that gives none.
    paths, seed
        Of the simulation.

    Returns
    -------
    LimitUse
        A row a limit.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> returns = pr.log_returns(pr.sample_prices()).tail(1000)
    >>> limits = [{"measure": "var", "max": "2%"}, {"measure": "share", "scope": "USD", "max": 0.5}]
    >>> use = pr.desk.check_limits(pr.models.EWMA().fit(returns), {"USD": 0.6, "GBP": 0.4}, limits)
    >>> use.to_frame()[["measure", "value", "max", "breached"]].round(3)
      measure  value   max  breached
    0     var  0.006  0.02     False
    1   share  0.600  0.50      True
    """
    book, request = as_book(portfolio), as_request(0.5, horizon, paths, seed, len(fitted.assets))
    active = None if benchmark is None else fitted.exposure(Relative(book, benchmark))
    return uses_of(fitted, fitted.exposure(book), active, read_limits(limits), request)


def breach_by_trade(breach: Note) -> Note:
    wording = "With the trade: {breach}"
    return Note("limit_breached_by_trade", wording, breach.subject, breach=breach)


def limits_after(
    fitted: FittedModel, allocation: Allocation, limits: Any, paths: int, seed: int
) -> LimitUse:
    """Their use once the optimiser's trades are made. It imposes none on VaR, ES or tracking."""
    menu = allocation.menu
    book = menu.book(allocation.after.weights)
    active = None if menu.benchmark is None else less_benchmark(book, menu.benchmark)
    request = as_request(0.5, allocation.horizon, paths, seed, len(fitted.assets))
    found = uses_of(fitted, book, active, read_limits(limits), request)
    for note in found.breaches():
        warn(breach_by_trade(note))
    return replace(found, title="Limits with the trades")
