"""Classroom 50's launcher: builds the grader that lies beside it, and grades the checkout.

It exits with 0 whatever the grade. Any other status means that the grader failed, and the
platform then records no score.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

COURSE = Path(__file__).resolve().parent
REPORTS = {"markdown": "release-body.md", "classroom50": "result.json"}


def build() -> Path:
    """Cargo stands in the bundle, so that it reads none of the student's settings."""
    target = Path(os.environ.get("CARGO_TARGET_DIR", COURSE / "target"))
    command = ["cargo", "build", "--locked", "--quiet", "--package", "grader"]
    subprocess.run([*command, "--target-dir", str(target)], cwd=COURSE, check=True)
    return target / "debug" / "grader"


def grade(grader: Path, checkout: Path) -> int:
    command = [str(grader), "grade", str(checkout), "--course", str(COURSE), "--all"]
    command += ["--format", "github"]
    for form, name in REPORTS.items():
        remove(checkout / name)
        command += ["--report", f"{form}={checkout / name}"]
    ran = subprocess.run(command, cwd=COURSE, stderr=subprocess.PIPE, check=False)
    # A message may quote a file's name, which must not pass for a workflow command.
    for line in ran.stderr.decode(errors="replace").splitlines():
        print("|", line.replace("#", "# "))
    return ran.returncode


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def main() -> int:
    try:
        return grade(build(), Path.cwd())
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"Cannot build the grader. Is runtime.json the assignment's runtime? {error}")
        return 2


if __name__ == "__main__":
    sys.exit(main())
