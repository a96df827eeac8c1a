"""The gRPC transport, on grpc.aio."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial
from typing import TypeAlias

import grpc
from google.longrunning.operations_pb2 import GetOperationRequest
from grpc_health.v1 import health, health_pb2_grpc
from grpc_status import rpc_status

from ..codec.messages import response_message
from ..codec.shapes import Document
from .calls import METHODS, OPTIMIZE_TOURS, Call, decode
from .cores import upload_time
from .methods import Service
from .status import Refusal, shortened, status_of

Context: TypeAlias = grpc.aio.ServicerContext
Handler = Callable[[AsyncIterator[bytes], Context], Awaitable[bytes]]

SERVICE_NAME = "google.maps.routeoptimization.v1.RouteOptimization"
# A status travels in a trailer, beside its own message, and clients refuse those over 8 KiB.
_MOST_STATUS_BYTES = 4000


def grpc_server(service: Service, max_body_bytes: int) -> grpc.aio.Server:
    async def body_of(bodies: AsyncIterator[bytes]) -> bytes:
        try:
            async with upload_time(max_body_bytes):
                return await anext(aiter(bodies))
        except (StopAsyncIteration, TimeoutError):
            raise Refusal("CANCELLED", "No request arrived.") from None

    async def call_method(method: str, bodies: AsyncIterator[bytes], context: Context) -> bytes:
        with service.cores.admission():
            call = Call(method, await body_of(bodies), is_binary=True)
            if method == OPTIMIZE_TOURS:
                return await service.optimize_tours(call, context.time_remaining(), _response)
            return (await service.start_operation(call)).SerializeToString()

    async def get_operation(bodies: AsyncIterator[bytes], context: Context) -> bytes:
        name = decode(GetOperationRequest, await body_of(bodies)).name
        return (await asyncio.to_thread(service.operations.get, name)).SerializeToString()

    def guarded(handler: Handler) -> grpc.RpcMethodHandler:
        async def handle(bodies: AsyncIterator[bytes], context: Context) -> bytes:
            try:
                metadata = dict(context.invocation_metadata() or ())
                service.access.authenticate(metadata.get("authorization"))
                return await handler(bodies, context)
            except Exception as error:
                status = shortened(status_of(error), _MOST_STATUS_BYTES)
            return await context.abort_with_status(rpc_status.to_status(status))

        # Handled as a stream of one message, a call can be refused before its body is read.
        return grpc.stream_unary_rpc_method_handler(handle)

    logging.getLogger("grpc._cython.cygrpc").addFilter(_is_no_hang_up)
    server = grpc.aio.server(
        options=[("grpc.max_receive_message_length", max_body_bytes), ("grpc.so_reuseport", 0)]
    )
    methods = {name: guarded(partial(call_method, name)) for name in METHODS}
    operations = {"GetOperation": guarded(get_operation)}
    server.add_generic_rpc_handlers(
        [
            grpc.method_handlers_generic_handler(SERVICE_NAME, methods),
            grpc.method_handlers_generic_handler("google.longrunning.Operations", operations),
        ]
    )
    health_pb2_grpc.add_HealthServicer_to_server(health.aio.HealthServicer(), server)
    return server


def _is_no_hang_up(record: logging.LogRecord) -> bool:
    """gRPC logs a traceback if a caller leaves just as its answer is sent. That is harmless."""
    return not (record.exc_info and isinstance(record.exc_info[1], grpc.aio.InternalError))


def _response(response: Document) -> bytes:
    return response_message(response).SerializeToString()
