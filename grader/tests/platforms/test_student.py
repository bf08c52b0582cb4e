"""A released repository, with nothing of the course beside it."""

import re
import unittest
from pathlib import Path

from scratch import ANSWER, COURSE, SOLUTION, checkout, machine, new_folder, run


class Repository(unittest.TestCase):
    def test_the_readmes_commands_work(self) -> None:
        work = checkout("right")
        (work / ANSWER).write_text((work / "assignments/monitors/stub.txt").read_text())
        tests = ["cargo", "test", "--locked", "-p", "monitors"]
        self.assertIn("not written yet", run(*tests, cwd=work, env=machine(), status=101).stdout)
        (work / ANSWER).write_text(SOLUTION)
        run(*tests, "latch", cwd=work, env=machine())
        graded = run("cargo", "grade", "-a", "monitors", cwd=work, env=machine()).stdout
        self.assertIn("monitors: 100/100", graded)
        self.assertNotIn("warning", graded)

    def test_the_model_is_built_once(self) -> None:
        work = checkout("right")
        run("cargo", "test", "--locked", "-p", "monitors", "--no-run", cwd=work, env=machine())
        target, cache = (Path(machine()[name]) for name in ["CARGO_TARGET_DIR", "GRADER_CACHE_DIR"])
        models = [*target.rglob("libgrader_model-*.rlib"), *cache.glob("cargo/*/target")]
        self.assertEqual(len(models), 1, models)

    def test_the_handouts_stand_without_the_withheld_chapters(self) -> None:
        work = checkout("right")
        pages = [work / "README.md", *work.glob("handouts/src/*.md")]
        self.assertIn("monitors.md", [page.name for page in pages])
        self.assertEqual(list(work.glob("handouts/src/**/spinlock*")), [])
        for page in pages:
            for target in re.findall(r"\]\(([\w./-]+\.\w+)[#)]", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")
        self.assertNotRegex(run("mdbook", "build", "handouts", cwd=work).stdout, "WARN|ERROR")
        run("cargo", "check", "--locked", "-p", "labs", "--examples", cwd=work, env=machine())

    def test_its_grader_holds_nothing_of_reference_and_needs_no_checkout(self) -> None:
        work = checkout("right")
        run("cargo", "build", "--locked", "-p", "grader", cwd=work, env=machine())
        grader = Path(machine()["CARGO_TARGET_DIR"]) / "debug/grader"
        binary = grader.read_bytes()
        stub = (work / "assignments/monitors/stub.txt").read_bytes()
        self.assertIn(stub, binary, "what is embedded can be found")

        # Two lines in a row, since one alone may be an idiom.
        (work / ANSWER).write_bytes(stub)
        public = [file.read_bytes() for file in work.rglob("*") if file.is_file()]
        for file in filter(Path.is_file, (COURSE / "reference").rglob("*")):
            lines = file.read_bytes().splitlines(keepends=True)
            passage = max(map(bytes.__add__, lines, lines[1:]), key=len, default=b"")
            if passage in binary:
                self.assertTrue(any(passage in text for text in public), file)
            whole = file.read_bytes()
            self.assertTrue(len(lines) < 5 or whole == stub or whole not in binary, file)

        elsewhere = new_folder("elsewhere")
        (elsewhere / "s014.rs").write_text(SOLUTION)
        self.assertIn("monitors: 100/100", run(grader, "grade", "s014.rs", cwd=elsewhere).stdout)
        (elsewhere / "s015.zip").touch()
        self.assertIn("unpack it", run(grader, "grade", "s015.zip", cwd=elsewhere, status=2).stdout)
