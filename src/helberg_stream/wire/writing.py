"""A group as it is stored: its packets, with copies of its descriptor among them."""

from helberg_stream.kernels.reader import reach_of
from helberg_stream.wire.descriptor import Descriptor
from helberg_stream.wire.groups import (
    TRAILER_BYTES,
    Group,
    Shape,
    full_group_packets,
    parity_packets,
)
from helberg_stream.wire.layout import Layout, frames_for
from helberg_stream.wire.profile import Profile, layout_of
from helberg_stream.wire.runs import Runs


class GroupWriter:
    """Chooses the shape of each group that is written with one profile."""

    def __init__(self, profile: Profile) -> None:
        self._profile, self._layout = profile, layout_of(profile)
        self._full = full_group_packets(self._layout)
        self.full_length = self._full * self._layout.payload_bytes - TRAILER_BYTES
        """The bytes of data in a full group."""

    def describe(self, group: Group, stream: int) -> Descriptor:
        layout, shape = self.shape_for(len(group.data))
        return Descriptor(
            layout, shape, group.offset, group.last, spacing_for(layout, shape), group.tag, stream
        )

    def shape_for(self, length: int) -> tuple[Layout, Shape]:
        layouts = [layout := self._layout]
        # Little data takes less room in shorter packets. A long burst would need too many.
        if length < 64 * layout.payload_bytes and self._profile.burst < 64 * layout.packet_length:
            least = frames_for(16, layout.code, layout.medium, layout.check)
            halves = [layout.frames >> times for times in range(1, 4)]
            layouts += [layout.with_frames(frames) for frames in halves if frames >= least]
        choices = [(layout, self._shape(layout, length)) for layout in layouts]
        return min(choices, key=lambda choice: choice[0].packet_length * choice[1].packets)

    def _shape(self, layout: Layout, length: int) -> Shape:
        bare = Shape(length + TRAILER_BYTES, layout.payload_bytes, 0)
        parity = parity_packets(self._profile.parity, bare.data_packets, self._full)
        if self._profile.burst:
            parity += -(-self._profile.burst // layout.packet_length) + 1
        return Shape(bare.length, bare.size, parity)


def spacing_for(layout: Layout, shape: Shape) -> int:
    """A group with parity has 4 to 12 copies of its descriptor; any other has one at each end."""
    affordable = shape.packets * layout.packet_length // (400 * Runs(layout).usual_length)
    stretches = min(max(affordable, 3), 11) if shape.parity else 1
    return -(-shape.packets // stretches)


def write_group(descriptor: Descriptor, group: Group) -> bytes:
    layout, count = descriptor.layout, descriptor.shape.packets
    shards = descriptor.shape.shards(group.content())
    codec, runs = layout.codec(descriptor.tag, count), Runs(layout)
    early, late = (runs.block(descriptor.record, late) for late in (False, True))
    pieces = []
    for first in range(0, count, descriptor.spacing):
        pieces.append(late if 2 * first >= count else early)
        pieces.append(codec.encode(shards, first, min(first + descriptor.spacing, count)))
    # The last block lets a reader settle the last packet without waiting for the next group.
    closing = runs.lengthened(late, 3 * reach_of(layout.frames, layout.code.d))
    while layout.medium.name == "bits" and (sum(map(len, pieces)) + len(closing)) % 8:
        closing = runs.lengthened(closing, len(closing) + 1)
    return layout.medium.pack([*pieces, closing])
