import json
import unicodedata
from datetime import datetime, time, timedelta

import duckdb
import openpyxl
import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from routeopt_tables import InputError
from tests.desk import DAY, SHIPMENTS, VEHICLES, ZONE
from tests.ingest.reading import read, read_batch, utc

HEADER, BODY = SHIPMENTS.split("\n", 1)
CITY = "Пловдив"
GERMAN = SHIPMENTS.replace(",", ";").replace(".", ",").replace("2027-03-15", "15.03.2027")
SAVED_AS = {
    "mark": SHIPMENTS.encode("utf-8-sig"),
    "utf-16": SHIPMENTS.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": SHIPMENTS.encode("utf-16-be"),
    "code page": SHIPMENTS.encode("cp1252"),
    "separate accents": unicodedata.normalize("NFD", SHIPMENTS),
    "no-break space": SHIPMENTS.replace("Depot 3", "Depot\N{NO-BREAK SPACE}3"),
    "windows lines": SHIPMENTS.replace("\n", "\r\n"),
    "old mac lines": SHIPMENTS.replace("\n", "\r"),
    "german": GERMAN.replace("1200", "1.200").encode("cp1252"),
    "thousands": SHIPMENTS.replace("1200", '"1,200"'),
    "header in words": HEADER.replace("_", " ").title() + "\n" + BODY,
    "title": f"Orders, 15 March\n\n{SHIPMENTS}",
    "separator line": f"sep=;\n{GERMAN}",
    "empty rows": SHIPMENTS.replace("\n", "\n,,,,,,,,,\n\n  \n"),
    "spaces": SHIPMENTS.replace(",", " , ").replace(" Café ", ' "Café"'),
    "empty last column": SHIPMENTS.replace("\n", ",\n"),
    "zeros kept by a formula": SHIPMENTS.replace("0001", '="0001"'),
    "currency": SHIPMENTS.replace("250.5", "$250.50"),
    "currency after a comma": GERMAN.replace("250,5", "250,50 €").encode("cp1252"),
    "times of day": SHIPMENTS.replace("2027-03-15 ", ""),
    "durations": SHIPMENTS.replace(",300,", ",5 min,").replace(",600,", ",00:10:00,"),
}


@pytest.fixture
def clean(desk):
    return read(desk.write("clean/shipments.csv", SHIPMENTS))


def test_the_clean_file(clean):
    assert clean.row(1) == (
        *("0002", "Café", 47.1397, 9.5219, utc(15, 12), utc(15, 14, 30)),
        *(600, 1200, 250.5, ["truck"]),
    )


@pytest.mark.parametrize("name", SAVED_AS)
def test_a_file_as_people_save_it_reads_like_the_clean_one(desk, clean, name):
    assert_frame_equal(read(desk.write("Shipments (1).CSV", SAVED_AS[name])), clean)


def test_parquet_and_json_lines_read_like_the_clean_file(desk, clean):
    clean.write_parquet(desk.folder / "shipments.parquet")
    lines = "\n\n".join(json.dumps(row, default=str) for row in clean.to_dicts())
    array = desk.write("shipments.json", json.dumps(clean.to_dicts(), default=str, indent=1))
    for path in (desk.folder / "shipments.parquet", desk.write("shipments.jsonl", lines), array):
        assert_frame_equal(read(path), clean)


def test_padded_text_in_parquet_reads_like_the_clean_file(desk, clean):
    text = pl.read_csv(SHIPMENTS.encode(), infer_schema=False)
    padded = pl.col("^(delivery|load|penalty).*$").fill_null("").str.pad_end(20)
    text.with_columns(padded).write_parquet(path := desk.folder / "shipments.parquet")
    assert_frame_equal(read(path), clean)


def workbook(path, **worksheets):
    book = openpyxl.Workbook()
    for title, rows in worksheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell in sheet["A"]:
            cell.number_format = "0000"
    book.save(path)
    return path


def test_a_workbook_with_excels_own_types_reads_like_the_clean_file(desk, clean):
    local = pl.col(pl.Datetime).dt.convert_time_zone(ZONE).dt.replace_time_zone(None)
    typed = clean.with_columns(local, pl.col("allowed_vehicles").list.first())
    rows = [[int(row[0]), *row[1:]] for row in typed.rows()]
    rows[0][4:7] = time(8), time(12), timedelta(minutes=5)
    fleet = [line.split(",") for line in VEHICLES.splitlines()]
    path = workbook(
        desk.folder / "monday.xlsx",
        Shipments=[["Orders"], [], clean.columns, *rows],
        Vehicles=fleet,
        Notes=[["call the depot"]],
    )
    assert_frame_equal(read(path), clean)
    assert read(path, table="vehicles")["vehicle_id"].to_list() == ["van", "truck"]
    assert (
        "skipped worksheets that are hidden or hold no table: Notes" in read_batch(path).notices[0]
    )


def test_an_ambiguous_workbook_is_refused(desk):
    rows = [["shipment_id", "delivery_place_id", "load_kg"], ["a", "here", "#N/A"]]
    path = workbook(desk.folder / "shipments.xlsx", Monday=rows, Tuesday=rows)
    with pytest.raises(InputError, match=r"Monday, Tuesday could each be shipments.*--worksheet"):
        read(path)
    with pytest.raises(InputError, match="worksheet Tuesday, row 2, column load_kg: '#N/A'"):
        read(path, worksheet="Tuesday")
    with pytest.raises(InputError, match="the formula in C2 was never computed"):
        read(workbook(path, Monday=[rows[0], ["a", "here", "=1+1"]]))


