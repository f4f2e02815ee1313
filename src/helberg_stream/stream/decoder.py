"""A stream back to bytes."""

from collections import deque
from collections.abc import Iterator
from io import BytesIO

from helberg_stream.errors import DecodeError, HelbergError
from helberg_stream.stream.buffers import Buffer, bytes_of
from helberg_stream.stream.ledger import Ledger
from helberg_stream.stream.report import Report
from helberg_stream.stream.splitter import Segment, Splitter
from helberg_stream.stream.threads import ordered_map, thread_count
from helberg_stream.wire.descriptor import Descriptor
from helberg_stream.wire.groups import Group
from helberg_stream.wire.writing import write_group

_ZEROS = bytes(1 << 16)


class Decoder:
    """Decodes a stream, or several in a row, piece by piece. It finds the profile by itself.

    All that it returns is verified. Only `finish` can tell that the end is not missing.
    With `salvage`, a gap is filled with zeros and listed in `report`, and raises no error.
    """

    def __init__(self, *, salvage: bool = False, threads: int = 1) -> None:
        self._salvage, self._threads = salvage, thread_count(threads)
        self._splitter, self._ledger = Splitter(), Ledger()
        self._work: deque[Iterator[bytes | memoryview]] = deque()  # one for each input
        self._output = memoryview(b"")
        self._error: DecodeError | None = None
        self._finished = False

    @property
    def needs_input(self) -> bool:
        """False if `decode(b"")` has more to give, be it bytes or an error."""
        return not (self._output or self._error or self._finished)

    @property
    def eof(self) -> bool:
        """True if the end of a stream has been delivered, and no further one has begun."""
        return self._ledger.complete and not self._output and not self._error

    @property
    def report(self) -> Report:
        return self._ledger.report()

    def decode(self, data: Buffer, max_length: int = -1) -> bytes:
        """Take more input. Return at most `max_length` bytes, unless that is negative.

        Bytes that come before a loss are returned first, and the next call raises DecodeError.
        """
        if self._finished:
            raise HelbergError("the decoder is finished")
        if (data := bytes_of(data)) and not self._error:
            self._work.append(self._stretches(self._splitter.split(data)))
        output = self._take(max_length)
        if self._error and not output:
            raise self._error
        return output

    def finish(self) -> bytes:
        """End the input. Return the remaining bytes, or raise DecodeError if any are lost."""
        if not self._finished and not self._error:
            self._work.append(self._ending())
        self._finished = True
        output = self._take(-1)
        if self._error and not (self._salvage and output):
            raise self._error
        return output

    def _take(self, max_length: int) -> bytes:
        output = BytesIO()
        # Looking one stretch ahead is what makes `needs_input` and `eof` exact.
        while self._refill() and output.tell() != max_length:
            count = len(self._output) if max_length < 0 else max_length - output.tell()
            output.write(self._output[:count])
            self._output = self._output[count:]
        return output.getvalue()

    def _refill(self) -> bool:
        try:
            while not self._output and self._work:
                stretch = next(self._work[0], None)
                if stretch is None:
                    self._work.popleft()
                else:
                    self._output = memoryview(stretch)
        except DecodeError as error:
            self._error = self._ledger.stop(error) if self._salvage or not error.lost else error
            self._work.clear()
        return bool(self._output)

    def _stretches(self, segments: Iterator[Segment]) -> Iterator[bytes | memoryview]:
        for segment in ordered_map(_read, segments, self._threads):
            self._ledger.input_bytes = self._splitter.position
            stretches = list(self._ledger.enter(segment.reader, segment.closes))
            self._raise_if_lost()
            for stretch in stretches:
                if isinstance(stretch, int):
                    yield from [_ZEROS] * (stretch // len(_ZEROS))
                    yield _ZEROS[: stretch % len(_ZEROS)]
                elif isinstance(stretch, Group):
                    yield self._deliver(segment.reader.descriptor, stretch)
                else:
                    yield stretch
        if self._splitter.refusal:
            raise self._splitter.refusal

    def _ending(self) -> Iterator[bytes | memoryview]:
        yield from self._stretches(self._splitter.finish())
        self._ledger.finish()
        self._raise_if_lost()
        if self._ledger.complete and self._splitter.breaks_off_in_descriptor():
            raise DecodeError("a later stream breaks off in its first descriptor")

    def _raise_if_lost(self) -> None:
        if self._ledger.failed and not self._salvage:
            raise self._ledger.error()

    def _deliver(self, descriptor: Descriptor, group: Group) -> bytes | memoryview:
        return group.data


def _read(segment: Segment) -> Segment:
    segment.reader.read(segment.raw, segment.closes)
    segment.raw = []
    return segment


class Repairer(Decoder):
    """Returns each group as its encoder wrote it, in place of its data."""

    def _deliver(self, descriptor: Descriptor, group: Group) -> bytes:
        return write_group(descriptor, group)
