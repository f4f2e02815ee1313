"""Thin adapters for asyncio, sockets, pyserial and construct."""

from helberg_stream.transports.asyncio_streams import AsyncLink, AsyncReader, AsyncWriter
from helberg_stream.transports.blocking import SerialLink, SocketLink
from helberg_stream.transports.fields import Protected

__all__ = ["AsyncLink", "AsyncReader", "AsyncWriter", "Protected", "SerialLink", "SocketLink"]
