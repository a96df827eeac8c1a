"""Every dialect reads as the same request, and no input gives anything but an `InputError`."""

import codecs
import contextlib
import json
import re
from datetime import datetime, timedelta

import pytest
from google.maps import routeoptimization_v1 as api
from google.protobuf import json_format, text_format
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from routeopt_tables import InputError, request_to_tables
from routeopt_tables.api.codec import text_syntax
from routeopt_tables.api.codec.messages import proto_text, to_json, to_message
from routeopt_tables.api.codec.reading import read_request
from routeopt_tables.api.codec.shapes import REQUEST
from routeopt_tables.api.codec.syntax import MAX_BYTES, MAX_VALUES
from tests.api.everything import everything
from tests.api.town import changed, road, save, town

FUZZ = settings(
    max_examples=150, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
CLEAN = everything()
MESSAGE = api.OptimizeToursRequest.from_json(json.dumps(CLEAN))
TEXT = re.sub(r"\b(min|max|type)_:", r"\1:", text_format.MessageToString(type(MESSAGE).pb(MESSAGE)))


def canonical(source):
    return to_json(read_request(source), REQUEST)


def rewritten(value, key=lambda name: name, leaf=lambda value: value):
    if isinstance(value, dict):
        return {key(name): rewritten(item, key, leaf) for name, item in value.items()}
    return (
        [rewritten(item, key, leaf) for item in value] if isinstance(value, list) else leaf(value)
    )


def snake(name):
    return re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", name)


def as_object(value):
    if re.fullmatch(r"-?\d+s", str(value)):
        return {"seconds": value[:-1]}
    if str(value).startswith("2027-"):
        return {"seconds": int(datetime.fromisoformat(value).timestamp()), "nanos": 0}
    return value


def as_python(value):
    if re.fullmatch(r"-?\d+s", str(value)):
        return timedelta(seconds=int(value[:-1]))
    return datetime.fromisoformat(value) if str(value).startswith("2027-") else value


DIALECTS = {
    "message": MESSAGE,
    "plain message": api.OptimizeToursRequest.pb(MESSAGE),
    "message in a dictionary": CLEAN | {"model": MESSAGE.model},
    "python values": rewritten(CLEAN, leaf=as_python),
    "json": json.dumps(CLEAN),
    "indented with crlf": json.dumps(CLEAN, indent=2).replace("\n", "\r\n"),
    "snake case": json.dumps(rewritten(CLEAN, snake)),
    "mixed case": json.dumps(rewritten(CLEAN, lambda n: snake(n) if len(n) % 2 else n)),
    "seconds objects": json.dumps(rewritten(CLEAN, leaf=as_object)),
    "offsets": json.dumps(CLEAN).replace("T08:00:00Z", "T09:00:00.000+01:00"),
    "the client's json": api.OptimizeToursRequest.to_json(MESSAGE),
    "the client's dictionary": api.OptimizeToursRequest.to_dict(MESSAGE),
    "utf-8 with a mark": codecs.BOM_UTF8 + json.dumps(CLEAN, ensure_ascii=False).encode(),
    "utf-16": json.dumps(CLEAN, ensure_ascii=False).encode("utf-16"),
    "utf-16 with no mark": json.dumps(CLEAN, ensure_ascii=False).encode("utf-16-be"),
    "text": TEXT,
    "text in utf-16": f"# proto-message: OptimizeToursRequest\n{TEXT}".encode("utf-16"),
    "text in one line, escaped": text_format.MessageToString(
        api.OptimizeToursRequest.pb(MESSAGE),
        as_utf8=False,
        as_one_line=True,
        use_short_repeated_primitives=True,
    ),
    "text with angles": TEXT.replace("{", ": <").replace("}", ">;"),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_reads_the_same(dialect):
    assert canonical(DIALECTS[dialect]) == CLEAN


def test_what_we_write_is_what_protobuf_writes():
    document = read_request(CLEAN)
    assert to_message(document, api.OptimizeToursRequest) == MESSAGE
    assert to_json(document, REQUEST) == json_format.MessageToDict(type(MESSAGE).pb(MESSAGE))
    assert proto_text(document, api.OptimizeToursRequest) == TEXT


@pytest.mark.parametrize("as_text", [False, True])
@pytest.mark.parametrize(
    "style", [lambda cell: cell, as_object, lambda cell: {} if cell == "0s" else cell]
)
def test_long_matrix_rows_become_arrays(style, as_text):
    row = {"durations": [f"{n * 7}s" for n in range(40)], "meters": [n * 1.25e3 for n in range(40)]}
    request = changed(road(), {"model.durationDistanceMatrices[0].rows[0]": row})
    source = json.dumps(rewritten(request, leaf=style), indent=1)
    if as_text:
        source = proto_text(read_request(request), api.OptimizeToursRequest)
    read = read_request(source)["model"]["duration_distance_matrices"][0]["rows"][0]
    assert read["durations"].tolist() == [n * 7 for n in range(40)]
    assert read["meters"].tolist() == row["meters"]


def test_a_label_that_looks_like_a_matrix_stays_text():
    label = json.dumps({"meters": list(range(50))})
    assert read_request(json.dumps({"label": label})) == {"label": label}


def test_fleet_routing_fields_become_todays():
    rule = CLEAN["model"]["vehicles"][0]["breakRule"]
    old = {
        "model.breakRules": [{}, rule],
        "model.shipments[0].demands": [{"type": "kg", "value": "4"}],
        "model.shipments[1].deliveries[0].demands": [{"type": "kg", "value": 2}],
        "model.vehicles[0].capacities": [{"type": "kg", "value": "9"}],
        "model.vehicles[0].start_load_intervals": [{"type": "kg", "minValue": 1}],
        "model.vehicles[0].endLoadIntervals": [{"type": "kg", "max_value": 0}],
        "model.vehicles[0].breakRuleIndices": [1],
    }
    limit = {"maxLoad": 9, "startLoadInterval": {"min": 1}, "endLoadInterval": {"max": 0}}
    new = {
        "model.shipments[0].loadDemands.kg.amount": 4,
        "model.shipments[1].deliveries[0].loadDemands.kg.amount": 2,
        "model.vehicles[0].loadLimits.kg": limit,
        "model.vehicles[0].breakRule": rule,
    }
    assert canonical(changed(road(), old)) == canonical(changed(road(), new))
    with pytest.raises(InputError, match="'kg' is given twice"):
        read_request(changed(road(), old | {"model.vehicles[0].loadLimits.kg.maxLoad": 8}))
    with pytest.raises(InputError, match="no rule 2"):
        read_request(changed(road(), old | {"model.vehicles[0].breakRuleIndices": [2]}))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (
            '{"model": {"vehicles": [{}, {"costPerKm": 1}]}}',
            r"vehicles\[1\].costPerKm.*'costPerKilometer'",
        ),
        ("model { vehicles { fixed_cots: 1 } }", "did you mean 'fixed_cost'"),
        ('{"model": {"timeout": "5s"}}', "model.timeout: .* belongs at the top level"),
        ('{"model": {"costPerHourOfGlobalDuration": 1}}', "mean 'globalDurationCostPerHour'"),
        ('{"shipments": []}', "belongs at model"),
        ('{"searchMode": "return_fast"}', "should be RETURN_FAST"),
        ('{"timeout": 5}', 'a duration such as "90s"'),
        ('{"model": {"globalEndTime": "2027-03-15T08:00:00"}}', "a time with its zone"),
        ('{"model": {"globalEndTime": "2027-02-30T08:00:00Z"}}', "a time with its zone"),
        (
            '{"model": {"shipments": [{"loadDemands": {"kg": {"amount": 1.5}}}]}}',
            r'\["kg"\].amount.*whole',
        ),
        ('{"model": {"shipments": {}}}', "a list in square brackets"),
        ('{"model": {"shipments": [null]}}', "an object in braces, not null"),
        ('{"label": "a", "label": "b"}', "given twice"),
        ('{"searchMode": 1, "search_mode": 2}', "given twice"),
        ('{"label": "\\ud800"}', "surrogate"),
        ('{"label": 7}', "text in quotes"),
        ('{"label": "a",\n}', "line 2, column 1 is not JSON"),
        ('{"model": {"shipments": [', "cut off"),
        ('{"maxValidationErrors": 1' + "0" * 5000 + "}", "thousands of digits"),
        ("model {\n shipments { label 'a' } }", "line 2 has .* where a colon"),
        ("model { label: 'a'\n", "the end of the file"),
        (b'{"label": "caf\xe9"}', "line 1 is not UTF-8"),
        (b" \n", "is empty"),
        (b"[]", "an object in braces"),
        (api.OptimizeToursResponse(), "OptimizeToursResponse, but"),
        (42, "type int cannot be read as"),
    ],
)
def test_a_fault_is_named_with_its_place(source, message):
    with pytest.raises(InputError, match=message):
        read_request(source)


