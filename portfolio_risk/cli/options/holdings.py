"""The options that say what is held."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

from portfolio_risk.cli.console import books_read
from portfolio_risk.cli.options.book_data import BookData, market_for
from portfolio_risk.cli.options.input import InputOptions, date_order
from portfolio_risk.cli.options.market import MarketOptions
from portfolio_risk.cli.options.model import ModelOptions
from portfolio_risk.cli.options.other_book import OtherBook
from portfolio_risk.cli.options.output import option
from portfolio_risk.cli.options.values import by_asset, number, spelled_as
from portfolio_risk.errors import InputError
from portfolio_risk.portfolio.dates import in_force
from portfolio_risk.tables.table import plain

if TYPE_CHECKING:
    import pandas as pd

    from portfolio_risk.data.dataset import Dataset
    from portfolio_risk.market.market import Market
    from portfolio_risk.portfolio.book import Book
    from portfolio_risk.portfolio.securities.holdings import Holdings
    from portfolio_risk.portfolio.spot import Portfolio

NO_PERCENT = "positions are units of each asset, not percentages; for shares, use --weights."


def portfolio_of(held: Any, units: bool, prices: Any) -> "Portfolio":
    from portfolio_risk.portfolio.spot import Portfolio

    if not units:
        return Portfolio(held)
    if prices is None:
        raise InputError("--positions needs prices to value them; with returns, use --weights.")
    return Portfolio(positions=held, prices=prices)


@dataclass(frozen=True)
class HoldingsOptions:
    curves: MarketOptions
    holdings: Annotated[
        str | None,
        option(
            "Portfolio",
            "A table of bonds, bills, deposits, forwards, cash and assets such as gold.",
            metavar="FILE",
        ),
    ] = None
    amount_column: Annotated[
        str | None,
        option("Portfolio", "The column of amounts held, by header or number.", metavar="COLUMN"),
    ] = None
    skip_unsupported: Annotated[
        bool, option("Portfolio", "Leave out holdings that cannot be priced.", "--skip-unsupported")
    ] = False

    @property
    def ages(self) -> bool:
        return False

    def table(self, source: InputOptions) -> "pd.DataFrame":
        from portfolio_risk.data.readers.books import BookFile
        from portfolio_risk.data.readers.holdings import read_holdings_table

        assert self.holdings is not None
        order = date_order(source.dayfirst, source.monthfirst)
        table = read_holdings_table(self.holdings, amount_column=self.amount_column, dayfirst=order)
        # An asset's face counts units of its series, such as ounces, and not of its currency.
        unit = table["currency"].mask(table["type"] == "asset", table["series"]).fillna("")
        faces = table["face"].groupby([table["type"], unit], sort=False)
        held = {" ".join(key).strip(): float(face) for key, face in faces.sum().items()}
        books_read.append(BookFile(self.holdings, "faces", held, None, table.attrs["account"]))
        return table

    def valued(self, table: "pd.DataFrame", market: "Market", also: Iterable[str]) -> "Holdings":
        """``also`` names factors to keep, or whole curves, whether or not they are held."""
        from portfolio_risk.portfolio.securities.holdings import Holdings

        wanted = {name.casefold() for name in also}
        curves = {name.partition(":")[0] for name in wanted if ":" in name}
        factors = market.factors
        kept = [name for name in factors.names if name.casefold() in wanted]
        kept += [name for name in factors.rates if name.casefold().partition(":")[0] in curves]
        skip = self.skip_unsupported
        return Holdings(table, market, skip_unsupported=skip, carry=self.ages, also=kept)

    def book(
        self,
        source: InputOptions,
        also: tuple[str, ...] = (),
        table: "pd.DataFrame | None" = None,
        priced_in: Mapping[str, str] | None = None,
    ) -> "Holdings":
        """That of --holdings, or else of ``table``, in the market of the files."""
        table = self.table(source) if table is None else table
        return self.valued(
            table, market_for(table, self.curves, source, also, priced_in or {}), also
        )


@dataclass(frozen=True)
class PortfolioOptions(HoldingsOptions):
    carry: Annotated[
        bool,
        option(
            "Portfolio", "Let holdings age over the horizon, and count their interest.", "--carry"
        ),
    ] = False
    weights: Annotated[
        str | None,
        option(
            "Portfolio",
            "Shares of value, as USD=0.6,GBP=0.4 or a file.",
            show_default="equal weights",
            metavar="FILE|LIST",
        ),
    ] = None
    positions: Annotated[
        str | None,
        option(
            "Portfolio", "Units of each asset, as USD=5e6,GBP=-2e6 or a file.", metavar="FILE|LIST"
        ),
    ] = None

    def __post_init__(self) -> None:
        if self.holdings is not None and (self.weights, self.positions) != (None, None):
            raise InputError("Give one of --holdings, --weights and --positions.")

    @property
    def ages(self) -> bool:
        return self.carry

    def check_spot(self) -> None:
        """Refuse, for weights or positions, the options that concern instruments alone."""
        given = {"--curve": self.curves.curve, "--skip-unsupported": self.skip_unsupported}
        for flag, value in (given | {"--carry": self.carry}).items():
            if value:
                raise InputError(f"{flag} is for a table of instruments; give one with --holdings.")

    def method(self, given: str | None, spec: ModelOptions) -> str | None:
        """Instruments get the adaptive model, unless options of the copula model are given."""
        if given is None and self.holdings is not None and not spec.settings():
            return "adaptive"
        return given

    @cached_property
    def held(self) -> Any:
        """None, amounts by asset, or a DataFrame of them by date."""
        if self.weights is not None and self.positions is not None:
            raise InputError("Give --weights or --positions, not both.")
        name, text = (
            ("--weights", self.weights)
            if self.positions is None
            else ("--positions", self.positions)
        )
        if self.amount_column is not None and not (text and os.path.exists(text)):
            raise InputError("--amount-column names a column of a file of holdings; give one.")
        if text is None:
            return None
        if os.path.exists(text):
            from portfolio_risk.data.readers.books import read_book

            books_read.append(found := read_book(text, name[2:], True, self.amount_column))
            return found.held if found.by_date is None else found.by_date
        if "=" not in text:
            raise InputError(
                f"{name}: {text!r} is neither a file nor a list such as USD=0.6,GBP=0.4."
            )
        if name == "--positions" and "%" in text:
            raise InputError(f"{name}: {NO_PERCENT}")
        return by_asset(text, name, number)

    def load(
        self,
        source: InputOptions,
        also: tuple[str, ...] = (),
        priced_in: Mapping[str, str] | None = None,
    ) -> tuple["Dataset | BookData", "Book"]:
        """The data of the assets held and of those in ``also``, and the portfolio."""
        if self.holdings is not None:
            holdings = self.book(source, also, priced_in=priced_in)
            return BookData(holdings.market), holdings
        self.check_spot()
        held = dict.fromkeys(() if self.held is None else self.held)
        others = spelled_as(dict.fromkeys(also), held)
        dataset = source.load(list(held | others) if held else None)
        book = portfolio_of(self.held, self.positions is not None, dataset.prices)
        if book.dates:
            books_read[0] = books_read[0].on(in_force(book.dates, plain(dataset.table.index[-1])))
        return dataset, book

    def other(self, flag: str, text: str | None, source: InputOptions) -> OtherBook | None:
        """A benchmark or a trade for this book."""
        kind = "holdings" if self.holdings else "positions" if self.positions else "weights"
        curves = tuple(self.curves.currencies)
        return None if text is None else OtherBook(flag, text, kind, source, curves)
