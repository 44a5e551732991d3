"""How the time of `lint` grows with ten times the actions and predicates, or the objects."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks import measure

_FLEETS, _PLACES, _LOAD = 3, 30, 2
"""The usual size: 12 actions, 13 predicates and 100 objects."""

_ACTIONS = {
    "drive": (
        "?t - truck ?a ?b - place",
        ["(at# ?t ?a)", "(road ?a ?b)"],
        ["(at# ?t ?a)"],
        ["(at# ?t ?b)"],
    ),
    "load": (
        "?p - parcel ?t - truck ?a - place",
        ["(at# ?t ?a)", "(lies# ?p ?a)", "(empty# ?t)"],
        ["(lies# ?p ?a)", "(empty# ?t)"],
        ["(in# ?p ?t)"],
    ),
    "unload": (
        "?p - parcel ?t - truck ?a - place",
        ["(at# ?t ?a)", "(in# ?p ?t)"],
        ["(in# ?p ?t)"],
        ["(lies# ?p ?a)", "(empty# ?t)"],
    ),
    "hand-over": (
        "?p - parcel ?t ?u - truck ?a - place",
        ["(at# ?t ?a)", "(at# ?u ?a)", "(in# ?p ?t)", "(empty# ?u)"],
        ["(in# ?p ?t)", "(empty# ?u)"],
        ["(in# ?p ?u)", "(empty# ?t)"],
    ),
}
"""Parameters, conditions, deletes and adds. `#` stands for the number of a fleet."""
_PREDICATES = (
    "(at# ?t - truck ?a - place) (lies# ?p - parcel ?a - place)"
    " (in# ?p - parcel ?t - truck) (empty# ?t - truck)"
)


def _for_each(fleets: int, text: str) -> str:
    return "\n".join(text.replace("#", str(fleet)) for fleet in range(fleets))


def _action(name: str, kind: str) -> str:
    parameters, conditions, deletes, adds = _ACTIONS[name]
    early = [f"(not {atom})" for atom in deletes]
    if kind == "numeric" and name == "drive":
        conditions, early = [*conditions, "(>= (fuel# ?t) 1)"], [*early, "(decrease (fuel# ?t) 1)"]
    if kind != "temporal":
        return (
            f"(:action {name}# :parameters ({parameters})"
            f" :precondition (and {' '.join(conditions)}) :effect (and {' '.join(early + adds)}))"
        )
    needs = (f"({'at start' if atom in deletes else 'over all'} {atom})" for atom in conditions)
    effects = [*(f"(at start {one})" for one in early), *(f"(at end {one})" for one in adds)]
    return (
        f"(:durative-action {name}# :parameters ({parameters}) :duration (= ?duration 2)"
        f" :condition (and {' '.join(needs)}) :effect (and {' '.join(effects)}))"
    )


def domain(kind: str, fleets: int) -> str:
    """Each fleet has actions and predicates of its own. All share the types and the roads."""
    actions = "\n".join(_action(name, kind) for name in _ACTIONS)
    needs = {"numeric": ":numeric-fluents", "temporal": ":durative-actions"}.get(kind, "")
    functions = f"(:functions {_for_each(fleets, '(fuel# ?t - truck)')})"
    return f"""(define (domain fleets) (:requirements :typing {needs}) (:types truck parcel place)
      (:predicates (road ?a ?b - place) {_for_each(fleets, _PREDICATES)})
      {functions if kind == "numeric" else ""}
      {_for_each(fleets, actions)})"""


def problem(kind: str, fleets: int, places: int, load: int) -> str:
    """A ring of places, with `load` parcels in each and a truck in every third."""
    trucks, parcels = range(places // 3), range(load * places)
    roads = (f"(road a{n} a{(n + step) % places})" for n in range(places) for step in (1, -1))
    facts = [f"(at# t{n} a{3 * n}) (empty# t{n})" for n in trucks]
    facts += (f"(lies# p{n} a{n % places})" for n in parcels)
    facts += (f"(= (fuel# t{n}) {10 * places})" for n in trucks if kind == "numeric")
    goals = (f"(lies# p{n} a{(7 * n + 1) % places})" for n in parcels)
    return f"""(define (problem ring) (:domain fleets)
      (:objects {" ".join(f"a{n}" for n in range(places))} - place
        {" ".join(f"t{n}" for n in trucks)} - truck {" ".join(f"p{n}" for n in parcels)} - parcel)
      (:init {" ".join(roads)} {_for_each(fleets, " ".join(facts))})
      (:goal (and {_for_each(fleets, " ".join(goals))})))"""


def _cpu_seconds(scratch: Path, kind: str, fleets: int, places: int, load: int) -> float:
    (scratch / "domain.pddl").write_text(domain(kind, fleets))
    (scratch / "problem.pddl").write_text(problem(kind, fleets, places, load))
    run = measure.verifybag("lint", scratch, "--strict", timeout=120)
    if run.code:
        raise click.ClickException(f"{kind}, {fleets} fleets, {places} places:\n{run.output}")
    return run.cpu_seconds


def _rows(scratch: Path) -> Iterator[Sequence[object]]:
    for kind in ("classical", "numeric", "temporal"):
        usual = _cpu_seconds(scratch, kind, _FLEETS, _PLACES, _LOAD)
        sizes = (
            (10 * _FLEETS, _PLACES, _LOAD),
            (_FLEETS, _PLACES, 16 * _LOAD),
            (_FLEETS, 10 * _PLACES, _LOAD),
        )
        larger = [_cpu_seconds(scratch, kind, *size) for size in sizes]
        yield kind, f"{usual:.2f}", *(f"{s:.2f} ({s / usual:.1f} times)" for s in larger)


@click.command(help=__doc__)
def main() -> None:
    heads = (
        "domain",
        "usual size",
        "ten times the actions",
        "the objects",
        "the objects and the map",
    )
    with TemporaryDirectory() as scratch:
        measure.print_table(heads, _rows(Path(scratch)))


if __name__ == "__main__":
    main()
