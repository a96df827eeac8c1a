"""Google's unmodified client drives every method over both transports."""

import asyncio
import gzip
import http.client
import json

import pytest
from google.api_core import exceptions
from google.api_core.future.polling import DEFAULT_POLLING
from google.maps import routeoptimization_v1 as api

from routeopt_tables import solver
from routeopt_tables.api.codec.writing import response_bytes
from routeopt_tables.api.service.access import Access
from routeopt_tables.api.service.calls import OPTIMIZE_TOURS, Call
from routeopt_tables.api.service.cores import Cores
from routeopt_tables.api.service.methods import Service, timeout_within
from routeopt_tables.api.service.operations import Operations
from routeopt_tables.settings import Settings
from routeopt_tables.storage import addresses
from tests.api.service.running import PARENT, serving, wait_for
from tests.api.test_batch import BAD, config
from tests.api.town import changed, road, save, town
from tests.manual import example_in
from tests.refereeing import judge

ENDLESS = town(40) | {"searchMode": "CONSUME_ALL_AVAILABLE_TIME", "timeout": "3000s"}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return tmp_path_factory.mktemp("root")


@pytest.fixture(scope="module")
def service(tmp_path_factory, root, gs_bucket):
    limits = ("--jobs", 1, "--queue", 1, "--max-body-mib", 6)
    roots = ("--root", root, "--root", f"{gs_bucket}/service")
    with serving(tmp_path_factory.mktemp("service"), *limits, *roots) as running:
        yield running


@pytest.fixture(params=["rest", "grpc"])
def client(request, service):
    with service.client(request.param) as client:
        yield client


def message(document, kind=api.OptimizeToursRequest):
    return kind.from_json(json.dumps({"parent": PARENT} | document))


def result(operation):
    quick = DEFAULT_POLLING.with_delay(initial=0.05, maximum=0.2)
    return operation.result(timeout=60, polling=quick)


def violations(error):
    [details] = error.details
    if isinstance(details, dict):
        return [(v["field"], v["reason"]) for v in details["fieldViolations"]]
    return [(v.field, v.reason) for v in details.field_violations]


def test_optimize_tours(client):
    response = client.optimize_tours(message(road()), retry=None)
    judge(road(), response)
    assert response.metrics.total_cost == 65


def test_the_manuals_example_reaches_the_service(service):
    example = example_in("service").replace("http://127.0.0.1:8080", service.url)
    example = example.replace("127.0.0.1:8081", service.grpc_address)
    assert service.url in example and service.grpc_address in example
    exec(example, found := {})
    judge({"label": "hello"}, found["response"])


def test_errors_have_googles_shape(client):
    with pytest.raises(exceptions.BadRequest) as caught:
        client.optimize_tours(message(BAD), retry=None)
    assert violations(caught.value) == [
        ("model.vehicles[0].fixed_cost", "VEHICLE_INVALID_FIXED_COST")
    ]


def test_thousands_of_errors_still_arrive_as_an_error(client):
    request = town(2000) | {"maxValidationErrors": 500}
    for shipment in request["model"]["shipments"]:
        shipment["loadDemands"] = {"größe": {"amount": -1}}
    with pytest.raises(exceptions.BadRequest, match="500 errors") as caught:
        client.optimize_tours(message(request), retry=None)
    assert len(violations(caught.value)) >= 10


def test_a_long_running_operation(client):
    operation = client.optimize_tours_long_running(message(road()))
    judge(road(), result(operation))
    assert isinstance(operation.metadata, api.OptimizeToursLongRunningMetadata)
    assert client.get_operation({"name": operation.operation.name}).done
    with pytest.raises(exceptions.NotFound):
        client.get_operation({"name": operation.operation.name.replace("demo", "other")})
    with pytest.raises(exceptions.InvalidArgument, match="VEHICLE_INVALID_FIXED_COST"):
        result(client.optimize_tours_long_running(message(BAD)))


def test_optimize_tours_uri_in_cloud_storage(client, gs_bucket):
    source, target = (
        f"{gs_bucket}/service/{client.transport.kind}.{end}" for end in ("json", "txtpb")
    )
    addresses.write(source, json.dumps(road()).encode())
    request = {
        "parent": f"{PARENT}/locations/eu",
        "input": {"uri": source},
        "output": {"uri": target},
    }
    assert result(client.optimize_tours_uri(request)).output.uri == target
    assert addresses.read(target).startswith(b"routes {")
    judge(road(), addresses.read(target))


def test_a_batch_writes_its_good_models_and_names_the_bad(client, root):
    folder = root / client.transport.kind
    good = config(save(folder / "a.json", road()), folder / "out" / "a.json")
    bad = config(save(folder / "b.json", BAD), folder / "out" / "b.json", name="broken")

    def run(*models):
        request = message({"modelConfigs": models}, api.BatchOptimizeToursRequest)
        return result(client.batch_optimize_tours(request))

    with pytest.raises(exceptions.InvalidArgument, match=r"1 of 2 models failed.*broken"):
        run(bad, good)
    [written] = (folder / "out").iterdir()
    judge(road(), written)
    assert run(good) == api.BatchOptimizeToursResponse()


