"""One run of the decoder for a command, and its report."""

import json
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from hashlib import sha256
from pathlib import Path

import click

from helberg_stream.cli.inputs import STANDARD, SUFFIX, blocks_of, label, total_size
from helberg_stream.cli.outputs import output_to
from helberg_stream.cli.terminal import FAILED, REPAIRABLE, WHOLE, complain, counted, note, progress
from helberg_stream.errors import DecodeError, HelbergError
from helberg_stream.recovery import Recovery, sniff
from helberg_stream.stream.report import Report

_READ_SUFFIXES = re.compile(r"(\.(fa|fasta|fna|fq|fastq))?(\.gz)?$", re.IGNORECASE)
_STATES = {WHOLE: "intact", REPAIRABLE: "damaged but repairable", FAILED: "not recoverable"}
_LAYOUT = bytes([*range(33), *range(127, 256)])


def original_name(name: str) -> str:
    stem = name.removesuffix(SUFFIX) if name.endswith(SUFFIX) else _READ_SUFFIXES.sub("", name, 1)
    return stem if stem != name and Path(stem + "x").name != "x" else name + ".out"


@dataclass
class Job:
    """Decodes `names` as one input."""

    names: Sequence[str]
    threads: int
    quiet: bool
    as_json: bool

    @property
    def name(self) -> str:
        return ", ".join(map(label, self.names))

    def write(self, target: str, force: bool, salvage: bool = False, rewrite: bool = False) -> int:
        with (
            self._recovery(salvage=salvage, rewrite=rewrite) as recovery,
            suppress(DecodeError),
            output_to(target, force, self.names, in_place=rewrite) as write,
        ):
            if rewrite and recovery.are_reads:
                raise HelbergError("reads cannot be repaired; decode them and encode the result")
            for stretch in recovery:
                write(stretch)
            if (error := recovery.error) and not (salvage and recovery.report.medium):
                raise error
        status = FAILED if recovery.error else WHOLE
        self._report(recovery.report, status, None, to_stderr=target == STANDARD)
        if salvage and not self.as_json and not self.quiet and recovery.report.medium:
            for start, stop in recovery.report.lost:
                note(f"gap: {start}-{'end' if stop is None else stop}")
        return status

    def verify(self) -> int:
        """A stream is intact if encoding its data again gives the same symbols."""
        stored, clean = _Fingerprint(), _Fingerprint()
        with self._recovery(rewrite=True, tap=stored.update) as recovery:
            for stretch in recovery:
                clean.update(bytes(stretch))
        report = recovery.report
        if recovery.are_reads:
            is_intact = not report.symbols_mended and not report.packets_lost
        else:
            is_intact = stored.digest(report.medium) == clean.digest(report.medium)
        status = FAILED if report.error else WHOLE if is_intact else REPAIRABLE
        self._report(report, status, _STATES[status], to_stderr=False)
        return status

    @contextmanager
    def _recovery(
        self,
        salvage: bool = False,
        rewrite: bool = False,
        tap: Callable[[bytes], None] = lambda _: None,
    ) -> Iterator[Recovery]:
        current = self.names[0]

        def tapped(name: str) -> Iterator[bytes]:
            nonlocal current
            current = name
            for block in blocks_of(name, advance, self.threads):
                tap(block)
                yield block

        with (
            progress(self.name, total_size(self.names), not self.quiet) as advance,
            warnings.catch_warnings(action="always"),
        ):
            warnings.showwarning = lambda text, *_: complain(f"{label(current)}: warning: {text}")
            are_reads, first = sniff(tapped(self.names[0]))
            inputs = [first, *map(tapped, self.names[1:])]
            # An empty or odd first file does not hide that the others hold reads.
            are_reads = are_reads or any(map(_holds_reads, self.names[1:]))
            yield Recovery(
                inputs, are_reads=are_reads, salvage=salvage, rewrite=rewrite, threads=self.threads
            )

    def _report(self, report: Report, status: int, state: str | None, to_stderr: bool) -> None:
        if self.as_json:
            fields = {"files": list(self.names), "whole": status != FAILED, **asdict(report)}
            click.echo(json.dumps(fields | ({"state": state} if state else {})), err=to_stderr)
        if report.error and not (self.as_json and to_stderr):
            complain(f"{self.name}: {report.error}")
        elif not self.quiet and not self.as_json:
            note(
                f"{self.name}: {state + '; ' if state else ''}{counted(report.length, 'byte')}, "
                f"{counted(report.symbols_mended, 'symbol')} mended, "
                f"{counted(report.packets_rebuilt, 'packet')} rebuilt, "
                f"{report.parity_left:.0%} of the weakest group's parity left"
            )


def jobs_for(
    names: Sequence[str], threads: int, quiet: bool, as_json: bool, joined: bool = False
) -> Iterable[Job]:
    """Give each stream a job of its own, unless `joined`. All files of reads share one."""
    names = names or [STANDARD]
    if joined or len(names) == 1:
        return [Job(names, threads, quiet, as_json)]
    reads = [name for name in names if not name.endswith(SUFFIX) and _holds_reads(name)]
    batches = [[name] for name in names if name not in reads] + [reads] * bool(reads)
    return [Job(batch, threads, quiet, as_json) for batch in batches]


def _holds_reads(name: str) -> bool:
    """Only a regular file can be looked into and then read again."""
    with suppress(OSError):
        return name != STANDARD and Path(name).is_file() and sniff(blocks_of(name))[0]
    return False


class _Fingerprint:
    """Hashes the bytes and, in case they are text, the characters without layout or case."""

    def __init__(self) -> None:
        self._raw, self._text, self._may_be_text = sha256(), sha256(), True

    def update(self, block: bytes) -> None:
        self._raw.update(block)
        # Beyond a byte-order mark, other bytes than ASCII are damage or another medium.
        self._may_be_text = self._may_be_text and block[3:].isascii()
        self._text.update(block.translate(None, _LAYOUT).upper() if self._may_be_text else b"?")

    def digest(self, medium: str | None) -> bytes:
        return (self._text if medium == "text" else self._raw).digest()
