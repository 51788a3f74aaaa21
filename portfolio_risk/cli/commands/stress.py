"""The ``stress`` command."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from portfolio_risk.cli.options.book_data import BookData
from portfolio_risk.cli.options.desk import BenchmarkOptions
from portfolio_risk.cli.options.model import SimulationOptions, flags
from portfolio_risk.cli.options.output import OutputOptions, option
from portfolio_risk.cli.options.today import FitOptions
from portfolio_risk.cli.options.values import by_asset, move, number, shock_size, span, spelled_as
from portfolio_risk.errors import DataWarning, InputError, Note, check_choice, warn
from portfolio_risk.tables.table import frame_table, plain

if TYPE_CHECKING:
    import pandas as pd

    from portfolio_risk.data.dataset import Dataset
    from portfolio_risk.portfolio.exposure import Exposure

DEFAULT_WORST = 10
# As a share of the gross holdings: so small an amount was meant as a share.
NEGLIGIBLE_LOSS = 1e-4


def _prices(dataset: "Dataset | BookData | None", whole_file: bool) -> "pd.DataFrame":
    """For a file of returns, an index that starts from 1 on the weekday before them."""
    from portfolio_risk.market.history import price_index

    if dataset is None:
        raise InputError("--replay and --worst need the price history: give a file beside --model.")
    if dataset.prices is not None:
        return dataset.history if whole_file else dataset.prices
    return price_index(dataset.returns)


def _check_base(moves: Mapping[str, Any], dataset: "Dataset | BookData | None") -> None:
    base = dataset.base if dataset else None
    if base and abs(spelled_as(moves, [base]).get(base, 0)) > 0:
        raise InputError(
            f"{base} is the currency of the prices, so it cannot move: a fall of {base} is a rise "
            "of the other assets."
        )


def _shock(text: str) -> dict[str, float]:
    sizes = by_asset(text, "--shock", lambda size, _: size)
    return {name: shock_size(name, size, "--shock") for name, size in sizes.items()}


def _loss(text: str, exposure: "Exposure") -> float:
    """In the book's unit, or as a percentage of its value."""
    loss = number(text, "--reverse")
    if text.strip().endswith("%"):
        if exposure.share(1.0) is None:
            raise InputError("The book has no positive net value; give --reverse as an amount.")
        return loss * exposure.value
    if exposure.unit == "fraction":
        return move(text, "--reverse")
    if 0 < loss < min(1, NEGLIGIBLE_LOSS * exposure.gross):
        raise InputError(
            f"With --positions or --holdings, --reverse {text} is an amount; for a share of value, "
            f"write {100 * loss:g}%."
        )
    return loss


def stress(
    fit: FitOptions,
    against: BenchmarkOptions,
    simulation: SimulationOptions,
    output: OutputOptions,
    shock: Annotated[
        list[str] | None,
        option(
            "Stress",
            "A move over the horizon, as USD=-5%, USD:5Y=+50bp or USD:curve=+100bp. Repeat for "
            "more scenarios.",
            metavar="LIST",
        ),
    ] = None,
    others: Annotated[
        str,
        option(
            "Stress",
            "Whether the assets that are not shocked follow the model or stay unchanged.",
            offer=("model", "unchanged"),
            metavar="model|unchanged",
        ),
    ] = "model",
    replay: Annotated[
        list[str] | None,
        option(
            "Stress", "Replay the market's move from one close to another.", metavar="DATE:DATE"
        ),
    ] = None,
    worst: Annotated[
        int | None, option("Stress", "Replay the N worst periods in the data.", metavar="N")
    ] = None,
    scenarios: Annotated[
        list[Path] | None,
        option(
            "Stress",
            "Your own scenarios, with a row for each and a column per asset.",
            metavar="FILE",
        ),
    ] = None,
    reverse: Annotated[
        list[str] | None,
        option("Stress", "Find the typical scenario behind this loss.", metavar="LOSS"),
    ] = None,
) -> None:
    """Show the loss under shocks, past crises or your own scenarios.

    If no scenario is given, the ten worst periods in the data are replayed.
    """
    from portfolio_risk.data import read_scenarios
    from portfolio_risk.models.scenario_model import with_scenarios
    from portfolio_risk.portfolio.relative import Relative
    from portfolio_risk.scenarios import history
    from portfolio_risk.scenarios.stress import joined, listed_stress, lone_shock

    check_choice("--others", others, ("model", "unchanged"))
    shocks = [_shock(text) for text in shock or ()]
    periods = [span(text, "--replay", "2008-10-01:2008-10-31") for text in replay or ()]
    if worst is None and not (shocks or periods or scenarios or reverse):
        worst = DEFAULT_WORST
    also = tuple(asset for moves in shocks for asset in moves)
    dataset: Any
    if fit.model or reverse or (shocks and others == "model"):
        today, benchmark = against.today(fit, also)
        dataset, book, quote = today.dataset, today.portfolio, today.quote
        book = book if benchmark is None else Relative(book, benchmark)
        fitted = with_scenarios(today.fitted, "scenarios to stress")
        exposure = fitted.exposure(book)
    else:
        if unused := fit.given():
            wording = (
                "These scenarios need no model, so {subject} has no effect. "
                "{--start} and {--end} limit the history."
            )
            warn(Note("options_unused", wording, flags(unused)), DataWarning)
        dataset, book = against.load(fit.holdings, fit.source, also)
        day = plain(dataset.returns.index[-1]) if book.dates else None
        exposure, quote = book.exposure(tuple(dataset.returns.columns), day), dataset.quote_note
    exposure, parts = exposure.over(simulation.horizon), []
    for given in shocks:
        _check_base(given, dataset)
        moves = spelled_as(given, exposure.factors.names)
        if others == "model":
            parts.append(fitted.shock(book, moves, **vars(simulation)))
        else:
            parts.append(lone_shock(exposure, moves))
    for text in reverse or ():
        parts.append(fitted.reverse_stress(book, _loss(text, exposure), **vars(simulation)))
    parts += [history.replayed(_prices(dataset, True), exposure, *period) for period in periods]
    if worst is not None:
        parts.append(history.worst(_prices(dataset, False), exposure, worst, simulation.horizon))
    for path in scenarios or ():
        listed = read_scenarios(path, exposure.factors.names)
        _check_base(listed.abs().max().to_dict(), dataset)
        parts.append(listed_stress(listed, exposure))
    result = joined(parts)
    output.emit(result, frame_table("", result.to_frame(), "scenario"), quote=quote)
