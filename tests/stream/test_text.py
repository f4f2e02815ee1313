"""Text is read as people save it."""

import pytest
from helpers import in_pieces, noise

import helberg_stream as hs

SAVED = {
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "one line": lambda text: text.replace("\n", "").encode(),
    "rewrapped": lambda text: "\n".join(in_pieces(text.replace("\n", ""), 17)).encode(),
    "in fives": lambda text: " ".join(in_pieces(text, 5)).encode(),
    "no-break spaces": lambda text: "\u00a0".join(in_pieces(text, 4)).encode(),
    "indented": lambda text: text.replace("\n", "\n\n\t    ").encode(),
    "quoted": lambda text: text.replace("\n", "\n> ").encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 BE": lambda text: text.encode("utf-16-be"),
    "title": lambda text: f"Backup 2011-10-01, CAT tag, page 1\n\n{text}The end\n".encode(),
    "other case": lambda text: text.swapcase().encode(),
}


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("alphabet", [None, "ACGT", "abcdefgh"])
def test_saved_text_decodes_with_no_parity(how, alphabet):
    text = hs.encode(noise(700), hs.Profile(None, "text", 0, alphabet=alphabet)).decode()
    data, report = hs.salvage(SAVED[how](text))
    assert (data, report.error, report.symbols_mended) == (noise(700), None, 0)


def test_an_alphabet_with_both_cases_keeps_them_apart():
    blob = hs.encode(noise(700), "text,alphabet=abAB")
    assert set(blob) == set(b"abAB\n")
    assert hs.decode(blob) == noise(700)


def test_the_default_is_short_lines_of_digits():
    lines = hs.encode(noise(700), "text,q=3,d=2,n=8").decode().split("\n")
    assert set("".join(lines)) == set("012")
    assert {len(line) for line in lines[:-2]} == {64}
    assert lines[-1] == ""
