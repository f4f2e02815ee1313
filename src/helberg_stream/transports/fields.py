"""A protected field for a construct Struct."""

from construct import Construct, Tunnel

from helberg_stream.oneshot import decode, encode
from helberg_stream.wire.profile import Profile, profile_of


class Protected(Tunnel):  # type: ignore[misc]
    """Stores `subcon` as a stream. Parsing raises DecodeError if that cannot be recovered.

    Like construct's Compressed, it parses all input that is left. So put it last, where it can
    lose and gain bytes freely, or else inside Prefixed or FixedSized.

    >>> from construct import Const, CString, Struct
    >>> note = Struct(Const(b"NOTE"), "text" / Protected(CString("utf8")))
    >>> stored = note.build({"text": "hello"})
    >>> note.parse(stored[:400] + stored[403:]).text
    'hello'
    """

    def __init__(self, subcon: Construct, profile: Profile | str | None = None) -> None:
        super().__init__(subcon)
        self._profile = profile_of(profile)

    def _decode(self, data: bytes, context: object, path: str) -> bytes:
        return decode(data)

    def _encode(self, data: bytes, context: object, path: str) -> bytes:
        return encode(data, self._profile)
