"""Google's unmodified client drives every method over both transports."""

import gzip
import http.client
import json

import pytest
from google.api_core import exceptions
from google.api_core.future.polling import DEFAULT_POLLING
from google.maps import routeoptimization_v1 as api

from routeopt_tables.api import uris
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
    exec(example, {})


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
    uris.write(source, json.dumps(road()).encode())
    request = {
        "parent": f"{PARENT}/locations/eu",
        "input": {"uri": source},
        "output": {"uri": target},
    }
    assert result(client.optimize_tours_uri(request)).output.uri == target
    assert uris.read(target).startswith(b"routes {")
    judge(road(), uris.read(target))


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
    with pytest.raises(exceptions.Forbidden, match="--root"):
        client.optimize_tours_uri({"parent": PARENT, **files})


def test_a_request_past_googles_size_is_served_and_one_past_ours_is_not(client):
    def padded(mebibytes):
        return message(changed(road(), {"model.shipments[0].displayName": "x" * mebibytes * 2**20}))

    assert client.optimize_tours(padded(5), retry=None).metrics.total_cost == 65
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


def test_the_shorter_of_timeout_and_deadline_applies(service):
    judge(ENDLESS, service.post(json=ENDLESS, headers={"X-Server-Timeout": "3"}).json())
    with service.client("grpc") as client:
        judge(ENDLESS, client.optimize_tours(message(ENDLESS), timeout=3, retry=None))
        brief = message(ENDLESS | {"timeout": "0.3s"})
        judge(ENDLESS, client.optimize_tours(brief, timeout=3000, retry=None))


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
    assert service.post(json=road()).ok
