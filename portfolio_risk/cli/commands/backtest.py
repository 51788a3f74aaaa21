"""The ``backtest`` command."""

from portfolio_risk.cli.console import progress_bar
from portfolio_risk.cli.options.desk import BenchmarkOptions
from portfolio_risk.cli.options.fail_on import FailOptions
from portfolio_risk.cli.options.holdings import PortfolioOptions
from portfolio_risk.cli.options.input import InputOptions
from portfolio_risk.cli.options.model import Method, ModelOptions, RollingOptions
from portfolio_risk.cli.options.output import AllTests, OutputOptions
from portfolio_risk.tables.table import frame_table


def backtest(
    source: InputOptions,
    holdings: PortfolioOptions,
    against: BenchmarkOptions,
    spec: ModelOptions,
    rolling: RollingOptions,
    output: OutputOptions,
    failing: FailOptions,
    method: Method = None,
    all_tests: AllTests = False,
) -> None:
    """Forecast each past day, and test the forecasts.

    Each forecast uses the window of returns before its day, and nothing later.
    """
    from portfolio_risk.backtest.rolling.run import rolling_backtest

    model = spec.build(holdings.method(method, spec))
    dataset, book = against.load(holdings, source.for_models(model))
    with progress_bar("Backtesting") as progress:
        result = rolling_backtest(
            model, dataset.returns, book, progress=progress, **rolling.settings()
        )
    output.emit(
        result,
        frame_table("", result.rows),
        quote=dataset.quote_note,
        relative=against.benchmark is not None,
        fuller=lambda: result.summary(all_tests=True),
        in_full=all_tests,
    )
    failing.enforce(result)
