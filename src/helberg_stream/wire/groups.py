"""A group's data, digest and parity, and getting the data back from its packets."""

from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256
from math import ceil, sqrt

from helberg_stream.kernels.copying import join_padded
from helberg_stream.kernels.parity import add_parity, rebuild
from helberg_stream.kernels.store import PacketStore
from helberg_stream.wire.layout import Layout
from helberg_stream.wire.records import DIGEST_BYTES, DIGEST_PREFIX, TRAILER

NO_DIGEST = bytes(DIGEST_BYTES)
"""Stands for the digest of the group before a stream's first."""
TRAILER_BYTES: int = TRAILER.sizeof()
# Each try costs one rebuild, so their number bounds the time that forged packets can waste.
_MAX_RETRIES = 64
# Salvage has no digest to lean on. A packet that took 16 guesses or more is left out.
_MAX_SALVAGE_DOUBT = 4


@dataclass(frozen=True)
class Group:
    data: bytes | memoryview
    offset: int
    last: bool
    previous: bytes
    digest: bytes
    """Covers all of the above and, through `previous`, the whole stream so far."""

    @staticmethod
    def of(data: bytes | memoryview, offset: int, last: bool, previous: bytes) -> "Group":
        hasher = sha256(DIGEST_PREFIX.build({"previous": previous, "offset": offset, "last": last}))
        hasher.update(data)
        return Group(data, offset, last, previous, hasher.digest()[:DIGEST_BYTES])

    @property
    def tag(self) -> int:
        return int.from_bytes(self.digest[:4], "little")

    def content(self) -> list[bytes | memoryview]:
        return [self.data, TRAILER.build({"previous": self.previous, "digest": self.digest})]


@dataclass(frozen=True)
class Shape:
    """`length` bytes of content in shards of `size` bytes, followed by `parity` parity shards."""

    length: int
    size: int
    parity: int

    @property
    def data_packets(self) -> int:
        return -(-self.length // self.size)

    @property
    def packets(self) -> int:
        return self.data_packets + self.parity

    def store(self) -> PacketStore:
        return PacketStore(self.packets, self.size)

    def shards(self, content: list[bytes | memoryview]) -> bytearray:
        shards = join_padded(content, self.packets * self.size)
        if self.parity:
            add_parity(shards, self.data_packets, self.parity, self.size)
        return shards

    def contents(self, store: PacketStore) -> Iterator[memoryview]:
        """Yield what the content may be: from all packets, then without the most doubtful.

        A packet that passed its check by chance thus costs no more than a missing one.
        """
        spare = store.found - self.data_packets
        if spare < 0:
            return
        yield self._rebuilt(store.payloads, store.doubts)
        suspects = sorted(range(self.packets), key=lambda index: -store.doubts[index])
        for first in range(0, min(store.found, spare * _MAX_RETRIES), spare or 1):
            present = bytearray(store.doubts)
            for index in suspects[first : first + spare]:
                present[index] = 0
            yield self._rebuilt(bytearray(store.payloads), present)

    def _rebuilt(self, shards: bytearray, present: bytearray) -> memoryview:
        if present.find(0, 0, self.data_packets) >= 0:
            rebuild(shards, bytes(present), self.data_packets, self.parity, self.size)
        return memoryview(shards)[: self.length]


def recover(store: PacketStore, shape: Shape, offset: int, last: bool) -> Group | None:
    """Return the group, if its packets suffice and its digest is right."""
    for content in shape.contents(store):
        trailer = TRAILER.parse(content[-TRAILER_BYTES:])
        group = Group.of(content[:-TRAILER_BYTES], offset, last, trailer.previous)
        if group.digest == trailer.digest:
            return group
    return None


def remains(store: PacketStore, shape: Shape) -> list[memoryview | int]:
    """Return the data of a lost group as stretches: those that are sure, and lengths of gaps."""
    length, size = shape.length - TRAILER_BYTES, shape.size
    if store.found >= shape.data_packets:  # Some packet is wrong, and it may be any.
        return [length]
    sure = [0 < doubt <= _MAX_SALVAGE_DOUBT for doubt in store.doubts[: shape.data_packets]]
    # The loss of the digest alone must show as a gap too.
    final = max(length - 1, 0) // size
    sure[final:] = [all(sure[final:])]
    stretches: list[memoryview | int] = []
    start = 0
    for index, is_sure in enumerate(sure):
        if index == final or sure[index + 1] != is_sure:
            stop = min((index + 1) * size, length)
            stretches.append(memoryview(store.payloads)[start:stop] if is_sure else stop - start)
            start = stop
    return stretches


def full_group_packets(layout: Layout) -> int:
    """Return the data packets of a full group. The bounds keep a decoder's memory small."""
    return min(4096, (1 << 21) // layout.payload_bytes, (1 << 22) // layout.packet_length)


def parity_packets(parity: float, data_packets: int, full: int) -> int:
    """Return the parity of a group. A short one gets more, as its luck evens out less."""
    if not parity:
        return 0
    share = min(data_packets / full, 1)
    spread = 5 * sqrt(parity * (1 + parity) * data_packets) * (1 - sqrt(share))
    return ceil(round(parity * data_packets + spread + 4 * (1 + 2 * parity) * (1 - share), 6))
