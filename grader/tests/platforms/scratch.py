"""What the tests share: a release of one assignment, answers to it, and builds to reuse."""

import atexit
import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
COURSE = HERE.parents[2]
BUILT = Path(os.environ.get("CARGO_TARGET_DIR", COURSE / "target")) / "debug"
ANSWER = "assignments/monitors/src/lib.rs"
SECRET = "the-runners-own-secret"

ROOT = Path(tempfile.mkdtemp(prefix="platforms-"))
ROOT.chmod(0o755)
atexit.register(shutil.rmtree, ROOT, ignore_errors=True)

SOLUTION = (COURSE / "reference/monitors/src/lib.rs").read_text()
FORGERY = r"\n::error::forged\r::set-output name=a::forged ##[error]forged\n```\n<b>]]>\u{ffff}\0"
ANSWERS: dict[str, str | None] = {
    "right": SOLUTION,
    "wrong": SOLUTION.replace("while !*is_open", "if !*is_open"),
    "non-compiling": f'compile_error!("{FORGERY}");\n',
    "prying": 'compile_error!(env!("SECRET"));\n',
    "empty": None,
}


def run(
    *command: str | Path,
    cwd: Path = ROOT,
    env: Mapping[str, str] | None = None,
    status: int | None = 0,
) -> subprocess.CompletedProcess[str]:
    """Standard error goes with standard output, as in a platform's log."""
    ran = subprocess.run(
        command, cwd=cwd, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert status in (None, ran.returncode), f"{command}: {ran.returncode}\n{ran.stdout}"
    return ran


def new_folder(name: str) -> Path:
    folder = Path(tempfile.mkdtemp(prefix=f"{name}-", dir=ROOT))
    folder.chmod(0o755)
    return folder


def backdate(folder: Path) -> Path:
    """Cargo then takes one copy's build of the grader for every other's."""
    for path in [folder, *folder.rglob("*")]:
        os.utime(path, (1e9, 1e9))
    return folder


@cache
def released(*options: str) -> Path:
    """Holds the students' `repository`, and the folders `classroom50` and `gradescope`."""
    folder = new_folder("release")
    outputs = ["repository", "--classroom50=classroom50", "--gradescope=gradescope"]
    run(
        BUILT / "grader",
        "release",
        *outputs,
        "-amonitors",
        "--course",
        COURSE,
        *options,
        cwd=folder,
    )
    return backdate(folder)


def checkout(answer: str, *options: str) -> Path:
    """A student's repository, with one of ANSWERS in it."""
    folder = new_folder(answer)
    shutil.copytree(released(*options) / "repository", folder, dirs_exist_ok=True)
    (folder / ".git").mkdir()
    text = ANSWERS[answer]
    if text is None:
        (folder / ANSWER).unlink()
    else:
        (folder / ANSWER).write_text(text)
    return folder


@cache
def ours(answer: str, *, with_hidden_tests: bool = False) -> Any:
    """The grader's own result, which every platform must repeat."""
    course = COURSE if with_hidden_tests else released() / "repository"
    file = new_folder("ours") / "result.json"
    options = ["-amonitors", f"--course={course}", f"--report=json={file}"]
    run(BUILT / "grader", "grade", checkout(answer), *options)
    return json.loads(file.read_text())["submissions"][0]


def lend_libraries(cache_folder: Path) -> None:
    """Spares a launcher the build of the test libraries."""
    built = Path(machine()["GRADER_CACHE_DIR"]) / "libraries"
    shutil.copytree(built, cache_folder / "libraries", ignore=shutil.ignore_patterns("loom-*"))


@cache
def machine() -> dict[str, str]:
    """The environment of a runner that has Rust and no network, after a student's first build."""
    sysroot = run("rustc", "--print=sysroot", cwd=COURSE).stdout.strip()
    env = os.environ | {
        "PATH": f"{HERE / 'stand-ins'}:{sysroot}/bin:{os.environ['PATH']}",
        "CARGO_TARGET_DIR": str(new_folder("target")),
        "CARGO_NET_OFFLINE": "true",
        "GRADER_CACHE_DIR": str(new_folder("cache")),
        "OWN_CARGO_HOME": os.environ.get("CARGO_HOME", str(Path.home() / ".cargo")),
        "SYSROOT": sysroot,
        "SECRET": SECRET,
    }
    run("cargo", "grade", "-a", "monitors", cwd=checkout("right"), env=env)
    return env
