"""A table as text, HTML, Markdown or CSV."""

import csv
import html
import io
import re
import textwrap
from typing import Any

from portfolio_risk.tables.table import Table, numeric_columns, plain, show, shown_rows

TEXT_WIDTH = 100
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def wrap(text: str) -> str:
    return textwrap.fill(show(text), TEXT_WIDTH, break_on_hyphens=False, break_long_words=False)


def as_text(table: Table) -> str:
    rows = [[show(name) for name in table.columns], *shown_rows(table)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    right = numeric_columns(table)
    lines = [
        "  ".join(
            cell.rjust(width) if flush else cell.ljust(width)
            for cell, width, flush in zip(row, widths, right, strict=True)
        ).rstrip()
        for row in rows
    ]
    return "\n".join(filter(None, [show(table.title), *lines, wrap(table.note)]))


def as_html(table: Table) -> str:
    aligns = ["right" if flush else "left" for flush in numeric_columns(table)]

    def line(tag: str, cells: list[str]) -> str:
        inner = "".join(
            f'<{tag} style="text-align:{align}">{html.escape(cell)}</{tag}>'
            for cell, align in zip(cells, aligns, strict=True)
        )
        return f"<tr>{inner}</tr>"

    head = line("th", [show(name) for name in table.columns])
    body = "\n".join(line("td", row) for row in shown_rows(table))
    note = f"<p>{html.escape(table.note)}</p>" if table.note else ""
    return (
        f"<table><caption>{html.escape(table.title)}</caption>"
        f"<thead>{head}</thead><tbody>{body}</tbody></table>{note}"
    )


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_|<>\[\]$])", r"\\\1", show(text))


def as_markdown(table: Table) -> str:
    rows = [[markdown_text(cell) for cell in row] for row in [table.columns, *shown_rows(table)]]
    rows.insert(1, ["--:" if flush else "---" for flush in numeric_columns(table)])
    grid = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    title = f"**{markdown_text(table.title)}**" if table.title else ""
    return "\n\n".join(filter(None, [title, grid, markdown_text(table.note)]))


def csv_cell(value: Any) -> Any:
    """Full precision; an apostrophe keeps a spreadsheet from running text as a formula."""
    value = plain(value)
    return "'" + value if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def as_csv(table: Table) -> str:
    out = io.StringIO()
    rows = [table.columns, *table.whole.rows]
    csv.writer(out, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
    return out.getvalue()
