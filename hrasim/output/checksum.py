"""A checksum of a whole netCDF file, kept after its last byte, where netCDF readers do not look.

HDF5's own checksums leave out text, and it can hang or crash on a damaged file. This one covers
every byte, and is checked before HDF5 sees any.
"""

import hashlib
import os
from typing import BinaryIO

_TAG = b"\nhrasim-sha256:"
_TRAILER_BYTES = len(_TAG) + 64
_BLOCK_BYTES = 2**20

# Where the superblock keeps the file's length, by the superblock's version (HDF5 format, II.A).
_VERSION_AT = 8
_LENGTH_AT = {0: 40, 1: 44, 2: 28, 3: 28}


def with_checksum(content: bytes) -> bytes:
    return content + _TAG + hashlib.sha256(content).hexdigest().encode()


def fails_checksum(file: BinaryIO) -> bool:
    """False for a file that has none: an older result, or one that a netCDF tool wrote again."""
    length = file.seek(0, os.SEEK_END) - _TRAILER_BYTES
    if length < 0:
        return False
    trailer = _read(file, length, _TRAILER_BYTES)
    if not trailer.startswith(_TAG):
        return _had_a_trailer(file, length)
    digest = hashlib.sha256()
    for start in range(0, length, _BLOCK_BYTES):
        digest.update(_read(file, start, min(_BLOCK_BYTES, length - start)))
    return trailer != _TAG + digest.hexdigest().encode()


def _had_a_trailer(file: BinaryIO, length: int) -> bool:
    """So that damage to the trailer cannot pass a file off as an older one."""
    [version] = _read(file, _VERSION_AT, 1)
    if version not in _LENGTH_AT:
        return False
    declared = int.from_bytes(_read(file, _LENGTH_AT[version], 8), "little")
    if declared >= length + _TRAILER_BYTES:
        return False
    return declared == length or _TAG.startswith(_read(file, declared, len(_TAG)))


def _read(file: BinaryIO, start: int, size: int) -> bytes:
    file.seek(start)
    return file.read(size)
