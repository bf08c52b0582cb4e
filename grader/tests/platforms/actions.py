"""Runs a workflow's own shell steps, as much as ours need of GitHub's runner."""

import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from scratch import lend_libraries, machine, new_folder, released, run

CACHES: dict[str, Path] = {}


def commands(log: str) -> list[str]:
    """Every line that the runner could take for a workflow command, were none suspended."""
    lines = re.split(r"[\r\n]", log)
    return [line for line in lines if line.lstrip().startswith("::") or "##[" in line]


@dataclass
class Job:
    workspace: Path
    temp: Path = field(default_factory=lambda: new_folder("runner"))
    log: str = ""
    summary: str = ""
    failed: bool = False
    #: The inputs and variables that each action of somebody else's was given.
    given: dict[str, dict[str, str]] = field(default_factory=dict)

    def run_workflow(self, path: Path) -> "Job":
        (job,) = yaml.safe_load(path.read_text())["jobs"].values()
        self.run_steps(job["steps"], {}, self.workspace)
        return self

    def run_steps(self, steps: list[Any], known: dict[str, str], action: Path) -> None:
        known["runner.temp"] = str(self.temp)
        for step in steps:
            if not self.holds(step.get("if", ""), known):
                continue
            given = step.get("env", {}) | step.get("with", {})
            given = {name: expand(str(value), known) for name, value in given.items()}
            if "run" in step:
                outputs = self.shell(expand(step["run"], known), given, action)
            else:
                outputs = self.use(step["uses"].split("@")[0], given)
            known |= {f"steps.{step.get('id')}.outputs.{k}": v for k, v in outputs.items()}

    def holds(self, condition: str, known: dict[str, str]) -> bool:
        if "!cancelled()" in condition:
            return True
        if not condition:
            return not self.failed
        name, value = condition.split(" != ")
        return not self.failed and known.get(name, "") != value.strip("'")

    def shell(self, script: str, variables: dict[str, str], action: Path) -> dict[str, str]:
        files = new_folder("step")
        for name in ["GITHUB_OUTPUT", "GITHUB_STEP_SUMMARY"]:
            (files / name).touch()
            variables[name] = str(files / name)
        variables |= {"RUNNER_TEMP": str(self.temp), "GITHUB_ACTION_PATH": str(action)}
        shell = ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", script]
        ran = run(*shell, cwd=self.workspace, env=machine() | variables, status=None)
        self.log += ran.stdout
        self.failed |= ran.returncode != 0
        self.summary += (files / "GITHUB_STEP_SUMMARY").read_text()
        outputs = (files / "GITHUB_OUTPUT").read_text().splitlines()
        return dict(line.split("=", 1) for line in outputs)

    def use(self, name: str, given: dict[str, str]) -> dict[str, str]:
        if name.endswith("/.github/actions/grade"):
            holder = self.workspace if name.startswith("./") else released() / "repository"
            return self.composite(holder / ".github/actions/grade", given)
        if name == "actions/cache/restore":
            if given["key"] in CACHES:
                shutil.copytree(CACHES[given["key"]], given["path"])
                return {"cache-hit": "true"}
            lend_libraries(Path(given["path"]) / "cache")
        if name == "actions/cache/save":
            CACHES[given["key"]] = shutil.copytree(given["path"], new_folder("cache") / "saved")
        self.given[name] = given
        return {}

    def composite(self, folder: Path, inputs: dict[str, str]) -> dict[str, str]:
        action = yaml.safe_load((folder / "action.yml").read_text())
        assert inputs.keys() <= action["inputs"].keys()
        known = {f"inputs.{k}": inputs.get(k, v["default"]) for k, v in action["inputs"].items()}
        self.run_steps(action["runs"]["steps"], known, folder)
        return {name: expand(it["value"], known) for name, it in action["outputs"].items()}


def expand(text: str, known: dict[str, str]) -> str:
    return re.sub(r"\$\{\{ (.*?) }}", lambda found: known.get(found[1], ""), text)
