"""The ``compare`` command."""

from dataclasses import fields
from typing import Annotated, Any

from portfolio_risk.cli.console import progress_bar
from portfolio_risk.cli.options.desk import BenchmarkOptions
from portfolio_risk.cli.options.holdings import PortfolioOptions
from portfolio_risk.cli.options.input import InputOptions
from portfolio_risk.cli.options.model import ModelOptions, RollingOptions, flags
from portfolio_risk.cli.options.output import OutputOptions, option
from portfolio_risk.copulas.catalogue import DEFAULT_FAMILIES
from portfolio_risk.errors import InputError
from portfolio_risk.models.catalogue import METHODS
from portfolio_risk.tables.table import frame_table

OTHERS = [name for name in METHODS if name not in ("copula", "blend")]


def _models(listed: str | None, spec: ModelOptions) -> dict[str, Any]:
    if listed is not None:
        names = [name.strip() for name in listed.split(",") if name.strip()]
    elif spec.copula or spec.families:
        names = ["copula", *OTHERS]
    else:
        names = [*(f"copula:{family}" for family in DEFAULT_FAMILIES), *OTHERS]
    models = {name: spec.build(name, among_others=True) for name in names}
    if len(models) < 2:
        raise InputError("--models needs two different models or more, such as copula:t,ewma.")
    used = {field.name for model in models.values() for field in fields(model)}
    if "copula" not in models:
        used.discard("copula")  # Each of the others names its own.
    if unused := [name for name in spec.settings() if name not in used]:
        raise InputError(f"None of these models has a use for {flags(unused)}.")
    return models


def compare(
    source: InputOptions,
    holdings: PortfolioOptions,
    against: BenchmarkOptions,
    spec: ModelOptions,
    rolling: RollingOptions,
    output: OutputOptions,
    models: Annotated[
        str | None,
        option(
            "Model",
            f"Two or more of {', '.join(METHODS)}. Name a copula as copula:t.",
            show_default="the six copula families, the baselines and adaptive",
            metavar="LIST",
        ),
    ] = None,
) -> None:
    """Backtest several models, and rank them.

    Tests say which differences are more than chance.
    """
    from portfolio_risk.backtest.comparison.compare import compare_models
    from portfolio_risk.backtest.rolling.checkpoint import begun_without

    if models is None and holdings.method(None, spec):
        # Six copulas over every rate of every curve, refitted daily, would take hours.
        models = ",".join(name for name in METHODS if name not in ("copula", "fhs"))
    entrants = _models(models, spec)
    # Release 0.1.0 had one default model fewer, and its checkpoints go on as they began.
    if models is None and rolling.checkpoint and begun_without(rolling.checkpoint, "adaptive"):
        del entrants["adaptive"]
    dataset, book = against.load(holdings, source)
    with progress_bar("Backtesting") as progress:
        result = compare_models(
            entrants, dataset.returns, book, progress=progress, **rolling.settings()
        )
    rows = frame_table("", result.to_frame().reset_index("model"), "level")
    output.emit(result, rows, quote=dataset.quote_note, relative=against.benchmark is not None)
