"""Why VaR and ES have changed since an earlier day."""

import datetime as dt
import itertools
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from portfolio_risk.errors import InputError, Note, warn
from portfolio_risk.market.window import Window, as_window
from portfolio_risk.models.base import FEWEST_RETURNS, FittedModel, check_histories, takes_ragged
from portfolio_risk.numerics.arrays import Floats
from portfolio_risk.numerics.levels import DEFAULT_LEVELS, Levels, percent
from portfolio_risk.portfolio.book import Book
from portfolio_risk.portfolio.spot import as_book
from portfolio_risk.scenarios.request import FORECAST_PATHS, as_request
from portfolio_risk.tables import Summary, Table
from portfolio_risk.tables.summary import Result

UNITS = {"W": "weeks", "M": "months", "Y": "years"}
CAUSES = ("holdings", "prices", "model")


def shapley(corners: Floats) -> list[float]:
    """Each cause's mean effect over every order of the causes. They add up to the whole change.

    ``corners`` has an axis for each cause, with 0 for then and 1 for now.
    """
    orders = list(itertools.permutations(range(corners.ndim)))
    effects = np.zeros(corners.ndim)
    for order in orders:
        corner = [0] * corners.ndim
        for cause in order:
            before = corners[tuple(corner)]
            corner[cause] = 1
            effects[cause] += corners[tuple(corner)] - before
    return (effects / len(orders)).tolist()


@dataclass(frozen=True, repr=False, eq=False)
class Change(Result):
    """Why VaR and ES have changed since an earlier day. `explain_change` makes one.

    Attributes
    ----------
    since, as_of
        The two closes.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> returns = pr.log_returns(pr.sample_prices().loc[:"2016-06-24"])
    >>> fitted = pr.models.EWMA().fit(returns.tail(1000))
    >>> change = pr.desk.explain_change(fitted, None, returns, "1W")
    >>> print(change.since, change.as_of)
    2016-06-17 2016-06-24
    """

    since: dt.date
    as_of: dt.date
    # By level, for "var" and for "es": before, each cause, and after.
    rows: list[dict[str, Any]]
    format: str
    # Whether anything says what was held on the earlier day.
    _held_known: bool

    def to_frame(self) -> pd.DataFrame:
        """By level and measure: ``before``, ``holdings``, ``prices``, ``model`` and ``after``."""
        rows = {(row["level"], key): row[key] for row in self.rows for key in ("var", "es")}
        return pd.DataFrame.from_dict(rows, "index").rename_axis(["level", "measure"])

    def to_dict(self) -> dict[str, Any]:
        return {"since": self.since, "change": self.rows}

    def summary(self) -> Summary:
        unknown = {} if self._held_known else {"holdings": None}
        rows = [
            [f"{name} {percent(row['level'])}", *(row[key] | unknown).values()]
            for row in self.rows
            for key, name in (("var", "VaR"), ("es", "ES"))
        ]
        formats = {"Before": self.format, **{c.capitalize(): "+" + self.format for c in CAUSES}}
        formats["Now"] = self.format
        holdings = "what was bought and sold"
        if not self._held_known:
            holdings = "not known, since the book has no dates; today's stand for both days"
        note = (
            f"Holdings: {holdings}. Prices: what prices and time did to the book's value. "
            "Model: the change in the market's volatilities and correlations."
        )
        title = f"Why the figures have moved since {self.since}"
        return Summary(title, [Table(title, ["Figure", *formats], rows, formats, note)])


def day_since(since: Any, as_of: Any) -> dt.date:
    """A date; or so long before the last close, as ``"1W"``, with D for weekdays."""
    if not isinstance(as_of, dt.date):
        raise InputError("A change since a date needs data with dates.")
    if back := re.fullmatch(r"(?i)(\d{1,2}) ?([DWMY])", str(since).strip()):
        count, unit = int(back[1]), back[2].upper()
        step = pd.offsets.BDay() if unit == "D" else pd.DateOffset(**{UNITS[unit]: count})
        return (pd.Timestamp(as_of) - step * (count if unit == "D" else 1)).date()
    day = pd.to_datetime(str(since), format="ISO8601", errors="coerce")
    if day is pd.NaT:
        raise InputError(f"{since!r} is not a date; write it as 2024-01-31, or as 1D, 1W or 3M.")
    if day.date() > as_of:
        raise InputError(f"{day.date()} is after the last close, {as_of}.")
    return day.date()


