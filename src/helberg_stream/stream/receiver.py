"""The decoding pipeline: raw input to stretches of the original, with zeros in the gaps."""

from collections.abc import Iterator
from itertools import repeat

from helberg_stream.errors import DecodeError
from helberg_stream.stream.ledger import Ledger
from helberg_stream.stream.reading import Outcome
from helberg_stream.stream.splitter import Segment, Splitter
from helberg_stream.stream.threads import ordered_map, thread_count
from helberg_stream.wire.groups import Group
from helberg_stream.wire.writing import write_group

_ZEROS = bytes(1 << 16)


class Receiver:
    """Raises no DecodeError. Whatever it yields while `ledger.failed` is false is verified.

    With `rewrite`, it yields each group as its encoder wrote it, in place of its data.
    """

    def __init__(self, threads: int = 1, rewrite: bool = False) -> None:
        self.ledger = Ledger()
        self._splitter, self._threads, self._rewrite = Splitter(), thread_count(threads), rewrite

    def feed(self, data: bytes) -> Iterator[bytes | memoryview]:
        if not self.ledger.stopped:
            yield from self._stretches(self._splitter.split(data))

    def finish(self) -> Iterator[bytes | memoryview]:
        if not self.ledger.stopped:
            yield from self._stretches(self._splitter.finish())
        if not self.ledger.stopped:
            self.ledger.finish(self._splitter.breaks_off_in_descriptor())

    def _stretches(self, segments: Iterator[Segment]) -> Iterator[bytes | memoryview]:
        try:
            for outcome, closes in ordered_map(_read, segments, self._threads):
                self.ledger.input_bytes = self._splitter.position
                for stretch in list(self.ledger.enter(outcome, closes)):
                    if isinstance(stretch, int):
                        yield from repeat(_ZEROS, stretch // len(_ZEROS))
                        yield _ZEROS[: stretch % len(_ZEROS)]
                    elif not isinstance(stretch, Group):
                        yield stretch
                    elif self._rewrite:
                        yield write_group(outcome.descriptor, stretch)
                    else:
                        yield stretch.data
            if self._splitter.refusal:
                raise self._splitter.refusal
        except DecodeError as error:
            self.ledger.stop(error)


def _read(segment: Segment) -> tuple[Outcome, bool]:
    return segment.reader.read(segment.raw, segment.closes), segment.closes
