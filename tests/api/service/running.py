"""`routeopt serve` as a process of its own on loopback, and Google's client pointed at it."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass

import grpc
import requests
from google.auth.credentials import AnonymousCredentials
from google.maps.routeoptimization_v1 import RouteOptimizationClient

COMMAND = [sys.executable, "-c", "from routeopt_pipelines.cli import main; main()"]
PARENT = "projects/demo"


@dataclass
class Running:
    process: subprocess.Popen
    url: str
    grpc_address: str

    def client(self, transport):
        if transport == "grpc":
            channel = grpc.insecure_channel(self.grpc_address)
            transport_class = RouteOptimizationClient.get_transport_class("grpc")
            return RouteOptimizationClient(transport=transport_class(channel=channel))
        return RouteOptimizationClient(
            transport="rest",
            credentials=AnonymousCredentials(),
            client_options={"api_endpoint": self.url},
        )

    def post(self, verb="optimizeTours", timeout=60, **options):
        return requests.post(f"{self.url}/v1/{PARENT}:{verb}", timeout=timeout, **options)

    def health(self):
        return requests.get(f"{self.url}/healthz", timeout=20).json()

    def wait_until_solving(self, count):
        wait_for(lambda: self.health()["solving"] == count)


def wait_for(condition, patience_s=120):
    deadline = time.monotonic() + patience_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "the service did not get there in time"
        time.sleep(0.02)
    return result


@contextmanager
def serving(folder, *flags, **environment):
    """Operations are kept in `folder`, so a second service there is a restart."""
    log = folder / "serve.log"
    ports = ["--host", "127.0.0.1", "--port", "0", "--grpc-port", "0"]
    with log.open("wb") as stderr:
        process = subprocess.Popen(
            [*COMMAND, "serve", *ports, "--state", folder / "state", *map(str, flags)],
            stderr=stderr,
            env=os.environ | {"ROUTEOPT_TOKEN": ""} | environment,
        )

    def addresses():
        assert process.poll() is None, log.read_text()
        return re.search(r"gRPC at (\S+)\n(?:.*\n)*REST at (\S+)\n", log.read_text())

    try:
        grpc_address, url = wait_for(addresses, patience_s=400).groups()
        yield Running(process, url, grpc_address)
    finally:
        process.terminate()
        try:
            process.wait(30)
        finally:
            process.kill()
    assert "Traceback" not in log.read_text()
