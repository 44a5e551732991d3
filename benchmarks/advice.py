"""Whether `lint` names what was removed from a solvable task, and whether its advice works.

Fast Downward is the judge. Needs the `benchmark` extra.
"""

import io
import re
import subprocess
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import click
from fast_downward.translate import main as translator
from fast_downward.translate import normalize, options
from fast_downward.translate.pddl_parser import lisp_parser, parsing_functions

import verifybag
from benchmarks.measure import print_table
from benchmarks.mutants import without_comments
from benchmarks.public import PUBLIC, present
from benchmarks.removals import Removal, removals
from verifybag import Finding
from verifybag._core.results import Fix

_SEARCH = "let(h, ff(), lazy_greedy([h], preferred=[h], max_time=0.5))"
_VERDICTS = {0: True, 10: False, 11: False}
"""By the planner's exit code."""
_PAPER = {
    "Elevators": "p04",
    "Ferry": "prob2-2",
    "Gripper-HL": "prob2-1",
    "Transport": "p01",
    "TyreWorld": "prob1-1",
    "Zenotravel": "instance-2",
}
_MAX_CHARACTERS = 2_500
_SLOW_TO_JUDGE = ("mprime", "parking", "schedule")
_COLUMNS = ("removals", "no plan", "named", "as good", "advice", "fails", "undecided")


@cache
def has_plan(domain: str, problem: str) -> bool | None:
    """None if half a second of search does not tell."""
    package = find_spec("up_fast_downward")
    if package is None or package.origin is None:
        raise click.ClickException("Fast Downward is missing: pip install '.[benchmark]'")
    planner = Path(package.origin).parent / "downward/builds/release/bin/downward"
    options.set_options(["domain", "problem"])
    forms = (lisp_parser.parse_nested_list(io.StringIO(text)) for text in (domain, problem))
    translated = io.StringIO()
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        task = parsing_functions.parse_task(*forms)
        normalize.normalize(task)
        translator.pddl_to_sas(task).output(translated)
    with TemporaryDirectory() as scratch:
        run = subprocess.run(
            [planner, "--search", _SEARCH],
            input=translated.getvalue(),
            capture_output=True,
            text=True,
            cwd=scratch,
            check=False,
        )
    return None if "Time limit reached" in run.stdout else _VERDICTS.get(run.returncode)


def applied(removal: Removal, fix: Fix) -> tuple[str, str]:
    """As an editor would, with no code of `lint`'s."""
    texts = [removal.domain, removal.problem]
    for edit in sorted(fix.edits, key=lambda e: (e.start.line, e.start.column), reverse=True):
        text = texts[number := int("2" in edit.start.file)]
        starts = [0, *(newline.end() for newline in re.finditer("\n", text))]
        start, end = (starts[place.line - 1] + place.column - 1 for place in (edit.start, edit.end))
        texts[number] = text[:start] + edit.text + text[end:]
    return texts[0], texts[1]


def _judged(removal: Removal, first: Finding | None, works: bool | None) -> str:
    """Putting back one of two facts counts, if that gives a plan."""
    if not (first and first.fix and works):
        return "missed"
    put = re.findall(r"\([^()]*\)", " ".join(edit.text for edit in first.fix.edits))
    is_in_place = not removal.action or removal.action in first.message + first.fix.title
    if put and is_in_place and set(put) <= set(removal.atoms):
        return "named"
    return "as good" if max(len(put), 1) <= len(removal.atoms) else "missed"


def _measured(name: str, removal: Removal, verbose: bool) -> Counter[str]:
    tally = Counter(["removals"])
    solvable = has_plan(removal.domain, removal.problem)
    if solvable:
        return tally
    started = time.process_time()
    result = verifybag.lint(removal.domain, removal.problem)
    seconds = time.process_time() - started
    findings = [finding for finding in result.findings if finding.severity != "note"]
    if solvable is None and not result.verdict.exit_code:
        return tally
    first = findings[0] if findings else None
    works = has_plan(*applied(removal, first.fix)) if first and first.fix else None
    outcome = _judged(removal, first, bool(works))
    tally.update(["no plan", outcome])
    if first and first.fix:
        tally.update(["advice", {True: "works", False: "fails", None: "undecided"}[works]])
    if verbose and (outcome != "named" or seconds > 1):
        said = first and f"{first.rule}: {first.fix and first.fix.title}: {works}"
        click.echo(f"{outcome} {seconds:.1f} s {name} {removal.action} {removal.atoms} {said}")
    return tally


def _tasks() -> Iterator[tuple[str, str, str]]:
    """One small problem of each domain."""
    folders = present("ipc", "adl", "paper")
    paths = [path for folder in folders for path in sorted(PUBLIC.glob(f"{folder}/*/problem.pddl"))]
    paths += [PUBLIC / "paper" / name / f"{file}.pddl" for name, file in _PAPER.items()]
    for path in paths:
        if path.exists() and path.parent.name not in _SLOW_TO_JUDGE:
            files = (path.with_name("domain.pddl"), path)
            domain, problem = (without_comments(file.read_text()) for file in files)
            if len(problem) <= _MAX_CHARACTERS:
                yield path.parent.name, domain, problem


@click.command(help=__doc__)
@click.option("--each", default=12, help="Removals for each domain.")
@click.option("--seed", default=0)
@click.option("--only", multiple=True, help="A domain's name.")
@click.option("--verbose", is_flag=True, help="List the slow ones, and those not named.")
def main(each: int, seed: int, only: tuple[str, ...], verbose: bool) -> None:
    tallies: dict[str, Counter[str]] = {}
    domains = 0
    stuck = "(define (problem p) (:domain d) (:init) (:goal (g)))"
    if has_plan("(define (domain d) (:predicates (g)))", stuck) is not False:
        raise click.ClickException("the planner does not report that a task has no plan")
    for name, domain, problem in _tasks():
        if (name in only or not only) and has_plan(domain, problem):
            domains += 1
            for removal in islice(removals(domain, problem, Random(f"{seed} {name}")), each):
                tally = _measured(name, removal, verbose)
                tallies.setdefault(removal.kind, Counter()).update(tally)
    tallies[f"all, in {domains} domains"] = sum(tallies.values(), Counter())
    rows = [(kind, *(tally[column] for column in _COLUMNS)) for kind, tally in tallies.items()]
    print_table(("removed", *_COLUMNS), rows)


if __name__ == "__main__":
    main()