def test_errors_name_the_file(tmp_path):
    with pytest.raises(InputError, match=r"absent\.json: the file cannot be read: No such file"):
        read_request(tmp_path / "absent.json")
    file = save(tmp_path / "bad.json", changed(town(), {"model.vehicles[0].fixedCost": -1}))
    with pytest.raises(InputError, match=r"bad\.json, model\.vehicles\[0\]\.fixed_cost: "):
        request_to_tables(str(file))


@pytest.mark.parametrize("opening", [b"[", b'{"model":', b"model {"])
def test_deep_nesting_is_refused(opening):
    with pytest.raises(InputError, match="nests deeper"):
        read_request(opening * 100_000)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (file := tmp_path / "huge.json").open("wb") as sparse:
        sparse.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than 256 MiB"):
        read_request(file)


def test_too_many_values_are_refused():
    with pytest.raises(InputError, match="values outside its matrices"):
        read_request(b"[" + b"0," * (MAX_VALUES + 1) + b"0]")
    with pytest.raises(InputError, match="values outside its matrices"):
        text_syntax.parse_text(TEXT, most_tokens=150)


@FUZZ
@given(
    st.sampled_from([json.dumps(CLEAN).encode(), TEXT.encode()]),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.binary(max_size=4)), max_size=3),
)
def test_damaged_bytes_give_no_traceback(data, edits):
    for share, length, patch in edits:
        at = int(share * len(data))
        data = data[:at] + patch + data[at + length :]
    with contextlib.suppress(InputError):
        assert isinstance(read_request(data), dict)


