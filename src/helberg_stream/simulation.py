"""Running the real encoder and decoder through a damaged channel, many times."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from random import Random

from helberg_stream.channel.damage import damage
from helberg_stream.channel.model import Channel
from helberg_stream.channel.plan import predict_loss
from helberg_stream.channel.trial import Losses
from helberg_stream.dna.sequencing import make_reads
from helberg_stream.oneshot import encode, salvage
from helberg_stream.wire.profile import Profile

_Z_95 = 1.96


@dataclass(frozen=True)
class Result:
    """The intervals have 95% confidence."""

    channel: Channel
    trials: int
    recovered: int
    recovered_interval: tuple[float, float]
    wrong: int
    """The trials that gave wrong bytes and no error."""
    packet_loss: float
    packet_loss_interval: tuple[float, float]
    predicted_packet_loss: float
    rate: float


def simulate(
    profile: Profile,
    channel: Channel,
    size: int,
    trials: int,
    seed: int,
    on_trial: Callable[[], None] = lambda: None,
    *,
    dropout: float = 0.0,
    depth: float = 1.0,
) -> Result:
    """Send `size` random bytes `trials` times. `dropout` and `depth` are for DNA."""
    random = Random(seed)
    recovered = wrong = packets = lost = 0
    for _ in range(trials):
        stored = encode(data := random.randbytes(size), profile)
        if profile.medium == "dna":
            strands = stored.decode().split()[1::2]
            reads = make_reads(strands, channel, depth, dropout, random.getrandbits(32))
            received, symbols = "\n".join(reads).encode(), sum(map(len, strands))
        else:
            received = damage(
                stored, profile.medium, **asdict(channel), seed=random.getrandbits(32)
            )
            symbols = len(stored) - (stored.count(b"\n") if profile.medium == "text" else 0)
        result, report = salvage(received)
        recovered += not report.error and result == data
        wrong += not report.error and result != data
        packets, lost = packets + report.packets, lost + report.packets_lost
        on_trial()
    predicted = predict_loss(profile, channel=channel, dropout=dropout, depth=depth)
    # With no descriptor found, no packet is.
    losses = Losses(lost, packets, predicted.clumping) if packets else Losses(trials, trials)
    return Result(
        channel,
        trials,
        recovered,
        Losses(recovered, trials).interval(_Z_95),
        wrong,
        losses.share,
        losses.interval(_Z_95),
        predicted.likely,
        size * (8 if profile.medium in ("text", "dna") else 1) / symbols,
    )
