"""Reading one group from raw input."""

from helberg_stream.kernels.reader import PacketReader
from helberg_stream.kernels.store import PacketStore
from helberg_stream.wire.descriptor import Descriptor
from helberg_stream.wire.groups import Group, recover
from helberg_stream.wire.runs import Runs

_SLICE = 1 << 18  # A byte of `bits` unpacks to eight.


class GroupReader:
    """`lead_in` is the input up to the end of the first descriptor that was found."""

    def __init__(self, descriptor: Descriptor, record: bytes, lead_in: bytes) -> None:
        self.descriptor = descriptor
        self.group: Group | None = None
        self._record, self._lead_in = record, lead_in
        self._packets: PacketReader | None = None
        self._wanted = descriptor.shape.data_packets
        self.store: PacketStore

    @property
    def mended(self) -> int:
        return self._packets.mended if self._packets else 0

    def read(self, pieces: list[bytes], final: bool) -> None:
        """Take more input, and set `group` as soon as it can be recovered."""
        descriptor, shape = self.descriptor, self.descriptor.shape
        packets = self._packets or self._start()
        for raw in pieces:
            packets.fill(self.store, descriptor.layout.medium.unpack(raw), False)
        if final:
            packets.fill(self.store, b"", True)
        if not self.group and (final or self.store.found >= self._wanted):
            self.group = recover(self.store, shape, descriptor.offset, descriptor.last)
            # If the digest is wrong, wait for twice the spare packets: each try is costly.
            self._wanted = min(2 * self.store.found - shape.data_packets + 1, shape.packets)
            self._wanted = max(self._wanted, self.store.found + 1)

    def _start(self) -> PacketReader:
        """Take the memory only now, in the thread that does the work."""
        descriptor, layout = self.descriptor, self.descriptor.layout
        runs = Runs(layout)
        slices = [self._lead_in[at : at + _SLICE] for at in range(0, len(self._lead_in), _SLICE)]
        symbols = sum(len(layout.medium.unpack(raw)) for raw in slices)
        self.store, self._lead_in = descriptor.shape.store(), b""
        self._packets = PacketReader(
            layout.codec(descriptor.tag, descriptor.shape.packets),
            symbols + runs.short,
            descriptor.spacing,
            len(runs.block(self._record, False)),
        )
        for raw in slices:
            self._packets.fill(self.store, layout.medium.unpack(raw), False)
        return self._packets
