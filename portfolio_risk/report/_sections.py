"""The report's sections: what each shows, in what order, and how to read it."""

from collections.abc import Sequence
from dataclasses import replace

from portfolio_risk.backtest.assessment.traffic_light import YEAR
from portfolio_risk.marginals.tables import marginal_tables
from portfolio_risk.numerics.levels import percent
from portfolio_risk.report._blocks import (
    Block,
    Chart,
    Charts,
    Command,
    Fold,
    Remarks,
    Section,
    Settings,
)
from portfolio_risk.report._contents import Contents
from portfolio_risk.report._described import LARGEST, drawn
from portfolio_risk.report._holdings import holdings_section
from portfolio_risk.report._model import model_section
from portfolio_risk.report._morning import morning_section
from portfolio_risk.report.levels import ES_LEVEL, VAR_LEVEL, main_level
from portfolio_risk.report.plots.dependence import CORNER, strongest_pairs
from portfolio_risk.report.plots.marginal import has_residuals
from portfolio_risk.scenarios import Stress
from portfolio_risk.scenarios.stress import WIDEST_TABLE
from portfolio_risk.tables import Table
from portfolio_risk.tables.abridged import MOST_ROWS, abridged
from portfolio_risk.tables.table import show
from portfolio_risk.version import __version__

# With more assets or rows than this, detail starts folded.
FEW_ASSETS, FEW_ROWS = 4, 25
MOST_SCATTERS = 6
SERIES_CHARTS = {
    "prices": "The whole history. The other figures cover the window of the fit.",
    "returns": "About one return in twenty should fall outside the band.",
    "volatility": "The forecast starts from the dot, so it is high after turbulent days.",
}
RESIDUAL_CHARTS = {
    "acf": "Many bars outside the band mean that returns keep a pattern that the model misses.",
    "acf-squares": "Many bars outside the band mean that it misses some bursts of volatility.",
    "qq": "A distribution that fits puts its dots on the line. The normal is for comparison.",
    "tail": "Dots to the right of their line are moves larger than the model expects.",
    "mean-excess": "The line should run straight right of the threshold. A heavy tail rises.",
    "hill": "Look for a level stretch. Higher is heavier; shading is a 95% band.",
}


def _absent(report: Contents, part: str, what: str) -> list[Block]:
    reason = report.left_out.get(part)
    return [Remarks([f"{what} left out. {reason}"], "absent")] if reason else []


def _folded(title: str, blocks: Sequence[Block]) -> list[Block]:
    return [Fold(title, blocks)] if blocks else []


def _unless_long(table: Table) -> Block:
    if len(table.rows) <= FEW_ROWS or table.whole is not table:
        return table
    return Fold(table.title, [table], f"{len(table.rows):,} rows")


def _reference(report: Contents) -> str:
    if report.forecast.method == "copula":
        return ""
    rest = [name for name in report.forecast.assets if name not in report.fit.assets]
    rates = set(rest) & set(report.forecast.exposure.factors.rates)
    said = (
        f" This is the default copula model, fitted to the same window to describe the data; the "
        f"forecast comes from {report.forecast.method}."
    )
    if rates:
        said += " Each curve is shown by the rate that the book depends on most."
    if count := len(rest) - len(rates):
        said += f" It leaves out {count:,} of the assets, for a small risk or a short history."
    return said


def _fewer(report: Contents, count: int, what: str) -> str:
    whole = len(report.fit.assets)
    return f" {what} those of the {count} assets that add most to the risk." * (count < whole)