def paths_in(value, path=""):
    if path:
        yield path
    if isinstance(value, dict | list):
        for step, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from paths_in(item, f"{path}.{step}")


ODD_VALUES = [
    *(None, "", "x", "{}", "NaN", "-Infinity", [], [[]], [{}], {}, [0, 0], [""], True),
    *(0, -1, 1.5, 99, 1e308, 2**31 - 1, 2**63 - 1, -(2**63), 10**400),
    *(
        "0s",
        "-1s",
        "0.5s",
        "315576000000s",
        {"seconds": 2**63 - 1},
        {"seconds": -(2**63), "nanos": 1},
    ),
    *("0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00", "1970-01-01T00:00:00Z"),
]


@FUZZ
@given(st.sampled_from(list(paths_in(CLEAN))), st.sampled_from(ODD_VALUES))
def test_odd_values_give_no_traceback(path, value):
    with contextlib.suppress(InputError):
        assert "shipments" in request_to_tables(json.dumps(changed(CLEAN, {path: value})))


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ('{"routes": [], "metrics": {}}', "a response"),
        ("model_configs {}", "a request for a batch"),
    ],
)
def test_another_kind_of_file_is_named_as_such(text, kind):
    with pytest.raises(InputError, match=f"^This is {kind}, where .*OptimizeToursRequest"):
        read_request(text)
