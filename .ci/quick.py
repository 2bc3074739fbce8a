"""Lint, format, types, the import rules and the fast tests: `python .ci/quick.py`.

Every check runs, even after one has failed. Arguments are passed on to pytest.
"""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CHECKS = {
    "lint": ["-m", "ruff", "check", "."],
    "format": ["-m", "ruff", "format", "--check", "."],
    "types": ["-m", "mypy"],
    "import rules": [".ci/import_rules.py"],
    "fast tests": ["-m", "pytest", "-q", "-rfE", "-m", "not slow", *sys.argv[1:]],
}


def main() -> int:
    failed = []
    for name, arguments in CHECKS.items():
        print(f"\n== {name}", flush=True)
        if subprocess.run([sys.executable, *arguments], cwd=ROOT).returncode:
            failed.append(name)
    print(f"\nFailed: {', '.join(failed)}" if failed else "\nAll passed.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
