"""SARIF, GitHub annotations, DOT and HTML."""

import html
import json
import os
import re
import shutil
import subprocess

import jsonschema
import pytest

from benchmarks import public
from tests.support import BENCHMARKS, CASES, case, edited, example, needs_benchmarks, policy_text

SCHEMA = public.sarif_schema()
MIXED = [
    CASES / "forgotten-delete/domain.pddl",
    *example("transport"),
    case("mistakes/free-variable")[0],
]
ODD = '<script>document.title="x"</script><img src=x>&amp; "\\N -> }'


@pytest.fixture
def odd_qnp(write):
    return write(
        "odd.qnp",
        edited((CASES / "see-saw/problem.qnp").read_text(), "bank", ODD).replace("Y", "<b>Y</b>"),
    )


@pytest.mark.skipif(not SCHEMA.exists(), reason=public.absence(SCHEMA.name))
@pytest.mark.parametrize(
    "arguments", [MIXED, case("push"), ["a file: 100%.pddl"], [*case("push"), "--timeout", "1e-9"]]
)
def test_sarif_keeps_to_its_schema(cli, arguments):
    output = cli("check", *arguments, "--format", "sarif")
    jsonschema.validate(output.json, json.loads(SCHEMA.read_text()))
    [run] = output.json["runs"]
    assert ("error" in [result["level"] for result in run["results"]]) == bool(output.code)


def test_sarif_locates_each_finding(cli):
    results = cli("check", *MIXED, "--format", "sarif").json["runs"][0]["results"]
    lines = {
        r["ruleId"]: r["locations"][0]["physicalLocation"]["region"]["startLine"] for r in results
    }
    assert lines == {"input": 8, "reading": 13, "mutex": 7}


def test_github_annotations_are_one_line_each_whatever_the_file_is_called(cli, write):
    path = write("a,b:c%\n::error::d.pddl", MIXED[0].read_text())
    annotation, verdict = cli("check", path, "--format", "github").out.splitlines()
    assert re.fullmatch(
        r"::error file=[^,:]*a%2Cb%3Ac%25%0A%3A%3Aerror%3A%3Ad.pddl,line=7,col=3,title=verifybag mutex::`load` breaks .*%0Ahelp: .*",
        annotation,
    )
    assert verdict.startswith("refuted: ")


def test_dot_draws_the_graph_or_else_the_rules(cli, odd_qnp, tmp_path):
    cli("solve", odd_qnp, "-o", tmp_path / "policy.json")
    graph = cli("show", tmp_path / "policy.json", "--format", "dot").out
    rules = cli("show", CASES / "see-saw/policy.json", "--format", "dot").out
    assert ("-> goal;" in graph, 'if0 -> if1 [label="no"]' in rules) == (True, True)
    assert r"title=\"x\"</script><img src=x>&amp;amp; \"\\N -> }" in graph
    if not shutil.which("dot"):
        pytest.skip("Graphviz is not installed")
    drawn = [
        subprocess.run(["dot", "-Tsvg"], input=text, capture_output=True, text=True, check=True)
        for text in (graph, rules)
    ]
    assert "&lt;img src=x&gt;&amp;amp; &quot;\\N" in drawn[0].stdout


def test_show_prints_loops_and_rules(cli, tmp_path):
    cli("solve", *case("push"), "-o", tmp_path / "policy.json")
    shown = cli("show", tmp_path / "policy.json").out
    assert "while some ball bound for b is at s: push" in shown
    assert "if ball[at:s->at:a] > 0\n          do push(ball[at:s->at:a],s,a)" in shown


# The page has no script. This one is ours, in a frame around it, to ask the browser what it drew.
PROBE = """<iframe src="report.html" width="1100" height="800" onload="
  const page = this.contentDocument, box = s => [...page.querySelectorAll(s)].map(e => e.getBoundingClientRect());
  document.body.textContent = JSON.stringify({
    title: page.title, text: page.body.innerText, tags: [...new Set([...page.all].map(e => e.localName))],
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    height: page.documentElement.scrollHeight, drawings: box('svg').filter(b => b.height > 50).length,
    brokenNames: [...page.querySelectorAll('td:first-child code')].filter(e => e.getClientRects().length > 1).length,
    brokenLinks: [...page.links].filter(a => !page.getElementById(a.hash.slice(1))).length,
  })"></iframe>"""


