"""Letters to symbols and back."""

from helberg_stream.wire.media import BASES

UNKNOWN = 4
_SYMBOLS = bytes(
    (BASES + "?").find(chr(byte).upper().replace("U", "T")) % 5 if byte < 128 else UNKNOWN
    for byte in range(256)
)
_LETTERS = BASES.encode().ljust(256, b"N")


def symbols_of(sequence: str | bytes) -> bytes:
    """Any letter that is no base, in either case, stands for an unknown one."""
    text = sequence.encode("ascii", "replace") if isinstance(sequence, str) else bytes(sequence)
    return text.translate(_SYMBOLS, b" \t\r\n")


def letters_of(symbols: bytes) -> str:
    return symbols.translate(_LETTERS).decode()