def _window_then(fitted: FittedModel, returns: Any, since: Any) -> Window:
    history = as_window(returns, fitted.assets, takes_ragged(fitted.model))
    rows = [history.assets.index(name) for name in fitted.assets]
    history = Window(history.values[rows], fitted.assets, history.days)
    day = day_since(since, fitted.as_of if isinstance(history.as_of, dt.date) else None)
    count = int(np.count_nonzero(history.days <= day))
    if count < FEWEST_RETURNS:
        raise InputError(f"There are {count:,} returns up to {day}; a fit needs {FEWEST_RETURNS}.")
    window = history.cut(max(count - fitted.observations, 0), count)
    check_histories(fitted.model, window)
    return window


def explain_change(
    fitted: FittedModel,
    portfolio: Book | None,
    returns: Any,
    since: Any,
    levels: Levels = DEFAULT_LEVELS,
    *,
    before: Book | None = None,
    horizon: int = 1,
    paths: int = FORECAST_PATHS,
    seed: int = 0,
) -> Change:
    """Split the change in VaR and ES among the holdings, the prices and the model.

    The figure is measured with each of the three as it was and as it is. A cause's part is its
    mean effect over the six orders in which they could have changed (Shapley's value).

    Parameters
    ----------
    fitted
        Today's fit. The same model is fitted to a window as long that ends on ``since``.
    returns
        The factors' daily moves, reaching back far enough for that.
    since
        A date, or a time before the last close: ``"1D"``, ``"1W"``, ``"3M"``. A date with no close
        takes the one before.
    before
        What was held then, if ``portfolio`` has no dates to say so.
    portfolio, levels, horizon, paths, seed
        As for `FittedRiskModel.forecast`.

    Returns
    -------
    Change
        The figure then, each cause's part, and the figure now.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> returns = pr.log_returns(pr.sample_prices().loc[:"2016-06-24"])
    >>> fitted = pr.models.EWMA().fit(returns.tail(1000))
    >>> change = pr.desk.explain_change(fitted, {"USD": 0.2, "GBP": 0.8}, returns, "1D", 0.99)
    >>> (100 * change.to_frame()).round(2)
                   before  holdings  prices  model  after
    level measure
    0.99  var        1.45       0.0     0.0   1.00   2.46
          es         1.67       0.0     0.0   1.15   2.82
    """
    request = as_request(levels, horizon, paths, seed, len(fitted.assets))
    window, book = _window_then(fitted, returns, since), as_book(portfolio)
    then = fitted if window.as_of == fitted.as_of else fitted.model.fit_window(window)
    if then.status not in ("ok", fitted.status):
        wording = "The fit for {day} fell back to a simpler model ({status})."
        warn(Note("earlier_fallback", wording, day=then.as_of, status=then.status))
    days = then.as_of, fitted.as_of
    books = book if before is None else as_book(before), book
    exposures = [
        held.revalued(fitted.assets, held_on, valued_on)
        for held, held_on in zip(books, days, strict=True)
        for valued_on in days
    ]
    if exposures[0].unit != exposures[-1].unit:
        raise InputError("The two books must both be weights, or both be amounts.")
    found = [fit.distributions(exposures, request) for fit in (then, fitted)]

    def split(measure: str, level: float) -> dict[str, float]:
        figures = np.array([[getattr(each, measure)(level) for each in row] for row in found])
        corners = figures.T.reshape(2, 2, 2)
        parts = dict(zip(CAUSES, shapley(corners), strict=True))
        return {"before": float(corners[0, 0, 0]), **parts, "after": float(corners[1, 1, 1])}

    rows = [{"level": at, "var": split("var", at), "es": split("es", at)} for at in request.levels]
    known = before is not None or bool(book.dates)
    return Change(then.as_of, fitted.as_of, rows, exposures[-1].format, known)