def test_a_uri_outside_the_roots_is_refused_at_once(client, root, tmp_path):
    files = {
        "input": {"uri": str(save(tmp_path / "a.json", road()))},
        "output": {"uri": f"{root}/b"},
    }
    with pytest.raises(exceptions.Forbidden, match="a root that the service allows"):
        client.optimize_tours_uri({"parent": PARENT, **files})


def test_a_request_past_googles_size_is_served_and_one_past_ours_is_not(client):
    def padded(mebibytes):
        return message(changed(road(), {"model.shipments[0].displayName": "x" * mebibytes * 2**20}))

    judge(road(), client.optimize_tours(padded(5), retry=None))
    if client.transport.kind == "grpc":
        with pytest.raises(exceptions.ResourceExhausted, match="larger than max"):
            client.optimize_tours(padded(7), retry=None)


def test_a_large_body_is_refused_before_it_is_sent(service):
    connection = http.client.HTTPConnection(service.url.removeprefix("http://"), timeout=20)
    connection.request("POST", f"/v1/{PARENT}:optimizeTours", headers={"Content-Length": 7 * 2**20})
    reply = connection.getresponse()
    assert (reply.status, b"larger than 6 MiB" in reply.read()) == (400, True)
    connection.close()


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"data": b"{"}, "INVALID_ARGUMENT"),
        ({"data": b"x", "headers": {"Content-Encoding": "gzip"}}, "INVALID_ARGUMENT"),
        (
            {"data": gzip.compress(b"{}" + b" " * 2**23), "headers": {"Content-Encoding": "gzip"}},
            "INVALID_ARGUMENT",
        ),
        ({"json": {}, "headers": {"X-Server-Timeout": "soon"}}, "INVALID_ARGUMENT"),
        ({"json": {}, "verb": "optimiseTours"}, "NOT_FOUND"),
        ({"json": {}, "verb": "batchOptimizeTours"}, "INVALID_ARGUMENT"),
        ({"json": {}, "headers": {"Origin": "null"}}, "PERMISSION_DENIED"),
        ({"json": {}, "headers": {"Host": "routes.invalid"}}, "PERMISSION_DENIED"),
    ],
)
def test_rest_refusals_are_json(service, options, status):
    reply = service.post(**options)
    assert (reply.json()["error"]["status"], reply.json()["error"]["code"]) == (
        status,
        reply.status_code,
    )


def test_a_gzipped_body_is_read(service):
    body = gzip.compress(json.dumps(road()).encode())
    judge(road(), service.post(data=body, headers={"Content-Encoding": "gzip"}).json())


@pytest.mark.parametrize(
    ("deadline_s", "asked_s", "timeout_s"),
    [(10, 3000, 8.5), (10, None, 8.5), (100, 3000, 98), (100, 5, 5), (0, 5, 0.001)],
)
def test_the_shorter_of_timeout_and_deadline_applies(deadline_s, asked_s, timeout_s):
    assert timeout_within(deadline_s, asked_s) == timeout_s


def test_a_long_deadline_leaves_a_short_timeout_alone(service):
    brief = ENDLESS | {"timeout": "0.3s"}
    judge(brief, service.post(json=brief, headers={"X-Server-Timeout": "3000"}).json())
    with service.client("grpc") as client:
        judge(brief, client.optimize_tours(message(brief), timeout=3000, retry=None))


def test_a_short_deadline_ends_an_endless_search(service):
    """On a slow machine the answer may come too late, but the call and the search must end."""
    reply = service.post(json=ENDLESS, headers={"X-Server-Timeout": "2"}).json()
    if "error" in reply:
        assert reply["error"]["status"] == "DEADLINE_EXCEEDED"
    else:
        judge(ENDLESS, reply)
    service.wait_until_solving(0)


def test_a_deadline_becomes_the_timeout_of_the_search(tmp_path, monkeypatch):
    given = []
    solve = solver.solve
    monkeypatch.setattr(solver, "solve", lambda *a: given.append(a[2].timeout_s) or solve(*a))
    request = road() | {"timeout": "3000s"}

    async def call():
        service = Service(Cores(1, 0), Operations(tmp_path), Access(), Settings(workers=1), None)
        asked = Call(OPTIMIZE_TOURS, json.dumps(request).encode(), is_binary=False)
        response = await service.optimize_tours(asked, 1000, response_bytes)
        await service.close()
        return response

    judge(request, asyncio.run(call()))
    assert len(given) == 1 and given[0] < 998


def test_a_full_queue_refuses_and_callers_that_leave_free_the_core(service):
    connection = http.client.HTTPConnection(service.url.removeprefix("http://"))
    connection.request("POST", f"/v1/{PARENT}:optimizeTours", json.dumps(ENDLESS))
    service.wait_until_solving(1)
    with service.client("grpc") as client:
        waiting = client.transport.optimize_tours.future(message(ENDLESS))
        wait_for(lambda: service.health()["waiting"] == 1)
        assert service.post(json=road()).json()["error"]["status"] == "RESOURCE_EXHAUSTED"
        with pytest.raises(exceptions.ResourceExhausted):
            client.optimize_tours(message(road()), retry=None)
        connection.close()
        wait_for(lambda: service.health()["waiting"] == 0)
        service.wait_until_solving(1)
        waiting.cancel()
        service.wait_until_solving(0)
    judge(road(), service.post(json=road()).json())
