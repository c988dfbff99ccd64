"""Check the docstring and the return type of every public name, with numpydoc's validation.

python -m validation.docstrings [WORD ...]    # only where the name or its file has a WORD
"""

import inspect
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from numpydoc.validate import validate

import ordpat

# An extended summary is optional, and a summary may be a noun, which can end in "s".
ALWAYS_WAIVED = {"ES01", "SS05"}
# A member may rely on its class for See Also and an example.
WAIVED_FOR_MEMBERS = {"SA01", "EX01"}
# Users receive results, and never construct them.
WAIVED_FOR_RESULTS = {"PR01"}


def public_objects() -> Iterator[tuple[str, Any, set[str]]]:
    """Each public class, function, method and property once, with the checks waived for it."""
    seen = set()
    tops = {f"ordpat.{name}": getattr(ordpat, name) for name in ordpat.__all__}
    simulators = ordpat.simulate.__all__
    tops |= {f"ordpat.simulate.{name}": getattr(ordpat.simulate, name) for name in simulators}
    for name, top in tops.items():
        if inspect.isfunction(top):
            yield name, top, ALWAYS_WAIVED
        elif inspect.isclass(top):
            is_received = name.endswith("Results") or issubclass(top, Exception)
            yield name, top, ALWAYS_WAIVED | (WAIVED_FOR_RESULTS if is_received else set())
            for member, value in inspect.getmembers_static(top):
                function = getattr(value, "fget", None) or getattr(value, "__func__", value)
                if member[0] != "_" and inspect.isfunction(function) and function not in seen:
                    seen.add(function)
                    yield f"{name}.{member}", function, ALWAYS_WAIVED | WAIVED_FOR_MEMBERS


def faults(name: str, target: Any, waived: set[str]) -> list[str]:
    report = validate(name)
    found = [f"{code} {text}" for code, text in report["errors"] if code not in waived]
    if re.search(r"^ *\$\w", report["docstring"], re.MULTILINE):
        found.append("a $mark is not filled in: use @documented, and give marks their own line")
    if inspect.isfunction(target) and target.__annotations__.get("return", Any) is Any:
        found.append("the return type is Any: see ordpat/_typing.py")
    return found


def source_file(target: Any) -> str:
    """Results claim the module `ordpat` for their pickles, so a class is found by its methods."""
    functions = [x for x in (target, *vars(target).values()) if inspect.isfunction(x)]
    path = Path(inspect.getfile(inspect.unwrap(functions[0]) if functions else target))
    return f"{path.parent.name}/{path.name}"


def main(words: list[str]) -> int:
    lines = [
        f"{place}: {fault}"
        for name, target, waived in public_objects()
        for place in [f"{source_file(target)} {name}"]
        if not words or any(word in place for word in words)
        for fault in faults(name, target, waived)
    ]
    print(*sorted(lines), f"{len(lines)} faults in public docstrings", sep="\n")
    return int(bool(lines))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
