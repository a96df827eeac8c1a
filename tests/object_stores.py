"""Emulators of S3 and Cloud Storage on loopback, with the environment that leads to them.

Left to themselves, the clients look for real credentials and endpoints, so each setting matters.
"""

import json
import socket

import pytest


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def _configure(patch, protocols, options, environment):
    """For this process and for those that it starts."""
    import fsspec.config

    for protocol in protocols:
        patch.setitem(fsspec.config.conf, protocol, options)
        patch.setenv(f"FSSPEC_{protocol.upper()}", json.dumps(options))
    for name, value in environment.items():
        patch.setenv(name, value)


@pytest.fixture(scope="session")
def s3_bucket():
    """The address of a bucket that all tests share: use a prefix of your own."""
    import fsspec
    from moto.server import ThreadedMotoServer

    port = free_port()
    endpoint = f"http://127.0.0.1:{port}"
    server = ThreadedMotoServer("127.0.0.1", port, verbose=False)
    with pytest.MonkeyPatch.context() as patch:
        environment = {
            "AWS_ENDPOINT_URL": endpoint,
            "AWS_ACCESS_KEY_ID": "dummy",
            "AWS_SECRET_ACCESS_KEY": "dummy",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
        }
        options = {"endpoint_url": endpoint, "key": "dummy", "secret": "dummy"}
        _configure(patch, ["s3"], options, environment)
        server.start()
        fsspec.filesystem("s3").mkdir("routes")
        yield "s3://routes"
        server.stop()


@pytest.fixture(scope="session")
def gs_bucket():
    """The address of a bucket that all tests share: use a prefix of your own."""
    from gcp_storage_emulator.server import create_server

    port = free_port()
    endpoint = f"http://127.0.0.1:{port}"
    with pytest.MonkeyPatch.context() as patch:
        environment = {
            "STORAGE_EMULATOR_HOST": endpoint,
            "NO_GCE_CHECK": "true",
            "GCSFS_EXPERIMENTAL_ZB_HNS_SUPPORT": "false",
        }
        _configure(patch, ["gs", "gcs"], {"endpoint_url": endpoint, "token": "anon"}, environment)
        with create_server("127.0.0.1", port, in_memory=True, default_bucket="routes"):
            yield "gs://routes"
