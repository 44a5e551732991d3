"""Running one command on any number of domains and problems."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from verifybag._commands.error_result import error_result
from verifybag._commands.inputs import Input, source_of
from verifybag._commands.pairing import (
    DomainFile,
    domain_for,
    heading,
    is_named_like_a_domain,
    pddl_files,
)
from verifybag._commands.running import complete
from verifybag._commands.unified import Translation, is_unified
from verifybag._core.errors import InputError, Location, counted
from verifybag._core.files import Source
from verifybag._core.results import Result, Verdict
from verifybag._explain.initial_values import on_initial_values
from verifybag._explain.reading import explain
from verifybag._pddl.model import Domain, Problem
from verifybag._pddl.read.domain import read_domain
from verifybag._pddl.read.problem import read_task
from verifybag._pddl.task import PddlTask
from verifybag._prove.ledger import NO_VERDICT, Ledger

_WORST_FIRST = (Verdict.ERROR, Verdict.REFUTED, Verdict.UNKNOWN, *Verdict)


@dataclass(frozen=True)
class Files:
    """A task's texts, and what was read from them."""

    sources: tuple[Source, ...]
    """The domain's, and then the problem's if there is one."""
    domain: Domain
    problem: Problem | None = None


@dataclass(frozen=True)
class Batch:
    """Each problem is taken with its domain; a domain that has none is taken alone.

    A folder stands for the PDDL files under it.
    """

    command: str
    on_domain: Callable[[Ledger, Domain], None]
    on_task: Callable[[Ledger, PddlTask], None]
    keep_going: bool
    """Bad input makes a result with the verdict `error`, and is not raised."""
    advise: Callable[[Result, Files], Result]
    """What is done with a task's findings once its verdict is in."""

    def run(self, inputs: Sequence[Input]) -> Result:
        if not inputs:
            raise InputError(f"nothing to {self.command}: give a domain")
        parts = list(_Run(self).results(inputs))
        return parts[0] if len(parts) == 1 else _merged(self.command, parts)


def _merged(command: str, parts: Sequence[Result]) -> Result:
    ranked = sorted(parts, key=lambda p: (_WORST_FIRST.index(p.verdict), not _only_warns(p)))
    tally = Counter("with warnings" if _only_warns(part) else part.verdict for part in ranked)
    counts = ", ".join(f"{count} {outcome}" for outcome, count in tally.items())
    return Result(
        command,
        ranked[0].verdict,
        f"{counted(len(parts), 'task')}: {counts}",
        files=tuple(dict.fromkeys(file for part in parts for file in part.files)),
        findings=tuple(dict.fromkeys(finding for part in parts for finding in part.findings)),
        parts=tuple(parts),
    )


def _only_warns(result: Result) -> bool:
    return not result.verdict.exit_code and any(f.severity == "warning" for f in result.findings)


def _gather(given: Input, number: int, files: list[Input], _ledger: Ledger) -> None:
    # Unlike `Path.is_dir`, this never raises, as it would for a long text.
    if isinstance(given, str | os.PathLike) and os.path.isdir(given):  # noqa: PTH112
        files += pddl_files(Path(given))
    elif is_unified(given):
        written = Translation(given, f"input {number}")
        files += written.domain, written.problem
    else:
        files.append(given)


class _Run:
    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._domains: dict[str, DomainFile] = {}
        self._problems: list[Source] = []
        self._paired: list[Domain] = []
        self._taken: Files | None = None

    def results(self, inputs: Sequence[Input]) -> Iterator[Result]:
        unreadable = [
            reading for reading in self._readings(inputs) if reading.summary != NO_VERDICT
        ]
        yield from unreadable
        domains = [file.domain for file in self._domains.values() if file.domain]
        for source in self._problems if domains or not unreadable else ():
            yield self._advised(partial(self._take_problem, source))
        for domain in domains:
            if not any(domain.source is other.source for other in self._paired):
                yield self._advised(partial(self._take_domain, domain))

    def _readings(self, inputs: Sequence[Input]) -> Iterator[Result]:
        for number, given in enumerate(inputs, 1):
            files: list[Input] = []
            yield self._guarded(partial(_gather, given, number, files))
            yield from (self._guarded(partial(self._read, file, number)) for file in files)

    def _advised(self, step: Callable[[Ledger], None]) -> Result:
        result = self._guarded(step)
        files, self._taken = self._taken, None
        return self._batch.advise(result, files) if files else result

    def _guarded(self, step: Callable[[Ledger], None]) -> Result:
        ledger = Ledger(self._batch.command)
        try:
            return complete(ledger, step)
        except InputError as error:
            if not self._batch.keep_going:
                raise
            return error_result(self._batch.command, error)

    def _read(self, given: Input, number: int, ledger: Ledger) -> None:
        try:
            source = source_of(given, f"input {number}")
        except InputError as error:
            if error.location and is_named_like_a_domain(error.location.file):
                self._note(DomainFile(error.location.file, None, None))
            raise
        ledger.describe(files=(source.name,))
        kind, name = heading(source)
        if kind == "problem":
            self._problems.append(source)
            return
        if source.name.lower().endswith(".qnp"):
            message = f"`{self._batch.command}` takes PDDL; for a .qnp file use `solve`"
            raise InputError(message, Location(source.name))
        if kind or is_named_like_a_domain(source.name):
            self._note(DomainFile(source.name, name, None))
        domain = read_domain(source, explain)
        self._note(DomainFile(source.name, domain.name, domain))

    def _note(self, file: DomainFile) -> None:
        """A file that is given twice counts once."""
        self._domains[os.path.normpath(Path(file.file).absolute())] = file

    def _take_domain(self, domain: Domain, ledger: Ledger) -> None:
        ledger.describe(files=(domain.location.file,))
        ledger.allowances = domain.allowances
        assert domain.source
        self._taken = Files((domain.source,), domain)
        self._batch.on_domain(ledger, domain)

    def _take_problem(self, source: Source, ledger: Ledger) -> None:
        ledger.describe(files=(source.name,))
        problems = [problem.name for problem in self._problems]
        files = list(self._domains.values())
        domain, problem, document = read_task(
            source, lambda read: domain_for(read, files, problems), explain
        )
        self._paired.append(domain)
        ledger.describe(files=(domain.location.file, source.name))
        ledger.allowances = domain.allowances + problem.allowances
        ledger.report(*on_initial_values(domain, document))
        assert domain.source
        self._taken = Files((domain.source, source), domain, problem)
        self._batch.on_task(ledger, PddlTask(domain, problem))
