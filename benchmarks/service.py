"""The service's latency and its behaviour under load, on loopback, and a batch of small models.

python -m benchmarks.service [--calls 500] [--callers 20] [--models 100]
"""

import argparse
import json
import random
import re
import statistics
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from google.maps import routeoptimization_v1 as api

from routeopt_tables import check_response
from tests.api.service.running import COMMAND, PARENT, Running, serving
from tests.api.town import changed, save, town

BAD_BODIES = (
    b'{"model": {"shipments": [',
    b'{"model": {"vehicle": []}}',
    json.dumps(changed(town(10), {"model.vehicles[0].fixedCost": -1})).encode(),
)


def small_request(seed: int) -> dict:
    """Ten timed deliveries with loads, for two vans that are paid by the hour."""
    request, draw = town(10), random.Random(seed)
    for shipment in request["model"]["shipments"]:
        where = {"latitude": draw.uniform(47.05, 47.25), "longitude": draw.uniform(9.48, 9.58)}
        window = {"endTime": f"2027-03-15T{draw.randint(10, 17)}:00:00Z"}
        shipment["deliveries"] = [
            {"arrivalLocation": where, "duration": "300s", "timeWindows": [window]}
        ]
        shipment["loadDemands"] = {"kg": {"amount": draw.randint(1, 20)}}
    [van] = request["model"]["vehicles"]
    van |= {"costPerHour": 30, "loadLimits": {"kg": {"maxLoad": 110}}}
    request["model"]["vehicles"] = [van, van | {"label": "second"}]
    return request | {"parent": PARENT}


def resident_mib(service: Running) -> float:
    status = Path(f"/proc/{service.process.pid}/status").read_text()
    return int(re.findall(r"VmRSS:\s+(\d+)", status)[0]) / 1024


def latency(name: str, call: Callable[[dict], object]) -> None:
    seconds = []
    for seed in range(35):
        request, began = small_request(seed), time.perf_counter()
        call(request)
        seconds.append(time.perf_counter() - began)
    warm = seconds[5:]
    print(f"{name}: median {statistics.median(warm) * 1e3:.0f} ms, worst {max(warm) * 1e3:.0f} ms")


def load(service: Running, calls: int, callers: int) -> None:
    def call(number: int) -> tuple[int, int, dict, float]:
        is_bad = number % 3 == 0
        body = BAD_BODIES[number // 3 % 3] if is_bad else json.dumps(small_request(number))
        reply = service.post(data=body)
        return number, reply.status_code, reply.json(), resident_mib(service)

    began = time.perf_counter()
    with ThreadPoolExecutor(callers) as pool:
        replies = list(pool.map(call, range(calls)))
    seconds, outcomes = time.perf_counter() - began, Counter[str]()
    for number, status, body, _ in replies:
        if status == 429 or (status == 400 and number % 3 == 0):
            outcomes[body["error"]["status"]] += 1
        else:
            holds = status == 200 and check_response(small_request(number), body).holds
            outcomes["right answer" if holds else "WRONG"] += 1
    memory = ", ".join(f"{replies[calls * n // 5 - 1][3]:.0f}" for n in range(1, 6))
    print(f"{calls} calls from {callers} callers in {seconds:.1f} s: {dict(outcomes)}")
    print(f"resident memory after each fifth: {memory} MiB")


def batch(folder: Path, models: int) -> None:
    for count in (1, models):
        for seed in range(count):
            save(folder / str(count) / f"{seed}.json", small_request(seed))
        began = time.perf_counter()
        command = [*COMMAND, "batch", str(folder / str(count))]
        summary = subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
        print(f"batch of {count}, whole process: {time.perf_counter() - began:.1f} s. {summary}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("calls", 500), ("callers", 20), ("models", 100)):
        parser.add_argument(f"--{name}", type=int, default=default)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        with serving(Path(folder)) as service, service.client("grpc") as client:
            as_message = api.OptimizeToursRequest.from_json
            latency("REST", lambda request: service.post(json=request).raise_for_status())
            latency("gRPC", lambda r: client.optimize_tours(as_message(json.dumps(r)), retry=None))
            load(service, arguments.calls, arguments.callers)
        batch(Path(folder), arguments.models)


if __name__ == "__main__":
    main()
