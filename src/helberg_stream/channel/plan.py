"""Choosing the profile for a channel."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import partial
from itertools import islice
from math import exp, log

from helberg_stream.channel.candidates import candidates
from helberg_stream.channel.model import Channel
from helberg_stream.channel.trial import descriptor_losses, packet_losses, read_losses
from helberg_stream.code.helberg import HelbergCode
from helberg_stream.errors import ParameterError, real_number, refuse, whole_number
from helberg_stream.wire.groups import Shape
from helberg_stream.wire.layout import frame_length
from helberg_stream.wire.media import medium_for
from helberg_stream.wire.pool import FRAGMENTS, Pool, fragment_count
from helberg_stream.wire.profile import MAX_PARITY, Profile, layout_of
from helberg_stream.wire.writing import GroupWriter

MIB = 1 << 20
MAX_FAILURE = 1e-6
_SMALL_WEIGHT = 0.01  # A stream of well under a MiB may fail once in 10,000.
_SHORTLIST = 4
_SHORT_TRIAL, _LONG_TRIAL = 6_000_000, 32_000_000  # steps
_CAUTION = 3.0  # standard deviations between a measured loss and the one planned for


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Plan(Profile):
    """A profile, with what it costs and what it survives."""

    rate: float
    """The bits of data in each stored bit, character or base, over 8 for bytes, on 1 MiB."""
    packet_loss: float
    """The share of packets that the channel is predicted to destroy."""
    tolerated_loss: float
    """The share of a full group's packets that parity can make up for."""
    failure: float
    """The predicted chance that a MiB cannot be recovered."""


@dataclass(frozen=True)
class _Loss:
    likely: float
    cautious: float
    clumping: float = 1.0
    of_descriptor: float = 0.0


def plan(
    medium: str = "bytes",
    deletions: float = 0.0,
    insertions: float = 0.0,
    substitutions: float = 0.0,
    *,
    dropout: float = 0.0,
    depth: float = 1.0,
    burst: int = 0,
    guarantee: int = 1,
    code: HelbergCode | None = None,
    alphabet: str | None = None,
    strand_length: int | None = None,
    primers: Sequence[str] | None = None,
) -> Plan:
    """Return the profile of highest rate that fails less than once in a million MiB.

    The rates are chances for each symbol. The profile also survives the loss of `burst` symbols
    in a row, and corrects `guarantee` deletions in every frame. With `code`, only the packets
    and the parity are chosen. For DNA, `dropout` is the chance that a strand is never read, and
    `depth` the mean number of reads of the others.
    """
    channel = Channel(deletions, insertions, substitutions)
    dropout, depth = real_number("dropout", dropout, 0, 1), real_number("depth", depth, 1, 1000)
    guarantee = whole_number("guarantee", guarantee, 1, 16)
    if medium != "dna" and (dropout or depth > 1):
        raise refuse("medium", "dna when a dropout or a depth is given", medium)
    base = Profile(code, medium, alphabet=alphabet, strand_length=strand_length, primers=primers)
    if code and code.d < guarantee:
        raise refuse("the code's d", f"at least the guarantee of {guarantee}", code.d)
    if whole_number("burst", burst, 0) and medium == "dna":
        raise refuse("burst", "0 for dna, which has dropout in its place", burst)

    measure = partial(predict_loss, channel=channel, dropout=dropout, depth=depth)
    shortlist = list(islice(_profiles(base, channel, guarantee, burst, bool(code)), _SHORTLIST))
    if len(shortlist) > 1:
        shortlist.sort(key=lambda profile: -_promise(profile, measure(profile, steps=_SHORT_TRIAL)))
    for profile in shortlist[:2]:
        if found := _with_parity(profile, measure(profile)):
            return found
    raise ParameterError(
        f"no {medium} profile with up to {MAX_PARITY:.0%} parity can serve this channel; "
        "the error rates" + " or the burst" * bool(burst) + " must be lower"
    )


def _profiles(
    base: Profile, channel: Channel, d: int, burst: int, keep_code: bool
) -> Iterator[Profile]:
    choices: Iterator[tuple[HelbergCode, int]]
    if base.strand_length and keep_code:
        choices = iter([(base.code, base.frames)])
    elif base.strand_length:
        choices = _strand_choices(base.strand_length, channel, d)
    elif keep_code:
        choices = ((base.code, max(int(base.frames * share), 1)) for share in (1, 2, 0.5))
    else:
        choices = candidates(medium_for(base.medium, 2, base.alphabet), channel, d)
    for code, frames in choices:
        with suppress(ParameterError):  # too few frames, or too short a packet for the burst
            yield replace(base, code=code, frames=frames, burst=burst)


