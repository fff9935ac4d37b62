"""Lint, types and the quick tests, on any system. With --no-tests, only the first two."""

import subprocess
import sys
from pathlib import Path

STEPS = [
    ["-m", "ruff", "check", "."],
    ["-m", "ruff", "format", "--check", "."],
    ["-m", "mypy"],
    ["-c", "from importlinter.cli import lint_imports_command; lint_imports_command()"],
]
TESTS = ["-m", "pytest", "-n", "auto"]

for step in STEPS if "--no-tests" in sys.argv else [*STEPS, TESTS]:
    if status := subprocess.call([sys.executable, *step], cwd=Path(__file__).parents[1]):
        sys.exit(status)
