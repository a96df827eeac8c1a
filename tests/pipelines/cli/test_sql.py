import csv
import io

import polars as pl
import pytest

from tests.desk import Desk
from tests.warehouse.paper_day import publish


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("sql"))
    publish(desk)
    return desk


def test_a_table_lines_up_and_hides_no_row(day):
    query = "SELECT e'a\\nb' AS text, 0.1::DOUBLE + 0.2 AS n UNION ALL SELECT '東京', 10"
    assert day.routeopt("sql", query).stdout == "text     n\n----  ----\na\\nb   0.3\n東京  10.0\n"
    assert day.routeopt("sql", "FROM range(25000)").stdout.count("\n") == 25_002


def test_csv_is_safe_to_open_in_a_spreadsheet(day):
    query = """SELECT '=1+1' AS "@x", '-2' AS text, -2 AS number,
        ' +1', NULL, 'a,"b"', INTERVAL 1 DAY"""
    header, row = csv.reader(io.StringIO(day.routeopt("sql", query, "--format", "csv").stdout))
    assert header[0] == "'@x"
    assert row == ["'=1+1", "'-2", "-2", "' +1", "", 'a,"b"', "1 day"]


def test_json_keeps_types(day):
    query = "SELECT start_time, load_demands, 'nan'::DOUBLE, is_pickup FROM visits LIMIT 1"
    assert day.sql(query) == [
        ("2027-03-15T08:30:00Z", [{"load_type": "kg", "amount": -60}], None, False)
    ]


def test_parquet_goes_to_a_file_or_a_pipe(day, tmp_path):
    day.routeopt("sql", "FROM visits", "-o", tmp_path / "out.parquet")
    piped = day.routeopt("sql", "FROM visits", "--format", "parquet").stdout_bytes
    assert pl.read_parquet(piped).equals(pl.read_parquet(tmp_path / "out.parquet"))
    assert pl.read_parquet(piped)["shipment_id"].to_list() == ["a", "b"]


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ("DESCRIBE breaks", 8),
        ("SUMMARIZE breaks", 8),
        ("FROM visits a, visits b;", 4),
        ("CREATE TABLE t AS FROM Visits; FROM t", 2),
        ("SELECT shipment_id FROM visits ORDER BY 1 DESC -- last first", 2),
        ("PIVOT visits ON shipment_id USING count(*) GROUP BY region", 1),
    ],
)
def test_any_statement_works(day, query, count):
    assert len(day.sql(query)) == count


def test_a_wrong_query_is_bad_input_and_spoils_no_file(day, tmp_path):
    assert "SHOW TABLES" in day.routeopt("sql", "FROM vists", code=2).stderr
    (target := tmp_path / "kept.csv").write_text("earlier")
    day.routeopt("sql", "SELECT shipment_id::INT FROM visits", "-o", target, code=2)
    assert target.read_text() == "earlier"


def test_letters_survive_an_ascii_locale(day):
    assert day.column("SELECT 'Café'".encode().decode("ascii", "surrogateescape")) == ["Café"]


def test_no_warehouse_is_not_an_empty_one(desk):
    assert "there is no warehouse at" in desk.routeopt("sql", "FROM plans", code=2).stderr
