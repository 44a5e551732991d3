"""The commands and Python snippets in the docs work, and print what the docs show."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import verifybag
from benchmarks import collect, suite
from tests.support import EXAMPLES, ROOT, example
from verifybag._cli.commands import verifybag as command_line
from verifybag._core import limits as _limits
from verifybag._report.data import json_report

PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("*/README.md")])
PAGES = [page for page in PAGES if not page.parent.name.startswith(".")]
REFERENCE = (ROOT / "docs/commands.md").read_text()


def blocks(text, *languages):
    return re.findall(rf"^```({'|'.join(languages)})\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def shell(command):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        command,
        shell=True,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=os.environ | {"PATH": path},
    )


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p.read_text(), "console", "pycon")], ids=lambda p: p.name
)
def test_what_a_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(), {}
    for language, block in blocks(text, "console", "pycon"):
        if language == "pycon":
            session = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert (
                not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
                .run(session, clear_globs=False)
                .failed
            )
            names = session.globs
        for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
            done = shell(command)
            assert doctest.OutputChecker().check_output(shown, done.stdout, doctest.ELLIPSIS), (
                done.stdout
            )
            assert done.returncode == ("\nrefuted: " in shown)
    for command in re.findall(r"run: (verifybag .*)", text):
        assert shell(command).returncode == 0


def test_the_policy_that_the_reference_shows():
    [(_, policy), (_, conditional)] = blocks(REFERENCE, "json")
    assert verifybag.certify(*example("stamps"), policy=conditional).verdict.value == "proved"
    assert verifybag.certify(EXAMPLES / "countdown/problem.qnp", policy=policy).verdict == "proved"


def test_the_reference_has_every_command_option_key_and_limit():
    for name, command in command_line.commands.items():
        assert f"`{name} " in REFERENCE
        for parameter in command.params:
            assert parameter.param_type_name != "option" or parameter.opts[0] in REFERENCE
    for key in re.findall(
        r'^  "(\w+)":', json_report(verifybag.solve(*example("ferry"))), re.MULTILINE
    ):
        assert f"`{key}`" in REFERENCE
    for name, limit in vars(_limits).items():
        if name.startswith("MAX_") and not name.endswith("BYTES"):
            assert f"{limit:,.0f}" in REFERENCE.partition("## Limits")[2]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    links = r'(?:\]\(|src=")(?!https:)([^)#"]*)#?([^)"]*)'
    for path, anchor in re.findall(links, page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles
            ]


def test_the_benchmark_writes_a_row_for_each_problem(tmp_path):
    done = CliRunner().invoke(
        suite.main, [str(EXAMPLES / "ferry"), "-o", str(tmp_path / "rows.tsv")]
    )
    heads, cells = (line.split("\t") for line in (tmp_path / "rows.tsv").read_text().splitlines())
    row = dict(zip(heads, cells, strict=True))
    assert (row["verdict"], row["counters"], row["plan_length"], row["failed"]) == (
        "proved",
        "3",
        "13",
        "none",
    )
    assert "| all | 1 of 1 |" in done.output


def test_public_files_are_collected_by_their_text(write, tmp_path):
    wanted = {
        "ipc/a/domain.pddl": collect.digest(write("original", "(define (domain a))")),
        "ipc/a/problem.pddl": collect.digest(write("other", "(define (problem p))")),
    }
    found = write("clone/deep/renamed.pddl", "(define\r\n  (domain a))\r\n")
    write("clone/problem.pddl", "(define (problem q))")
    missing = collect.collect(wanted, [tmp_path / "clone"], tmp_path / "public")
    assert missing == ["ipc/a/problem.pddl"]
    assert (tmp_path / "public/ipc/a/domain.pddl").read_bytes() == found.read_bytes()


def test_a_benchmark_names_the_setting_when_its_files_are_absent(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("VERIFYBAG_BENCHMARKS", str(tmp_path))
    done = shell("python -m benchmarks.survey")
    assert done.returncode == 1
    assert f"no ipc, qnp, wild in {tmp_path.resolve()}: set VERIFYBAG_BENCHMARKS" in done.stdout


def test_the_demo(tmp_path):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    scripts = Path(sys.executable).parent
    done = shell(
        f"make -C '{tmp_path}' -f '{ROOT}/Makefile' -o .venv/installed BIN='{scripts}' demo"
    )
    assert done.returncode == 0, done.stdout
    assert "forgotten-delete" in done.stdout
    assert done.stdout.count("proved: the policy") == 2
    assert "<svg" in (tmp_path / "build/report.html").read_text()
