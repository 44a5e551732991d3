"""The contract of the command line, and its manners."""

import contextlib
import os
import pty
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import verifybag
from tests.support import CASES, COMMAND, case, edited, example, process
from tests.test_limits import ENDLESS
from tests.test_solver import COURIER, courier_problem
from verifybag._cli import commands, progress

COMMANDS = [
    "lint",
    "check",
    "lsp",
    "solve",
    "generalize",
    "certify",
    "simulate",
    "show",
    "plan",
    "sample",
    "abstract",
    "example",
]
QNP = CASES / "see-saw/problem.qnp"


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)])
def test_help_has_examples(cli, command):
    output = cli(*command, "--help")
    assert (output.code, "Examples:" in output.out) == (0, True)


def test_help_lists_every_command_once_by_what_it_is_for(cli):
    text = cli("--help").out
    sections = text[text.index("Find mistakes:") : text.index("Examples:")]
    assert re.findall(r"^  (\w+)  ", sections, re.MULTILINE) == COMMANDS
    assert (set(commands.verifybag.commands), "..." in sections) == (set(COMMANDS), False)
    assert text.split("Examples:")[1].split()[:2] == ["verifybag", "lint"]


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "solve", "--help"],
        capture_output=True,
        text=True,
    )
    assert "click" in done.stderr
    assert not [name for name in ("z3", "networkx", "pddl", "_commands") if name in done.stderr]


def test_version(cli):
    assert cli("--version").out == f"verifybag {verifybag.__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "code", "verdict"),
    [
        (["check", *case("push")], 0, "proved"),
        (["abstract", *case("push")], 0, "ok"),
        (["sample", *case("push")], 0, "ok"),
        (["plan", *case("push")], 0, "ok"),
        (["show", CASES / "see-saw/policy.json"], 0, "ok"),
        (
            [
                "simulate",
                CASES / "two-down-one-up/problem.qnp",
                "--policy",
                CASES / "two-down-one-up/policy.json",
            ],
            0,
            "passed",
        ),
        (["solve", *case("one-use-keys")], 1, "refuted"),
        (["check", "no-such-file.pddl"], 2, "error"),
        (["check", QNP], 2, "error"),
        (["certify", QNP], 2, "error"),
        (["solve", QNP, "--bogus"], 2, "error"),
        (["solve", QNP, "--timeout", "nan"], 2, "error"),
        (["solve", QNP, "--bag", "x"], 2, "error"),
        (["solve", QNP, QNP, QNP], 2, "error"),
        (["solve", *case("push"), "--semantics", "qnp"], 2, "error"),
        (["solve", *case("push"), "--timeout", "1e-9"], 3, "unknown"),
        (["check", *case("push"), "--timeout", "1e-9"], 3, "unknown"),
    ],
)
def test_json_is_one_object_on_every_exit_code(cli, arguments, code, verdict):
    output = cli(*arguments, "--format", "json")
    assert (output.code, output.json["version"], output.json["verdict"], output.err) == (
        code,
        1,
        verdict,
        "",
    )
    assert cli(*arguments).code == code


def test_the_witness_is_in_the_json_as_pddl(cli):
    witness = cli("solve", *case("one-use-keys"), "--format", "json").json["witness"]
    assert witness["summary"] == "1 key, 2 chests"
    assert "chest1 chest2 - chest" in witness["problem"]


def test_a_crash_is_neither_proved_nor_refuted(cli, monkeypatch):
    monkeypatch.setattr("verifybag._commands.bagging.build", lambda *_: 1 / 0)
    output = cli("solve", *case("push"))
    assert (output.code, "Traceback" in output.text) == (3, False)
    assert cli("solve", *case("push"), "--format", "json").json["verdict"] == "unknown"


@pytest.mark.parametrize("command", ["abstract", "plan", "sample"])
def test_without_o_the_file_alone_goes_to_standard_output(cli, tmp_path, command):
    written = cli(command, *example("transport"), "-o", tmp_path / "file")
    assert written.out.splitlines()[-1].startswith("ok: ")
    assert cli(command, *example("transport")).out == (tmp_path / "file").read_text()


def test_abstract_shows_the_mapping(cli, tmp_path):
    assert (
        "how many of: ball bound for a that is at s"
        in cli("abstract", *case("push"), "-o", tmp_path / "f").out
    )
    mapping = cli("abstract", *case("push"), "--format", "json").json["mapping"]
    assert [entry["kind"] for entry in mapping] == ["counter"] * 6 + ["action"] * 12


def test_no_file_is_destroyed(cli, write, tmp_path):
    kept, problem = (
        write("kept.json", "precious"),
        write("problem.pddl", case("push")[1].read_text()),
    )
    assert cli("solve", *case("one-use-keys"), "-o", kept).code == 1
    assert cli("solve", *case("mistakes/wrong-arity"), "-o", kept).code == 2
    assert cli("sample", case("push")[0], problem, "-o", problem).code == 2
    assert cli("solve", *case("push"), "-o", tmp_path / "no" / "folder").code == 2
    assert cli("check", *case("push"), "--proofs", kept).code == 2
    assert cli("example", "ferry", tmp_path).code == 2
    assert (kept.read_text(), problem.read_text()) == ("precious", case("push")[1].read_text())
    assert sorted(tmp_path.iterdir()) == [kept, problem]


def test_one_bad_file_does_not_hide_the_rest(cli):
    files = [
        case("push")[1],
        case("mistakes/missing-paren")[0],
        case("two-links")[0],
        case("push")[0],
        "gone.pddl",
    ]
    output = cli("check", *files, "--format", "json")
    assert output.code == 2
    assert [part["verdict"] for part in output.json["parts"]] == [
        "error",
        "error",
        "proved",
        "refuted",
    ]
    assert (
        cli("check", *files).out.splitlines()[-1] == "error: 4 tasks: 2 error, 1 refuted, 1 proved"
    )


