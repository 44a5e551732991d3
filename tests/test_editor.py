"""`verifybag lsp`, through the client of pygls, over standard input and output."""

import asyncio
import sys
from collections import defaultdict
from contextlib import asynccontextmanager

from lsprotocol import types
from pygls.lsp.client import LanguageClient

import verifybag
from tests.support import EXAMPLES, edited, example

FERRY, TRIP = (path.read_text() for path in example("ferry"))
FORGETFUL = edited(FERRY, "(not (moored ?from)) ", "")
PATIENCE = 60


class Editor:
    def __init__(self, folder):
        self.folder, self.texts = folder, {}
        self.client, self.published = LanguageClient("test", "1"), defaultdict(asyncio.Queue)

        @self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def receive(params):
            self.published[params.uri].put_nowait(params.diagnostics)

    def uri(self, name):
        return name if ":" in name else (self.folder / name).as_uri()

    def type(self, name, text):
        """Opens the file, if need be. Nothing is saved."""
        uri, is_open = self.uri(name), self.uri(name) in self.texts
        self.texts[uri], self.published[uri] = text, asyncio.Queue()
        if is_open:
            document = types.VersionedTextDocumentIdentifier(version=2, uri=uri)
            change = types.TextDocumentContentChangeWholeDocument(text)
            self.client.text_document_did_change(
                types.DidChangeTextDocumentParams(document, [change])
            )
        else:
            item = types.TextDocumentItem(uri, "pddl", 1, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def close(self, name):
        del self.texts[self.uri(name)]
        document = types.TextDocumentIdentifier(self.uri(name))
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(document))

    async def findings(self, name, text=None):
        """The next that are published."""
        if text is not None:
            self.type(name, text)
        return list(await asyncio.wait_for(self.published[self.uri(name)].get(), PATIENCE))

    def place(self, name, word):
        before = self.texts[self.uri(name)].partition(word)[0].split("\n")
        return types.Position(len(before) - 1, len(before[-1].encode("utf-16-le")) // 2 + 1)

    async def hover(self, name, word):
        document = types.TextDocumentIdentifier(self.uri(name))
        params = types.HoverParams(document, self.place(name, word))
        return await self.client.text_document_hover_async(params)

    async def actions(self, name, start):
        document, context = (
            types.TextDocumentIdentifier(self.uri(name)),
            types.CodeActionContext([]),
        )
        params = types.CodeActionParams(document, types.Range(start, start), context)
        return {a.title: a for a in await self.client.text_document_code_action_async(params)}

    def applied(self, name, action):
        """By UTF-16 units, as an editor would."""
        text = self.texts[self.uri(name)]
        lines, units = text.split("\n"), text.encode("utf-16-le")

        def offset(place):
            before = "".join(f"{line}\n" for line in lines[: place.line])
            return len(before.encode("utf-16-le")) + 2 * place.character

        for edit in sorted(
            action.edit.changes[self.uri(name)], key=lambda e: -offset(e.range.start)
        ):
            start, end = offset(edit.range.start), offset(edit.range.end)
            units = units[:start] + edit.new_text.encode("utf-16-le") + units[end:]
        return units.decode("utf-16-le")


@asynccontextmanager
async def started(folder):
    editor = Editor(folder)
    await editor.client.start_io(sys.executable, "-m", "verifybag", "lsp")
    try:
        params = types.InitializeParams(types.ClientCapabilities(), root_uri=folder.as_uri())
        await editor.client.initialize_async(params)
        editor.client.initialized(types.InitializedParams())
        yield editor
    finally:
        await asyncio.wait_for(editor.client.shutdown_async(None), PATIENCE)
        editor.client.exit(None)
        await asyncio.wait_for(editor.client.stop(), PATIENCE)


def in_an_editor(test):
    def run(tmp_path):
        async def session():
            async with started(tmp_path) as editor:
                await test(editor)

        asyncio.run(session())

    run.__name__ = test.__name__
    return run


def codes(findings):
    return [each.code for each in findings]


def marked(text, finding):
    start, end = finding.range.start, finding.range.end
    units = text.split("\n")[start.line].encode("utf-16-le")
    return units[2 * start.character : 2 * end.character].decode("utf-16-le")


@in_an_editor
async def test_a_finding_has_its_counterexample_and_fixes_that_work(editor):
    broken = edited(FORGETFUL, "(:action sail", "; \U0001f6a2 \u0130\u2028\f\n  (:action sail")
    [found] = await editor.findings("domain.pddl", broken)
    assert (found.code, marked(broken, found)) == ("forgotten-delete", "(:action sail")
    assert "action: (sail p1 p2)" in found.message
    fix, allow = (await editor.actions("domain.pddl", found.range.start)).values()
    assert (fix.is_preferred, allow.title) == (True, "allow forgotten-delete here")
    mended, allowed = (editor.applied("domain.pddl", action) for action in (fix, allow))
    assert "(not (moored ?from))" in mended
    assert await editor.findings("domain.pddl", mended) == []
    assert await editor.findings("domain.pddl", allowed) == []


@in_an_editor
async def test_an_invariant_is_shown_and_pinned(editor):
    assert await editor.findings("untitled:one", FERRY) == []
    assert (
        "exactly one of: (moored *)"
        in (await editor.hover("untitled:one", "moored")).contents.value
    )
    assert await editor.hover("untitled:one", "crossing") is None
    [pin] = (await editor.actions("untitled:one", editor.place("untitled:one", "moored"))).values()
    pinned = editor.applied("untitled:one", pin)
    assert await editor.findings("untitled:one", pinned) == []
    assert await editor.actions("untitled:one", editor.place("untitled:one", "moored ?")) == {}
    found = await editor.findings("untitled:one", edited(pinned, "(not (moored ?from)) ", ""))
    assert types.DiagnosticSeverity.Error in [each.severity for each in found]
    assert await editor.hover("untitled:one", "moored ?") is None


@in_an_editor
async def test_columns_count_utf_16_units(editor):
    text = "\ufeff(define (domain d) (:predicates (\u0130\U0001f6a2 ?x) (p ?x - thing)))"
    found = {f.message: f for f in await editor.findings("a b \u00e9.pddl", text)}
    assert marked(text, found["undeclared type `thing`"]) == "thing"


@in_an_editor
async def test_problems_and_policies_follow_their_domain(editor):
    (editor.folder / "other").mkdir()
    (editor.folder / "other/domain.pddl").write_text(FERRY.replace("moored", "tied"))
    (editor.folder / "domain.pddl").write_text(FERRY)
    policy = "(define (policy p) (:domain ferry) (:rule r :steps ((:go (moored ?p)) (sale ?p))))"
    assert await editor.findings("problems/p1.pddl", TRIP) == []
    [slip] = await editor.findings("p.policy", policy)
    assert (marked(policy, slip), "`sail`" in slip.message) == ("(sale ?p)", True)
    assert "(moored *)" in (await editor.hover("problems/p1.pddl", "moored")).contents.value

    assert await editor.findings("domain.pddl", FERRY.replace("moored", "docked")) == []
    assert "`moored`" in (await editor.findings("problems/p1.pddl"))[0].message
    assert "`moored`" in (await editor.findings("p.policy"))[0].message
    editor.close("domain.pddl")
    assert await editor.findings("problems/p1.pddl") == []
    assert len(await editor.findings("p.policy")) == 1
    editor.close("p.policy")
    assert await editor.findings("p.policy") == []


@in_an_editor
async def test_the_cause_of_no_plan_is_mended_in_the_problem(editor):
    editor.type("domain.pddl", FERRY)
    found = await editor.findings("p.pddl", edited(TRIP, "(deck-clear)", ""))
    fix = next(iter((await editor.actions("p.pddl", found[0].range.start)).values()))
    assert verifybag.lint(FERRY, editor.applied("p.pddl", fix), strict=True).verdict == "proved"


@in_an_editor
async def test_half_typed_text_and_a_lost_domain_are_findings(editor):
    assert "`ferry`" in (await editor.findings("p.pddl", TRIP))[0].message
    policy = (EXAMPLES / "garden/garden.policy").read_text()
    for name, text in [
        ("d.pddl", ""),
        ("d.pddl", FERRY[:300]),
        ("d.pddl", "\0)"),
        ("x.policy", policy[:-9]),
    ]:
        assert set(codes(await editor.findings(name, text))) == {"input"}


@in_an_editor
async def test_an_edit_cancels_a_slow_check_and_others_go_on(editor):
    action = "(:action a{0} :parameters (?x ?y) :precondition (p{0} ?x ?y) :effect (and (not (p{0} ?x ?y)) (p{1} ?y ?x)))"
    facts = " ".join(f"(p{n} ?x ?y)" for n in range(3001))
    actions = " ".join(action.format(n, n + 1) for n in range(3000))
    editor.type(
        "slow.pddl",
        f"(define (domain slow) (:predicates {facts}) {actions} (:action b :parameters (?unused)))",
    )
    assert codes(await editor.findings("domain.pddl", FORGETFUL)) == ["forgotten-delete"]
    assert editor.published[editor.uri("slow.pddl")].empty()
    assert codes(await editor.findings("slow.pddl", "(define")) == ["input"]
