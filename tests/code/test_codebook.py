import json
import random
from pathlib import Path

import brute_force
import pytest

import helberg_stream as hs
from helberg_stream.code.systematic import check_positions, systematic_word

# The size tables of Le and Nguyen's Appendix B.
PAPER_TABLES = json.loads((Path(__file__).parent / "paper_tables.json").read_text())


@pytest.mark.parametrize(
    ("q", "d", "n", "m"),
    [(2, 1, 9, None), (2, 1, 8, 19), (2, 2, 10, None), (3, 1, 6, None), (4, 2, 4, 1000)],
)
def test_size_membership_and_order_match_brute_force(q, d, n, m):
    codes = brute_force.codes(q, d, n, m)
    for r in range(hs.HelbergCode(q, d, n, m).m):
        code = hs.HelbergCode(q, d, n, m, r)
        assert [code.unrank(index) for index in range(code.size)] == codes[r]
        assert [code.rank(word) for word in codes[r]] == list(range(code.size))
        assert all(word in code for word in codes[r])
        assert not any(word in code for word in codes[r + 1])


def test_a_long_code_is_numbered_without_listing():
    code = hs.HelbergCode(2, 2, 256)
    assert code.size > 2**87
    index = random.Random(1).randrange(code.size)
    assert code.rank(code.unrank(index)) == index


def test_all_rows_of_the_papers_tables():
    assert len(PAPER_TABLES) == 34
    for row in PAPER_TABLES:
        found = hs.largest_codes(row["q"], row["d"], row["n"])
        assert found == (row["size"], tuple(row["residues"]))


def test_exact_sizes_past_the_paper():
    assert hs.largest_codes(2, 2, 24)[0] == 177
    size, residues = hs.largest_codes(2, 2, 32)
    assert size == hs.HelbergCode(2, 2, 32, r=residues[0]).size >= hs.HelbergCode(2, 2, 32).size
    assert hs.largest_codes(2, 1, 63) == (2**57, tuple(range(64)))


@pytest.mark.parametrize(
    ("q", "d", "n", "least"),
    [
        (2, 2, 16, 30),
        (2, 2, 24, 177),
        (2, 2, 32, 1108),
        (2, 2, 64, 2328621),
        (2, 3, 32, 163),
        (2, 4, 32, 64),
        (3, 2, 32, 1497),
        (4, 1, 32, 2317897),
        (4, 2, 32, 1301),
    ],
)
def test_the_default_residue_is_a_good_one(q, d, n, least):
    assert hs.HelbergCode(q, d, n).size >= least


@pytest.mark.parametrize(("n", "m"), [(7, 8), (12, 13), (15, 30), (20, 75)])
def test_systematic_words_are_codewords_for_every_residue(n, m):
    checks = check_positions(n, m)
    rng = random.Random(n)
    for r in range(m):
        for _ in range(20):
            bits = [rng.randrange(2) for _ in range(n - len(checks))]
            word = systematic_word(n, m, r, checks, bits)
            assert word in hs.HelbergCode(2, 1, n, m, r)
            assert [bit for i, bit in enumerate(word, 1) if i not in checks] == bits


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hs.HelbergCode(1, 1, 4), "q must be a whole number from 2 to 65536, not 1"),
        (lambda: hs.HelbergCode(2, 0, 4), "d must be .* at least 1, not 0"),
        (lambda: hs.HelbergCode(2, 2, 4.0), "n must be .*, not 4.0"),
        (lambda: hs.HelbergCode(2, 2, 4, m=11), "m must be .* at least 12, not 11"),
        (lambda: hs.HelbergCode(2, 2, 4, r=12), "r must be .* from 0 to 11, not 12"),
        (lambda: hs.HelbergCode(2, 2, 4).unrank(2), "index must be .* from 0 to 1, not 2"),
        (lambda: hs.HelbergCode(2, 2, 4, r=0).rank([1, 0, 0, 0]), "must be a codeword"),
        (lambda: hs.HelbergCode(2, 2, 4).decode([2, 0]), "symbol must be .* from 0 to 1, not 2"),
        (lambda: hs.largest_codes(2, 2, 100), "n must be at most 33 .*, not 100"),
    ],
)
def test_refusals_give_the_allowed_and_the_received_value(call, message):
    with pytest.raises(ValueError, match=message):
        call()
