import array
import tracemalloc

import pytest
from helpers import GROUP, flushed_groups, in_pieces, noise

import helberg_stream as hs
from helberg_stream.wire.profile import layout_of

SMALL_GROUPS = "bytes,q=2,d=1,n=15,frames=1"  # of 16 kB


def decode_pieces(pieces, **options):
    decoder = hs.Decoder(**options)
    return b"".join([*map(decoder.decode, pieces), decoder.finish()]), decoder.report


@pytest.mark.parametrize("size", [1, 7, 16_352, 40_000])
def test_any_chunking_encodes_the_same(size):
    data, encoder = noise(70_000), hs.Encoder(SMALL_GROUPS)
    pieces = [encoder.encode(piece) for piece in in_pieces(data, size)]
    assert b"".join(pieces) + encoder.finish() == hs.encode(data, SMALL_GROUPS)
    assert any(pieces)


@pytest.mark.parametrize("medium", ["bytes", "bits", "text"])
@pytest.mark.parametrize("size", [1, 63, 1000])
def test_any_chunking_decodes_the_same(medium, size):
    blob = b"".join(flushed_groups([noise(1500), noise(900)], medium))
    damaged = hs.damage(blob, medium, deletions=0.006, insertions=0.001, cuts=[(0, 500)])
    whole = decode_pieces([damaged])
    assert whole[0] == noise(1500) + noise(900)
    assert decode_pieces(in_pieces(damaged, size)) == whole


@pytest.mark.parametrize(
    "convert",
    [
        bytearray,
        memoryview,
        lambda data: array.array("I", data),
        lambda data: memoryview(data)[::1],
    ],
)
def test_any_bytes_like_object(convert):
    blob = hs.encode(convert(noise(400)))
    assert blob == hs.encode(noise(400))
    assert hs.decode(convert(blob + bytes(-len(blob) % 4))) == noise(400)
    assert hs.encode(memoryview(noise(400))[::2]) == hs.encode(noise(400)[::2])


@pytest.mark.parametrize("wrong", ["text", 5, None])
def test_other_objects_are_refused(wrong):
    for function in hs.encode, hs.decode, hs.Encoder().encode, hs.Decoder().decode:
        with pytest.raises(TypeError):
            function(wrong)


def test_a_buffer_may_be_reused_after_each_call():
    buffer, decoder = bytearray(hs.encode(noise(3000))), hs.Decoder()
    first = decoder.decode(buffer, 10)
    buffer.clear()
    assert first + decoder.finish() == noise(3000)


def test_max_length_needs_input_and_eof():
    blob, decoder = hs.encode(noise(1000)), hs.Decoder()
    assert (decoder.needs_input, decoder.eof) == (True, False)
    assert decoder.decode(blob, 0) == b""
    assert (decoder.needs_input, decoder.eof) == (False, False)
    assert decoder.decode(b"", 999) == noise(1000)[:999]
    assert (decoder.needs_input, decoder.eof) == (False, False)
    assert decoder.decode(b"", max_length=1) == noise(1000)[999:]
    assert (decoder.needs_input, decoder.eof) == (True, True)
    assert decoder.decode(hs.encode(b"more")[:300]) == b""
    assert not decoder.eof


@pytest.mark.parametrize(
    "text",
    [
        "bytes",
        "bits",
        "text,parity=0",
        "bytes,q=2,d=2,n=32,parity=0",
        "bits,q=2,d=3,n=10,parity=0",
        "bytes,q=2,d=1,n=1023,parity=0",
        "bytes,q=2,d=2,n=4,frames=1000,parity=0",
    ],
)
def test_a_flush_delivers_even_without_the_last_d_symbols(text):
    profile = hs.Profile.parse(text)
    encoder, decoder, medium = hs.Encoder(profile), hs.Decoder(), layout_of(profile).medium
    for size in 1, 500, 3, 70_000 if "frames" in text else 2000:
        symbols = medium.unpack(encoder.encode(noise(size)) + encoder.flush())
        assert decoder.decode(medium.pack([symbols[: -profile.code.d]])) == noise(size)
        assert encoder.flush() == b""
        assert not decoder.eof
    assert decoder.decode(encoder.finish()) == b""
    assert decoder.eof
    assert decoder.finish() == b""


def test_good_bytes_come_before_the_error_and_none_after():
    groups, decoder = flushed_groups([b"one", b"two", b"three"]), hs.Decoder()
    assert decoder.decode(groups[0] + groups[2]) == b"one"
    assert not decoder.needs_input
    for call in (lambda: decoder.decode(groups[1]), decoder.finish):
        with pytest.raises(hs.DecodeError, match="lost bytes 3-6"):
            call()


def test_finished_objects_take_no_more():
    encoder, decoder = hs.Encoder(), hs.Decoder()
    decoder.decode(encoder.finish())
    decoder.finish()
    for call in encoder.encode, decoder.decode:
        with pytest.raises(hs.HelbergError, match="finished"):
            call(b"x")


@pytest.mark.parametrize("threads", [0, 2, 5])
def test_threads_change_nothing(threads):
    data = noise(400_000)
    blob = hs.encode(data, SMALL_GROUPS)
    assert hs.encode(data, SMALL_GROUPS, threads=threads) == blob
    damaged = in_pieces(hs.damage(blob, deletions=0.003), 300_000)
    assert decode_pieces(damaged, threads=threads) == decode_pieces(damaged)
    lossy = blob[:200_000] + blob[400_000:]
    assert hs.salvage(lossy, threads=threads) == hs.salvage(lossy)


def test_memory_is_flat():
    def peak(blocks):
        encoder, decoder, block = hs.Encoder(), hs.Decoder(), noise(GROUP // 4)
        tracemalloc.start()
        for _ in range(blocks):
            decoder.decode(encoder.encode(block))
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(200) < 1.1 * peak(20) < 20 << 20
