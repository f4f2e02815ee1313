"""An echo server and its client, on loopback."""

import asyncio

import helberg_stream as hs
from helberg_stream.transports import AsyncLink


async def echo(reader, writer):
    async with AsyncLink(reader, writer) as link:
        async for message in link:
            if not isinstance(message, hs.Gap):
                await link.send(message.upper())


async def main():
    async with await asyncio.start_server(echo, "127.0.0.1") as server:
        ends = await asyncio.open_connection(*server.sockets[0].getsockname())
        async with AsyncLink(*ends) as link:
            for word in b"hello", b"world":
                await link.send(word)
                print(await link.receive())
        await asyncio.sleep(0.01)  # lets the server see the end of the connection


asyncio.run(main())