def _risk(report: Contents) -> Section:
    forecast, exposure = report.forecast, report.forecast.exposure
    var_level, es_level = (main_level(forecast.levels, usual) for usual in (VAR_LEVEL, ES_LEVEL))
    var_tail, es_tail = (percent(round(1 - level, 12)) for level in (var_level, es_level))
    reading = (
        f"Gains lie to the left. The worst {var_tail} of outcomes, in orange, begin at VaR. "
        f"ES is the mean of the worst {es_tail}."
    )
    charts = [Chart("losses", reading)]
    splits = {split.level: split.summary().tables[0] for split in forecast.splits}
    tables: list[Block] = [*replace(forecast, splits=()).summary().tables]
    if report.inputs.base and forecast.unit == "amount":
        tables[0] = replace(forecast.summary().tables[0], title=f"Loss, in {report.inputs.base}")
    if splits and len(forecast.splits[0].exposure.holdings) == 1:
        splits = {}
    if splits:
        reading = "The parts add up to ES; beside each is its share. A negative part is a hedge."
        charts.append(Chart("contributions", reading))
        tables.append(_unless_long(splits.pop(es_level)))
    heading, spec = ("Weight", ".2%") if forecast.unit == "fraction" else ("Value", exposure.format)
    rows = list(zip(exposure.holdings, exposure.values, strict=True))
    table = Table("Holdings", ["Asset", heading], rows, {heading: spec})
    held = [] if report.valuation else [abridged(table, exposure.values, "size", [heading])]
    return Section(
        "Risk",
        "How much could be lost, and where",
        "Value-at-Risk (VaR) is a loss that should rarely be exceeded. Expected Shortfall (ES) is "
        "the mean loss when the VaR of its level is exceeded.",
        [
            Charts(charts, len(charts)),
            *_absent(report, "contributions", "Contributions are"),
            *tables,
            *_folded("Contributions at the other levels", list(splits.values())),
            *_folded("Holdings", held),
        ],
    )


def _baselines(report: Contents) -> list[Block]:
    if report.comparison is None:
        return _absent(report, "comparison", "The comparison with the baselines is")
    scores, levels = report.comparison.summary(), report.forecast.levels
    tables = {
        level: replace(table, title=f"Scores at {percent(level)}", note=f"{table.title}. {said}")
        for level, table, said in zip(levels, scores.tables, scores.notes, strict=False)
    }
    return [
        tables.pop(main_level(levels, ES_LEVEL)),
        Remarks(scores.notes[len(levels) :]),
        *_folded("Scores at the other levels", list(tables.values())),
    ]


def _backtest(report: Contents) -> Section:
    name, title = "Backtest", "How past forecasts fared"
    if report.backtest is None:
        return Section(name, title, "", _absent(report, "backtest", "The backtest is"))
    backtest, summary = report.backtest, report.backtest.summary(all_tests=True)
    verdicts, *leading, others, e_values = summary.tables
    marks = "Each triangle is a loss beyond VaR. They should be rare, and spread evenly in time."
    charts = []
    if len(backtest.rows) > YEAR:
        reading = "The count of recent exceedances. An accurate VaR is green most of the time."
        charts.append(Chart("traffic-light", reading))
    if report.comparison:
        reading = (
            f"This report's model, {backtest.name}, against simpler ones on the same days. The "
            "score penalises forecasts that are too low, and those that are too high."
        )
        charts.append(Chart("scores", reading))
    rivals = [Remarks(list(map(str, report.rival_notes)), "warning")] if report.rival_notes else []
    before = f"the {backtest.window:,}" if backtest.window else "all the"
    return Section(
        name,
        title,
        f"{backtest.span}. Each was forecast from {before} returns before it, "
        "and set against what then happened.",
        [
            verdicts,
            Charts([Chart("exceedances", marks)], 1),
            Charts(charts, len(charts)),
            *leading,
            Remarks(summary.notes),
            Remarks(list(map(str, report.past_notes)), "warning"),
            Fold("Further tests of VaR and ES", [others, e_values]),
            *_baselines(report),
            *_folded("Warnings about the baselines", rivals),
        ],
    )