def _strand_choices(length: int, channel: Channel, d: int) -> Iterator[tuple[HelbergCode, int]]:
    # A frame with more than about one error is seldom mended.
    fewest = min(max(round(length * channel.total * 0.8), 1), length // 40)
    for frames in range(fewest, fewest + _SHORTLIST + 2):
        if (n := length // frames - 2 * d - 1) > d:
            yield HelbergCode(2, d, n), frames


def predict_loss(
    profile: Profile, *, channel: Channel, dropout: float, depth: float, steps: int = _LONG_TRIAL
) -> _Loss:
    if profile.medium == "dna":
        return _strand_loss(profile, channel, dropout, depth, steps)
    return _packet_loss(profile, channel, steps)


def _packet_loss(profile: Profile, channel: Channel, steps: int) -> _Loss:
    layout = layout_of(profile)
    # No packet is lost within the guarantee, which bounds losses too rare for any trial.
    expected = frame_length(profile.code) * channel.deletions
    bound = profile.frames * expected ** (profile.code.d + 1) / 2
    bound += layout.packet_length * (channel.insertions + channel.substitutions)
    if bound < 1e-4:
        return _Loss(bound, bound, of_descriptor=bound)
    losses = packet_losses(layout, channel, steps, seed=steps)
    loss = _Loss(losses.share, min(losses.interval(_CAUTION)[1], bound), losses.clumping)
    if steps < _LONG_TRIAL:
        return loss
    return replace(loss, of_descriptor=descriptor_losses(layout, channel, 400, 0).interval(2)[1])


def _strand_loss(
    profile: Profile, channel: Channel, dropout: float, depth: float, steps: int
) -> _Loss:
    """A strand counts as lost unless one of its reads decodes alone. Their vote is a bonus."""

    def of_strand(of_read: float) -> float:
        return dropout + (1 - dropout) * of_read * exp(-(depth - 1) * (1 - of_read))

    if not channel.total:
        return _Loss(dropout, dropout, of_descriptor=dropout)
    losses = read_losses(layout_of(profile), channel, steps, seed=steps)
    cautious = of_strand(losses.interval(_CAUTION)[1])
    return _Loss(of_strand(losses.share), cautious, of_descriptor=cautious)


def _promise(profile: Profile, loss: _Loss) -> float:
    """Return the rate that a short trial points to, with about a long trial's caution."""
    found = _with_parity(profile, replace(loss, cautious=min(1.15 * loss.likely + 0.004, 1.0)))
    return found.rate if found else 0.0


def _with_parity(profile: Profile, loss: _Loss) -> Plan | None:
    def is_enough(thousandths: int) -> bool:
        return _failure(replace(profile, parity=thousandths / 1000), loss) < MAX_FAILURE

    steps = range(round(MAX_PARITY * 1000) + 1)
    if (thousandths := bisect_left(steps, True, key=is_enough)) not in steps:
        return None
    profile = replace(profile, parity=thousandths / 1000)
    found = Plan(**{field.name: getattr(profile, field.name) for field in fields(Profile)})
    shape = _shapes(profile, 16 * MIB)[0]
    vars(found).update(
        rate=rate_of(profile),
        packet_loss=loss.likely,
        tolerated_loss=shape.parity / shape.packets,
        failure=_failure(profile, loss),
    )
    return found


def rate_of(profile: Profile, length: int = MIB) -> float:
    if profile.medium == "dna":
        pool = Pool.sized(profile, length)
        symbols = (pool.strands + fragment_count(profile.parity)) * pool.layout.packet_length
    else:
        symbols = GroupWriter(profile).stored_symbols(length)
    return length * (1 if profile.medium == "bytes" else 8) / symbols


def _shapes(profile: Profile, length: int) -> list[Shape]:
    """Return the shapes of the first and the last group."""
    if profile.medium == "dna":
        return [Pool.sized(profile, min(length, MIB)).shape(0)]
    writer = GroupWriter(profile)
    lengths = writer.group_lengths(length)
    return [writer.shape_for(lengths[0])[1], writer.shape_for(lengths[-1])[1]]


def _failure(profile: Profile, loss: _Loss) -> float:
    """Return the chance for each MiB, in a long stream or a short one, whichever is worse."""
    worst = 0.0
    weights = {shape: _SMALL_WEIGHT for size in (999, 99_999) for shape in _shapes(profile, size)}
    for shape in *_shapes(profile, MIB), *_shapes(profile, 16 * MIB):
        weights[shape] = max(MIB / shape.length, 1)
    for shape, weight in weights.items():
        if profile.medium == "dna":
            fragments = fragment_count(profile.parity)
            unread = _tail(fragments, fragments - FRAGMENTS.data_packets, loss.of_descriptor)
            spare = shape.parity
        else:
            writer = GroupWriter(profile)
            copies = -(-shape.packets // writer.spacing_for(layout_of(profile), shape)) + 1
            unread = loss.of_descriptor**copies
            spare = shape.parity - layout_of(profile).touched_by(profile.burst)
        lost = _tail(shape.packets, spare, loss.cautious, loss.clumping)
        worst = max(worst, (lost + unread) * weight)
    return min(worst, 1.0)


def _tail(count: int, spare: int, chance: float, clumping: float = 1.0) -> float:
    """Return Chernoff's bound on the chance that more than `spare` of `count` are lost."""
    share = (spare + 1) / count
    if chance == 0 or share <= chance:
        return float(chance > 0)
    divergence = share * log(share / chance)
    if share < 1:
        divergence += (1 - share) * log((1 - share) / (1 - chance))
    return exp(-count * divergence / clumping)
