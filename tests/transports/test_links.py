"""The adapters on real parts: TCP on loopback, and a pair of pseudo-terminals."""

import asyncio
import os
import select
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from random import Random

import construct
import pytest
import serial
from helpers import noise

import helberg_stream as hs
from helberg_stream import Gap
from helberg_stream.transports import (
    AsyncLink,
    AsyncReader,
    AsyncWriter,
    Protected,
    SerialLink,
    SocketLink,
)

MESSAGES = [number.to_bytes(2) + noise(number % 30, number) for number in range(300)]


def dropper(chance, overruns=0.0):
    """Return a function that drops the same bytes however its input is cut up."""
    random, skipping = Random(0), 0

    def keeps():
        nonlocal skipping
        skipping = 8 if random.random() < overruns else max(skipping - 1, 0)
        return random.random() >= chance and not skipping

    return lambda data: bytes(byte for byte in data if keeps())


def assert_accounts_for_all(events):
    places = [
        each
        for event in events
        for each in ([None] * event.count if isinstance(event, Gap) else [event])
    ]
    assert len(places) == len(MESSAGES)
    assert all(place in (None, message) for place, message in zip(places, MESSAGES, strict=True))


@asynccontextmanager
async def connection(drop=lambda data: data):
    """Yield the two ends of a TCP connection that passes through a relay."""
    accepted, relayed = asyncio.Queue(), asyncio.Event()

    async def relay(reader, writer):
        _, onward = await asyncio.open_connection(*server.sockets[0].getsockname())
        try:
            while data := await reader.read(4096):
                onward.write(drop(data))
                await onward.drain()
        except ConnectionError:
            pass
        onward.close()
        writer.close()
        relayed.set()

    server = await asyncio.start_server(lambda *ends: accepted.put_nowait(ends), "127.0.0.1")
    middle = await asyncio.start_server(relay, "127.0.0.1")
    near = await asyncio.open_connection(*middle.sockets[0].getsockname())
    far = await accepted.get()
    try:
        yield near, far
    finally:
        for _, writer in near, far:
            writer.transport.abort()
        await relayed.wait()
        server.close()
        middle.close()


def run(test):
    asyncio.run(asyncio.wait_for(test(), 60))


def test_async_messages_through_a_relay_that_drops_bytes():
    async def test():
        async with connection(dropper(0.01, 0.001)) as (near, far):
            async with AsyncLink(*near) as sender:
                for message in MESSAGES:
                    await sender.send(message)
            async with AsyncLink(*far) as receiver:
                assert_accounts_for_all([event async for event in receiver])
                assert 0 < receiver.messages_lost < 40
                assert receiver.symbols_mended > 100
                with pytest.raises(EOFError):
                    await receiver.receive()

    run(test)


def test_a_cancelled_receive_loses_nothing():
    async def test():
        async with connection() as ((_, writer), far):
            receiver, wire = AsyncLink(*far), hs.MessageEncoder().encode(b"whole")
            writer.write(wire[:30])
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(receiver.receive(), 0.05)
            writer.write(wire[30:])
            assert await receiver.receive() == b"whole"

    run(test)


@pytest.mark.parametrize("kind", ["messages", "stream"])
def test_back_pressure_stops_a_sender_that_nobody_reads(kind):
    async def test():
        async with connection() as (near, _):
            send = AsyncLink(*near).send if kind == "messages" else AsyncWriter(near[1]).write

            async def flood():
                for _ in range(3000):
                    await asyncio.wait_for(send(bytes(60_000)), 0.3)

            with pytest.raises(TimeoutError):
                await flood()
            assert near[1].transport.get_write_buffer_size() < 2 << 20

    run(test)


def test_an_async_stream_flushes_and_closes_cleanly():
    async def test():
        async with connection(dropper(0.005)) as (near, far):
            reader = AsyncReader(far[0])
            async with AsyncWriter(near[1]) as writer:
                await writer.write(b"hello")
                with pytest.raises(TimeoutError):
                    await asyncio.wait_for(reader.read(), 0.05)
                await writer.flush()
                assert (await reader.read(2), await reader.read(99)) == (b"he", b"llo")
                await writer.write(noise(50_000))
            assert (await reader.read(), await reader.read(1)) == (noise(50_000), b"")
            assert reader.report.symbols_mended > 200

    run(test)


