"""The one declaration of each stored record. All numbers are little-endian.

The kernels read and write `packet` and `ENVELOPE` themselves; tests hold them to these.
"""

from construct import (
    Byte,
    Bytes,
    Checksum,
    Const,
    Construct,
    Flag,
    If,
    Int16ub,
    Int16ul,
    Int32ul,
    PascalString,
    Rebuild,
    Struct,
    Terminated,
    VarInt,
    len_,
    this,
)

from helberg_stream.kernels.packets import checksum

VERSION = 1
HELBERG_CODE = 0
"""The kind of inner code. Other values are kept for other kinds."""
SYNC = 0x4E35
"""Opens the descriptors in a group's first half; its complement opens those in the second."""
DIGEST_BYTES = 16

PREAMBLE = Struct("version" / Byte, "kind" / Byte)
"""What the descriptors of every version start with."""

_CODE = Struct("q" / VarInt, "d" / VarInt, "n" / VarInt, "m_excess" / VarInt, "r" / VarInt)
_PROFILE = Struct(
    Const(VERSION, Byte),
    Const(HELBERG_CODE, Byte),
    "code" / _CODE,
    "frames" / VarInt,
    "check" / Byte,
)

DESCRIPTOR = Struct(
    *_PROFILE.subcons,
    "alphabet" / PascalString(Byte, "ascii"),
    "last" / Flag,
    "offset" / VarInt,
    "length" / VarInt,
    "parity" / VarInt,
    "spacing" / VarInt,
    "tag" / Int32ul,
    "stream" / If(this.offset > 0, Int32ul),
    Terminated,
)

ENVELOPE = Struct(
    "sync" / Int16ub,
    "size" / Rebuild(Byte, len_(this.record)),
    "size_complement" / Rebuild(Byte, this.size ^ 255),
    "record" / Bytes(this.size),
    "check" / Checksum(Int32ul, checksum, this.record),
)

POOL_DESCRIPTOR = Struct(
    *_PROFILE.subcons,
    "length" / VarInt,
    "groups" / VarInt,
    "parity" / VarInt,
    "tag" / Int32ul,
)
"""Describes all strands of a DNA pool. Zeros may follow."""

POOL_ENVELOPE = Struct("record" / Bytes(44), "check" / Checksum(Int32ul, checksum, this.record))

TRAILER = Struct("previous" / Bytes(DIGEST_BYTES), "digest" / Bytes(DIGEST_BYTES))
"""Follows a group's data."""

DIGEST_PREFIX = Struct("previous" / Bytes(DIGEST_BYTES), "offset" / VarInt, "last" / Flag)
"""Is hashed before a group's data."""

MESSAGE_HEADER = Struct("session" / Int32ul, "serial" / Int32ul, "length" / Int16ul)
"""Opens the payload of each packet of a message."""


def packet(seeded: bool, payload_bytes: int, check_bytes: int) -> Construct:
    """The bytes that a packet's frames hold, with the index and payload still whitened."""
    return Struct(
        "seed" / If(seeded, Byte),
        "index" / Int16ul,
        "payload" / Bytes(payload_bytes),
        "check" / Int32ul,
        "check_extension" / Bytes(check_bytes - 4),
    )