@pytest.fixture
def render(cli, write, tmp_path):
    browser = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    if not browser:
        pytest.skip("Chromium is not installed")

    def rendered(*arguments):
        page = cli(*arguments, "--format", "html").out
        assert not re.search(r"""(src|href)=["'](?!#)|url\((?!#)|@import""", page)
        write("report.html", page)
        flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
        flags += " disable-sync allow-file-access-from-files dump-dom" + " no-sandbox" * (
            os.geteuid() == 0
        )
        command = [
            browser,
            *(f"--{flag}" for flag in flags.split()),
            f"--user-data-dir={tmp_path / 'profile'}",
        ]
        done = subprocess.run(
            [*command, write("probe.html", PROBE).as_uri()],
            capture_output=True,
            text=True,
            timeout=120,
        )
        seen = json.loads(html.unescape(re.search(r"<body>(.*)</body>", done.stdout, re.DOTALL)[1]))
        assert (seen["overflow"], seen["brokenLinks"]) == (0, 0)
        return seen

    return rendered


def test_the_page_of_a_success(render):
    seen = render("solve", *example("gripper"))
    parts = [
        "Proved",
        "red ball bound for garden",
        "while some",
        "Obligations",
        "Bags",
        "rank (",
        "Plan length",
    ]
    assert [seen["text"].index(part) for part in parts] == sorted(
        seen["text"].index(part) for part in parts
    )
    assert seen["drawings"] == 2


def test_the_page_of_a_failure(render):
    text = render("check", *example("improper"), *MIXED)["text"]
    for part in ["Refuted", "lowers one counter by two", "(fill w1 c1)", "free variable"]:
        assert part in text


def test_the_table_leads_with_what_a_run_refutes(cli, write):
    policy = write("policy.json", policy_text())
    page = cli("certify", *case("push"), "--policy", policy, "--format", "html").out
    table = page.partition("<h2>Obligations")[2].partition("</table>")[0]
    assert "<th>closed</th>" in table
    assert '<a class="refuted" href="#task0-0">' in table
    assert "verifybag certify " not in page


def test_the_page_says_what_a_proof_does_not_cover(cli, write):
    text = edited(example("ferry")[0].read_text(), "(not (moored ?from))", "")
    page = cli("lint", write("d.pddl", text), "--strict", "--format", "html").out
    assert "These hold; the verdict is <code>refuted</code>" in page
    assert "column is about the groups that are pinned, or listed as holding" in page


def test_values_of_fluents_are_not_marked_as_changed(cli, write):
    text = edited(example("ferry")[0].read_text(), "(not (moored ?from))", "")
    text = edited(text, "(:predicates", "(:functions (fuel)) (:predicates")
    text = edited(text, "(moored ?from)", "(and (moored ?from) (> (fuel) 1))")
    page = cli("lint", write("d.pddl", text), "--format", "html").out
    assert "(= (fuel) " in page
    assert re.findall("<mark>(.*?)</mark>", page) == ["(moored p2)"]


def test_a_name_is_not_broken_by_a_wide_column(render, write):
    text = example("ferry")[0].read_text().replace("aboard", "aboard-" + "the-ferry-" * 15 + "now")
    assert render("check", write("d.pddl", text.replace("car", "motorcar")))["brokenNames"] == 0


def test_names_stay_text_in_the_page(render, odd_qnp):
    seen = render("solve", odd_qnp)
    assert (seen["title"], ODD in seen["text"]) == ("verifybag solve: proved", True)
    assert not {"script", "img"} & set(seen["tags"])


@needs_benchmarks
def test_the_page_stays_usable_for_the_largest_zenotravel(render):
    folder = BENCHMARKS / "paper/Zenotravel"
    seen = render("solve", folder / "domain.pddl", folder / "instance-20.pddl")
    assert (seen["drawings"], seen["height"] < 4000) == (2, True)


def test_the_page_folds_many_files_and_sets_the_family_out(cli):
    domain, problem = example("garden")
    page = cli(
        "generalize", domain, problem, problem.with_name("terraces.pddl"), "--format", "html"
    ).out
    assert "on 3 files</summary>" in page
    family = page.partition("<h2>Family</h2>")[2].partition("<h2>")[0]
    assert '<code class="formula">(not (can-full))</code>' in family
    assert "<details" not in family
