"""The stored forms of results: pickles and netCDF files."""

FORMAT_VERSION = 3


def check_version(version: int) -> None:
    if version > FORMAT_VERSION:
        raise ValueError("these results were stored by a newer ordpat: upgrade to open them")
