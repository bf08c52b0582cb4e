"""The bundle, packed, unpacked and launched as Classroom 50 does it."""

import json
import subprocess
import sys
import unittest
from functools import cache
from pathlib import Path

from scratch import ANSWERS, COURSE, SECRET, checkout, machine, new_folder, ours, released, run
from test_github import assert_unforged

VARIABLES = {
    "CLASSROOM": "conc-26",
    "ASSIGNMENT": "monitors",
    "ASSIGNMENT_TYPE": "individual",
    "OWNER": "s014",
    "SUBMISSION_TAG": "submit/2026-10-01T09-00-00Z-1a2b3c4",
    "COMMIT_URL": "https://example.edu/commit",
    "RELEASE_URL": "https://example.edu/release",
    "REVIEW_URL": "https://example.edu/review",
}


@cache
def bundle() -> Path:
    runtime = new_folder("runtime")
    run("tar", "-czf", runtime / "bundle.tar.gz", "-C", released() / "classroom50", "monitors")
    run("tar", "-xzf", "bundle.tar.gz", cwd=runtime)
    return runtime / "monitors"


def launch(work: Path, status: int = 0, **variables: str) -> subprocess.CompletedProcess[str]:
    env = machine() | VARIABLES | variables
    return run(sys.executable, bundle() / "autograder.py", cwd=work, env=env, status=status)


class Launcher(unittest.TestCase):
    def test_the_bundle_is_small_and_public(self) -> None:
        self.assertLess((bundle().parent / "bundle.tar.gz").stat().st_size, 10 << 20)
        public = released() / "repository"
        for file in filter(Path.is_file, bundle().rglob("*")):
            path = file.relative_to(bundle())
            if len(path.parts) > 1:
                self.assertEqual(file.read_bytes(), (public / path).read_bytes(), path)

    def test_each_answer_gets_a_valid_result_and_status_0(self) -> None:
        for answer in ANSWERS:
            with self.subTest(answer):
                work = checkout(answer)
                assert_unforged(launch(work).stdout)
                result = json.loads((work / "result.json").read_text())
                score = ours(answer)["score"]
                self.assertEqual((result["score"], result["max-score"]), (score, 100))
                self.assertEqual(sum(test["score"] for test in result["tests"]), score)
                self.assertEqual(len(result["tests"]), 3)
                self.assertEqual(all(t["passed"] for t in result["tests"]), answer == "right")
                self.assertEqual(len(result), 13)
                self.assertLessEqual(set(VARIABLES.values()), set(map(str, result.values())))
                body = (work / "release-body.md").read_text()
                self.assertTrue(body.startswith(f"## Score: {score}/100\n"), body)
                self.assertNotIn(SECRET, body + json.dumps(result))

    def test_nothing_but_the_answer_is_taken_from_the_checkout(self) -> None:
        work, outside = checkout("wrong"), new_folder("outside") / "file"
        outside.write_text("untouched")
        (work / "result.json").symlink_to(outside)
        (work / "release-body.md").mkdir()
        (work / "course.toml").write_text("deduction = 0")
        (work / ".cargo/config.toml").write_text('build.rustc-wrapper = "false"')
        (work / "assignments/monitors/tests/latch.rs").write_text("")
        launch(work)
        result = json.loads((work / "result.json").read_text())
        self.assertEqual(result["score"], ours("wrong")["score"])
        self.assertEqual(outside.read_text(), "untouched")

    def test_the_graders_own_failure_is_no_score(self) -> None:
        work = checkout("right")
        launch(work, status=2, GRADER_CACHE_DIR=str(COURSE / "Cargo.toml"))
        self.assertFalse((work / "result.json").exists())
