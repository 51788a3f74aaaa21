"""The report as a workbook: a page to print, then every table, on a few sheets with charts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from portfolio_risk.backtest.assessment import record as _record
from portfolio_risk.numerics.levels import percent
from portfolio_risk.report._blocks import Command, Remarks, Section, flattened
from portfolio_risk.report._contents import Contents
from portfolio_risk.report._headline import headline
from portfolio_risk.report._sections import headings, sections
from portfolio_risk.report._summary_sheet import summary_sheet, write_summary
from portfolio_risk.report.levels import VAR_LEVEL, main_level
from portfolio_risk.report.sheets import charts
from portfolio_risk.report.sheets.cells import room
from portfolio_risk.report.sheets.sheet import BLUE, Book, Placed, Sheet, column_widths
from portfolio_risk.tables import Table
from portfolio_risk.tables.table import frame_table

# The sections that share another's sheet. Any other has a sheet under its own name.
SHEETS = {
    "Morning": "Risk",
    "History": "Risk",
    "Dependence": "Model",
    "Assets": "Model",
    "Audit": "Data",
}
DAYS, CONTENTS = "Past forecasts", "Contents"
# The charts above a section's tables: the table, the chart's title, the labels, and the figures.
# With none named, the figures are all the other columns.
BARS = {
    "History": [("Worst periods", "Loss in the worst periods, by their last day", "To", ["Loss"])],
    "Holdings": [
        ("Currencies", "Value by currency, after forwards", "Currency", ["Value"]),
        ("Key-rate DV01s", "Loss if one zero rate rises by a basis point", "Maturity", []),
    ],
}


def _loss_columns(report: Contents) -> list[str]:
    assert report.backtest is not None
    var = f"VaR {percent(main_level(report.backtest.levels, VAR_LEVEL))}"
    return ["Loss", var, f"Loss beyond {var}"]


def _daily(report: Contents) -> Table:
    backtest = report.backtest
    assert backtest is not None
    named = {"return": "Return" if backtest.unit == "fraction" else "P&L"}
    for level in backtest.levels:
        named[_record.column("var", level)] = f"VaR {percent(level)}"
        named[_record.column("es", level)] = f"ES {percent(level)}"
    record, (loss, _, beyond) = (
        backtest.record(main_level(backtest.levels, VAR_LEVEL)),
        _loss_columns(report),
    )
    rows = backtest.rows.rename(columns=named)
    rows = rows.assign(
        **{loss: -record.returns, beyond: np.where(record.hits, -record.returns, np.nan)}
    )
    table = frame_table(DAYS, rows)
    formats = dict.fromkeys(table.columns[1:], report.forecast.exposure.format)
    return _headed(report, replace(table, formats=formats | {"probability": ".4f"}))


def _headed(report: Contents, table: Table) -> Table:
    columns = headings(report, table)
    formats = {
        new: table.formats.get(old, "") for old, new in zip(table.columns, columns, strict=True)
    }
    return replace(table, columns=columns, formats=formats)


def _by_sheet(report: Contents) -> dict[str, list[Section]]:
    found: dict[str, list[Section]] = {}
    for part in sections(report):
        found.setdefault(SHEETS.get(part.name, part.name), []).append(part)
    said = [Remarks(report.warnings, "warning")]
    found["Data"].insert(
        0, Section("Data", "The inputs and every warning", report.inputs.as_read, said)
    )
    return found


def _write_blocks(sheet: Sheet, report: Contents, part: Section) -> Iterator[Placed]:
    for block in flattened(part.blocks):
        if isinstance(block, Table):
            yield sheet.table(_headed(report, block))
            if (whole := block.whole) is not block:
                yield sheet.table(_headed(report, replace(whole, title=f"{whole.title}, in full")))
        elif isinstance(block, Command):
            sheet.paragraph(block.text)
            sheet.end_block()
        elif isinstance(block, Remarks) and block.lines:
            for line in block.lines:
                sheet.paragraph(line, "note" if block.tone == "plain" else "warning")
            sheet.end_block()


def _bars(sheet: Sheet, part: Section, placed: Sequence[Placed]) -> Iterator[Any]:
    by_title = {at.table.title: at for at in placed}
    for name, title, labels, figures in BARS.get(part.name, ()):
        if at := by_title.get(name):
            count = len(at.table.rows) - (at.table.rows[-1][0] == "Total")
            yield charts.bars(sheet, at, title, labels, figures or at.table.columns[1:], count)


def _loss_chart(sheet: Sheet, report: Contents, days: Placed) -> Any:
    names = _loss_columns(report)
    return charts.exceedances(sheet, days, f"Past losses against {names[1]}", names)


def _write_section(
    sheet: Sheet, report: Contents, part: Section, days: Placed | None
) -> list[Placed]:
    sheet.paragraph(part.title, "section")
    sheet.paragraph(part.lead, "note")
    sheet.gap()
    titles = {table.title for table in part.tables}
    drawn = [_loss_chart(sheet, report, days)] if days and part.name == "Backtest" else []
    charted = drawn or any(name in titles for name, *_ in BARS.get(part.name, ()))
    band = charts.make_room(sheet) if charted else 0
    placed = list(_write_blocks(sheet, report, part))
    if charted:
        charts.place(sheet, band, [*drawn, *_bars(sheet, part, placed)])
    return placed


def _write_days(book: Book, table: Table) -> Placed:
    sheet = Sheet(book, DAYS, column_widths([table]))
    at = sheet.table(table, spaced=True)
    sheet.cells.freeze_panes(at.first_row, 1)
    sheet.cells.repeat_rows(at.first_row - 1)
    sheet.cells.autofilter(at.first_row - 1, 0, sheet.row - 2, len(table.columns) - 1)
    return at


def _write_contents(book: Book, placed: Sequence[Placed]) -> None:
    table = Table(CONTENTS, ["Table", "Sheet"], [[at.table.title, at.sheet] for at in placed])
    sheet = Sheet(book, CONTENTS, [min(max(room(at.table.title) for at in placed) + 4, 80), 20])
    sheet.cells.set_portrait()
    first = sheet.table(table, spaced=True).first_row
    link = book.style("cell", font_color=BLUE, underline=1)
    for row, at in enumerate(placed, first):
        sheet.cells.write_url(row, 1, f"internal:'{at.sheet}'!A{at.title_row + 1}", link, at.sheet)


def workbook(report: Contents) -> bytes:
    book = Book(headline(report).title)
    front, parts = summary_sheet(book, report), _by_sheet(report)
    sheets = {
        name: Sheet(book, name, column_widths(t for part in parts[name] for t in part.tables))
        for name in parts
    }
    days = _write_days(book, _daily(report)) if report.backtest else None
    placed = [
        at
        for name, sheet in sheets.items()
        for part in parts[name]
        for at in _write_section(sheet, report, part, days)
    ]
    _write_contents(book, [*placed, *filter(None, [days])])
    write_summary(front, report, days and _loss_chart(front, report, days))
    return book.close()
