"""XOR with a constant, many times faster than bytes.translate."""

import cython
from cython.cimports.cpython.bytes import PyBytes_FromStringAndSize


def join_masked(pieces: list[bytes], mask: cython.uchar) -> bytes:
    """Return the pieces joined, with `mask` XORed into every byte."""
    result = PyBytes_FromStringAndSize(cython.NULL, sum([len(piece) for piece in pieces]))
    target: cython.p_uchar = result
    piece: bytes
    for piece in pieces:
        source: cython.p_const_uchar = piece
        size: cython.size_t = len(piece)
        with cython.nogil:
            for i in range(size):
                target[i] = source[i] ^ mask
        target += size
    return result
