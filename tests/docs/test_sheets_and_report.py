"""The examples of the pages on sheets and on the report."""

import json
import re

from tests.desk import VEHICLES
from tests.manual import follow, page


def test_the_untidy_sheet_is_read_as_it_is_meant(desk):
    assert follow("sheets", desk).split()[-4:] == ["0001", "300", "1200", "250.5"]


def test_the_geojson_has_the_properties_that_the_page_lists(desk):
    desk.load_day(vehicles=VEHICLES.replace("2000", "1000"))  # too small for one order
    desk.run()
    follow("report", desk)
    assert (desk.folder / "2027-03-15-north.html").exists()
    features = json.loads((desk.folder / "routes.geojson").read_text("utf-8"))["features"]
    found = {f["properties"]["kind"]: set(f["properties"]) for f in features}
    rows = re.findall(r"^\| `(\w+)` \| (?:Point|LineString) \| (.*)", page("report"), re.MULTILINE)
    common = {"kind", "service_date", "region"}
    assert found == {kind: common | set(re.findall(r"\w+", names)) for kind, names in rows}
