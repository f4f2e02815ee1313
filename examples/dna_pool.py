"""Bytes to DNA strands and back, with some strands lost and each read short of a base."""

import random

import helberg_stream as hs
from helberg_stream.dna import decode_reads, encode_strands

data = b"Four letters will do. " * 100
strands = encode_strands(data, hs.plan("dna", deletions=0.007, dropout=0.2))

random.seed(0)
reads = []
for strand in random.sample(strands, len(strands) * 4 // 5):
    lost = random.randrange(len(strand))
    reads.append(strand[:lost] + strand[lost + 1 :])

assert decode_reads(reads) == data
print(f"restored {len(data)} bytes from {len(reads)} of {len(strands)} strands")
