"""Run both transports in one event loop until the process is told to stop."""

import asyncio
import signal
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import grpc
import uvicorn

from ...errors import Hint, InputError, Message, RunError
from .methods import Service
from .rest import rest_app
from .rpc import grpc_server

_GRACE_S = 5
_PRUNE_EVERY_S = 3600


@dataclass(frozen=True)
class Listening:
    """A port of 0 is any free one. With no `grpc_port` there is only REST."""

    host: str
    port: int
    grpc_port: int | None
    max_body_bytes: int
    tls_certificate: Path | None = None
    tls_key: Path | None = None

    def address(self, port: int) -> str:
        return f"[{self.host}]:{port}" if ":" in self.host else f"{self.host}:{port}"


class _RestServer(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """uvicorn's own handler would end the process before gRPC and the service have stopped."""
        yield


async def serve(service: Service, listening: Listening, tell: Callable[[str], None]) -> None:
    rest = _rest_server(service, listening)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: setattr(rest, "should_exit", True))
    with _bound(listening) as rest_socket:
        rpc = None
        if listening.grpc_port is not None:
            rpc = grpc_server(service, listening.max_body_bytes)
            port = _bind_grpc(rpc, listening, listening.grpc_port)
            await rpc.start()
            tell(f"gRPC at {listening.address(port)}")
        service.resume()
        pruning = asyncio.create_task(_prune_now_and_then(service))
        scheme = "https" if listening.tls_certificate else "http"
        tell(f"REST at {scheme}://{listening.address(rest_socket.getsockname()[1])}")
        try:
            await rest.serve([rest_socket])
        finally:
            pruning.cancel()
            if rpc:
                await rpc.stop(_GRACE_S)
            await service.close()


def _rest_server(service: Service, listening: Listening) -> uvicorn.Server:
    config = uvicorn.Config(
        rest_app(service, listening.max_body_bytes),
        log_config=None,
        access_log=False,
        lifespan="off",
        ws="none",
        server_header=False,
        timeout_graceful_shutdown=_GRACE_S,
        ssl_certfile=listening.tls_certificate,
        ssl_keyfile=listening.tls_key,
    )
    try:
        config.load()
    except OSError as error:
        raise InputError(f"the TLS certificate and key must be a pair in PEM: {error}") from None
    return _RestServer(config)


def _bound(listening: Listening) -> socket.socket:
    family = socket.AF_INET6 if ":" in listening.host else socket.AF_INET
    try:
        bound = socket.create_server((listening.host, listening.port), family=family, backlog=2048)
    except OSError as error:
        address = listening.address(listening.port)
        raise RunError(Message(f"cannot listen at {address} ({error})", Hint("port"))) from None
    # Connections inherit this. Without it, a reply's body waits for its head to be acknowledged.
    bound.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return bound


def _bind_grpc(server: grpc.aio.Server, listening: Listening, port: int) -> int:
    address = listening.address(port)
    try:
        if not (listening.tls_key and listening.tls_certificate):
            return server.add_insecure_port(address)
        pair = listening.tls_key.read_bytes(), listening.tls_certificate.read_bytes()
        return server.add_secure_port(address, grpc.ssl_server_credentials([pair]))
    except RuntimeError:
        message = f"cannot listen for gRPC at {address}; the port may be in use"
        raise RunError(Message(message, Hint("grpc_port"))) from None


async def _prune_now_and_then(service: Service) -> None:
    while True:
        with suppress(OSError):
            await asyncio.to_thread(service.operations.prune)
        await asyncio.sleep(_PRUNE_EVERY_S)
