"""A checksum of a whole netCDF file, kept after its last byte, where netCDF readers do not look.

HDF5's own checksums leave out text, and it can hang or crash on a damaged file. This one covers
every byte, and is checked before HDF5 sees any.
"""

import hashlib

_TAG = b"\nhrasim-sha256:"
_TRAILER_BYTES = len(_TAG) + 64

# Where the superblock keeps the file's length, by the superblock's version (HDF5 format, II.A).
_VERSION_AT = 8
_LENGTH_AT = {0: 40, 1: 44, 2: 28, 3: 28}


def with_checksum(content: bytes) -> bytes:
    return content + _TAG + hashlib.sha256(content).hexdigest().encode()


def fails_checksum(content: bytes) -> bool:
    """Return whether a file differs from what was saved.

    A file that never had a checksum passes: an older result, or one that a netCDF tool wrote again.
    """
    length = len(content) - _TRAILER_BYTES
    if length <= _VERSION_AT:
        return False
    trailer = content[length:]
    if not trailer.startswith(_TAG):
        return _has_damaged_trailer(content)
    digest = hashlib.sha256(memoryview(content)[:length])
    return trailer != _TAG + digest.hexdigest().encode()


def _has_damaged_trailer(content: bytes) -> bool:
    """Return whether the remains of a checksum follow the end that the HDF5 header declares.

    Without this test, damage to the checksum's tag would pass a file off as one that never had it.
    """
    version = content[_VERSION_AT]
    if version not in _LENGTH_AT:
        return False
    start = _LENGTH_AT[version]
    declared_length = int.from_bytes(content[start : start + 8], "little")
    surplus = content[declared_length:]
    if not surplus:
        return False
    return len(surplus) == _TRAILER_BYTES or _TAG.startswith(surplus[: len(_TAG)])