def _period_tables(periods: Stress) -> list[Block]:
    """The stress test's tables, with each period's dates as dates."""
    losses, *moves = periods.summary().tables
    rows = [
        [move.details["start"], move.details["end"], *row[1:]]
        for move, row in zip(periods.moves, losses.rows, strict=True)
    ]
    note = "From one close to the other."
    if 0 < periods.exposure.factors.is_price.sum() <= WIDEST_TABLE:
        note += " Under each asset is the change in its price."
    columns = ["From", "To", *losses.columns[1:]]
    table = Table("Worst periods", columns, rows, losses.formats, note)
    return [table, *_folded("Each asset's move in those periods", moves)]


def _history(report: Contents) -> Section:
    blocks = _absent(report, "worst_periods", "The worst periods are")
    if report.worst_periods:
        reading = (
            "The lines are today's VaR and ES. They describe today's market, which may be calmer."
        )
        blocks = [Charts([Chart("stress", reading)], 1), *_period_tables(report.worst_periods)]
    horizon = report.forecast.horizon
    span = "days" if horizon == 1 else f"periods of {horizon} days"
    lead = f"What today's holdings would have lost on the worst {span} in the data."
    return Section("History", "The worst periods in history", lead, blocks)


def _scatters(report: Contents) -> Block:
    assert report.fit.copula is not None
    pairs = strongest_pairs(report.fit.copula)
    reading = (
        "Each pair twice: the days in the data, then as many drawn from the copula. A uniform "
        f"ranks a day's move from 0 to 1, and the boxes hold days when both are in their outer "
        f"{CORNER:.0%}. Independent assets would put {CORNER**2:.0%} of days in each box; a copula "
        "that fits fills them as the data does."
    )
    if report.fit.copula.copula.moves:
        reading += " The draws have the next day's correlations, and the data those of its time."
    charts = [
        Chart(kind, options={"pair": pair})
        for pair in pairs[:MOST_SCATTERS]
        for kind in ("uniforms", "draws")
    ]
    about = f"The {MOST_SCATTERS} most dependent of {len(pairs):,} pairs" * (
        len(pairs) > MOST_SCATTERS
    )
    blocks = [Charts(charts, 4, reading)]
    return Fold("The data beside the fitted copula", blocks, about, unfolded=True)


def _dependence(report: Contents) -> Section:
    name, title = "Dependence", "How the assets move together"
    if report.fit.copula is None or report.pairs is None:
        return Section(name, title, "", _absent(report, "dependence", "Dependence is"))
    ranking, *matrices = report.fit.copula.summary().tables
    best, *every = report.pairs.summary().tables
    charts = []
    if report.fit.copula.rivals:
        charts.append(Chart("ranking", "The longest bar fits best, allowing for its parameters."))
    if len(report.pairs.fits) > 1:
        reading = "From −1 to 1: how much more often a pair moves together than apart."
        charts.append(Chart("tau", reading))
    moving = "By a DCC copula, whose correlations follow recent days."
    if not report.fit.copula.copula.moves:
        moving += " It is for comparison: the fitted copula holds them fixed over the window."
    return Section(
        name,
        title,
        "The copula joins the assets, and decides how often they fall at once."
        + _fewer(report, LARGEST, "The pairs' own copulas are")
        * (len(report.fit.assets) > MOST_ROWS)
        + _reference(report),
        [
            Charts(charts, len(charts)),
            ranking,
            _unless_long(best),
            Charts([Chart("correlations", moving)] if report.dcc else [], 1),
            *_absent(report, "dcc", "Correlation through time is"),
            _scatters(report),
            *_folded("The copula's parameters", matrices),
            *_folded("Every pair under every family", every),
        ],
    )


