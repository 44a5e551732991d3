"""A comment that a person would take for a pin or an `allow` is read, or is an error."""

import pytest

import verifybag
from tests.support import CASES, edited, example, rules_of, texts
from verifybag import InputError, Verdict

FERRY, CROSSING = texts(example("ferry"))
BROKEN = edited(FERRY, "(not (moored ?from)) ", "")


def test_a_pin_with_a_no_break_space_is_a_pin():
    assert rules_of(verifybag.lint(CASES / "faults/pin-odd-space/domain.pddl")) == ["mutex"]


@pytest.mark.parametrize(
    "opening",
    [
        *(f";{space}verifybag:{space}" for space in "\xa0\u2009\u202f\u3000\u200b\u2060\t\f"),
        "; veri\xadfy\u200dbag: ",
        "; verifybag\uff1a",
        ";;; VerifyBag : ",
        ";\xa0; VERIFYBAG:",
    ],
    ids=ascii,
)
def test_odd_spellings_are_read(opening):
    pinned = verifybag.lint(f"{opening}at\u2011most\u2011one\xa0() (moored\u200b *)\n{BROKEN}")
    assert rules_of(pinned) == ["mutex"]
    allowed = verifybag.lint(f"{opening}Allow\xa0forgotten\u2013delete\n{BROKEN}", strict=True)
    assert allowed.verdict is Verdict.PROVED


@pytest.mark.parametrize(
    "comment",
    [
        "verifybag mutex car: at aboard",
        "verifybag\xa0mutex car at aboard",
        "verifybag mutx car: at aboard",
        "verifybag at most one car: at aboard",
        "verifybag - mutex () (moored *)",
        "verifybag pin: bag car",
        "verifybag bag cra",
        "verify-bag: bag car",
        "verify bag: bag car",
        "verify: mutex car: at aboard",
        "verfiybag: bag car",
        "v\u0435rifybag: bag car",
        "\uff56erifybag: bag car",
        "* verifybag: bag car",
        "[verifybag] bag car",
        "`verifybag: bag car`",
        "cars stay put, verifybag: mutex car: at aboard",
        "verifybag allow forgoten-delete",
        "verifybag ignore dead-action",
        "verifbag: allow odd-start",
    ],
    ids=ascii,
)
def test_a_near_miss_is_an_error_in_either_file(comment):
    for files in ([f"\n; {comment}\n{FERRY}"], [FERRY, f"\n; {comment}\n{CROSSING}"]):
        with pytest.raises(InputError, match="mistyped pin") as caught:
            verifybag.lint(*files)
        assert caught.value.location.line == 2


def test_an_oddly_spaced_pin_in_a_problem_is_not_dropped():
    with pytest.raises(InputError, match="domain"):
        verifybag.lint(FERRY, f";\xa0verifybag\uff1a bag car\n{CROSSING}")


def test_prose_stays_a_comment():
    prose = """; verifybag bags the cars
    ; verifybag mutex groups are listed below
    ; verifybag allows reading of such files
    ; checked with verifybag: no warnings
    ; run `verifybag lint domain.pddl --pin`
    ; verifybag
    ; verifying: each car is at one port
    ; verify: the bag is empty
    ; mutex car: at aboard
    """
    result = verifybag.lint(prose + FERRY, prose + CROSSING)
    assert result.summary == "3 invariants, no pins, no warnings"
