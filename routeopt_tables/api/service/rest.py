"""The REST transport, on Starlette."""

import asyncio
import math
import zlib
from collections.abc import Awaitable, Callable
from urllib.parse import urlsplit

from google.protobuf import json_format
from google.protobuf.message import Message
from google.rpc import code_pb2
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from ...errors import InputError
from ..codec.messages import to_json
from ..codec.shapes import RESPONSE, Document
from .access import is_loopback
from .calls import METHODS, OPTIMIZE_TOURS, Call
from .cores import upload_time
from .methods import Service
from .status import Refusal, status_of

Handler = Callable[[Request], Awaitable[Response]]

_HTTP_CODES = {
    "INVALID_ARGUMENT": 400,
    "UNAUTHENTICATED": 401,
    "PERMISSION_DENIED": 403,
    "NOT_FOUND": 404,
    "ABORTED": 409,
    "RESOURCE_EXHAUSTED": 429,
    "CANCELLED": 499,
    "DEADLINE_EXCEEDED": 504,
}
# Google's own paths spell one method with a capital and the others without.
_VERBS = {spelled: name for name in METHODS for spelled in (name, name[0].lower() + name[1:])}


def rest_app(service: Service, max_body_bytes: int) -> Starlette:
    async def health(request: Request) -> Response:
        return JSONResponse(service.health())

    async def get_operation(request: Request) -> Response:
        name = request.url.path.removeprefix("/v1/")
        return await asyncio.to_thread(lambda: _reply(service.operations.get(name)))

    async def call_method(request: Request) -> Response:
        parent, _, verb = f"projects/{request.path_params['rest']}".rpartition(":")
        if verb not in _VERBS:
            raise Refusal("NOT_FOUND", f"There is no method {verb[:100]!r}.")
        with service.cores.admission():
            call = Call(_VERBS[verb], await _body(request, max_body_bytes), is_binary=False)
            if call.method != OPTIMIZE_TOURS:
                return _reply(await service.start_operation(call, parent))
            solving = service.optimize_tours(call, _deadline_s(request), _response)
            return await _while_connected(request, solving)

    def guarded(handler: Handler) -> Handler:
        async def handle(request: Request) -> Response:
            try:
                service.access.authenticate(request.headers.get("authorization"))
                if service.access.token is None:
                    _refuse_web_pages(request)
                return await handler(request)
            except Exception as error:
                return _error(error)

        return handle

    async def no_route(request: Request, error: Exception) -> Response:
        return _error(Refusal("NOT_FOUND", "No method has this path; see docs/service.md."))

    operation = "/v1/projects/{project}/locations/{location}/operations/{key}"
    routes = [
        Route("/healthz", health),
        Route(operation, guarded(get_operation)),
        Route("/v1/projects/{rest:path}", guarded(call_method), methods=["POST"]),
    ]
    return Starlette(routes=routes, exception_handlers={HTTPException: no_route})


def _refuse_web_pages(request: Request) -> None:
    """With no token, any page open in the operator's browser could otherwise call the service."""
    try:
        host = urlsplit(f"//{request.headers.get('host', 'localhost')}").hostname or ""
    except ValueError:
        host = ""
    if "origin" in request.headers or not is_loopback(host):
        message = "Calls from web pages, or by another host name, need a service with a token."
        raise Refusal("PERMISSION_DENIED", message)


def _deadline_s(request: Request) -> float | None:
    if (stated := request.headers.get("x-server-timeout")) is None:
        return None
    try:
        if 0 < (seconds := float(stated)) < math.inf:
            return seconds
    except ValueError:
        pass
    raise InputError("the header X-Server-Timeout must be a number of seconds above 0")


async def _body(request: Request, most: int) -> bytes:
    too_large = InputError(f"the body is larger than {most / 2**20:g} MiB; use OptimizeToursUri")
    size = int(request.headers.get("content-length", most))
    if size > most:
        raise too_large
    is_gzip = request.headers.get("content-encoding") == "gzip"
    inflater = zlib.decompressobj(wbits=31)
    body = bytearray()
    received = 0
    try:
        async with upload_time(size):
            async for chunk in request.stream():
                received += len(chunk)
                body += inflater.decompress(chunk, most + 1 - len(body)) if is_gzip else chunk
                if max(received, len(body)) > most:
                    raise too_large
        if is_gzip and not inflater.eof:
            raise zlib.error
    except zlib.error:
        raise InputError("Content-Encoding says gzip, but the body is not valid gzip") from None
    except (ClientDisconnect, TimeoutError):
        raise Refusal("CANCELLED", "The body stopped arriving.") from None
    return bytes(body) or b"{}"


async def _while_connected(request: Request, solving: Awaitable[Response]) -> Response:
    """Once the body is read, the server's next message can only say that the caller has left."""
    answer = asyncio.ensure_future(solving)
    hang_up = asyncio.ensure_future(request.receive())
    try:
        await asyncio.wait((answer, hang_up), return_when=asyncio.FIRST_COMPLETED)
        if not answer.done():
            raise Refusal("CANCELLED", "The caller has left.")
        return answer.result()
    finally:
        answer.cancel()
        hang_up.cancel()


def _response(response: Document) -> Response:
    return JSONResponse(to_json(response, RESPONSE))


def _reply(message: Message) -> Response:
    return JSONResponse(json_format.MessageToDict(message))


def _error(error: Exception) -> Response:
    status = status_of(error)
    name = code_pb2.Code.Name(status.code)
    http_code = _HTTP_CODES.get(name, 500)
    body = json_format.MessageToDict(status) | {"code": http_code, "status": name}
    headers = {"WWW-Authenticate": "Bearer"} if http_code == 401 else None
    return JSONResponse({"error": body}, http_code, headers)
