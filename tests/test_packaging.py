"""Installed outside the checkout: from a wheel, from a git URL, and by pre-commit."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import CASES, ROOT, case

# A hook that runs the tests must not pass its own repository on to these.
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}


def run(*command, cwd, check=True, **variables):
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        capture_output=True,
        text=True,
        env=ENVIRONMENT | variables,
    )
    assert not (check and done.returncode), done.stdout + done.stderr
    return done


def commit_all(folder):
    run("git", "init", "--quiet", cwd=folder)
    run("git", "add", "--all", cwd=folder)
    run(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "commit",
        "-qm",
        "All",
        cwd=folder,
    )
    return run("git", "rev-parse", "HEAD", cwd=folder).stdout.strip()


@pytest.fixture
def clone(tmp_path):
    """The working tree as a repository of its own, and its commit."""
    folder = tmp_path / "clone"
    shutil.copytree(
        ROOT,
        folder,
        ignore=shutil.ignore_patterns(".git", ".venv", ".*_cache", "__pycache__", "build", "tests"),
    )
    return folder, commit_all(folder)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_main_job_runs_once_installed(clone, tmp_path, source):
    target = f"git+{clone[0].as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", cwd=clone[0])
        [target] = (tmp_path / "dist").glob("*.whl")
    run(sys.executable, "-m", "venv", "--without-pip", "venv", cwd=tmp_path)
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        "venv/bin/python",
        "install",
        "--no-compile",
        target,
        cwd=tmp_path,
    )
    shutil.rmtree(clone[0])
    command, files = tmp_path / "venv/bin/verifybag", ["demo/domain.pddl", "demo/problem.pddl"]
    run(command, "example", "gripper", "demo", cwd=tmp_path)
    assert (
        "<svg"
        in run(
            command, "solve", *files, "-o", "policy.json", "--format", "html", cwd=tmp_path
        ).stdout
    )
    assert (
        "passed: "
        in run(command, "simulate", *files, "--policy", "policy.json", cwd=tmp_path).stdout
    )
    assert list(tmp_path.glob("venv/lib/*/site-packages/verifybag/py.typed"))
    assert "verifybag[editor]" in run(command, "lsp", cwd=tmp_path, check=False).stderr
    engine = run(
        command.with_name("python"), "-c", "import verifybag.up", cwd=tmp_path, check=False
    )
    assert "verifybag[up]" in engine.stderr


def test_the_pre_commit_hook(clone, write, tmp_path):
    config = f"repos:\n- repo: {clone[0]}\n  rev: {clone[1]}\n  hooks:\n  - id: verifybag\n  - id: verifybag-lint\n"
    project = write("project/.pre-commit-config.yaml", config).parent
    write("project/p01.pddl", case("push")[1].read_text())
    write("project/domain.pddl", case("push")[0].read_text())
    commit_all(project)

    def hook():
        command = [sys.executable, "-m", "pre_commit", "run", "--all-files"]
        return run(*command, cwd=project, check=False, PRE_COMMIT_HOME=str(tmp_path / "cache"))

    assert hook().stdout.count("Passed") == 2
    write("project/domain.pddl", (CASES / "forgotten-delete/domain.pddl").read_text())
    failed = hook()
    assert (failed.returncode, failed.stdout.count("domain.pddl:7:3: mutex")) == (1, 2)
