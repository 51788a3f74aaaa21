"""Today's fitted model: from the data, or from a saved file carried through newer prices."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from portfolio_risk.cli.options.book_data import BookData
from portfolio_risk.cli.options.holdings import PortfolioOptions, portfolio_of
from portfolio_risk.cli.options.input import InputOptions
from portfolio_risk.cli.options.model import (
    DEFAULT_WINDOW,
    Method,
    ModelOptions,
    Strict,
    Window,
    flags,
    last_window,
)
from portfolio_risk.cli.options.output import option
from portfolio_risk.cli.options.values import spelled_as
from portfolio_risk.errors import DataWarning, InputError, Note, warn
from portfolio_risk.tables.table import plain

if TYPE_CHECKING:
    from portfolio_risk.data.dataset import Dataset
    from portfolio_risk.models.base import FittedModel
    from portfolio_risk.models.saved import SavedModel
    from portfolio_risk.portfolio.book import Book


def unheld(book: "Book", days: Iterable[Any], also: Iterable[str]) -> list[str]:
    """The factors that a dated book needs only on other days than these."""
    kept = {name.casefold() for day in days for name in book.assets_on(day) or ()}
    kept.update(map(str.casefold, also))
    return [name for name in book.assets or () if name.casefold() not in kept]


@dataclass(frozen=True)
class Today:
    """``dataset`` is None where a saved model is used without data."""

    fitted: "FittedModel"
    portfolio: "Book"
    dataset: "Dataset | BookData | None"
    quote: str


@dataclass(frozen=True)
class FitOptions:
    source: InputOptions
    holdings: PortfolioOptions
    spec: ModelOptions
    method: Method = None
    model: Annotated[
        Path | None,
        option("Model", "Use a model saved by fit --save, without refitting.", metavar="FILE"),
    ] = None
    window: Window = DEFAULT_WINDOW
    strict: Strict = False

    def given(self) -> list[str]:
        """The settings of the fit that were typed."""
        window = ["window"] * (self.window != DEFAULT_WINDOW)
        return [*self.spec.settings(), *["method"] * (self.method is not None), *window]

    def today(
        self,
        also: tuple[str, ...] = (),
        priced_in: Mapping[str, str] | None = None,
        since: str | None = None,
    ) -> Today:
        """``also`` names factors to model though they are not held; ``since`` adds its own."""
        if self.model is not None:
            return self._from_file(self.model)
        model = self.spec.build(self.holdings.method(self.method, self.spec))
        dataset, book = self.holdings.load(self.source.for_models(model), also, priced_in)
        returns = last_window(dataset.returns, self.window)
        if book.dates:
            from portfolio_risk.desk.change import day_since

            days = [plain(returns.index[-1])]
            days += [day_since(since, days[0])] if since else []
            returns = returns.drop(columns=unheld(book, days, also))
            if book.dates[0] <= days[0] < book.dates[-1] and self.source.end is None:
                wording = "The book's dates after the last close, {as_of}, are not used."
                warn(Note("later_book", wording, as_of=days[0]), DataWarning)
        return Today(model.fit(returns, strict=self.strict), book, dataset, dataset.quote_note)

    def _from_file(self, path: Path) -> Today:
        from portfolio_risk.models.base import refuse_fallback
        from portfolio_risk.models.saved import load_saved

        saved = load_saved(path)
        fitted = saved.fitted
        repeated = ["method"] * (self.method == fitted.model.method)
        if given := [name for name in self.given() if name not in repeated]:
            raise InputError(f"A saved model has its own settings; leave out {flags(given)}.")
        if self.strict:
            refuse_fallback(fitted.status, fitted.fitted_on)
        if self.holdings.holdings or (self.holdings.held is None and saved.holdings is not None):
            return self._with_instruments(saved)
        self.holdings.check_spot()
        if self.source == InputOptions():
            return Today(fitted, self._book(saved, saved.prices), None, saved.quote)
        try:
            dataset = self.source.for_models(fitted.model).load(fitted.assets)
        except InputError as error:
            if error.note.kind != "unknown_asset":
                raise
            needed = ", ".join(fitted.assets)
            raise InputError(f"{error} The saved model needs all of {needed}.") from None
        if dataset.prices is not None:
            saved.check_prices(dataset.prices)
        if len(dataset.returns):
            fitted = fitted.update(dataset.returns)
        if self.strict:
            refuse_fallback(fitted.status, fitted.fitted_on)
        return Today(fitted, self._book(saved, dataset.prices), dataset, dataset.quote_note)

    def _with_instruments(self, saved: "SavedModel") -> Today:
        """Those of --holdings, or else the saved ones; in the files' market, or else the saved."""
        from portfolio_risk.models.base import refuse_fallback

        fitted, options, table = saved.fitted, self.holdings, saved.holdings
        if options.holdings is not None or table is None:
            table = options.table(self.source)
        else:
            options = replace(options, **saved.switches)
        if self.source == InputOptions() and not options.curves.curve:
            return Today(
                fitted, options.valued(table, saved.market, fitted.assets), None, saved.quote
            )
        book = options.book(self.source, fitted.assets, table, saved.market.priced_in)
        if lacking := [name for name in fitted.assets if name not in book.assets]:
            raise InputError(
                f"The saved model needs {', '.join(lacking)}; give the rates and every --curve "
                "that it was fitted with."
            )
        saved.check_prices(book.market.levels)
        if len(book.returns):
            fitted = fitted.update(book.returns[list(fitted.assets)])
        if self.strict:
            refuse_fallback(fitted.status, fitted.fitted_on)
        return Today(fitted, book, BookData(book.market), book.market.remark)

    def _book(self, saved: "SavedModel", prices: Any) -> "Book":
        """That of the options, or else the one saved with the model."""
        if self.holdings.held is None:
            return saved.valued_at(prices)
        assets = saved.fitted.assets
        held = self.holdings.held
        if isinstance(held, dict):
            held = spelled_as(held, assets)
        if unknown := [name for name in held if name not in assets]:
            raise InputError(
                f"Unknown asset {', '.join(unknown)}: the saved model has {', '.join(assets)}. "
                "Fit it again with all that is held."
            )
        return portfolio_of(held, self.holdings.positions is not None, prices)
