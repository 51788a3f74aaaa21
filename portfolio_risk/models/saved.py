"""Opening a saved model, with the book and the prices that were kept with it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from portfolio_risk.data.door.frames import as_frame
from portfolio_risk.errors import InputError, Note, warn
from portfolio_risk.market.market import Market
from portfolio_risk.market.window import day_labels
from portfolio_risk.models._model_file import read_model, stored_window
from portfolio_risk.models.catalogue import METHODS, method_class
from portfolio_risk.models.scenario_model import FittedScenarioModel, ScenarioModel
from portfolio_risk.portfolio.book import Book
from portfolio_risk.portfolio.securities.holdings import Holdings
from portfolio_risk.portfolio.securities.stored import market_from, table_from
from portfolio_risk.portfolio.spot import Portfolio

# A newer file's price for the model's last day may differ by this much, as a revision would.
SAME_PRICE = 0.01


@dataclass(frozen=True, eq=False)
class SavedModel:
    """All that a saved model's file holds. `load_saved` makes one.

    Attributes
    ----------
    fitted
        The model, as ``load_model`` gives it.
    prices, quote
        Each asset's price on the model's last day, or None; and which way they were taken.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> prices = pr.sample_prices().tail(1001)
    >>> book = pr.Portfolio(positions={"USD": 5e6}, prices=prices)
    >>> pr.RiskModel().fit(pr.log_returns(prices[["USD"]])).save("model.json", book)
    >>> saved = pr.models.load_saved("model.json")
    >>> print(f"{saved.fitted.forecast(saved.portfolio()).value:,.0f}")
    4,570,802
    """

    fitted: FittedScenarioModel
    prices: Mapping[str, float] | None
    quote: str
    _held: Mapping[str, Any]

    @property
    def market(self) -> Market:
        """The prices and curves of the model's last day, in which to value ``Holdings``."""
        if not (self.prices or self._held.get("curves")):
            raise InputError("The model was saved without prices, so it cannot value holdings.")
        return market_from(self._held, self.fitted.as_of)

    @property
    def holdings(self) -> pd.DataFrame | None:
        """The saved table of instruments, dated as its prices are; None for any other book."""
        stored = self._held.get("holdings")
        return table_from(stored["columns"], self.fitted.as_of) if stored else None

    @property
    def switches(self) -> dict[str, Any]:
        """Those of ``carry`` and ``skip_unsupported`` that the saved holdings had on."""
        stored = self._held.get("holdings", {})
        return {name: True for name in ("carry", "skip_unsupported") if stored.get(name)}

    def portfolio(self, prices: Any = None) -> Book:
        """The saved book, or equal weights if there is none.

        Positions are valued at the saved prices; after an ``update``, give the newer ones. For
        ``Holdings``, those are a ``Market``.
        """
        if prices is None:
            prices = self.prices if self.holdings is None else self.market
        return self.valued_at(prices)

    def valued_at(self, prices: Any) -> Book:
        """The saved book at these prices alone: with none, positions have no value."""
        if (table := self.holdings) is not None:
            return Holdings(table, prices, also=self.fitted.assets, **self.switches)
        if positions := self._held.get("positions"):
            return Portfolio(positions=positions, prices=prices)
        return Portfolio(self._held.get("weights"))

    def check_prices(self, prices: pd.DataFrame) -> None:
        """Refuse newer prices that differ from the saved ones on the model's last day."""
        as_of = self.fitted.as_of
        prices = as_frame(prices, "prices")
        same_day = prices[day_labels(prices.index) == as_of]
        if same_day.empty:
            raise InputError(f"The data has no prices for {as_of}, the model's last day.")
        for asset, price in (self.prices or {}).items():
            if (
                asset in same_day
                and abs((found := same_day[asset].iloc[0]) / price - 1) > SAME_PRICE
            ):
                raise InputError(
                    f"On {as_of}, {asset} is {found:.6g} here and {price:.6g} in the model. "
                    "Read the file with the options that the model was fitted with."
                )


def _model_class(path: Any, method: Any, given: type[ScenarioModel[Any]] | None) -> Any:
    """A file names its method and never a class, so that opening it runs no code."""
    if given is not None:
        if not (isinstance(given, type) and issubclass(given, ScenarioModel)):
            raise InputError("model must be a class derived from ScenarioModel, not an instance.")
        if given.method != method:
            raise InputError(f"{path} holds a model of the method {method}, not {given.method}.")
        return given
    if not (isinstance(method, str) and method in METHODS):
        wording = (
            "{subject} holds a model of the method {method}, which is not one of this release's. "
            "If it is your own, open it in Python with load_model(path, model=ItsClass)."
        )
        raise InputError(Note("unknown_method", wording, str(path), method=method))
    return method_class(method)


def _rebuild(cls: type[ScenarioModel[Any]], content: Mapping[str, Any]) -> SavedModel:
    model, whole = cls.from_stored(content["settings"]), stored_window(content)
    window = whole.cut(0, content["observations"])
    fitted = cls.fitted_type(model, window, model.restore(content["state"], window))
    if len(whole) > len(window):
        fitted = fitted.advance(whole.cut(len(window)))
    market = content.get("market") or {}
    return SavedModel(fitted, market.get("prices"), market.get("quote", ""), market)


def load_saved(
    path: str | os.PathLike[str], model: type[ScenarioModel[Any]] | None = None
) -> SavedModel:
    """Read a saved model, with the book and the prices that were saved beside it.

    Parameters
    ----------
    path, model
        As for `load_model`.

    Returns
    -------
    SavedModel
        The fit, the book and the prices.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> returns = pr.log_returns(pr.sample_prices()).tail(1000)
    >>> pr.RiskModel().fit(returns).save("model.json", pr.Portfolio({"USD": 0.6, "GBP": 0.4}))
    >>> pr.models.load_saved("model.json").portfolio().weights
    {'USD': 0.6, 'GBP': 0.4}
    """
    content = read_model(path)
    cls = _model_class(path, content.get("method"), model)
    try:
        saved = _rebuild(cls, content)
    except (LookupError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged: {type(error).__name__}: {error}") from error
    for note in saved.fitted.notes:
        warn(note)
    return saved


def load_model(path: str | os.PathLike[str], model: type[ScenarioModel[Any]] | None = None) -> Any:
    """Read a file written by a fit's ``save`` or by ``fit --save``. No code in it is run.

    Parameters
    ----------
    path
        The JSON file.
    model
        The class, for a model of your own.

    Returns
    -------
    FittedScenarioModel
        What the model's ``fit`` gave.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> returns = pr.log_returns(pr.sample_prices())
    >>> pr.RiskModel().fit(returns.loc["2020":"2023"]).save("model.json")
    >>> later = pr.load_model("model.json").update(returns.loc[:"2024-01"])
    >>> print(later.fitted_on, later.as_of)
    2023-12-29 2024-01-31
    """
    return load_saved(path, model).fitted
