"""Checksums that show whether a file is still as we wrote it."""

import zlib
from pathlib import Path

MARK = b"usage-term crc32"


def crc(path: Path, start: int, end: int) -> int:
    value = 0
    with path.open("rb") as file:
        file.seek(start)
        while block := file.read(min(2**22, end - file.tell())):
            value = zlib.crc32(block, value)
    return value
