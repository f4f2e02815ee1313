"""The exceptions, and the one way to refuse a parameter."""

from collections.abc import Iterable

Range = tuple[int, int | None]


class HelbergError(Exception):
    """The base of every error that this library raises on purpose."""


class ParameterError(HelbergError, ValueError):
    """A parameter is not allowed. The message gives the allowed and the received value."""


class DecodeError(HelbergError):
    """The data cannot be recovered.

    `lost` lists the lost byte ranges of the original as (start, stop). A stop of None means
    that the end is lost too, so that the length is unknown.
    """

    def __init__(self, message: str, lost: Iterable[Range] = ()) -> None:
        super().__init__(message)
        self.lost = tuple(lost)


class FormatError(DecodeError):
    """The input is no stream of ours, is of a newer version, or asks for more than the limits."""


def refuse(name: str, allowed: str, received: object) -> ParameterError:
    return ParameterError(f"{name} must be {allowed}, not {received!r}")


def whole_number(name: str, value: object, low: int, high: int | None = None) -> int:
    """Return `value` as an int if it is a whole number from `low` to `high`."""
    if hasattr(value, "__index__") and not isinstance(value, bool):
        number: int = value.__index__()
        if low <= number and (high is None or number <= high):
            return number
    span = f"of at least {low}" if high is None else f"from {low} to {high}"
    raise refuse(name, f"a whole number {span}", value)


def real_number(name: str, value: object, low: float, high: float) -> float:
    """Return `value` as a float if it lies from `low` to `high`."""
    if hasattr(value, "__float__") and low <= (number := value.__float__()) <= high:
        return float(number)
    raise refuse(name, f"a number from {low:g} to {high:g}", value)
