"""What users write today: COBS packets with a CRC-32, and Leopard parity."""

from dataclasses import dataclass
from zlib import crc32

import reed_solomon_leopard as leopard
from cobs import cobs


@dataclass(frozen=True)
class Baseline:
    """A packet is a 4-byte number, a shard and a CRC-32. The decoder is told the length."""

    shard: int = 228
    data: int = 4096
    parity: int = 1200

    def encode(self, data: bytes) -> bytes:
        size, packets = self.shard, []
        for start in range(0, len(data), size * self.data):
            group = data[start : start + size * self.data]
            shards = [group[at : at + size] for at in range(0, len(group), size)]
            shards[-1] = shards[-1].ljust(size, b"\0")
            shards += leopard.encode(shards, self.parity)
            first = start // (size * self.data) << 16
            for number, shard in enumerate(shards, first):
                packet = number.to_bytes(4) + shard
                packets.append(cobs.encode(packet + crc32(packet).to_bytes(4, "little")))
        return b"\0".join(packets) + b"\0"

    def decode(self, blob: bytes, length: int) -> bytes | None:
        size, output = self.shard, []
        groups: list[dict[int, bytes]] = [{} for _ in range(0, length, size * self.data)]
        for frame in blob.split(b"\0"):
            try:
                packet = cobs.decode(frame)
            except cobs.DecodeError:
                continue
            if len(packet) == size + 8 and crc32(packet) == 0x2144DF1C:
                number = int.from_bytes(packet[:4])
                groups[number >> 16][number & 0xFFFF] = packet[4:-4]
        for number, found in enumerate(groups):
            count = min(-(-length // size) - number * self.data, self.data)
            if len(found) < count:
                return None
            if not all(index in found for index in range(count)):
                shards = {index: shard for index, shard in found.items() if index < count}
                spare = {index - count: shard for index, shard in found.items() if index >= count}
                found |= leopard.decode(count, self.parity, shards, spare)
            output += [found[index] for index in range(count)]
        return b"".join(output)[:length]
