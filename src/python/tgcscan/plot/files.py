"""Opening the user's files."""

import os

from .failures import InputError


def read_bytes(name: str, most: int) -> bytes:
    try:
        with open(name, "rb") as file:
            return file.read(most)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None


def is_hdf5(name: str) -> bool:
    # A look into a pipe would use up its first bytes.
    if os.path.exists(name) and not os.path.isfile(name) and not os.path.isdir(name):
        return False
    return read_bytes(name, 8) == b"\x89HDF\r\n\x1a\n"
