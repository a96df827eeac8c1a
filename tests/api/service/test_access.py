"""Tokens, TLS and roots."""

import datetime
import ipaddress
import os
import subprocess
import sys

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from routeopt_tables import InputError
from routeopt_tables.api.service.access import Access, check_exposure
from routeopt_tables.api.service.status import Refusal
from tests.api.service.running import PARENT, serving
from tests.api.town import road, save
from tests.refereeing import judge

TOKEN = "a token made for this test".replace(" ", "-")

# gRPC reads its trusted certificates once, so the client has a process of its own.
CLIENT = """
import sys
from google.api_core.exceptions import Unauthenticated
from google.auth.credentials import AnonymousCredentials
from google.maps import routeoptimization_v1 as api

path, token, *endpoints = sys.argv[1:]
request = api.OptimizeToursRequest.from_json(open(path).read())
for transport, endpoint in zip(("rest", "grpc"), endpoints):
    client = api.RouteOptimizationClient(
        transport=transport,
        credentials=AnonymousCredentials(),
        client_options={"api_endpoint": endpoint},
    )
    metadata = [("authorization", f"Bearer {token}")]
    response = client.optimize_tours(request, retry=None, metadata=metadata)
    print(api.OptimizeToursResponse.to_json(response, indent=None))
try:
    client.optimize_tours(request, retry=None)
except Unauthenticated:
    print("refused")
"""


def self_signed(folder):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "test")])
    loopback = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    day, pem = datetime.timedelta(1), serialization.Encoding.PEM
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = builder.add_extension(loopback, critical=False).sign(key, hashes.SHA256())
    (folder / "cert.pem").write_bytes(certificate.public_bytes(pem))
    (folder / "key.pem").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return folder / "cert.pem", folder / "key.pem"


def test_the_client_needs_only_an_endpoint_and_credentials_over_tls(tmp_path):
    certificate, key = self_signed(tmp_path)
    request = save(tmp_path / "request.json", road() | {"parent": PARENT})
    trust = dict.fromkeys(
        ["REQUESTS_CA_BUNDLE", "GRPC_DEFAULT_SSL_ROOTS_FILE_PATH"], str(certificate)
    )
    flags = ("--tls-cert", certificate, "--tls-key", key)
    with serving(tmp_path, *flags, ROUTEOPT_TOKEN=TOKEN) as service:
        arguments = [request, TOKEN, service.url, service.grpc_address]
        printed = subprocess.check_output(
            [sys.executable, "-c", CLIENT, *arguments],
            env=os.environ | trust,
            timeout=60,
            text=True,
        )
        assert service.post(json=road(), verify=str(certificate)).status_code == 401
    over_rest, over_grpc, without_token = printed.splitlines()
    judge(road(), over_rest)
    judge(road(), over_grpc)
    assert without_token == "refused"


@pytest.mark.parametrize(
    "header", [None, "", TOKEN, f"Basic {TOKEN}", f"Bearer {TOKEN}x", "Bearer ü"]
)
def test_only_the_token_itself_is_let_in(header):
    Access(TOKEN).authenticate(f"bearer {TOKEN}")
    with pytest.raises(Refusal):
        Access(TOKEN).authenticate(header)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "routes.invalid"])
def test_any_address_but_loopback_needs_a_token(host):
    for loopback in ("127.0.0.1", "::1", "localhost"):
        check_exposure(loopback, None)
    check_exposure(host, TOKEN)
    with pytest.raises(InputError, match="bearer token"):
        check_exposure(host, None)
    with pytest.raises(InputError, match="at least 16"):
        check_exposure(host, "")


@pytest.mark.parametrize(
    "name",
    [
        "../secret.json",
        "../root-2/a.json",
        "link.json",
        "door/secret.json",
        "door/new.json",
        "",
        "a\0",
    ],
)
def test_paths_stay_under_their_root(tmp_path, name):
    root, secret = tmp_path / "root", save(tmp_path / "secret.json", {})
    root.mkdir()
    (root / "link.json").symlink_to(secret)
    (root / "door").symlink_to(tmp_path)
    access = Access(roots=[str(root)])
    assert access.locate(f"file://{root}/new/../a.json") == str(root.resolve() / "a.json")
    with pytest.raises(Refusal):
        access.locate(f"{root}/{name}")


@pytest.mark.parametrize(
    "uri",
    [
        "gs://b/in/../x",
        "gs://b/in-2/x",
        "gs://b/in//x",
        "s3://b/in/x",
        "gs://b/in/x?generation=1",
        "in/x",
    ],
)
def test_objects_stay_under_their_prefix(uri):
    access = Access(roots=["gs://b/in"])
    assert access.locate("gs://b/in/day/a.json") == "gs://b/in/day/a.json"
    with pytest.raises(Refusal):
        access.locate(uri)
