"""The few profiles that are worth a trial, from a rough model of what the decoder mends."""

from collections.abc import Iterator
from math import exp, factorial, log2

from helberg_stream.channel.model import Channel
from helberg_stream.code.helberg import HelbergCode
from helberg_stream.code.weights import weights
from helberg_stream.wire.inner import MAX_MODULUS_BITS
from helberg_stream.wire.layout import MAX_FRAMES, usual_check
from helberg_stream.wire.media import Medium

_D1_LENGTHS = (7, 15, 23, 31, 47, 63, 127, 255, 511, 1023, 2047)
_FRAME_COUNTS = sorted({round(1.1**power) for power in range(73)})
_LONGEST_PACKET = 4200
# The search runs out of steps on a packet with many more errors than this.
_MOST_ERRORS_IN_PACKET = 6


def candidates(medium: Medium, channel: Channel, d: int) -> Iterator[tuple[HelbergCode, int]]:
    """Yield a code and a number of frames for each promising length, the likely best first.

    A larger q never stores more in a symbol than binary lanes do, so q is 2.
    """
    moduli = weights(2, d, _D1_LENGTHS[-1] + 1 if d == 1 else 100)
    longest = sum(not modulus >> MAX_MODULUS_BITS for modulus in moduli) - 1
    lengths = _D1_LENGTHS if d == 1 else (16, 24, 32, 48, 64, longest)
    rated = []
    for n in lengths:
        if d < n <= longest:
            # The best residue holds a few times the mean number of words.
            bits = n - n.bit_length() if d == 1 else int(n - log2(moduli[n]) + 2)
            choices = [(_rate(medium, channel, d, n, bits, f), f) for f in _FRAME_COUNTS]
            rated.append((*max(choices), n))
    for rate, frames, n in sorted(rated, reverse=True):
        if rate > 0:
            yield HelbergCode(2, d, n), frames


def _rate(medium: Medium, channel: Channel, d: int, n: int, bits: int, frames: int) -> float:
    length = frames * (n + 2 * d + 1)
    payload = (frames * bits * medium.lanes // 8 - 2 - usual_check(medium)) // 2 * 2
    if payload < 2 or frames > MAX_FRAMES or length > max(_LONGEST_PACKET, 256 * length // payload):
        return 0.0
    mean, mixed = n * channel.total, channel.deletions < 0.9 * channel.total
    if d > 1 or medium.is_wide:
        most = (
            d + 1 if d > 1 else 2 + (n <= (255 if mixed else 511)) + (15 < n <= 127 and not mixed)
        )
        kept = _at_most(most, mean) ** frames
    else:
        # Each error past the first in a frame multiplies the guesses, of which there are few.
        excess = frames * (mean - 1 + exp(-mean))
        kept = _at_most(3 if n <= 63 else 2, excess) * _at_most(3, mean) ** frames
    kept *= exp(-0.05 * (length * channel.total / _MOST_ERRORS_IN_PACKET / d) ** 4)
    # Parity must exceed the mean loss by a margin, and descriptors take a few frames.
    return float(payload / length * kept * (1 - 0.15 * abs(1 - kept) ** 0.5) * (1 - n / 250_000))


def _at_most(count: int, mean: float) -> float:
    """Return Poisson's chance of up to `count` events."""
    return exp(-mean) * sum(mean**k / factorial(k) for k in range(count + 1))