def test_a_writer_that_fails_does_not_pass_for_a_whole_stream():
    async def test():
        async with connection() as (near, far):
            reader = AsyncReader(far[0])

            async def fail():
                async with AsyncWriter(near[1]) as writer:
                    await writer.write(b"half")
                    await writer.flush()
                    assert await reader.read(4) == b"half"
                    raise KeyError

            with pytest.raises(KeyError):
                await fail()
            with pytest.raises(hs.DecodeError, match="breaks off"):
                await reader.read()

    run(test)


def tcp_pair():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return socket.create_connection(server.getsockname()), server.accept()[0]


def test_blocking_sockets_through_a_relay():
    (near, inward), (onward, far), drop = tcp_pair(), tcp_pair(), dropper(0.01, 0.001)

    def relay():
        with inward, onward:
            while data := inward.recv(100):
                onward.sendall(drop(data))

    (thread := threading.Thread(target=relay)).start()
    with SocketLink(far) as receiver:
        far.settimeout(0.01)
        with pytest.raises(TimeoutError):
            receiver.receive()
        far.settimeout(60)
        with SocketLink(near) as sender:
            for message in MESSAGES:
                sender.send(message)
        assert_accounts_for_all(list(receiver))
    thread.join()
    assert receiver.messages_delivered > 260


def test_several_threads_may_send():
    near, far = tcp_pair()
    with SocketLink(near) as sender, SocketLink(far) as receiver, ThreadPoolExecutor(4) as pool:
        far.settimeout(60)
        messages = [message * 50 for message in MESSAGES]
        pool.map(sender.send, messages)
        assert {receiver.receive() for _ in messages} == set(messages)


@pytest.fixture
def open_port():
    """Return a function that gives a port, and the descriptor of the wire's other end."""
    descriptors = []

    def opener(**options):
        descriptors.extend(os.openpty())
        return serial.Serial(os.ttyname(descriptors[-1]), **options), descriptors[-2]

    yield opener
    for descriptor in descriptors:
        os.close(descriptor)


@pytest.mark.parametrize("write_timeout", [None, 0])
def test_serial_ports_with_drops_and_overruns(open_port, write_timeout):
    (near, inward), (far, onward) = open_port(write_timeout=write_timeout), open_port(timeout=60)
    drop, done = dropper(0.005, 0.001), threading.Event()

    def relay():
        while not done.is_set():
            if select.select([inward], [], [], 0.01)[0]:
                os.write(onward, drop(os.read(inward, 50)))

    with SerialLink(near) as sender, SerialLink(far) as receiver:
        threads = [
            threading.Thread(target=job) for job in (relay, lambda: [*map(sender.send, MESSAGES)])
        ]
        for thread in threads:
            thread.start()
        events = [receiver.receive()]
        while events[-1] != MESSAGES[-1]:
            events.append(receiver.receive())
        done.set()
        for thread in threads:
            thread.join()
    assert_accounts_for_all(events)
    assert 0 < receiver.messages_lost < 40
    assert not near.is_open


@pytest.mark.parametrize("timeout", [0, 0.05])
def test_a_serial_time_out_keeps_the_partial_message(open_port, timeout):
    (port, wire), sent = open_port(timeout=timeout), hs.MessageEncoder().encode(b"whole")
    with SerialLink(port) as link:
        for part in b"", sent[:20], sent[20:40]:
            os.write(wire, part)
            with pytest.raises(TimeoutError):
                link.receive()
        os.write(wire, sent[40:])
        port.timeout = 60
        assert link.receive() == b"whole"


def test_a_protected_field():
    body = construct.Struct("count" / construct.Int32ub, "values" / construct.Byte[300])
    record = construct.Struct(
        "small" / construct.FixedSized(2500, Protected(construct.Int16ub)),
        "body" / Protected(body, "bytes,q=2,d=2,n=32"),
    )
    stored = record.build({"small": 7, "body": {"count": 9, "values": list(noise(300))}})
    parsed = record.parse(stored[:2500] + hs.damage(stored[2500:], deletions=0.01))
    assert (parsed.small, parsed.body.count, parsed.body["values"]) == (7, 9, list(noise(300)))
    with pytest.raises(hs.DecodeError):
        record.parse(stored[:3000])
