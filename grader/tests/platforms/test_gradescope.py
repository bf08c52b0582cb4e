"""The zip, set up and run in a copy of Gradescope's /autograder."""

import json
import os
import shutil
import unittest
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import ZIP_BZIP2, ZipFile

from scratch import (
    ANSWERS,
    SECRET,
    SOLUTION,
    backdate,
    lend_libraries,
    machine,
    new_folder,
    ours,
    released,
    run,
)

# Right for every size that a public test tries.
CAPPED = SOLUTION.replace("items.push_back(", "assert!(items.len() < 10_050); items.push_back(")


@cache
def image() -> tuple[Path, dict[str, str]]:
    top = new_folder("autograder")
    with ZipFile(released() / "gradescope/monitors.zip") as archive:
        archive.extractall(top / "source")
    backdate(top / "source")
    shutil.copy(top / "source/run_autograder", top)
    env = machine() | {"AUTOGRADER": str(top)}
    if os.geteuid() != 0:
        # Only root can become somebody else.
        env["BASH_FUNC_chown%%"] = "() { :; }"
        env["BASH_FUNC_setpriv%%"] = '() { shift 6; "$@"; }'
    lend_libraries(top / "built/cache")
    run("bash", top / "source/setup.sh", env=env)
    return top, env


def hand_in(files: dict[str, str | bytes]) -> tuple[Any, str]:
    """The results, and what staff see."""
    top, env = image()
    for name in ["submission", "results"]:
        shutil.rmtree(top / name, ignore_errors=True)
        (top / name).mkdir(mode=0o700)
    for name, text in files.items():
        (top / "submission" / name).write_bytes(text.encode() if isinstance(text, str) else text)
    log = run("bash", top / "run_autograder", cwd=top, env=env, status=None).stdout
    return json.loads((top / "results/results.json").read_text()), log


class Autograder(unittest.TestCase):
    def test_each_answer_gets_our_score(self) -> None:
        for answer, text in ANSWERS.items():
            with self.subTest(answer):
                results, log = hand_in({} if text is None else {"lib.rs": text})
                score = ours(answer, with_hidden_tests=True)["score"]
                self.assertFalse(results["extra_data"]["grader_failed"], log)
                self.assertEqual(results["score"], score)
                self.assertEqual(sum(test["score"] for test in results["tests"]), score)
                self.assertEqual(sum(test["max_score"] for test in results["tests"]), 100)
                self.assertNotIn(SECRET, json.dumps(results))

    def test_loose_files_are_one_students(self) -> None:
        results, log = hand_in({"mine.rs": SOLUTION, "notes.rs": "fn main() {}"})
        self.assertEqual(results["score"], 100, log)

    def test_an_archive_is_opened(self) -> None:
        packed = BytesIO()
        with ZipFile(packed, "w", ZIP_BZIP2) as archive:
            archive.writestr("src/lib.rs", SOLUTION)
        results, log = hand_in({"work.zip": packed.getvalue()})
        self.assertEqual(results["score"], 100, log)

    def test_a_hidden_test_counts_and_only_staff_see_how(self) -> None:
        results, log = hand_in({"lib.rs": CAPPED})
        self.assertLess(results["score"], 100)
        self.assertIn("a hidden test fails", json.dumps(results))
        self.assertNotIn("schedule:", json.dumps(results))
        self.assertIn("in a hidden test, ", log)
        self.assertEqual(results["stdout_visibility"], "hidden")

    def test_the_zip_has_hidden_tests_and_no_solution(self) -> None:
        with ZipFile(released() / "gradescope/monitors.zip") as archive:
            secret = [name for name in archive.namelist() if name.startswith("reference/")]
        self.assertEqual(secret, ["reference/monitors/hidden.rs"])

    def test_there_are_results_even_if_the_grader_cannot_start(self) -> None:
        grader = image()[0] / "built/grader"
        moved = grader.rename(grader.with_name("moved"))
        self.addCleanup(moved.rename, grader)
        results, _ = hand_in({"lib.rs": SOLUTION})
        self.assertTrue(results["extra_data"]["grader_failed"])
        self.assertIn("not your grade", results["output"])
