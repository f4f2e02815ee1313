"""Store a file, lose 1% of its bytes, and get it back. Usage: protect_a_file.py [FILE]"""

import shutil
import sys
import tempfile
from pathlib import Path

import helberg_stream as hs

original = Path(sys.argv[1] if len(sys.argv) > 1 else __file__)

with tempfile.TemporaryDirectory() as folder:
    stored = Path(folder, original.name + ".hlb")
    with original.open("rb") as source, hs.open(stored, "wb") as target:
        shutil.copyfileobj(source, target)

    stored.write_bytes(hs.damage(stored.read_bytes(), deletions=0.01))

    with hs.open(stored) as file:
        assert file.read() == original.read_bytes()
        print(f"restored {original.name} after mending {file.report.symbols_mended} bytes")
