"""Plants each fault of faults.py in a copy of the checkout, and sees that a test fails.

`python tests/mutants/run.py [WORD ...]` plants only those whose names hold one of the words.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from faults import FAULTS

ROOT = Path(__file__).resolve().parents[2]
COPIED = ("compiler", "docs", "dsl", "grammars", "ilpc", "specs", "tests")
TESTS_FAILED = 1


def first_failure(copy, fault):
    """The test that fails with the fault planted, or None."""
    path = copy / fault.file
    sound = path.read_text(encoding="utf-8")
    if sound.count(fault.old) != 1:
        sys.exit(f"{fault.name}: its text is not once in {fault.file}")
    path.write_text(sound.replace(fault.old, fault.new), encoding="utf-8")
    command = [sys.executable, "-B", "-m", "pytest", "-xq", "--all", "--tb=no", *fault.tests]
    environment = os.environ | {"PYTHONPATH": str(copy)}
    result = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True)
    path.write_text(sound, encoding="utf-8")
    if result.returncode > TESTS_FAILED:
        sys.exit(f"{fault.name}: the tests did not run\n{result.stdout}")
    failed = (line.split()[1] for line in result.stdout.splitlines() if line.startswith("FAILED"))
    return next(failed, None)


def main(words):
    chosen = [fault for fault in FAULTS if not words or any(word in fault.name for word in words)]
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        shutil.copy(ROOT / "pyproject.toml", copy)
        for name in COPIED:
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        for fault in chosen:
            failure = first_failure(copy, fault)
            missed += failure is None
            print(f"{fault.name}: {failure or 'MISSED'}", flush=True)
    print(f"{len(chosen) - missed} of {len(chosen)} faults fail a test")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
