import csv
import io
import os
import pickle
import shutil
import tarfile

import pytest
from helpers import noise

import helberg_stream as hs


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.hlb"


def spoil(path):
    path.write_bytes(hs.damage(path.read_bytes(), deletions=0.002))


def test_modes(path):
    with hs.open(path, "x") as file:
        assert file.write(b"one ") == file.tell() == 4
    assert path.read_bytes() == hs.encode(b"one ")
    with pytest.raises(FileExistsError):
        hs.open(path, "xb")
    with hs.open(str(path), "at", encoding="utf-8", profile="bits") as file:
        file.write("twö\n")
    with hs.open(os.fsencode(path), "rt", encoding="utf-8") as file:
        assert list(file) == ["one twö\n"]
    with hs.open(path, "wt", encoding="utf-8") as file:
        file.write("anew")
    assert path.read_bytes() == hs.encode(b"anew")


@pytest.mark.parametrize(
    "options",
    [
        {"mode": "r+"},
        {"mode": "wbt"},
        {"mode": "w", "encoding": "utf-8"},
        {"mode": "w", "profile": "tape"},
        {"mode": "wt", "encoding": "no-such-encoding"},
    ],
)
def test_bad_arguments_leave_the_file_alone(path, options):
    path.write_bytes(b"precious")
    with pytest.raises((ValueError, LookupError)):
        hs.open(path, **options)
    assert path.read_bytes() == b"precious"


def test_a_file_object_stays_open_and_flush_reaches_it():
    target = io.BytesIO()
    with hs.open(target, "w") as file:
        file.write(b"early")
        file.flush()
        assert hs.Decoder().decode(target.getvalue()) == b"early"
    assert hs.decode(target.getvalue()) == b"early"
    with pytest.raises(ValueError, match="closed"):
        file.write(b"late")


def test_a_pipe_is_read_without_waiting_for_its_end():
    reading, writing = os.pipe()
    with (
        os.fdopen(reading, "rb") as source,
        os.fdopen(writing, "wb") as sink,
        hs.open(sink, "w") as writer,
    ):
        writer.write(b"line\n")
        writer.flush()
        with hs.open(source) as reader:
            assert not reader.seekable()
            assert reader.readline() == b"line\n"


def test_seeking_and_the_report(path):
    data = noise(100_000)
    path.write_bytes(hs.encode(data))
    spoil(path)
    with hs.open(path) as file:
        assert (file.seek(-10, io.SEEK_END), file.read()) == (99_990, data[-10:])
        assert (file.seek(5), file.read(5)) == (5, data[5:10])
        assert (file.seek(50_000, io.SEEK_CUR), file.read(5)) == (50_010, data[50_010:50_015])
        assert file.report.symbols_mended > 200


def test_a_truncated_file_raises(path):
    path.write_bytes(hs.encode(noise(100_000))[:50_000])
    with hs.open(path) as file, pytest.raises(hs.DecodeError):
        file.read(1)


@pytest.mark.parametrize("kind", ["", "|"])
def test_under_tarfile(path, kind):
    with hs.open(path, "w") as file, tarfile.open(fileobj=file, mode="w" + kind) as archive:
        for name in "ab":
            member = tarfile.TarInfo(name)
            member.size = 30_000
            archive.addfile(member, io.BytesIO(noise(30_000, ord(name))))
    spoil(path)
    with hs.open(path) as file, tarfile.open(fileobj=file, mode="r" + kind) as archive:
        contents = [archive.extractfile(member).read() for member in archive]
    assert contents == [noise(30_000, 97), noise(30_000, 98)]


def test_under_pickle_and_copyfileobj(path):
    value = {"buffer": bytearray(noise(200_000)), "numbers": list(range(999))}
    with hs.open(path, "w") as file:
        pickle.dump(value, file, protocol=5)
        shutil.copyfileobj(io.BytesIO(noise(99_999)), file)
    spoil(path)
    with hs.open(path) as file:
        assert pickle.load(file) == value
        shutil.copyfileobj(file, rest := io.BytesIO())
    assert rest.getvalue() == noise(99_999)


def test_under_csv(path):
    rows = [["naïve", "two\r\nlines", str(number)] for number in range(500)]
    with hs.open(path, "wt", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    spoil(path)
    with hs.open(path, "rt", encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == rows
