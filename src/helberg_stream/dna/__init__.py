"""Files in DNA: one packet a strand on the way in, sequencer reads on the way out."""

from helberg_stream.dna.files import read_sequences
from helberg_stream.dna.pool import encode_strands
from helberg_stream.dna.reads import ReadDecoder, decode_reads

__all__ = ["ReadDecoder", "decode_reads", "encode_strands", "read_sequences"]
