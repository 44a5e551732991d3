"""Checking one open file. Run as a program, it does so once, from standard input to output."""

import pickle
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from verifybag._api import lint
from verifybag._commands.error_result import error_result
from verifybag._commands.pairing import DomainFile, best_files, heading, pddl_files
from verifybag._core.errors import InputError, Location, quoted
from verifybag._core.files import Source, from_text, read
from verifybag._core.results import Finding, Result, Verdict
from verifybag._pddl.read.syntax import COMMENT

_SECONDS = 60
_HEADING_BYTES = 1 << 14
_POLICY = re.compile(r"\(\s*define\s*\(\s*policy\b", re.IGNORECASE)
_DOMAIN_NAME = re.compile(r"\(\s*:domain\s+([^\s()]+)\s*\)")


@dataclass(frozen=True)
class Request:
    file: str
    texts: Mapping[str, str]
    """Of all the open files, saved or not."""
    folders: Sequence[str]
    """Of the workspace."""


def role_of(file: str, text: str) -> str:
    """`policy`, `problem` or `domain`."""
    if file.lower().endswith(".policy") or _POLICY.search(COMMENT.sub("", text)):
        return "policy"
    return heading(Source(file, text))[0] or "domain"


def check(request: Request) -> Result:
    """Its `files` begin with the domain. A check that was cut short says so in a note."""
    file, text = request.file, request.texts[request.file]
    try:
        source, role = from_text(file, text), role_of(file, text)
        domains = [] if role == "domain" else _domains_for(source, request)
        if role == "policy":
            result = _read_policy(source, domains[0])
        else:
            result = lint(*domains, source, keep_going=True, timeout=_SECONDS)
            result = next((part for part in result.parts if file in part.files), result)
    except InputError as error:
        result = error_result("lint", error)
    except Exception as error:
        result = Result("lint", Verdict.UNKNOWN, f"a bug in verifybag; please report it: {error!r}")
    if result.verdict is Verdict.UNKNOWN:
        note = Finding("note", "unknown", result.summary, Location(file))
        result = replace(result, findings=(*result.findings, note))
    return replace(result, obligations=(), parts=())


def _read_policy(source: Source, domain: Source) -> Result:
    from verifybag._commands.rule_inputs import read_any_rules

    read_any_rules(domain, source)
    return Result("lint", Verdict.OK, "", (domain.name, source.name))


def _domains_for(source: Source, request: Request) -> list[Source]:
    """Those that `lint` would choose between. If none has the name, the nearest: it says why."""
    headings = {file: heading(Source(file, text)) for file, text in _openings(source, request)}
    files = [DomainFile(f, name, None) for f, (kind, name) in headings.items() if kind == "domain"]
    problems = [source.name, *(f for f, (kind, _) in headings.items() if kind == "problem")]
    named = _DOMAIN_NAME.search(COMMENT.sub("", source.text).lower())
    best = best_files(source.name, named and named[1], files, problems)
    if not (best := best or best_files(source.name, None, files, problems)[:1]):
        wanted = f"the domain {quoted(named[1])}" if named else "a domain"
        message = f"no file in the workspace declares {wanted}; open the one that does"
        raise InputError(message, Location(source.name))
    texts = request.texts
    return [
        from_text(file, texts[file]) if file in texts else read(Path(file)) for file, _, _ in best
    ]


def _openings(source: Source, request: Request) -> Iterator[tuple[str, str]]:
    """How each file begins: those on disk, and then the open ones, which take their places."""
    here, paths = Path(source.name), set[Path]()
    for folder in (folder for folder in map(Path, request.folders) if folder in here.parents):
        with suppress(InputError):
            paths.update(pddl_files(folder))
    for folder in here.parents[:2] if here.is_absolute() else ():
        with suppress(OSError):
            paths.update(folder.glob("*.pddl"))
    for path in sorted(paths):
        with suppress(OSError):
            if path.is_file():
                with path.open("rb") as file:
                    yield str(path), file.read(_HEADING_BYTES).replace(b"\0", b"").decode("latin-1")
    yield from request.texts.items()


if __name__ == "__main__":
    import verifybag._commands.lint  # noqa: F401  (loaded while there is nothing to do)

    with suppress(EOFError, KeyboardInterrupt, BrokenPipeError):
        pickle.dump(check(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
        sys.stdout.flush()
