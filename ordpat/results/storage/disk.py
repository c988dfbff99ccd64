"""Writing a netCDF file without harm to what is there, and opening one."""

import errno
import os
import shutil
import uuid
from pathlib import Path
from typing import Any

import xarray as xr


def write(dataset: xr.Dataset, path: Any) -> None:
    """Beside the target first, so that a failure leaves an earlier file as it was."""
    target = Path(path).expanduser().resolve()  # a symbolic link goes on pointing at the results
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "No such folder", str(target.parent))
    exists = target.exists()
    if exists and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "The file is read-only", str(target))
    partial = target.with_name(f".ordpat-{uuid.uuid4().hex}")
    try:
        partial.touch(0o600 if exists else 0o666)
        dataset.to_netcdf(partial, engine="h5netcdf")
        if not exists or _can_stand_in(partial, target):
            partial.replace(target)
        else:
            with partial.open("rb") as source, target.open("wb") as destination:
                shutil.copyfileobj(source, destination)
    finally:
        partial.unlink(missing_ok=True)


def _can_stand_in(partial: Path, target: Path) -> bool:
    """Give it the target's permissions. Hard links and another owner cannot be passed on."""
    new, old = partial.stat(), target.stat()
    if (
        not target.is_file()
        or old.st_nlink > 1
        or (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid)
    ):
        return False
    shutil.copystat(target, partial)
    os.utime(partial)
    return True


def read(path: Any) -> xr.Dataset:
    """With its times undecoded."""
    with open(Path(path).expanduser(), "rb") as file:
        engine = "scipy" if file.read(3) == b"CDF" else "h5netcdf"
    try:
        return xr.load_dataset(Path(path).expanduser(), engine=engine, decode_times=False)
    except (OSError, ValueError, TypeError, IndexError) as error:
        raise ValueError(f"{path} is no netCDF file, or is damaged ({error})") from None
