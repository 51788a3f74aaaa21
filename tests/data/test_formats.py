import bz2
import csv
import gzip
import io
import lzma
import sys
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from portfolio_risk.backtest import read_forecasts
from portfolio_risk.data import limits as _limits
from portfolio_risk.data import read_positions, read_prices, read_returns, read_scenarios
from portfolio_risk.data.readers.holdings import read_holdings_table
from portfolio_risk.errors import InputError, RiskWarning


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def workbook(**sheets):
    out = io.BytesIO()
    with pd.ExcelWriter(out, engine="openpyxl") as writer:
        for title, frame in sheets.items():
            frame.to_excel(writer, sheet_name=title, startrow=2, startcol=1)
    return out.getvalue()


def open_document(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        '<table:table table:name="S">'
        f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(
        {"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content}
    )


PACKINGS = {
    "gzip": lambda frame: gzip.compress(frame.to_csv().encode()),
    "bzip2": lambda frame: bz2.compress(frame.to_csv().encode()),
    "xz": lambda frame: lzma.compress(frame.to_csv().encode()),
    "zip with a note": lambda frame: zipped(
        {"a.csv": frame.to_csv(), "README": "Rates.", "__MACOSX/._a": "x"}
    ),
    "zip of years": lambda frame: zipped(
        {"a.csv": frame[:99].to_csv(), "b.csv": frame[99:].to_csv()}
    ),
    "xlsx behind a cover": lambda frame: workbook(
        Cover=pd.DataFrame(["Notes"], ["a"], ["b"]), Rates=frame
    ),
    "xlsx beside undated figures": lambda frame: workbook(
        Rates=frame, Codes=pd.DataFrame({"decimals": [4.5, 2.5]}, ["a", "b"])
    ),
    "xlsx of text": lambda frame: workbook(Rates=frame.astype(str)),
    "zipped xlsx": lambda frame: zipped({"a.xlsx": workbook(Rates=frame)}),
    "Parquet": lambda frame: frame.to_parquet(),
    "Parquet in a time zone": lambda frame: frame.tz_localize("Asia/Tokyo").to_parquet(),
    "UTF-16 with no mark": lambda frame: frame.to_csv(sep="\t").encode("utf-16-le"),
}


@pytest.mark.parametrize("packing", PACKINGS)
def test_a_format_is_known_by_its_bytes_and_gives_the_same_table(read, write, rates, packing):
    table, warned = read(write(PACKINGS[packing](rates), "download"))
    pd.testing.assert_frame_equal(table, rates, check_exact=True)
    assert not warned


def test_an_open_document_sheet_is_read(write):
    rows = "".join(
        f'<table:table-row><table:table-cell office:value-type="date" office:date-value="{day}"/>'
        f'<table:table-cell office:value-type="float" office:value="{value}"/></table:table-row>'
        for day, value in (("2024-01-02", 1.234), ("2024-01-03", 1.236))
    )
    assert list(read_prices(write(open_document(rows), "USD.ods")).USD) == [1.234, 1.236]


def test_standard_input_is_read(monkeypatch, rates):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(rates.to_csv().encode())))
    assert read_prices("-").equals(rates)


def test_several_sheets_of_rates_need_a_choice(write, rates):
    path = write(workbook(First=rates[["USD"]], Second=rates[["GBP", "ZAR"]]), "book.xlsx")
    with pytest.raises(InputError, match=r"First, Second.*sheet"):
        read_prices(path)
    assert (
        list(read_prices(path, sheet="second"))
        == list(read_prices(path, sheet=2))
        == ["GBP", "ZAR"]
    )
    assert read_prices(path, sheet="all").equals(rates)
    with pytest.raises(InputError, match="Unknown sheet 'Third'"):
        read_prices(path, sheet="Third")


@pytest.mark.parametrize(
    ("encoding", "header"),
    [("cp1251", "Дата;Доллар"), ("cp932", "日付;米ドル"), ("cp1252", "Date;Égypte")],
)
def test_a_code_page_is_told_by_its_words_and_the_guess_is_stated(read, write, encoding, header):
    path = write(f"{header}\n2024-01-02;1,25\n2024-01-03;1,26\n", encoding=encoding)
    table, warned = read(path)
    assert list(table) == [header.split(";")[1]]
    assert f"as in {encoding}" in warned
    assert not read(path, encoding=encoding)[1]


def test_a_windows_letter_in_utf8_or_a_loose_accent_does_not_split_a_series(write):
    names = ["Réal é".encode(), b"R\xe9al " + "é".encode(), "Re\u0301al é".encode()]
    lines = [b"2024-01-%d,%s,1.25%d\n" % (i, names[i % 3], i) for i in (15, 16, 17, 18, 19, 22)]
    assert read_prices(write(b"Date,Name,Rate\n" + b"".join(lines))).count().to_dict() == {
        "Réal é": 6
    }


@pytest.mark.parametrize("packing", ["gzip", "xz", "zip of years", "xlsx of text"])
def test_the_limit_on_size_holds_once_unpacked(monkeypatch, write, rates, packing):
    content = PACKINGS[packing](rates)
    monkeypatch.setattr(_limits, "MAX_BYTES", len(content))
    with pytest.raises(InputError, match="bytes once unpacked"):
        read_prices(write(content))


