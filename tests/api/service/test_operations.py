"""Operations outlive the process that began them."""

import asyncio
import json
import os
import time
from contextlib import closing
from http.client import HTTPConnection

import pytest
import requests
from google.maps import routeoptimization_v1 as api
from google.rpc import code_pb2

from routeopt_tables.api.service.access import Access
from routeopt_tables.api.service.calls import Call
from routeopt_tables.api.service.cores import Cores
from routeopt_tables.api.service.methods import Service
from routeopt_tables.api.service.operations import KEEP_S, Operations
from routeopt_tables.api.service.status import Refusal
from routeopt_tables.settings import Settings
from tests.api.service.running import PARENT, serving, wait_for
from tests.api.town import road, town
from tests.refereeing import judge

CALL = Call("OptimizeToursLongRunning", b"{}", is_binary=False)
JSON = {"Content-Type": "application/json"}
METADATA = api.OptimizeToursLongRunningMetadata.pb()()


def finished(service, name):
    def fetch():
        operation = requests.get(f"{service.url}/v1/{name}", timeout=20).json()
        return operation.get("done") and operation

    response = wait_for(fetch)["response"]
    assert response.pop("@type").endswith("routeoptimization.v1.OptimizeToursResponse")
    return response


def test_after_a_kill_finished_operations_stay_and_open_ones_resume(tmp_path):
    with serving(tmp_path, "--jobs", 1) as service:
        done = service.post("optimizeToursLongRunning", json=road()).json()["name"]
        judge(road(), before := finished(service, done))
        # A call that never ends holds the only core, so the operation is sure to be open.
        body = json.dumps(
            town(40) | {"searchMode": "CONSUME_ALL_AVAILABLE_TIME", "timeout": "3000s"}
        )
        with closing(HTTPConnection(service.url.removeprefix("http://"))) as endless:
            endless.request("POST", f"/v1/{PARENT}:optimizeTours", body, JSON)
            service.wait_until_solving(1)
            interrupted = service.post("optimizeToursLongRunning", json=town()).json()["name"]
            service.process.kill()
    with serving(tmp_path) as service:
        assert finished(service, done) == before
        judge(town(), finished(service, interrupted))
    assert service.process.returncode == 0


def test_a_second_service_leaves_the_firsts_operations_alone(tmp_path):
    first, second = Operations(tmp_path), Operations(tmp_path)
    operation = first.create(PARENT, CALL, METADATA)
    assert list(second.interrupted()) == []
    first.close()
    assert list(second.interrupted()) == [(operation, 1)]
    second.close()


def test_an_operation_that_is_interrupted_again_and_again_fails_clearly(tmp_path):
    operations = Operations(tmp_path)
    name = operations.create(PARENT, CALL, METADATA).name
    for _ in range(2):
        operations.close()
        assert len(list(operations.interrupted())) == 1
    operations.close()

    async def restart():
        service = Service(Cores(1, 0), operations, Access(), Settings(), None)
        service.resume()
        await asyncio.to_thread(wait_for, lambda: operations.get(name).done)
        await service.close()

    asyncio.run(restart())
    error = operations.get(name).error
    assert (error.code, "stopped 3 times" in error.message) == (code_pb2.ABORTED, True)


def test_old_operations_are_pruned(tmp_path):
    operations = Operations(tmp_path)
    operations.finish(old := operations.create(PARENT, CALL, METADATA))
    for path in tmp_path.iterdir():
        os.utime(path, (time.time() - KEEP_S - 1,) * 2)
    operations.finish(new := operations.create(PARENT, CALL, METADATA))
    operations.prune()
    assert operations.get(new.name).done
    with pytest.raises(Refusal, match="no operation"):
        operations.get(old.name)
