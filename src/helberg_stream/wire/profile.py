"""Everything that an encoder and a decoder must agree on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from helberg_stream.code.helberg import HelbergCode
from helberg_stream.code.weights import weights
from helberg_stream.errors import ParameterError, real_number, refuse, whole_number
from helberg_stream.wire.groups import full_group_packets
from helberg_stream.wire.layout import Layout, frame_length, frames_for, most_frames, usual_check
from helberg_stream.wire.media import MEDIA, Medium, medium_for

MAX_PARITY = 3.0
STRAND_LENGTHS = (60, 300)
DEFAULT_STRAND_LENGTH = 150
_MAX_PRIMER_LENGTH = 100


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Profile:
    """The code, the medium and the amount of parity. `plan` chooses them for a channel.

    `parity` is the number of parity packets for each data packet. `burst` adds enough to lose
    that many symbols in a row as well. `frames` is the number of frames in a packet and `check`
    the least number of bytes in its check; both have defaults that suit the code.
    `alphabet` is for text; `strand_length` and `primers` (forward, reverse) are for DNA.

    >>> str(Profile(HelbergCode(q=2, d=2, n=32), parity=0.25))
    'bytes,q=2,d=2,n=32,r=1576235,parity=0.25,frames=20,check=4'
    """

    code: HelbergCode
    medium: str
    parity: float
    alphabet: str | None
    frames: int
    check: int
    burst: int
    strand_length: int | None
    primers: tuple[str, str] | None

    def __init__(
        self,
        code: HelbergCode | None = None,
        medium: str = "bytes",
        parity: float = 0.1,
        *,
        alphabet: str | None = None,
        frames: int | None = None,
        check: int | None = None,
        burst: int = 0,
        strand_length: int | None = None,
        primers: Sequence[str] | None = None,
    ) -> None:
        if not isinstance(code, HelbergCode | None):
            raise refuse("code", "a HelbergCode", code)
        symbols = medium_for(medium, code.q if code else 2, alphabet)
        check = None if check is None else whole_number("check", check, 4, 7)
        if medium == "dna":
            strand_length = DEFAULT_STRAND_LENGTH if strand_length is None else strand_length
            strand_length = whole_number("strand_length", strand_length, *STRAND_LENGTHS)
            code, frames, check = _fit_strand(code, symbols, frames, check, strand_length)
        elif strand_length is not None or primers is not None:
            raise refuse("medium", "dna when a strand length or primers are given", medium)
        code = code or HelbergCode(2, 1, 63)
        check = check or usual_check(symbols)
        if frames is None:
            frames = _usual_frames(code, symbols, check)
        layout = Layout(code, symbols, frames, check, medium == "dna")
        if burst and medium == "dna":
            raise refuse("burst", "0 for dna", burst)
        most_burst = full_group_packets(layout) * layout.packet_length
        vars(self).update(
            code=code,
            medium=medium,
            parity=real_number("parity", parity, 0, MAX_PARITY),
            alphabet=symbols.alphabet if medium == "text" else None,
            frames=layout.frames,
            check=check,
            burst=whole_number("burst", burst, 0, most_burst),
            strand_length=strand_length,
            primers=None if primers is None else _checked_primers(primers),
        )

    @staticmethod
    def parse(text: str) -> "Profile":
        """Return the profile that `str` gave as `text`. Any field may be left out."""
        fields, has_alphabet, alphabet = text.strip().partition(",alphabet=")
        medium, _, fields = fields.partition(",")
        if medium not in MEDIA:
            raise refuse("a profile's first word", "one of " + ", ".join(MEDIA), medium)
        names = "q", "d", "n", "m", "r", "parity", "frames", "check", "burst", "strand_length"
        values = parse_fields("a profile", fields, (*names, "primers"))
        try:
            parity = float(values.pop("parity", 0.1))
        except ValueError:
            raise refuse("a profile's parity", "a number", text) from None
        primers = values.pop("primers").split("+") if "primers" in values else None
        numbers = {name: parse_number(name, value) for name, value in values.items()}
        of_code = {name: numbers.pop(name) for name in "qdnmr" if name in numbers}
        return Profile(
            code_of(of_code) if of_code else None,
            medium,
            parity,
            alphabet=alphabet if has_alphabet else None,
            primers=primers,
            **numbers,
        )

    def __str__(self) -> str:
        fields = {
            "parity": self.parity,
            "frames": self.frames,
            "check": self.check,
            "burst": self.burst or None,
            "strand_length": self.strand_length,
            "primers": self.primers and "+".join(self.primers),
            "alphabet": self.alphabet,  # last, as it may hold commas
        }
        given = [f"{name}={value}" for name, value in fields.items() if value is not None]
        return ",".join([self.medium, code_text(self.code), *given])

    def __repr__(self) -> str:
        return f"Profile.parse({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Profile) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))


def profile_of(profile: Profile | str | None) -> Profile:
    """Return the profile that an argument stands for."""
    if isinstance(profile, str):
        return Profile.parse(profile)
    if not isinstance(profile, Profile | None):
        raise refuse("profile", "a Profile or its string form", profile)
    return profile or Profile()


def layout_of(profile: Profile) -> Layout:
    medium = medium_for(profile.medium, profile.code.q, profile.alphabet)
    return Layout(profile.code, medium, profile.frames, profile.check, profile.medium == "dna")


@lru_cache(maxsize=32)
def least_modulus(q: int, d: int, n: int) -> int:
    return weights(q, d, n + 1)[-1]


def code_text(code: HelbergCode) -> str:
    modulus = "" if code.m == least_modulus(code.q, code.d, code.n) else f",m={code.m}"
    return f"q={code.q},d={code.d},n={code.n}{modulus},r={code.r}"


def parse_code(text: str) -> HelbergCode:
    """Return the code that a text such as "q=2,d=2,n=32" names."""
    fields = parse_fields("a code", text, "qdnmr")
    return code_of({name: parse_number(name, value) for name, value in fields.items()})


def code_of(numbers: dict[str, int]) -> HelbergCode:
    if not numbers.keys() >= set("qdn"):
        given = ",".join(f"{name}={value}" for name, value in numbers.items())
        raise refuse("a code", "written as q=2,d=2,n=32[,m=M][,r=R]", given)
    return HelbergCode(**numbers)


def parse_fields(what: str, text: str, names: Sequence[str]) -> dict[str, str]:
    fields: dict[str, str] = {}
    for field in text.split(",") if text else ():
        name, equals, value = (part.strip() for part in field.partition("="))
        if not equals or name not in tuple(names) or name in fields:
            allowed = f"NAME=VALUE with a NAME of {', '.join(names)}, once each"
            raise refuse(f"each part of {what}", allowed, field)
        fields[name] = value
    return fields


def parse_number(name: str, text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise refuse(name, "a whole number", text) from None


def _usual_frames(code: HelbergCode, medium: Medium, check: int) -> int:
    """More lanes lose fewer symbols for each byte stored, and so afford a longer packet."""
    wanted = frames_for(34 + 20 * medium.lanes, code, medium, check)
    least = frames_for(16, code, medium, check)
    return min(max(min(wanted, 2048 // frame_length(code)), least), most_frames(code))


def _fit_strand(
    code: HelbergCode | None, medium: Medium, frames: int | None, check: int | None, length: int
) -> tuple[HelbergCode, int, int | None]:
    """Return a code, a number of frames and a check that suit a strand of `length` bases."""
    if code is None:
        frames = -(-length // 80) if frames is None else frames
        frames = whole_number("frames", frames, 1, length // 12)
        code = HelbergCode(2, 1, length // frames - 3)
    least = frames_for(2, code, medium, check or 4, seeded=True)
    frames = max(length // frame_length(code), least) if frames is None else frames
    needed = whole_number("frames", frames, least) * frame_length(code)
    if needed > length:
        raise ParameterError(
            f"strand_length must be at least {needed} for {frames} frames of this code, "
            f"not {length}"
        )
    is_tight = frames < frames_for(2, code, medium, 5, seeded=True)
    return code, frames, check or (4 if is_tight else None)


def _checked_primers(primers: Sequence[str]) -> tuple[str, str]:
    if not isinstance(primers, str) and len(primers) == 2:
        forward, reverse = (str(primer).strip().upper() for primer in primers)
        longest = max(len(forward), len(reverse))
        if set(forward + reverse) <= set("ACGT") and longest <= _MAX_PRIMER_LENGTH:
            return forward, reverse
    allowed = f"a pair (forward, reverse), each of up to {_MAX_PRIMER_LENGTH} of A, C, G and T"
    raise refuse("primers", allowed, primers)
