import pytest

import verifybag
from tests.support import bagged, case, example, rules_of
from verifybag import InputError, Verdict

DRONES = case("goal-pairs")[0].read_text()
BLOCKS = """(define (domain towers) (:types block)
  (:predicates (on ?x ?y - block) (loose ?x - block) (clear ?x - block))
  (:action stack :parameters (?x ?y - block) :precondition (and (loose ?x) (clear ?y))
    :effect (and (on ?x ?y) (not (loose ?x)))))"""


@pytest.mark.parametrize(
    "files", [example("transport"), example("stamps"), case("untyped"), case("named-constant")]
)
def test_printed_pins_hold_when_pasted(cli, files):
    pins = cli("check", files[0], "--pin").out
    assert pins.startswith("; verifybag: bag ")
    before, after = verifybag.check(*files), verifybag.check(pins + files[0].read_text(), files[1])
    assert (after.verdict, after.pins, after.sizes) == (Verdict.PROVED, before.pins, before.sizes)


def test_bag_means_exactly_these():
    assert bagged(verifybag.check(DRONES)) == ["parcel", "drone"]
    assert bagged(verifybag.check(DRONES, bag=["DRONE"])) == ["drone"]
    assert bagged(verifybag.check("; verifybag: bag parcel\n" + DRONES)) == ["parcel"]


def test_a_type_that_cannot_be_bagged_is_a_failure_with_its_reason():
    result = verifybag.check(example("transport")[0], bag=["parcel", "van"])
    [finding] = [finding for finding in result.findings if finding.severity == "error"]
    assert result.verdict is Verdict.REFUTED
    assert finding.message.startswith("cannot bag van: `in` is in no mutex group")
    assert dict(finding.details)["action"].startswith("(load ")


def test_no_warning_about_a_group_that_would_make_an_action_impossible():
    result = verifybag.check(example("transport")[0])
    assert result.verdict is Verdict.PROVED
    assert [finding.message for finding in result.findings if finding.severity == "warning"] == []


def test_a_group_is_checked_even_for_a_type_that_is_not_bagged():
    domain = example("transport")[0]
    assert (
        verifybag.check(domain, mutex=["van:room-left", "movable:at,in"]).verdict is Verdict.PROVED
    )
    assert set(rules_of(verifybag.check(domain, mutex=["van:in"]))) == {"mutex"}


def test_a_position_can_be_named():
    def verdict(pin):
        return verifybag.check(BLOCKS, mutex=[pin]).obligations[0].verdict

    assert (verdict("block:on,loose"), verdict("block:on@2,clear")) == (
        Verdict.PROVED,
        Verdict.REFUTED,
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("; verifybag: bag parcle", "did you mean `parcel`"),
        ("; verifybag: mutex parcel: at hold", "did you mean `holds`"),
        ("; verifybag: mutx parcel: at holds", "did you mean `mutex`"),
        ("; verifybag: mutex parcel at holds", "reads TYPE:PRED,PRED"),
        ("; verifybag: mutex parcel: at idle", "takes no parcel"),
        ("; verifybag: bag", "names no type"),
        ("; verifybag:", "unknown pin"),
        ("; verifybag bag parcel", "mistyped pin"),
        (";; verfybag: bag parcel", "mistyped pin"),
    ],
)
def test_a_mistyped_pin_is_an_error(line, message):
    with pytest.raises(InputError, match=message) as caught:
        verifybag.check(f"\n{line}\n{DRONES}")
    assert caught.value.location.line == 2


@pytest.mark.parametrize(
    "option", [("--bag", "parcle"), ("--mutex", "parcel"), ("--mutex", "parcel:att")]
)
def test_a_mistyped_option_is_an_error(cli, option):
    assert cli("check", case("goal-pairs")[0], *option).code == 2


def test_a_comment_that_only_mentions_the_tool_is_no_pin():
    assert verifybag.check("; verifybag checks this file\n" + DRONES).verdict is Verdict.PROVED