def _asset(report: Contents, asset: str, place: int) -> Fold:
    fit = report.fit.marginals[asset]
    if fit.process.constant:
        charts = Charts([Chart("prices", "", {"asset": asset})], 3)
        return Fold(asset, [charts], "Held constant", copy=True)
    tables, remarks = marginal_tables({asset: fit})
    own = [
        replace(t, columns=t.columns[1:], rows=[row[1:] for row in t.rows])
        for t in tables
        if t.title == "Parameters"
    ]
    doubts = f"; fails {len(remarks)} test{'s' * (len(remarks) > 1)} of the residuals"
    kinds, absent = SERIES_CHARTS | RESIDUAL_CHARTS, []
    if not has_residuals(fit):
        kinds, absent = SERIES_CHARTS, ["It moves on too few days to draw its residuals."]
    figures = [Chart(kind, "" if place else kinds[kind], {"asset": asset}) for kind in kinds]
    return Fold(
        asset,
        [Charts(figures, 3), Remarks(absent, "absent"), *own, Remarks(remarks)],
        f"Volatility {show(fit.sigma_next, '.3g')}% per day{doubts * bool(remarks)}",
        unfolded=place == 0 or len(report.fit.assets) <= FEW_ASSETS,
        copy=True,
    )


def _assets(report: Contents) -> Section:
    fits = report.fit.marginals
    (models, *tables), _ = marginal_tables(fits)
    note = "Persistence is the share of a rise in variance that is left a day later."
    ordered = sorted(
        drawn(list(fits), report.ranked), key=lambda asset: not has_residuals(fits[asset])
    )
    return Section(
        "Assets",
        "Each asset's model",
        "A filter takes out the asset's changing volatility. What is left, the residuals, should "
        "show no pattern, and their tails should follow the fitted curve."
        + _reference(report)
        + _fewer(report, len(ordered), "The figures are"),
        [
            replace(models, note=models.note or note),
            *_folded("Parameters, tails and tests of every asset", tables),
            *(_asset(report, asset, place) for place, asset in enumerate(ordered)),
        ],
    )


def _data(report: Contents) -> Section:
    inputs, blocks = report.inputs, _absent(report, "description", "The statistics are")
    lead = inputs.quote
    if report.description:
        summary = report.description.summary()
        moments, *tests = summary.tables
        note = "Of daily log returns. For normal returns, skewness and excess kurtosis are 0."
        blocks = [replace(moments, note=moments.note or note), Remarks(summary.notes)]
        blocks += _folded("Tests and correlations of the returns", tests)
        count, whole = len(report.description.moments), len(report.forecast.assets)
        lead = (
            f"{summary.title}. "
            + f"The statistics are of {count} of the {whole:,} series. " * (count < whole)
            + lead
        )
    if inputs.dataset:
        blocks += _folded("How the files were read", inputs.dataset.summary().tables)
    return Section("Data", "The data", lead, blocks)


def _audit(report: Contents) -> Section:
    settings = [[name.replace("_", "-"), value] for name, value in report.settings.items()]
    sources = [[source.name, source.sha256] for source in report.inputs.sources]
    lead = f"Made by portfolio-risk {__version__} with seed {report.settings['seed']}. "
    if report.command:
        lead += "With that version and the same files, this command writes the same report."
    else:
        lead += "It came from risk_report in Python, with these prices and settings."
    return Section(
        "Audit",
        "What an audit needs",
        lead,
        [
            *([Command(report.command)] if report.command else []),
            Table("Inputs", ["Input", "SHA-256"], sources),
            Settings("Settings", ["Setting", "Value"], [["version", __version__], *settings]),
        ],
    )


def sections(report: Contents) -> list[Section]:
    held, model = (
        [holdings_section] * bool(report.valuation),
        [model_section] * bool(report.adaptive),
    )
    lead = [morning_section] * bool(report.morning.results)
    parts = (*lead, _risk, *held, _backtest, _history, *model, _dependence, _assets, _data, _audit)
    return [part(report) for part in parts]


def headings(report: Contents, table: Table) -> list[str]:
    """With a capital, as a document has them; but names and symbols keep their own case."""
    names = {*report.fit.assets, "nu se", "tau", "rho or theta", "se"}
    names |= {name for fit in report.fit.marginals.values() for name in fit.params} | {"nu"}
    return [text if text in names else text[:1].upper() + text[1:] for text in table.columns]
