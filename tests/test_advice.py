"""Advice is tried before it is given, is the smallest edit, and names one cause once."""

import json

import pytest

import verifybag
from tests.support import case, edited, example, texts
from verifybag._commands.batch import Files
from verifybag._commands.inputs import load_pddl
from verifybag._commands.lint import advise
from verifybag._core.files import Source
from verifybag._core.results import Change, Finding, Proposal, Result, Verdict
from verifybag._explain import edits
from verifybag._report.ci import sarif_report
from verifybag._report.data import json_report

PALLETS, UNTOPPED = texts(case("why/missing-top"))
RESTACK = edited(UNTOPPED, "(top p5)", "(top p5) (top p2) (top p4)")
FERRY = texts(example("ferry"))


def serious(result):
    return [finding for finding in result.findings if finding.severity != "note"]


def fixed(files, fix):
    sources = (Source(f"<input {n}>", text) for n, text in enumerate(files, 1))
    return [edits.edited(source, fix.edits).text for source in sources]


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("why/missing-top", "add (top p2) and (top p4) to `:init`"),
        ("why/one-way-links", "add (door hall office) and (door pantry hall) to `:init`"),
        ("why/one-value-missing", "add a value to `:init`, such as (= (burn lock port) 5)"),
        ("slips/untyped-swapped-init", "write (at p1 shop)"),
        ("slips/missing-init-fact", "add (parked v1 "),
        ("slips/goal-breaks-mutex", "keep only one of these goals"),
    ],
)
def test_the_first_finding_has_the_fix_that_leaves_no_other(name, advice):
    files = texts(case(name))
    first, *rest = serious(verifybag.lint(*files))
    assert dict(first.details)["help"].startswith(advice)
    assert all(finding.severity == "error" and not finding.fix for finding in rest)
    assert "error" in {finding.severity for finding in (first, *rest)}
    assert not serious(verifybag.lint(*fixed(files, first.fix)))


def test_one_cause_makes_one_finding_in_check_too():
    for command in (verifybag.lint, verifybag.check):
        found = command(PALLETS, UNTOPPED).findings
        [finding] = [f for f in found if f.rule in ("impossible-goal", "odd-start")]
        assert dict(finding.details)["cause"] == "the start lacks (top p2) and (top p4)"
        assert dict(finding.details)["also"].startswith("2 findings with this cause")


def test_a_lost_add_is_blamed_on_its_action_and_not_on_the_start():
    domain = edited(PALLETS, "(and (rests ?a ?b) (top ?a)", "(and (top ?a)")
    first = serious(verifybag.lint(domain, RESTACK))[0]
    [edit] = first.fix.edits
    assert (edit.start.file, edit.start.line, edit.text) == ("<input 1>", 16, " (rests ?a ?b)")


def test_a_goal_that_nothing_gives_is_not_put_in_the_start():
    findings = verifybag.lint(*case("slips/goal-never-added")).findings
    assert findings
    assert not any("`:init`" in dict(finding.details).get("help", "") for finding in findings)


def test_an_edit_that_only_hides_the_evidence_is_not_advised():
    """With the key the goal is in reach if deletes are ignored, but it opens only one door."""
    domain = """(define (domain keys) (:predicates (key) (left) (right))
      (:action l :precondition (key) :effect (and (left) (not (key))))
      (:action r :precondition (key) :effect (and (right) (not (key)))))"""
    problem = "(define (problem p) (:domain keys) (:init) (:goal (and (left) (right))))"
    findings = verifybag.lint(domain, problem).findings
    assert findings
    assert not any("(key) to `:init`" in dict(f.details).get("help", "") for f in findings)


@pytest.mark.parametrize(
    "change",
    [
        Change(":init", "(top p1"),
        Change(":init", old="(top p9)"),
        Change(":init", "(top p2)"),
        Change(":init", "(top p2) (top p4) (lifted p1)"),
    ],
)
def test_advice_that_fails_its_trial_is_dropped(change):
    task, _ = load_pddl(PALLETS, UNTOPPED)
    files = Files((Source("d", PALLETS), Source("p", UNTOPPED)), task.domain, task.problem)
    message = "`p2` starts with none of (rests * p2) (top p2) (lifted p2), where others like it"
    odd = Finding("warning", "odd-start", f"{message} have one")

    def helped(change):
        proposed = Finding(
            odd.severity, odd.rule, odd.message, proposals=(Proposal("x", (change,)),)
        )
        return advise(Result("lint", Verdict.PROVED, "", findings=(proposed,)), files).findings[0]

    assert helped(Change(":init", "(top p2) (top p4)")).details == (("help", "x"),)
    assert (helped(change).details, helped(change).fix) == ((), None)


def test_a_forgotten_delete_carries_its_fix_into_json_and_sarif():
    domain = edited(FERRY[0], "(not (moored ?from)) ", "")
    result = verifybag.lint(domain)
    [edit] = json.loads(json_report(result))["findings"][0]["fix"]["edits"]
    assert edit["text"] == " (not (moored ?from))"
    [fix] = json.loads(sarif_report(result, "0"))["runs"][0]["results"][0]["fixes"]
    [replacement] = fix["artifactChanges"][0]["replacements"]
    assert replacement["insertedContent"]["text"] == edit["text"]
    assert replacement["deletedRegion"]["endColumn"] == edit["end"]["column"]
    assert not serious(verifybag.lint(*fixed([domain], result.findings[0].fix)))


@pytest.mark.parametrize(
    ("change", "old", "new"),
    [
        (Change(":effect", "(r)", action="a"), "(Q)) ;", "(and (Q) (r))) ;"),
        (Change(":precondition", "(r)", action="a"), ":effect", ":precondition (and (r)) :effect"),
        (Change(":effect", old="(q)", action="a"), "(Q)) ;", "(and)) ;"),
        (Change(":requirements", ":strips"), "(domain d)", "(domain d) (:requirements :strips)"),
    ],
)
def test_an_edit_keeps_the_rest_of_the_text(change, old, new):
    source = Source("d", "(define (domain d) ; (:action a\n (:ACTION A :effect (Q)) ; )\n)")
    made = edits.Editor([source]).edits([change])
    assert edits.edited(source, made).text == edited(source.text, old, new)


def test_no_table_is_put_on_itself_to_mend_a_list_of_types():
    findings = verifybag.lint(*case("why/types-run-on")).findings
    assert findings
    assert not any("(on " in dict(finding.details).get("help", "") for finding in findings)
