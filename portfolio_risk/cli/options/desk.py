"""The options that set the book beside a benchmark, limits, a trade and its own past."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from portfolio_risk.cli.options.fail_on import fail_for
from portfolio_risk.cli.options.holdings import PortfolioOptions
from portfolio_risk.cli.options.input import InputOptions
from portfolio_risk.cli.options.model import SimulationOptions
from portfolio_risk.cli.options.other_book import OtherBook
from portfolio_risk.cli.options.output import option
from portfolio_risk.cli.options.today import FitOptions, Today
from portfolio_risk.errors import InputError

if TYPE_CHECKING:
    from portfolio_risk.desk.morning import Morning
    from portfolio_risk.portfolio.book import Book

PANEL = "The morning's questions"


def _needs(*others: OtherBook | None) -> tuple[tuple[str, ...], dict[str, str]]:
    found = [other.needs() for other in others if other]
    priced_in = {name: code for _, each in found for name, code in each.items()}
    return tuple(name for names, _ in found for name in names), priced_in


def _beside(other: OtherBook | None, today: Today) -> Any:
    prices = today.dataset.prices if today.dataset else getattr(today.portfolio, "prices", None)
    return other and other.book(today.portfolio, today.fitted.assets, prices)


@dataclass(frozen=True)
class BenchmarkOptions:
    benchmark: Annotated[
        str | None,
        option(
            PANEL,
            "Measure risk against these holdings or weights, scaled to the book's value.",
            metavar="FILE|LIST",
        ),
    ] = None

    def load(
        self, holdings: PortfolioOptions, source: InputOptions, also: tuple[str, ...] = ()
    ) -> tuple[Any, "Book"]:
        """As ``PortfolioOptions.load``; the book is less the benchmark, if there is one."""
        from portfolio_risk.portfolio.relative import Relative

        other = holdings.other("--benchmark", self.benchmark, source)
        names, priced_in = _needs(other)
        dataset, book = holdings.load(source, (*also, *names), priced_in)
        if other:
            assets = tuple(dataset.returns.columns)
            return dataset, Relative(book, other.book(book, assets, dataset.prices))
        return dataset, book

    def today(
        self, fit: FitOptions, also: tuple[str, ...] = (), third: OtherBook | None = None
    ) -> tuple[Today, Any]:
        """Today's fit, with the other books' factors among its own; and the benchmark, or None."""
        other = fit.holdings.other("--benchmark", self.benchmark, fit.source)
        names, priced_in = _needs(other, third)
        today = fit.today((*also, *names), priced_in)
        return today, _beside(other, today)


@dataclass(frozen=True)
class DeskOptions:
    against: BenchmarkOptions
    limits: Annotated[
        str | None,
        option(
            PANEL,
            "Check the limits in this file: measure, scope, level, horizon, min, max.",
            metavar="FILE",
        ),
    ] = None
    trade: Annotated[
        str | None,
        option(
            PANEL, "Show the figures before and after adding these holdings.", metavar="FILE|LIST"
        ),
    ] = None
    since: Annotated[
        str | None,
        option(
            PANEL,
            "Explain the change in VaR and ES since a date, or over 1D, 1W or 1M.",
            metavar="DATE",
        ),
    ] = None
    stressed: Annotated[
        bool, option(PANEL, "Add the risk of today's book in its worst 250 days.", "--stressed")
    ] = False
    fail_on: Annotated[
        str | None,
        option(PANEL, "Exit with 1 if a limit is breached.", offer=["limit"], metavar="limit"),
    ] = None

    def __post_init__(self) -> None:
        if self.fail_on not in (None, "limit"):
            raise InputError(
                f"Here --fail-on takes limit; {self.fail_on} is a finding of backtest."
            )
        if self.fail_on and not self.limits:
            raise InputError("--fail-on limit needs the --limits.")

    def morning(
        self, fit: FitOptions, levels: tuple[float, ...], simulation: SimulationOptions
    ) -> tuple[Today, "Morning"]:
        """Today's fit, with the factors of all the books; and the answers that were asked for."""
        from portfolio_risk.desk.morning import Morning, Questions

        if self == DeskOptions(BenchmarkOptions()):
            return fit.today(), Morning()
        from portfolio_risk.data.readers.limits import read_limits

        limits = None if self.limits is None else read_limits(self.limits)
        benchmark = fit.holdings.other("--benchmark", self.against.benchmark, fit.source)
        trade = fit.holdings.other("--trade", self.trade, fit.source)
        today = fit.today(*_needs(benchmark, trade), self.since)
        if today.dataset is None and (self.since or self.stressed):
            raise InputError("--since and --stressed need the history: give a file beside --model.")
        asked = Questions(
            _beside(benchmark, today), limits, _beside(trade, today), self.since, self.stressed
        )
        data = today.dataset
        returns, history = (data.returns, data.history) if data else (None, None)
        return today, asked.answered(
            today.fitted, today.portfolio, returns, history, levels, vars(simulation)
        )

    def enforce(self, morning: "Morning") -> None:
        """Call it after the result has been printed."""
        if self.fail_on:
            fail_for(morning.breaches())
