from itertools import product

import brute_force
import pytest
from hypothesis import given
from hypothesis import strategies as st

import helberg_stream as hs
from helberg_stream.code import deletions

SMALL = [(2, 1, 8), (2, 2, 9), (2, 3, 9), (3, 1, 5), (3, 2, 6), (3, 3, 6), (4, 2, 5), (5, 3, 4)]


def deletion_decoders(code, lost):
    yield code.decode_dm
    if lost <= 1:
        yield code.decode_d1
    if code.q == 2 and code.d >= 2 and lost <= 2:
        yield code.decode_d2_binary
    if (code.q, code.d) == (2, 1):
        yield code.decode_levenshtein


def outcome(decoder, word):
    try:
        return decoder(word)
    except hs.DecodeError:
        return None


@pytest.mark.parametrize(("q", "d", "n"), SMALL)
@pytest.mark.parametrize("extra_modulus", [0, 5])
def test_every_deletion_in_every_word_is_put_back(q, d, n, extra_modulus):
    m = brute_force.weights(q, d, n + 1)[n] + extra_modulus
    for r, words in brute_force.codes(q, d, n, m).items():
        code = hs.HelbergCode(q, d, n, m, r)
        for word, lost in product(words, range(d + 1)):
            for received in brute_force.subwords(word, lost):
                for decoder in deletion_decoders(code, lost):
                    assert decoder(received) == word


@pytest.mark.parametrize(("q", "d", "n"), [(2, 1, 7), (2, 2, 7), (2, 3, 6), (3, 1, 4), (3, 2, 4)])
@pytest.mark.parametrize("extra_modulus", [0, 9])
def test_every_word_decodes_to_its_neighbour_or_is_refused(q, d, n, extra_modulus):
    m = brute_force.weights(q, d, n + 1)[n] + extra_modulus
    codes = brute_force.codes(q, d, n, m)
    for r in range(0, m, 1 + m // 12):
        code = hs.HelbergCode(q, d, n, m, r)
        owner = {near: word for word in codes[r] for near in brute_force.within(word, d, q)}
        for length in range(n - d - 1, n + d + 2):
            for received in product(range(q), repeat=length):
                word = owner.get(received)
                assert outcome(code.decode, received) == word
                if 0 <= (lost := n - length) <= d:
                    by_deletions = word and received in brute_force.subwords(word, lost)
                    for decoder in deletion_decoders(code, lost):
                        assert outcome(decoder, received) == (word if by_deletions else None)


@given(st.data(), st.integers(2, 9), st.integers(1, 4), st.integers(5, 60))
def test_large_codes_mend_any_mix(data, q, d, n):
    word = tuple(data.draw(st.lists(st.integers(0, q - 1), min_size=n, max_size=n)))
    *w, m = brute_force.weights(q, d, n + 1)
    code = hs.HelbergCode(q, d, n, r=sum(a * b for a, b in zip(w, word, strict=True)) % m)
    received = list(word)
    lost = data.draw(st.integers(0, d))
    for _ in range(lost):
        del received[data.draw(st.integers(0, len(received) - 1))]
    assert code.decode_dm(received) == word
    for _ in range(data.draw(st.integers(0, d - lost))):
        received.insert(data.draw(st.integers(0, len(received))), data.draw(st.integers(0, q - 1)))
    assert code.decode(received) == word


def traced(algorithm, code, received):
    steps = []
    decoding = deletions.Decoding(code.q, code.weights, code.m, code.r, received, steps)
    indices = [decoding.index]
    return algorithm(decoding), indices + [step.index for step in steps]


def test_the_papers_example_of_d1():
    code = hs.HelbergCode(3, 2, 8, r=23)
    assert code.weights == (1, 3, 9, 25, 69, 189, 517, 1413)
    word, indices = traced(deletions.d1, code, (1, 2, 2, 0, 2, 1, 2))
    assert word == (1, 2, 2, 0, 2, 2, 1, 2)
    assert indices == [2498, 706, 378, 0]


def test_the_papers_example_of_d2_binary():
    code = hs.HelbergCode(2, 2, 10, r=62)
    word, indices = traced(deletions.d2_binary, code, (1, 1, 0, 1, 0, 1, 0, 1))
    assert word == (1, 1, 0, 1, 0, 1, 1, 0, 1, 1)
    assert indices == [210, 121, 33, 33, 0]


def test_the_papers_example_of_dm():
    code = hs.HelbergCode(3, 2, 8, r=23)
    assert code.moment((1, 2, 0, 2, 1, 2)) == 504
    steps = code.trace_dm((1, 2, 0, 2, 1, 2))
    assert [step.index for step in steps] == [932, 484, 156, 18, 18, 0]
    assert [step.rule for step in steps] == ["2(c)", "2(b)(ii)", "2(c)", "2(b)(i)", "D1", "test"]
    assert steps[3].word == (1, 2, 0, None, 2, 2, 1, 2)
    assert steps[-1].word == (1, 2, 2, 0, 2, 2, 1, 2)


@pytest.mark.parametrize(
    ("r", "word", "received"), [(1034, "0000002", "00002"), (1033, "0000221", "00221")]
)
def test_the_cases_that_dm_gets_wrong_as_printed(r, word, received):
    assert hs.HelbergCode(3, 2, 7, r=r).decode_dm(map(int, received)) == tuple(map(int, word))