def edited_workbook(desk, edit):
    rows = [
        ["shipment_id", "delivery_place_id", "delivery_latest"],
        ["a", "x", time(10)],
        ["b", "x"],
    ]
    path = workbook(desk.folder / "day.xlsx", shipments=rows, load_demands=[["shipment_id"]])
    book = openpyxl.load_workbook(path)
    book["load_demands"].sheet_state = "hidden"
    edit(book["shipments"])
    book.save(path)
    return path


def test_a_merged_cell_holds_for_each_of_its_rows(desk):
    path = edited_workbook(desk, lambda sheet: sheet.merge_cells("C2:C3"))
    assert read(path)["delivery_latest"].to_list() == [utc(15, 9)] * 2


def test_a_hidden_worksheet_is_named_and_not_read(desk):
    batch = read_batch(edited_workbook(desk, lambda sheet: None))
    assert batch.notices[0].endswith("hidden or hold no table: load_demands")


def test_excels_dates_are_read_as_their_format_shows_them(desk):
    def written(value, number_format):
        def edit(sheet):
            sheet["C2"], sheet["C2"].number_format = value, number_format

        return read(edited_workbook(desk, edit))["delivery_latest"][0]

    assert written(1 + 2 / 24, "h:mm") == utc(16, 1)
    assert written(datetime(2027, 3, 16), "dd.mm.yyyy hh:mm") == utc(15, 23)
    with pytest.raises(InputError, match="'2027-03-15' has no time of day"):
        written(DAY, "dd.mm.yyyy")


def test_a_folder_gives_its_tables_and_hive_partitions(desk):
    for region in ("007", "a%2Fb"):
        desk.write(f"in/shipments/region={region}/part-0.csv", SHIPMENTS)
    desk.write("in/region=007/matrix.tsv", "origin\tdestination\tduration_s\na\tb\t59.6\n")
    desk.write("in/~$shipments.xlsx", "Excel's lock")
    batch = read_batch(desk.folder / "in", region=None)
    assert {scope.region: sorted(tables) for scope, tables in batch.tables.items()} == {
        "007": ["matrices", "shipments"],
        "a/b": ["shipments"],
    }
    assert batch.tables[DAY, "007"]["matrices"]["duration_s"].to_list() == [60]
    assert "rounded to whole seconds" in batch.notices[0]


def test_a_query_over_the_users_database(desk):
    with duckdb.connect(desk.folder / "erp.duckdb") as connection:
        connection.execute("CREATE TABLE orders AS SELECT 7 AS id, INTERVAL 5 MINUTE AS stay")
    query = """SELECT id AS shipment_id, 'here' AS delivery_place_id, stay AS delivery_duration_s,
        {'a': [1]} AS extra, DATE '2027-03-16' AS service_date, 'east' AS region FROM orders"""
    flags = ["--database", desk.folder / "erp.duckdb", "--table", "shipments"]
    desk.routeopt("load", "--query", query, *flags)
    assert desk.sql(
        "SELECT service_date, shipment_id, delivery_duration_s, extra FROM shipments"
    ) == [("2027-03-16", "7", 300, '{"a": [1]}')]
    assert "nope" in desk.routeopt("load", "--query", "FROM nope", *flags, code=2).stderr


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("shipments.csv", "", "is empty"),
        ("shipments.csv", BODY, "no header of the table shipments"),
        ("orders.csv", SHIPMENTS, "not named after a table.*--table"),
        ("shipments.csv", SHIPMENTS[:-12], "row 4: the row has 4 cells, but the header has 10"),
        ("shipments.csv", SHIPMENTS.replace("Café", "A, B"), "row 3: the row has 11 cells"),
        ("shipments.csv", SHIPMENTS.replace(",truck", ',"truck'), "row 3: a quote is not closed"),
        ("shipments.csv", SHIPMENTS.replace("customer", "Load KG"), "both mean load_kg"),
        ("shipments.csv", SHIPMENTS + "Total,,1,1,,,,1255,,", "row 5.*a row of totals"),
        ("shipments.csv", f"shipment_id\n{CITY}".encode("cp1251"), "line 2.*--encoding"),
        (
            "shipments.csv",
            "shipment_id,service_date\na,2027-03-16",
            "differs from the service_date.*--date",
        ),
        ("shipments.parquet", "PAR1", "truncated, damaged or not Parquet"),
        ("shipments.xlsx", SHIPMENTS, "cannot be read as a workbook"),
        ("shipments.jsonl", "[" * 100_000, "row 1: the line is not one JSON object"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else None,
)
def test_a_file_that_cannot_be_read_says_why(desk, name, content, message):
    with pytest.raises(InputError, match=message):
        read(desk.write(name, content))


def test_a_named_code_page_is_used(desk):
    path = desk.write("shipments.csv", f"shipment_id\n{CITY}".encode("cp1251"))
    assert read(path, encoding="cp1251")["shipment_id"].to_list() == [CITY]


_PIECES = [
    *',;"\n\r\t.:-+/[]0',
    "9" * 30,
    "1e999",
    "é",
    "\0",
    "٣",
    "²",
    "min",
    "T",
    "Z",
    "13/",
    "nan",
]


@settings(
    max_examples=150, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
@given(st.lists(st.tuples(st.integers(0, len(SHIPMENTS)), st.sampled_from(_PIECES)), max_size=4))
def test_a_mangled_file_is_read_or_refused(desk, edits):
    text = SHIPMENTS
    for position, piece in edits:
        text = text[:position] + piece + text[position + 1 :]
    try:
        assert read(desk.write("shipments.csv", text)).height in (1, 2, 3, 4)
    except InputError as error:
        assert "shipments.csv" in str(error)
