"""A user's folder with sheets and a warehouse, and the command to work on them."""

import json
from datetime import date
from pathlib import Path

from click.testing import CliRunner

from routeopt_pipelines.cli import main
from routeopt_tables.warehouse import Partition, Warehouse

DAY = date(2027, 3, 15)
NORTH = Partition(DAY, "north")
ZONE = "Europe/Vaduz"

SHIPMENTS = """\
shipment_id,customer,delivery_lat,delivery_lng,delivery_earliest,delivery_latest,\
delivery_duration_s,load_kg,penalty_cost,allowed_vehicles
0001,Mühle,47.1651,9.5087,2027-03-15 08:00,2027-03-15 12:00,300,40,,
0002,Café,47.1397,9.5219,2027-03-15 13:00,2027-03-15 15:30,600,1200,250.5,truck
0003,Depot 3,47.2107,9.5222,,,300,15,,
"""
# Enough for a search that takes all the time that it is given.
MANY_SHIPMENTS = "\n".join(
    ["shipment_id,delivery_lat,delivery_lng,load_kg"]
    + [f"s{n},{47.1 + n * 37 % 101 / 900},{9.45 + n * 59 % 103 / 900},20" for n in range(90)]
)
VEHICLES = """\
vehicle_id,start_lat,start_lng,end_lat,end_lng,start_earliest,end_latest,max_load_kg,\
fixed_cost,cost_per_kilometer
van,47.17,9.51,47.17,9.51,07:00,17:00,900,40,0.5
truck,47.17,9.51,47.17,9.51,07:00,17:00,2000,90,0.8
"""


class Desk:
    def __init__(self, folder, location=None):
        self.folder = Path(folder)
        self.location = location or str(self.folder / "warehouse")

    @property
    def warehouse(self):
        return Warehouse(self.location)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def routeopt(self, *arguments, code=0, is_bug=False):
        words = [*map(str, arguments), "--warehouse", self.location]
        result = CliRunner().invoke(main, words, catch_exceptions=False)
        assert result.exit_code == code, result.output
        assert ("internal error" in result.stderr) == is_bug, result.output
        return result

    def load(self, *flags, region="north", day=DAY, code=0, **tables):
        """Load tables that are given as CSV text."""
        files = [self.write(f"{name}.csv", text) for name, text in tables.items()]
        scope = [*(["--date", day] if day else []), *(["--region", region] if region else [])]
        return self.routeopt("load", *files, *scope, "--timezone", ZONE, *flags, code=code)

    def load_day(self, **options):
        return self.load(**{"shipments": SHIPMENTS, "vehicles": VEHICLES} | options)

    def run(self, *flags, day=DAY, code=0):
        return self.routeopt("run", "--date", day, "--workers", 1, *flags, code=code)

    def sql(self, query):
        rows = json.loads(self.routeopt("sql", query, "--format", "json").stdout)
        return [tuple(row.values()) for row in rows]

    def column(self, query):
        return [row[0] for row in self.sql(query)]

    def files(self):
        return {
            path: path.read_bytes() for path in Path(self.location).rglob("*") if path.is_file()
        }
