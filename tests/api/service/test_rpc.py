import asyncio

from grpc._cython import cygrpc

from routeopt_tables.api.service.rpc import grpc_server


def test_an_answer_that_finds_its_caller_gone_is_not_logged_as_a_fault(caplog):
    async def build():
        grpc_server(service=None, max_body_bytes=1)

    asyncio.run(build())
    for error in (cygrpc.ExecuteBatchError("the caller has left"), ValueError("a fault of ours")):
        cygrpc._LOGGER.error(str(error), exc_info=error)
    assert caplog.messages == ["a fault of ours"]
