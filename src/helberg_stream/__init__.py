from helberg_stream.code.helberg import HelbergCode
from helberg_stream.code.residues import largest_codes
from helberg_stream.errors import DecodeError, HelbergError

__all__ = ["DecodeError", "HelbergCode", "HelbergError", "largest_codes"]
