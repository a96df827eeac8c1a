"""Read and validate a request with a large matrix, and refuse input past the limits.

python -m benchmarks.reading [--places 1000]
"""

import argparse
import json
import resource
import statistics
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
from google.maps import routeoptimization_v1 as api
from google.protobuf import json_format

from routeopt_tables import InputError, request_to_tables
from routeopt_tables.api.codec.reading import read_request
from routeopt_tables.api.codec.syntax import MAX_BYTES
from routeopt_tables.api.codec.writing import request_bytes


def matrix_request(places: int) -> dict:
    points = np.random.default_rng(0).uniform(0, 30_000, (places, 2))
    meters = np.linalg.norm(points[:, None] - points, axis=2).round(1)
    tags = [f"p{n}" for n in range(places)]
    van = {"startTags": tags[:1], "endTags": tags[:1], "costPerKilometer": 1}
    rows = [
        {"durations": [f"{m // 10:.0f}s" for m in row], "meters": row} for row in meters.tolist()
    ]
    return {
        "model": {
            "shipments": [{"deliveries": [{"tags": [tag], "duration": "60s"}]} for tag in tags[1:]],
            "vehicles": [van] * 20,
            "durationDistanceMatrixSrcTags": tags,
            "durationDistanceMatrixDstTags": tags,
            "durationDistanceMatrices": [{"rows": rows}],
        }
    }


def peak_mib() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def report(name: str, work: Callable[[], object], repeats: int = 3) -> None:
    seconds, before = [], peak_mib()
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - began)
    print(
        f"{name:58}{statistics.median(seconds):7.3f} s  peak memory +{peak_mib() - before:.0f} MiB"
    )


def refuse(path: Path) -> None:
    with suppress(InputError):
        read_request(path)
        raise AssertionError(f"{path} was accepted")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--places", type=int, default=1000)
    places = parser.parse_args().places
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "request")
        # These come first, while the process's peak memory is still low enough to show a jump.
        with path.open("wb") as sparse:
            sparse.truncate(MAX_BYTES + 1)
        report("refuse a file past the size limit", lambda: refuse(path))
        for name, opening in (("JSON", b'{"model":'), ("text", b"model {")):
            path.write_bytes(opening * 1_000_000)
            report(f"refuse {name} nested a million deep", lambda: refuse(path))
        path.write_bytes(b'{"model":{"shipments":[' + b"{}," * 6_000_000 + b"{}]}}")
        report("refuse six million shipments", lambda: refuse(path))

        compact = json.dumps(matrix_request(places), separators=(",", ":")).encode()
        text = request_bytes(read_request(compact), as_text=True)
        for name, data in (("JSON", compact), ("text", text)):
            path.write_bytes(data)
            label = f"read and validate {len(data) / 1e6:.1f} MB of {name}"
            report(label, lambda: request_to_tables(path))
    plain = api.OptimizeToursRequest.pb()()
    report("protobuf's own JSON parser, reading only", lambda: json_format.Parse(compact, plain), 1)
    report("read and validate the message object", lambda: request_to_tables(plain))


if __name__ == "__main__":
    main()
