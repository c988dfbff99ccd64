import ast
import graphlib
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_importing_loads_neither_r_nor_the_other_heavy_packages():
    loaded = set(python("-c", "from ordpat import *; import sys; print(*sys.modules)").split())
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


def imports():
    """For each module, those of the package that it imports anywhere, in functions too."""
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (ROOT / "ordpat").rglob("*.py")
    }
    return {
        module: {
            f"{node.module}.{alias.name}" if f"{node.module}.{alias.name}" in paths else node.module
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            if isinstance(node, ast.ImportFrom) and node.module.startswith("ordpat")
            for alias in node.names
        }
        for module, path in paths.items()
    }


def test_no_modules_import_each_other():
    assert len(list(graphlib.TopologicalSorter(imports()).static_order())) > 50


def test_each_stage_imports_only_earlier_ones():
    stages = ["core.scores", "core.moments", "core.inference", "core.tasks", "data", "files"]
    stages += ["records", "report", "results", "models", "cli"]

    def stage(module):
        return next((i for i, x in enumerate(stages) if module.startswith(f"ordpat.{x}")), None)

    assert [
        (module, other)
        for module, others in imports().items()
        for other in others
        if None not in (stage(module), stage(other)) and stage(other) > stage(module)
    ] == []


def test_the_numbers_are_the_same_without_the_compiler():
    code = """if True:
        import numpy as np, ordpat
        from ordpat import OrdinalMeasure as M, OrdinalSymmetryTest as T
        x = np.round(6 * ordpat.simulate.ar(300, 0.6, "exponential", rng=0))
        x[50], x[90:110] = np.nan, 0
        found = [
            T(x).fit().pvalue,
            T(x, order=5, ties="random", rng=0).fit().pvalue,
            T(x, coarse=True).fit("omnibus", shocks=True).pvalue,
            T(x).change_point().statistic,
            *M(x, ["entropy", "weighted_entropy", "guzik"], 5, ties="drop").fit().std_err,
            *ordpat.GroupTest(M(x.reshape(6, 50), axis=1).fit(), subject="series").fit().pvalue,
        ]
        print(*found)
    """
    plain, compiled = (
        python("-W", "error::RuntimeWarning", "-c", code, env=os.environ | {"NUMBA_DISABLE_JIT": x})
        for x in "10"
    )
    assert list(map(float, plain.split())) == pytest.approx(list(map(float, compiled.split())))