def test_a_problem_goes_with_the_nearest_domain_of_its_name(cli):
    folders = ["push", "spellings/upper-case", "spellings/windows"]
    output = cli(
        "check", *(case(f)[0] for f in folders), *(case(f)[1] for f in folders), "--format", "json"
    )
    assert [part["files"] for part in output.json["parts"]] == [
        list(map(str, case(f))) for f in folders
    ]


def test_examples_are_listed_and_copied(cli, tmp_path):
    assert "gripper" in cli("example").out.split()
    assert cli("example", "ferry", tmp_path / "new").code == 0
    assert (tmp_path / "new/domain.pddl").read_text() == example("ferry")[0].read_text()
    assert "did you mean `ferry`" in cli("example", "fery", tmp_path).err


def test_a_big_success_fits_on_one_screen(cli, write):
    lines = cli("solve", write("d", COURIER), write("p", courier_problem(13, 30))).out.splitlines()
    assert (len(lines) <= 24, lines[-1].startswith("proved: ")) == (True, True)


def test_output_does_not_depend_on_the_hash_seed():
    def outputs(seed):
        commands = [
            ("solve", *example("gripper")),
            ("check", *case("two-links"), *example("improper"), *case("untyped")),
        ]
        return [
            process(*c, "--format", "json", env=os.environ | {"PYTHONHASHSEED": seed}).stdout
            for c in commands
        ]

    assert outputs("1") == outputs("2") != ["", ""]


def on_a_terminal(*arguments, until=None, **variables):
    """The exit code and all that was shown. Presses Ctrl-C once `until` has appeared."""
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": ""} | variables
    child = subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        stdout=theirs,
        stderr=theirs,
        env=environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError):
        while chunk := os.read(ours, 4096):
            shown += chunk
            if until and until.encode() in shown:
                child.send_signal(signal.SIGINT)
                until = None
    os.close(ours)
    return child.wait(), shown.decode()


def test_colour_only_on_a_terminal_and_never_under_no_color(cli):
    assert "\x1b[" in on_a_terminal("check", case("push")[0])[1]
    assert "\x1b" not in on_a_terminal("check", case("push")[0], NO_COLOR="1")[1]
    assert "\x1b" not in cli("check", case("push")[0]).text


def test_progress_shows_on_a_terminal_and_ctrl_c_ends_cleanly(write, tmp_path):
    arguments = [
        "solve",
        write("endless.qnp", ENDLESS),
        "-o",
        tmp_path / "policy.json",
        "--timeout",
        60,
    ]
    code, shown = on_a_terminal(*arguments, until="exhausting")
    assert (code, "Traceback" in shown, shown.rstrip().endswith("unknown: interrupted")) == (
        130,
        False,
        True,
    )
    assert not (tmp_path / "policy.json").exists()


@pytest.fixture
def long_run(monkeypatch):
    """`solve` stays in one stage until the watcher has looked three times, and is then overdue."""
    looks, look, solve = threading.Semaphore(0), progress.Progress._look, verifybag.solve

    def slowly(*inputs, **options):
        options["progress"]("thinking")
        monkeypatch.setattr(progress, "_SECONDS_BEFORE_REMINDER", 0)
        if threading.active_count() > threads:
            assert all(looks.acquire(timeout=60) for _ in range(3))
        return solve(*inputs, **options)

    def counted(self):
        overdue = progress._SECONDS_BEFORE_REMINDER == 0
        look(self)
        if overdue:
            looks.release()

    threads = threading.active_count()
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_UPDATES", 0.001)
    monkeypatch.setattr(progress.Progress, "_look", counted)
    monkeypatch.setitem(vars(verifybag), "solve", slowly)


def test_a_long_run_says_once_that_timeout_bounds_it(cli, long_run):
    output = cli("solve", *case("push"), "--format", "json")
    assert output.json["verdict"] == "proved"
    assert re.fullmatch(r"note: still thinking after \d+ s; .*`--timeout SECONDS`.*\n", output.err)


def test_the_reminder_has_a_line_of_its_own_on_a_terminal(cli, long_run, monkeypatch):
    monkeypatch.setattr(progress, "is_terminal", lambda _: True)
    before, after = cli("solve", *case("push")).err.split("\n")
    assert before.split("\r")[-1].startswith("note: still thinking")
    assert ("s  thinking" in after, after.endswith(" \r")) == (True, True)


@pytest.mark.parametrize("options", [["--timeout", "600"], ["-o", "-", "--format", "json"]])
def test_no_reminder_with_a_timeout_or_amid_json(cli, long_run, options):
    output = cli("solve", *case("push"), *options)
    assert (output.code, "note: still" in output.text) == (0, False)


@pytest.mark.parametrize(
    ("arguments", "code"),
    [(["--help"], 0), (["sample", *case("push")], 0), (["check", case("two-links")[0]], 1)],
)
def test_a_closed_pipe_is_no_error(arguments, code):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, *map(str, arguments)], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (code, b"")


def test_control_characters_in_names_do_not_reach_the_terminal(cli, write):
    output = cli("solve", write("odd.qnp", edited(QNP.read_text(), "bank", "\x1b[2Jbank")))
    assert ("\x1b" in output.out, "\\x1b[2Jbank" in output.out) == (False, True)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no full device")
@pytest.mark.parametrize("form", ["text", "json"])
def test_a_full_disk_is_an_error(form):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [*COMMAND, "sample", *case("push"), "--format", form],
            stdout=full,
            stderr=subprocess.PIPE,
        )
    assert (done.returncode, b"Traceback" in done.stderr) == (2, False)
