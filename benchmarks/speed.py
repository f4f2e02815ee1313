"""Speed beside the baseline, on two threads, under heavy damage and at scale; memory; start-up."""

import subprocess
import sys
import time
from functools import partial
from random import Random

from baseline import Baseline

import helberg_stream as hs

MIB = 1 << 20
SIZE = 32 * MIB
D2 = "bytes,q=2,d=2,n=32"
COMMAND = [sys.executable, "-m", "helberg_stream"]
IMPORTS = "import bitarray, click, construct"
# A child's peak starts from its parent's, so a small process in between starts each command.
MEASURED = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10, file=sys.stderr)
"""


def best_seconds(*functions, rounds=15):
    """Take turns, so that all suffer the same noise."""
    best = [float("inf")] * len(functions)
    for _ in range(rounds):
        for number, function in enumerate(functions):
            started = time.perf_counter()
            result = function()
            best[number] = min(best[number], time.perf_counter() - started)
            del result
    return best


def compare(data):
    baseline = Baseline()
    theirs = baseline.encode(data)
    # The baseline's parity is barely enough, so it gets the first damage that it survives.
    damages = (hs.damage(theirs, deletions=0.001, seed=seed) for seed in range(99))
    survived = next(each for each in damages if baseline.decode(each, len(data)))
    their_jobs = {
        "encode": partial(baseline.encode, data),
        "clean decode": partial(baseline.decode, theirs, len(data)),
        "damaged": partial(baseline.decode, survived, len(data)),
    }
    assert their_jobs["clean decode"]() == their_jobs["damaged"]() == data
    print("| Job | MB/s | Baseline MB/s | Ratio | Two threads over one |\n|---|---|---|---|---|")
    for name, profile, rate in ("default", None, 0.001), ("q=2, d=2, n=32", D2, 0.005):
        blob = hs.encode(data, profile)
        damaged = hs.damage(blob, deletions=rate)
        assert hs.decode(blob) == hs.decode(damaged) == data
        for job, label, ours in (
            ("encode", "encode", partial(hs.encode, data, profile)),
            ("clean decode", "clean decode", partial(hs.decode, blob)),
            ("damaged", f"decode, {rate:.1%} deleted", partial(hs.decode, damaged)),
        ):
            one, two, other = best_seconds(ours, partial(ours, threads=2), their_jobs[job])
            speeds = f"{len(data) / one / 1e6:.0f} | {len(data) / other / 1e6:.0f}"
            print(f"| {name}: {label} | {speeds} | {other / one:.2f} | {one / two:.2f} |")


def heavy_damage(data):
    print("\n| Profile | Deleted | Decode kB/s |\n|---|---|---|")
    cases = [("default", hs.Profile(), 0.01)]
    for medium, rate in ("bytes", 0.05), ("bits", 0.01), ("bits", 0.05):
        cases.append((f"planned, {medium}", hs.plan(medium, rate), rate))
    for name, profile, rate in cases:
        damaged = hs.damage(hs.encode(data, profile), profile.medium, deletions=rate)
        (seconds,) = best_seconds(partial(hs.decode, damaged), rounds=2)
        print(f"| {name} | {rate:.0%} | {len(data) / seconds / 1000:,.0f} |")


def call_on_each(function, items):
    return [function(item) for item in items]


def scaling(data):
    print("\n| Medium | Input | Encode MB/s | Decode MB/s | Time for ten times the input |")
    print("|---|---|---|---|---|")
    for medium, size in ("bytes", 10 * MIB), ("bits", MIB), ("text", MIB), ("dna", MIB // 4):
        # Ten small inputs stand against one large, or the short job alone would dodge the noise.
        whole = (data * 4)[: 10 * size]
        inputs = [whole[at : at + size] for at in range(0, len(whole), size)], [whole]
        encode = partial(hs.encode, profile=medium)
        blobs = [call_on_each(encode, each) for each in inputs]
        small, large, small_back, large_back = best_seconds(
            *(partial(call_on_each, encode, each) for each in inputs),
            *(partial(call_on_each, hs.decode, each) for each in blobs),
            rounds=5,
        )
        speeds = f"{10 * size / large / 1e6:.1f} | {10 * size / large_back / 1e6:.1f}"
        growth = f"{10 * large / small:.1f} and {10 * large_back / small_back:.1f}"
        print(f"| {medium} | {size / MIB:g} MiB | {speeds} | {growth} |")


def memory(data):
    print("\n| Pipe | Peak of encode | Peak of decode |\n|---|---|---|")
    measured, pipe = [sys.executable, "-c", MEASURED, *COMMAND], subprocess.PIPE
    for mebibytes in 40, 400:
        encoder = subprocess.Popen([*measured, "encode"], stdin=pipe, stdout=pipe, stderr=pipe)
        decoder = subprocess.Popen(
            [*measured, "decode", "-q"],
            stdin=encoder.stdout,
            stdout=subprocess.DEVNULL,
            stderr=pipe,
        )
        with encoder.stdin:
            encoder.stdin.writelines(data[:MIB] for _ in range(mebibytes))
        peaks = [int(process.stderr.read()) for process in (encoder, decoder)]
        print(f"| {mebibytes} MiB | {peaks[0]} MiB | {peaks[1]} MiB |")


def start_up():
    def run(command):
        return partial(subprocess.run, command, input=b"x" * 100, capture_output=True, check=True)

    jobs = {
        "`encode` of 100 bytes": [*COMMAND, "encode"],
        "the same with a residue search": [*COMMAND, "encode", "--code", "q=2,d=2,n=32"],
        "Python that imports our dependencies": [sys.executable, "-c", IMPORTS],
        "Python alone": [sys.executable, "-c", ""],
    }
    print("\n| Command | Time |\n|---|---|")
    for name, seconds in zip(jobs, best_seconds(*map(run, jobs.values())), strict=True):
        print(f"| {name} | {1000 * seconds:.0f} ms |")


if __name__ == "__main__":
    sample = Random(0).randbytes(SIZE)
    compare(sample)
    heavy_damage(sample[: MIB // 4])
    scaling(sample)
    memory(sample)
    start_up()
