"""How long `routeopt --help` takes as a whole process, beside a Python that does nothing."""

import statistics
import subprocess
import sys
import time

from .processes import ROUTEOPT

RUNS = 20
COMMANDS = {
    "python -c pass": [sys.executable, "-c", "pass"],
    "routeopt --help": [ROUTEOPT, "--help"],
    "routeopt --version": [ROUTEOPT, "--version"],
    "routeopt run --help": [ROUTEOPT, "run", "--help"],
}


def seconds(command: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run(command, capture_output=True, check=True)
    return time.perf_counter() - began


def main() -> None:
    for name, command in COMMANDS.items():
        times = [seconds(command) for _ in range(RUNS)]
        print(f"{name}: median {statistics.median(times):.3f} s, slowest {max(times):.3f} s")


if __name__ == "__main__":
    main()
