"""The output options, and the one place that prints a result."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from portfolio_risk.cli.console import books_read, notes_so_far, print_warnings
from portfolio_risk.errors import gathered
from portfolio_risk.report.formats import PICTURES, suffix_of
from portfolio_risk.tables import Summary, Table
from portfolio_risk.tables.files import check_writable, write_whole
from portfolio_risk.tables.json import to_json
from portfolio_risk.tables.summary import Result


def option(panel: str, text: str, *names: str, offer: Sequence[str] = (), **settings: Any) -> Any:
    """An option under a heading of ``--help``. The Tab key completes the values in ``offer``."""
    if offer:
        settings["autocompletion"] = lambda: list(offer)
    return typer.Option(*names, help=text, rich_help_panel=panel, **settings)


def file_option(text: str, *names: str) -> Any:
    return option("Output", text, *names, metavar="FILE")


AllTests = Annotated[
    bool, option("Output", "Show every test, not just the leading ones.", "--all-tests")
]


@dataclass(frozen=True)
class OutputOptions:
    json: Annotated[bool, option("Output", "Print JSON instead of tables.", "--json")] = False
    csv: Annotated[Path | None, file_option("Write the figures as CSV, unrounded.")] = None
    markdown: Annotated[Path | None, file_option("Write the tables as Markdown.")] = None
    latex: Annotated[Path | None, file_option("Write the tables as LaTeX.")] = None
    plot: Annotated[Path | None, file_option("Draw the main chart: .png, .svg or .pdf.")] = None

    def __post_init__(self) -> None:
        for path in filter(None, (self.csv, self.markdown, self.latex, self.plot)):
            check_writable(path)
        if self.plot:
            suffix_of(self.plot, PICTURES, "--plot")

    def emit(
        self,
        result: Result,
        rows: Table | None = None,
        *,
        more: Sequence[Result] = (),
        quote: str = "",
        relative: bool | None = None,
        tables: Callable[[], Summary] | None = None,
        fuller: Callable[[], Summary] | None = None,
        in_full: bool = False,
    ) -> None:
        """Print a result, with ``more`` below it, and write its files.

        ``--csv`` holds ``rows``, or else every table. ``quote`` says which way prices were taken.
        ``tables`` gives those of the files, where they hold more than the terminal shows.
        ``fuller`` is a longer summary of ``result``: for the files, and the terminal ``in_full``.
        ``relative`` is for a result that does not know if it is of the book less a benchmark.
        """

        @functools.cache
        def summary(full: bool = True) -> Summary:
            first = fuller() if fuller and full else result.summary()
            parts = [first, *(part.summary() for part in more)]
            tables = [table for part in parts for table in part.tables]
            notes = [note for part in parts for note in part.notes]
            notes += [book.describe() for book in books_read]
            title = "The book less the benchmark. " * bool(relative) + first.title
            return Summary(title, tables, [*notes, quote] if quote else notes)

        # A file may be passed on without the warnings, so this one goes into it.
        made_up = [str(note) for note in gathered(notes_so_far()) if note.kind == "simulated"]

        def whole() -> Summary:
            found = (tables or summary)()
            return replace(found, notes=[*found.notes, *made_up])

        if self.plot:
            from portfolio_risk.report.drawing import save_plot

            save_plot(result, self.plot, simulated=bool(made_up))
        if self.csv:
            write_whole(self.csv, (whole() if rows is None else Summary("", [rows])).to_csv())
        if self.markdown:
            write_whole(self.markdown, whole().to_markdown())
        if self.latex:
            write_whole(self.latex, whole().to_latex())
        if self.json:
            content = {key: v for part in (result, *more) for key, v in part.to_dict().items()}
            content |= {} if relative is None else {"relative": relative}
            content |= {"quote": quote} if quote else {}
            content |= {"book_as_read": books_read[0].to_dict()} if books_read else {}
            notes = notes_so_far()
            content["warnings"] = list(map(str, notes))
            text = to_json(content | {"notes": [note.to_dict() for note in notes]})
        else:
            text = repr(summary(in_full))
        print_warnings()
        print(text)
