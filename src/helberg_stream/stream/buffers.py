"""Taking any bytes-like object."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing_extensions import Buffer as Buffer
else:
    Buffer = bytes | bytearray | memoryview


def view_of(data: Buffer) -> memoryview:
    """Return the bytes of `data`, without a copy where they lie in order."""
    view = memoryview(data)
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())


def bytes_of(data: Buffer) -> bytes:
    """Return the bytes of `data` in a form that the caller cannot change afterwards."""
    return data if type(data) is bytes else memoryview(data).tobytes()
