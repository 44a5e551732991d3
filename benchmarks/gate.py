"""How good a gate `lint` is: its invariants, the slips it catches, and its speed."""

import compileall
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import click

import verifybag
from benchmarks import measure
from benchmarks.measure import print_table
from benchmarks.mutants import Mutant, mutants_of, without_comments
from benchmarks.public import PUBLIC, present
from benchmarks.published import distinct
from benchmarks.translator import Atoms, contains, follows, translator_invariants
from verifybag._core.files import Source
from verifybag._pddl.model import Domain, show
from verifybag._pddl.read.domain import read_domain
from verifybag._pddl.sorts import sort_task
from verifybag._search.groups.invariants import Invariants, breakers

_FOLDERS = ("paper", "ipc", "general")


@dataclass(frozen=True)
class Subject:
    """A domain as it was published, and what is known of it."""

    name: str
    path: Path
    text: str
    result: verifybag.Result
    ours: Invariants
    theirs: set[Atoms]


@dataclass(frozen=True)
class Trial:
    """A mutant that breaks an invariant."""

    label: str
    by_translator: bool
    fails_pinned: bool
    named: bool


def _domain(text: str) -> Domain:
    return sort_task(read_domain(Source("domain", text)), None).domain


def _subjects(paths: Sequence[Path]) -> Iterator[Subject]:
    for path in paths:
        name, text = "/".join(path.parts[-3:-1]), without_comments(path.read_text())
        try:
            result = verifybag.lint(text)
        except verifybag.InputError:
            click.echo(f"not read: {name}")
        else:
            ours = Invariants(_domain(text), None)
            yield Subject(name, path, text, result, ours, translator_invariants(text))


def _compare(subjects: Sequence[Subject]) -> None:
    missed = [
        f"{s.name}: {' '.join(map(show, atoms))}"
        for s in subjects
        for atoms in sorted(s.theirs)
        if not follows(s.ours.domain, atoms, [found.group for found in s.ours.found])
    ]
    total = sum(len(s.theirs) for s in subjects)
    _list(f"{total - len(missed)} of the translator's {total} invariants follow from ours", missed)


def _trials(subject: Subject) -> Iterator[Trial]:
    """Whether a mutant breaks an invariant is settled without the pins."""
    pins = "".join(f"{pin}\n" for pin in subject.result.pins)
    for mutant in mutants_of(subject.text):
        left = translator_invariants(mutant.text)
        lost = any(not any(contains(o, atoms) for o in left) for atoms in subject.theirs - left)
        if lost or _breaks_ours(subject, mutant):
            label = f"{subject.name}: {mutant.action} {mutant.delete}"
            yield Trial(label, lost, _fails(pins + mutant.text), _is_named(subject, mutant))


def _breaks_ours(subject: Subject, mutant: Mutant) -> bool:
    """Any that is proved of the original, pinned or incidental."""
    domain, known = _domain(mutant.text), subject.ours
    return any(any(breakers(domain, found.group, known.groups)) for found in known.found)


def _fails(text: str) -> bool:
    try:
        return verifybag.lint(text).verdict is verifybag.Verdict.REFUTED
    except verifybag.InputError:
        return False


def _is_named(subject: Subject, mutant: Mutant) -> bool:
    """By a warning on the action, which the original does not get."""
    old = {(f.message, f.details[-1:]) for f in subject.result.findings}
    return any(
        f.severity == "warning" and f.location and f.location.line in mutant.lines
        for f in verifybag.lint(mutant.text).findings
        if (f.message, f.details[-1:]) not in old
    )


def _mutate(subjects: Sequence[Subject]) -> None:
    trials = [trial for subject in subjects for trial in _trials(subject)]
    _list("Pass with the pins", [t.label for t in trials if not t.fails_pinned])
    _list("Not named without pins", [t.label for t in trials if not t.named])
    kinds = {"the translator's": [t for t in trials if t.by_translator], "its or ours": trials}
    print_table(
        ["invariant broken", "deletes", "fail with pins", "named with no pins"],
        (
            [
                kind,
                len(some),
                _share([t.fails_pinned for t in some]),
                _share([t.named for t in some]),
            ]
            for kind, some in kinds.items()
        ),
    )


def _time(subjects: Sequence[Subject]) -> None:
    runs = [measure.verifybag("lint", subject.path) for subject in subjects]
    clocks = {"wall": [run.seconds for run in runs], "CPU": [run.cpu_seconds for run in runs]}
    rows = ([clock, f"{median(times):.2f}", f"{max(times):.2f}"] for clock, times in clocks.items())
    print_table(["`lint DOMAIN`", "median", "worst"], rows)


def _time_problems(domains: Sequence[Path]) -> None:
    rows = []
    for domain in domains:
        problem = max(domain.parent.glob("*/*.pddl"), key=lambda path: path.stat().st_size)
        run = measure.verifybag("lint", domain, problem)
        name = f"{domain.parent.name} {problem.stem}"
        rows.append([name, run.code, run.seconds, run.cpu_seconds, run.megabytes])
    print_table(["largest problem", "exit code", "wall", "CPU", "peak MB"], rows)


def _share(outcomes: Sequence[bool]) -> str:
    return f"{sum(outcomes)} ({sum(outcomes) / max(1, len(outcomes)):.1%})"


def _list(title: str, lines: Sequence[str]) -> None:
    click.echo("\n".join([title, *(f"- {line}" for line in lines), ""]))


_PARTS = {"invariants": _compare, "mutants": _mutate, "time": _time}


@click.command(help=__doc__)
@click.option("--only", multiple=True, type=click.Choice([*_PARTS, "problems"]))
def main(only: Sequence[str]) -> None:
    present(*_FOLDERS)
    compileall.compile_dir(Path(verifybag.__file__).parent, quiet=1)  # as installing it does
    if "problems" in only or not only:
        _time_problems(sorted(PUBLIC.glob("general/*/domain.pddl")))
    parts = [part for name, part in _PARTS.items() if name in only or not only]
    paths = [path for part in _FOLDERS for path in PUBLIC.glob(f"{part}/*/domain.pddl")]
    subjects = list(_subjects(distinct(paths))) if parts else []
    for part in parts:
        part(subjects)


if __name__ == "__main__":
    main()
