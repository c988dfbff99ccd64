import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parent.parent


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_importing_loads_neither_r_nor_the_other_heavy_packages():
    loaded = set(python("-c", "import ordpat, sys; print(*sys.modules)").split())
    assert "ordpat" in loaded
    assert not loaded & {"rpy2", "matplotlib", "xarray", "dask", "statsmodels", "formulaic"}


def test_the_wheel_runs_the_example_where_no_cache_can_be_written(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        ROOT / "ordpat", source / "ordpat", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    python("-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, source)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert "ordpat/py.typed" in wheel.namelist()
        wheel.extractall(site)

    # Permissions do not stop root, but a file in the place of each folder does.
    blocker = site / "ordpat" / "core" / "__pycache__"
    blocker.touch()
    blocked = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocker))
    options = {"cwd": site, "env": os.environ | blocked}
    assert str(site) in python("-c", "import ordpat; print(ordpat.__file__)", **options)
    assert "H0 is rejected" in python("-m", "ordpat", "--example", "sunspots", **options)
