"""Whole `routeopt` processes: compiling, the demo, a small request and a city's request."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from .routes.instances import folder

ROUTEOPT = str(Path(sys.executable).with_name("routeopt"))
PARTS = ("compile", "demo", "small", "paris")


def timed(*arguments: object, **environment: str) -> tuple[float, str]:
    began = time.perf_counter()
    done = subprocess.run(
        [ROUTEOPT, *map(str, arguments)],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=True,
    )
    return time.perf_counter() - began, done.stdout


def small_request() -> dict[str, object]:
    def place(number: int) -> dict[str, float]:
        return {"latitude": 47 + number * 7 % 11 / 100, "longitude": 9 + number * 3 % 11 / 100}

    van = {"startLocation": place(0), "endLocation": place(0), "costPerHour": 30}
    visits = [{"arrivalLocation": place(number), "duration": "300s"} for number in range(1, 11)]
    return {
        "model": {
            "shipments": [{"deliveries": [visit]} for visit in visits],
            "vehicles": [van] * 2,
        },
        "useGeodesicDistances": True,
        "geodesicMetersPerSecond": 10,
    }


def paris(scratch: Path, mode: str, *flags: object) -> None:
    request = json.loads((folder().parent / "google/requests/paris-1067.json").read_text())
    (scratch / "paris.json").write_text(json.dumps(request | {"searchMode": mode}))
    seconds, response = timed("solve", scratch / "paris.json", "--geodesic", 5, *flags)
    metrics = json.loads(response)["metrics"]
    skipped = metrics.get("skippedMandatoryShipmentCount", 0)
    print(
        f"paris {mode} {flags}: {seconds:.1f} s, cost {metrics['totalCost']:.1f}, {skipped} skipped"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.processes", description=__doc__)
    parser.add_argument("--parts", nargs="*", choices=PARTS, default=PARTS)
    parser.add_argument(
        "--long", type=float, help="also search Paris for so many seconds, on one core"
    )
    chosen = parser.parse_args()
    timed("warmup")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if "compile" in chosen.parts:
            print(f"cold compile: {timed('warmup', ROUTEOPT_CACHE_DIR=name)[0]:.1f} s")
        if "demo" in chosen.parts:
            print(f"demo: {timed('demo', '--warehouse', scratch / 'demo')[0]:.1f} s")
        if "small" in chosen.parts:
            (scratch / "small.json").write_text(json.dumps(small_request()))
            median = statistics.median(timed("solve", scratch / "small.json")[0] for _ in range(5))
            print(f"solve of 10 shipments, median of 5: {median:.2f} s")
        for seed in range(3 * ("paris" in chosen.parts)):
            paris(scratch, "RETURN_FAST", "--seed", seed)
        if chosen.long:
            paris(scratch, "CONSUME_ALL_AVAILABLE_TIME", "--timeout", chosen.long, "--workers", 1)


if __name__ == "__main__":
    main()