def test_the_limit_on_cells_holds_for_parquet(monkeypatch, write, rates):
    monkeypatch.setattr(_limits, "MAX_CELLS", 100)
    with pytest.raises(InputError, match="limit of 100 cells"):
        read_prices(write(rates.to_parquet()))


@pytest.mark.parametrize(
    ("limit", "what"),
    [
        ("MAX_BYTES", "bytes"),
        ("MAX_ROWS", "rows"),
        ("MAX_COLUMNS", "columns"),
        ("MAX_ASSETS", "assets="),
    ],
)
def test_past_a_limit_the_file_is_refused(monkeypatch, write, rates, limit, what):
    monkeypatch.setattr(_limits, limit, 2)
    with pytest.raises(InputError, match=f"limit of 2.*{what}"):
        read_prices(write(rates.to_csv()))


def test_one_far_cell_in_a_small_workbook_is_refused_before_it_is_loaded(tmp_path, write):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    book.save(tmp_path / "far.xlsx")
    repeated = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value="1" '
        'office:value-type="float" table:number-columns-repeated="1000"/></table:table-row>'
    )
    for path in (tmp_path / "far.xlsx", write(open_document(repeated), "far.ods")):
        with pytest.raises(InputError, match=r"limit of .* cells"):
            read_prices(path)


@settings(max_examples=120)
@given(
    seed=st.integers(0, 2**32 - 1),
    shape=st.sampled_from(["wide", "long", "across"]),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from([".", ",", ".,", ",.", ", "]),
    dates=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d-%b-%y", "%Y%m%d", "%b %d, %Y"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    titled=st.booleans(),
    shuffled=st.booleans(),
)
def test_a_random_table_in_a_random_layout_reads_back(
    tmp_path_factory,
    seed,
    shape,
    separator,
    marks,
    dates,
    encoding,
    line_end,
    quoting,
    titled,
    shuffled,
):
    rng = np.random.default_rng(seed)
    names = list(
        rng.permutation(["USD", "Livre é", "JPY (100)", "a, b", "^X"])[: rng.integers(1, 6)]
    )
    days = pd.bdate_range(
        pd.Timestamp("1995-01-01") + pd.Timedelta(days=rng.integers(10_000)), periods=30
    )
    walks = np.exp(rng.normal(0, 0.01, (30, len(names))).cumsum(axis=0))
    table = pd.DataFrame((walks * 10 ** rng.uniform(-1, 5, len(names))).round(4), days, names)

    swap = str.maketrans({".": marks[0], ",": marks[1:]})
    cells = [
        [day.strftime(dates), *(f"{v:,.4f}".translate(swap) for v in row)]
        for day, *row in table.itertuples()
    ]
    cells = [cells[i] for i in (rng.permutation(30) if shuffled else range(30))]
    rows = [["Date", *names], *cells]
    if shape == "long":
        rows = [["Date", "Currency", "Rate"]]
        rows += [
            [row[0], name, value]
            for row in cells
            for name, value in zip(names, row[1:], strict=True)
        ]
    elif shape == "across":
        rows = list(zip(*rows, strict=True))
    if titled:
        rows = [
            ["Exchange rates, table 4.1"],
            ["Updated", "2024-05-06"],
            [],
            *rows,
            [],
            ["Source: 1 bank"],
        ]
    path = tmp_path_factory.getbasetemp() / "random.csv"
    with open(path, "w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(
            rows
        )

    with warnings.catch_warnings(action="ignore", category=RiskWarning):
        found = read_prices(path)
    assert list(found) == names
    assert list(found.index) == list(days)
    assert np.array_equal(found, table)


STARTS = [b"", b"PK\x03\x04", b"\x1f\x8b", b"PAR1", b"\xd0\xcf\x11\xe0", b"\xff\xfe", b"BZh"]
CELLS = ["", "Date", "USD", "Close", "Bid", "Year", "Month", "Code", "2024-01-12", "2024-01-15",
         "01/02/24", "20240116", "45000", "1.5", "1,500", "-2", "0", "1", "1e308", "5%", "NA",
         '"', "9:30"]  # fmt: skip
GRIDS = st.lists(st.lists(st.sampled_from(CELLS), max_size=5).map(";".join), max_size=7)


@settings(max_examples=200)
@given(
    st.tuples(st.sampled_from(STARTS), st.binary(max_size=200)).map(b"".join)
    | GRIDS.map(lambda lines: "\n".join(lines).encode()),
    st.sampled_from(
        [
            read_prices,
            read_returns,
            read_forecasts,
            read_positions,
            read_scenarios,
            read_holdings_table,
        ]
    ),
)
def test_arbitrary_bytes_give_a_table_or_an_input_error(tmp_path_factory, content, reader):
    path = tmp_path_factory.getbasetemp() / "arbitrary"
    path.write_bytes(content)
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", RiskWarning)
        try:
            assert len(reader(path))
        except InputError as error:
            assert str(error)
