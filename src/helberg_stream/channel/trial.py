"""Measuring what a channel costs, with the real readers.

Effort is counted in steps and not in seconds, so that the results are the same everywhere.
"""

import re
from dataclasses import dataclass
from math import sqrt
from random import Random

from helberg_stream.channel.model import Channel
from helberg_stream.kernels.finder import DescriptorFinder
from helberg_stream.kernels.reader import PacketReader
from helberg_stream.kernels.strands import DEEP_WORK, StrandReader
from helberg_stream.wire.groups import Shape
from helberg_stream.wire.layout import Layout
from helberg_stream.wire.records import SYNC
from helberg_stream.wire.runs import Runs

_MOST_PACKETS = 1 << 14
_STEPS_PER_ERROR = 100


@dataclass(frozen=True)
class Losses:
    lost: int
    sent: int
    clumping: float = 1.0
    """The variance of the number lost, over what it would be if losses were independent."""

    @property
    def share(self) -> float:
        return self.lost / self.sent

    def interval(self, z: float) -> tuple[float, float]:
        """Return Wilson's confidence interval for the share, at `z` standard deviations."""
        share, sent = self.share, self.sent / self.clumping
        middle = share + z * z / (2 * sent)
        margin = z * sqrt(share * (1 - share) / sent + (z / (2 * sent)) ** 2)
        scale = 1 + z * z / sent
        return max((middle - margin) / scale, 0.0), min((middle + margin) / scale, 1.0)


def packet_losses(layout: Layout, channel: Channel, steps: int, seed: int) -> Losses:
    """Send packets in a row until about `steps` are spent."""
    random = Random(seed)
    count = min(_MOST_PACKETS, steps // (2 * layout.packet_length) + 32)
    store = Shape(count * layout.payload_bytes, layout.payload_bytes, 0).store()
    zeros = bytearray(len(store.payloads))  # Whitening makes them as good as any payload.
    tag = random.getrandbits(32)
    codec, reader = layout.codec(tag, count), PacketReader(layout.codec(tag, count), lean=True)
    per_packet = layout.packet_length * (2 + _STEPS_PER_ERROR * channel.total)
    sent = 0
    while sent < count and (sent < 32 or reader.work + sent * per_packet < steps):
        first, sent = sent, min(sent + 16, count)
        symbols = codec.encode(zeros, first, sent)
        reader.fill(store, channel.transmit(symbols, range(layout.medium.top + 1), random), False)
    reader.fill(store, b"", True)
    runs = [len(run) for run in re.findall(b"\0+", store.doubts[:sent])]
    lost = sum(runs)
    # The length of the run that a lost packet lies in, over what independent losses would give.
    clumping = sum(run * run for run in runs) / max(lost, 1) * (sent - lost) / (sent + lost)
    return Losses(lost, sent, max(clumping, 1.0))


def read_losses(layout: Layout, channel: Channel, steps: int, seed: int) -> Losses:
    """Decode single reads of strands until about `steps` are spent."""
    random, tag = Random(seed), 0
    codec, reader = layout.codec(tag, _MOST_PACKETS), StrandReader(layout.codec(tag, _MOST_PACKETS))
    zeros = bytearray(_MOST_PACKETS * layout.payload_bytes)
    lost = sent = 0
    while sent < _MOST_PACKETS and (sent < 32 or reader.work + 2000 * sent < steps):
        read = channel.transmit(codec.encode(zeros, sent, sent + 1), range(4), random)
        lost += not (reader.read(read, 0) or reader.read(read, DEEP_WORK))
        sent += 1
    return Losses(lost, sent)


def descriptor_losses(layout: Layout, channel: Channel, count: int, seed: int) -> Losses:
    random = Random(seed)
    block = Runs(layout).block(random.randbytes(28), late=False)
    lost = 0
    for _ in range(count):
        received = channel.transmit(block, range(layout.medium.top + 1), random)
        if received != block:
            lost += not DescriptorFinder(SYNC).feed(layout.medium.pack([received]))
    return Losses(lost, count)
