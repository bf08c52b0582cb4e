"""The released workflows, and the reusable action."""

import base64
import json
import unittest
from pathlib import Path
from xml.etree import ElementTree

from actions import CACHES, Job, commands
from scratch import ANSWER, ANSWERS, COURSE, SECRET, checkout, new_folder, ours, released, run

CLASSROOM = "--workflow=classroom"
OWN_COMMANDS = ("::stop-commands::", "::error file=", "::error title=", "::notice title=")


def assert_unforged(log: str) -> None:
    for line in commands(log):
        is_token = f"::stop-commands::{line.strip(':')}\n" in log
        assert (line.startswith(OWN_COMMANDS) or is_token) and "##[" not in line, line
    assert SECRET not in log


class Workflows(unittest.TestCase):
    def test_every_workflow_passes_actionlint(self) -> None:
        for options in [(), (CLASSROOM,)]:
            run("actionlint", cwd=checkout("right", *options))
        own = [*COURSE.glob(".github/workflows/*.yml"), *COURSE.glob("docs/examples/*.yml")]
        run("actionlint", *own, cwd=COURSE)

    def test_a_push_shows_our_score_on_the_students_lines(self) -> None:
        logs = {}
        for answer in ANSWERS:
            with self.subTest(answer):
                work = checkout(answer)
                job = Job(work).run_workflow(work / ".github/workflows/grade.yml")
                score = f"{ours(answer)['score']}/100"
                self.assertIn(f"\n::notice title=Score::{score}\n", job.log)
                self.assertTrue(job.summary.startswith(f"## Score: {score}\n"), job.summary)
                self.assertEqual(job.failed, answer != "right")
                assert_unforged(job.log)
                self.assertNotIn(SECRET, job.summary)
                logs[answer] = job.log + job.summary
        (finding,) = ours("wrong")["assignments"][0]["findings"]
        self.assertIn(f"\n::error file={ANSWER},line={finding['line']},", logs["wrong"])
        self.assertIn("wakes for no reason", logs["wrong"].split("## Score")[1])
        self.assertIn(f"\n::error file={ANSWER},line=1,", logs["non-compiling"])
        self.assertEqual(len(CACHES), 1, "an answer is no part of the cache's key")

    def test_the_reporter_is_given_our_points(self) -> None:
        for answer in ANSWERS:
            with self.subTest(answer):
                work = checkout(answer, CLASSROOM)
                job = Job(work).run_workflow(work / ".github/workflows/classroom.yml")
                given = job.given["classroom-resources/autograding-grading-reporter"]
                values = [given[f"{name.upper()}_RESULTS"] for name in given["runners"].split(",")]
                runners = [json.loads(base64.b64decode(value, validate=True)) for value in values]

                counted = [runner for runner in runners if runner["max_score"]]
                tests = [test for runner in counted for test in runner["tests"]]
                self.assertEqual(sum(test["score"] for test in tests), ours(answer)["score"])
                self.assertEqual(sum(runner["max_score"] for runner in counted), 100)
                passed = {runner["status"] for runner in runners} == {"pass"}
                self.assertEqual(passed, answer == "right")
                for test in runners[0]["tests"]:
                    self.assertEqual(commands(test.get("test_code", "")), [])

    def test_the_action_grades_a_lone_crate_from_another_repository(self) -> None:
        for answer, text in ANSWERS.items():
            with self.subTest(answer):
                work = new_folder("crate")
                (work / ".git").mkdir()
                (work / "src").mkdir()
                if text is not None:
                    (work / "src/lib.rs").write_text(text)
                job = Job(work).run_workflow(COURSE / "docs/examples/grade-push.yml")
                assert_unforged(job.log)

                sarif = Path(job.given["github/codeql-action/upload-sarif"]["sarif_file"])
                (findings,) = json.loads(sarif.read_text())["runs"]
                score = ours(answer)["score"]
                self.assertEqual(findings["properties"]["scores"][0]["score"], score)
                self.assertEqual(bool(findings["results"]), answer != "right")
                if answer == "wrong":
                    self.assertIn("\n::error file=src/lib.rs,", job.log)

                junit = ElementTree.parse(job.given["actions/upload-artifact"]["path"]).getroot()
                totals = junit.findall(".//property[@name='total']")
                self.assertEqual([total.get("value") for total in totals], [f"{score}/100"])
                self.assertEqual(junit.get("failures") == "0", answer == "right")

    def test_the_graders_own_failure_reports_no_points(self) -> None:
        work = checkout("right", CLASSROOM)
        (work / "assignments/monitors/tests/latch.rs").write_text("This does not build.")
        job = Job(work).run_workflow(work / ".github/workflows/classroom.yml")
        self.assertTrue(job.failed)
        self.assertIn("This is not a zero", job.log)
        self.assertNotIn("classroom-resources/autograding-grading-reporter", job.given)

    def test_classroom_50_gets_no_workflow_of_ours(self) -> None:
        self.assertFalse((released("--workflow=none") / "repository/.github/workflows").exists())
