"""Decoding a whole input of any medium, to its very end, so that every loss is listed."""

from collections.abc import Iterable, Iterator
from itertools import chain

from helberg_stream.dna.files import looks_like_reads, sequences_in
from helberg_stream.dna.reads import ReadDecoder
from helberg_stream.errors import DecodeError
from helberg_stream.kernels.finder import DescriptorFinder
from helberg_stream.stream.receiver import Receiver
from helberg_stream.stream.report import Report
from helberg_stream.wire.records import SYNC

# Text in the alphabet ACGT looks like reads, but has a descriptor well within this much.
_HEAD = 1 << 20
_SLICE = 1 << 14


class Recovery:
    """Iterating gives the original up to the first loss or, with `salvage`, with gaps zeroed.

    After that, `error` is None only if the data is whole. Each of `inputs` is the blocks of
    one file. With `rewrite`, a stream comes out encoded anew and not decoded.
    """

    def __init__(
        self,
        inputs: Iterable[Iterable[bytes]],
        *,
        are_reads: bool,
        salvage: bool = False,
        rewrite: bool = False,
        threads: int = 1,
    ) -> None:
        self._inputs, self._salvage, self.are_reads = inputs, salvage, are_reads
        self._receiver = Receiver(threads, rewrite)
        self._reads = ReadDecoder(salvage=True) if are_reads else None

    @property
    def report(self) -> Report:
        return self._reads.report if self._reads else self._receiver.ledger.report()

    @property
    def error(self) -> DecodeError | None:
        if self._reads:
            return self._reads.error
        return self._receiver.ledger.error() if self._receiver.ledger.failed else None

    def __iter__(self) -> Iterator[bytes | memoryview]:
        if self._reads:
            for blocks in self._inputs:
                self._reads.add(sequences_in(blocks))
            data = self._reads.finish()
            if self._salvage or not self._reads.error:
                yield data
            return
        for stretch in self._stretches():
            if self._salvage or not self._receiver.ledger.failed:
                yield stretch

    def _stretches(self) -> Iterator[bytes | memoryview]:
        for block in chain.from_iterable(self._inputs):
            yield from self._receiver.feed(block)
            if self._receiver.ledger.stopped:
                return
        yield from self._receiver.finish()


def sniff(blocks: Iterable[bytes]) -> tuple[str | None, Iterator[bytes]]:
    """Return the medium that an input's start points to, if any, and all of its blocks.

    It takes no more blocks than it must, so that a live stream is not held up.
    """
    blocks, finder = iter(blocks), DescriptorFinder(SYNC)
    taken, head = [], bytearray()
    for block in blocks:
        taken.append(block)
        for at in range(0, min(len(block), _HEAD - len(head)), _SLICE):
            head += (piece := block[at : at + _SLICE])
            if found := finder.feed(piece):
                return found[0][2], chain(taken, blocks)
            if len(head) >= _SLICE and not looks_like_reads(head):
                return None, chain(taken, blocks)
        if len(head) >= _HEAD:
            break
    return "dna" if looks_like_reads(head) else None, chain(taken, blocks)
