"""Reading one group from raw input."""

from dataclasses import dataclass

from helberg_stream.kernels.reader import PacketReader
from helberg_stream.kernels.store import PacketStore
from helberg_stream.wire.descriptor import Descriptor
from helberg_stream.wire.groups import Group, recover
from helberg_stream.wire.runs import Runs

_SLICE = 1 << 20  # A byte of `bits` unpacks to eight.


@dataclass
class Outcome:
    """What is known of one group so far."""

    descriptor: Descriptor
    store: PacketStore
    group: Group | None = None
    mended: int = 0
    strays: int = 0
    """The frames after the last packet found."""

    @property
    def is_followed_by_frames(self) -> bool:
        """Tell whether a later stream shows. Only whole bytes make separators plain enough."""
        layout = self.descriptor.layout
        return layout.medium.top > 127 and self.store.doubts[-1] > 0 and self.strays > layout.frames


class GroupReader:
    """`lead_in` is the input up to the end of the first descriptor that was found."""

    def __init__(self, descriptor: Descriptor, lead_in: bytes) -> None:
        self.descriptor, self._lead_in = descriptor, lead_in
        self._started: tuple[PacketReader, Outcome] | None = None
        self._wanted = descriptor.shape.data_packets

    def read(self, pieces: list[memoryview], final: bool) -> Outcome:
        """Take more input, and recover the group as soon as that can be done."""
        packets, outcome = self._started = self._started or self._start()
        descriptor, shape, store = self.descriptor, self.descriptor.shape, outcome.store
        for raw in pieces:
            packets.fill(store, descriptor.layout.medium.unpack(raw), False)
        if final:
            packets.fill(store, b"", True)
        outcome.mended, outcome.strays = packets.mended, packets.strays
        if not outcome.group and (final or store.found >= self._wanted):
            outcome.group = recover(store, shape, descriptor.offset, descriptor.last)
            # If the digest is wrong, wait for twice the spare packets: each try is costly.
            self._wanted = 2 * store.found - shape.data_packets + 1
        return outcome

    def _start(self) -> tuple[PacketReader, Outcome]:
        """Take the memory only now, in the thread that does the work."""
        descriptor, layout = self.descriptor, self.descriptor.layout
        runs = Runs(layout)
        slices = [self._lead_in[at : at + _SLICE] for at in range(0, len(self._lead_in), _SLICE)]
        symbols = sum(len(layout.medium.unpack(raw)) for raw in slices)
        store, self._lead_in = descriptor.shape.store(), b""
        packets = PacketReader(
            layout.codec(descriptor.tag, descriptor.shape.packets),
            symbols + runs.short,
            descriptor.spacing,
            len(runs.block(descriptor.record, False)),
        )
        for raw in slices:
            packets.fill(store, layout.medium.unpack(raw), False)
        return packets, Outcome(descriptor, store)
