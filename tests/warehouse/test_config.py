from datetime import time

import pytest

from routeopt_tables import InputError
from routeopt_tables.settings import Settings
from routeopt_tables.warehouse.config import parse_config

TEXT = """
timezone = "Europe/Vaduz"
timeout_s = 60
schedule = "3:15"
geodesic_meters_per_second = 8
[regions.007]
timezone = "Europe/London"
osrm = "http://127.0.0.1:5000"
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_region_overrides_what_holds_for_all(encoding):
    config = parse_config(TEXT.encode(encoding), "routeopt.toml")
    assert config.settings_of("007") == Settings(timeout_s=60, osrm="http://127.0.0.1:5000")
    assert config.settings_of("7") == Settings(timeout_s=60, geodesic_meters_per_second=8)
    assert [config.clock_of(r).timezone for r in ("007", "7")] == ["Europe/London", "Europe/Vaduz"]
    assert config.schedule == time(3, 15)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("timeout = 5", "no setting 'timeout' here; did you mean timeout_s"),
        ("[region.north]\nseed = 1", "did you mean regions"),
        ('[regions.north]\ntimeout_s = "5"', "region 'north', timeout_s: '5' is not a number"),
        ("timeout_s = nan", "is not a number"),
        ('timezone = "Mars"', "'Mars' is not a time zone"),
        ('osm = "a"\nosrm = "b"', "each a source of travel"),
        ("schedule = 22", "not a time of day"),
        ("regions = 1", "as a section"),
        ("seed = ", "not valid TOML"),
    ],
)
def test_a_wrong_setting_is_named(text, message):
    with pytest.raises(InputError, match=f"^routeopt.toml.*{message}"):
        parse_config(text.encode(), "routeopt.toml")
