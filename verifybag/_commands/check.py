"""The `check` command, on any number of domains and problems."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from verifybag._commands.steps.domains import abstraction_of, prove_domain
from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.family import family_in_words
from verifybag._commands.steps.inputs import Input, Pddl, source_of
from verifybag._errors import InputError, Location, counted, listed
from verifybag._files import Source
from verifybag._pddl.model import Domain
from verifybag._pddl.read_domain import read_domain
from verifybag._pddl.read_problem import ProblemDocument
from verifybag._pddl.syntax import kind_of
from verifybag._prove.abstraction.coverage import prove_coverage
from verifybag._prove.abstraction.endpoints import prove_goal, prove_initial
from verifybag._prove.abstraction.rows import prove_rows
from verifybag._prove.domain.pins import Options
from verifybag._results import Result, Verdict, error_result

_WORST_FIRST = (Verdict.ERROR, Verdict.REFUTED, Verdict.UNKNOWN, Verdict.PROVED)


def check(inputs: Sequence[Input], options: Options, keep_going: bool) -> Result:
    """Each problem is checked with its domain; a domain that has none is checked alone."""
    if not inputs:
        raise InputError("nothing to check: give a domain")
    parts = list(_Batch(options, keep_going).results(inputs))
    if len(parts) == 1:
        return parts[0]
    tally = Counter(part.verdict for part in parts)
    counts = ", ".join(f"{tally[verdict]} {verdict}" for verdict in _WORST_FIRST if tally[verdict])
    return Result(
        "check",
        next(verdict for verdict in _WORST_FIRST if tally[verdict]),
        f"{counted(len(parts), 'task')}: {counts}",
        files=tuple(dict.fromkeys(file for part in parts for file in part.files)),
        findings=tuple(dict.fromkeys(finding for part in parts for finding in part.findings)),
        parts=tuple(parts),
    )


class _Batch:
    def __init__(self, options: Options, keep_going: bool) -> None:
        self._options = options
        self._keep_going = keep_going
        self._domains: list[Domain] = []
        self._problems: list[Source] = []
        self._checked: list[Domain] = []

    def results(self, inputs: Sequence[Input]) -> Iterator[Result]:
        readings = (self._guarded(partial(self._read, x, n)) for n, x in enumerate(inputs, 1))
        unreadable = [reading for reading in readings if reading.summary]
        yield from unreadable
        for source in self._problems if self._domains or not unreadable else ():
            yield self._guarded(partial(self._check_problem, source))
        for domain in self._domains:
            if not any(domain is other for other in self._checked):
                yield self._guarded(partial(self._check_domain, domain))

    def _guarded(self, step: Callable[[Draft], None]) -> Result:
        draft = Draft("check")
        draft.set(summary="")
        try:
            return draft.complete(step)
        except InputError as error:
            if not self._keep_going:
                raise
            return error_result("check", error)

    def _read(self, given: Input, number: int, _: Draft) -> None:
        source = source_of(given, f"input {number}")
        if kind_of(source) == "problem":
            self._problems.append(source)
        elif source.name.lower().endswith(".qnp"):
            raise InputError(
                "`check` takes PDDL; for a .qnp file use `solve`", Location(source.name)
            )
        else:
            self._domains.append(read_domain(source))

    def _check_domain(self, domain: Domain, draft: Draft) -> None:
        draft.set(files=(domain.location.file,))
        bagging = prove_domain(draft, domain, None, self._options, strict=True)
        draft.conclude(
            Verdict.PROVED,
            f"{listed(bagging.by_sort)} can be bagged, for any number of objects",
        )

    def _check_problem(self, source: Source, draft: Draft) -> None:
        def closeness(domain: Domain) -> tuple[int, int]:
            """Of several domains with one name, the problem's is that in the nearest folder."""
            theirs, ours = (Path(n).absolute().parents for n in (domain.location.file, source.name))
            return len(set(theirs) & set(ours)), -len(theirs)

        document = ProblemDocument(source)
        domain = document.choose({d.name: d for d in sorted(self._domains, key=closeness)})
        problem = document.read(domain)
        self._checked.append(domain)
        draft.set(files=(domain.location.file, source.name))
        abstraction = abstraction_of(draft, Pddl(domain, problem), self._options, strict=True)
        draft.record([prove_initial(abstraction)])
        draft.record(prove_rows(abstraction, abstraction.numeric.actions))
        draft.record([prove_goal(abstraction)])
        draft.require(prove_coverage(abstraction))
        draft.set(family=family_in_words(abstraction))
        actions = counted(len(abstraction.numeric.actions), "abstract action")
        draft.conclude(
            Verdict.PROVED, f"the abstraction, with its {actions}, is sound for bags of any size"
        )
