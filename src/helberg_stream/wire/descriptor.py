"""The descriptor: all that a decoder must know to read one group."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from construct import ConstructError

from helberg_stream.code.helberg import HelbergCode
from helberg_stream.errors import FormatError, ParameterError, whole_number
from helberg_stream.kernels.parity import MAX_POINTS, span_of
from helberg_stream.wire import records
from helberg_stream.wire.groups import TRAILER_BYTES, Shape
from helberg_stream.wire.layout import Layout
from helberg_stream.wire.media import medium_for
from helberg_stream.wire.profile import least_modulus

# These bound a decoder's memory. An encoder's groups stay below them.
MAX_GROUP_BYTES = 1 << 25
MAX_GROUP_SYMBOLS = 1 << 29


@dataclass(frozen=True)
class Descriptor:
    layout: Layout
    shape: Shape
    offset: int
    last: bool
    spacing: int
    """The packets between one copy of the descriptor and the next."""
    tag: int
    stream: int
    """The tag of the stream's first group."""

    @property
    def length(self) -> int:
        """The bytes of data in the group."""
        return self.shape.length - TRAILER_BYTES

    @cached_property
    def record(self) -> bytes:
        fields = {
            **layout_fields(self.layout),
            "alphabet": self.layout.medium.alphabet,
            "last": self.last,
            "offset": self.offset,
            "length": self.length,
            "parity": self.shape.parity,
            "spacing": self.spacing,
            "tag": self.tag,
            "stream": self.stream,
        }
        return bytes(records.DESCRIPTOR.build(fields))


class Record:
    """A stored descriptor. Its place is known at once; its code may be costly to set up."""

    def __init__(self, stored: bytes) -> None:
        with understood(stored):
            self._stored, self._fields = stored, records.DESCRIPTOR.parse(stored)
        self.offset: int = self._fields.offset
        self.stream: int = self._fields.stream if self.offset else self._fields.tag

    def descriptor(self, medium: str) -> Descriptor:
        fields = self._fields
        with understood(self._stored):
            layout = parse_layout(fields, medium, fields.alphabet or None)
            descriptor = Descriptor(
                layout,
                checked_shape(fields.length, fields.parity, layout),
                whole_number("a group's offset", self.offset, 0, 1 << 62),
                fields.last,
                whole_number("the spacing", fields.spacing, 1, MAX_POINTS),
                fields.tag,
                self.stream,
            )
        vars(descriptor)["record"] = self._stored  # which saves building it again
        return descriptor


@contextmanager
def understood(record: bytes) -> Iterator[None]:
    """Turn whatever keeps a descriptor from being used into a FormatError."""
    try:
        preamble = records.PREAMBLE.parse(record)
        if preamble.version > records.VERSION:
            raise FormatError(
                f"the stream has format version {preamble.version}, which is newer than "
                f"version {records.VERSION}; upgrade helberg-stream to read it"
            )
        if preamble.kind != records.HELBERG_CODE:
            raise FormatError(
                f"the stream has a newer kind of inner code ({preamble.kind}); "
                "upgrade helberg-stream to read it"
            )
        yield
    except (ConstructError, UnicodeError):
        raise FormatError("the stream's descriptor is malformed") from None
    except ParameterError as error:
        raise FormatError(f"the stream's descriptor is past the limits: {error}") from None


def layout_fields(layout: Layout) -> dict[str, object]:
    code = layout.code
    excess = code.m - least_modulus(code.q, code.d, code.n)
    return {
        "code": {"q": code.q, "d": code.d, "n": code.n, "m_excess": excess, "r": code.r},
        "frames": layout.frames,
        "check": layout.check,
    }


def parse_layout(fields: Any, medium_name: str, alphabet: str | None = None) -> Layout:
    code = _code(*(fields.code[name] for name in ("q", "d", "n", "m_excess", "r")))
    medium = medium_for(medium_name, code.q, alphabet)
    return Layout(code, medium, fields.frames, fields.check, medium_name == "dna")


@lru_cache(maxsize=8)
def _code(q: int, d: int, n: int, m_excess: int, r: int) -> HelbergCode:
    least = HelbergCode(whole_number("q", q, 2, 256), d, n).m
    return HelbergCode(q, d, n, least + m_excess, r)


def checked_shape(length: int, parity: int, layout: Layout) -> Shape:
    shape = Shape(length + TRAILER_BYTES, layout.payload_bytes, parity)
    whole_number("a group's bytes", shape.packets * shape.size, 1, MAX_GROUP_BYTES)
    whole_number("a group's symbols", shape.packets * layout.packet_length, 1, MAX_GROUP_SYMBOLS)
    whole_number("a group's points", span_of(parity) + shape.data_packets, 1, MAX_POINTS)
    return shape
