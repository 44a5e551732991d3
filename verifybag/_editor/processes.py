"""A process for each check, so that it can be stopped at once and its crash harms nothing."""

import asyncio
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from contextlib import suppress

from verifybag._core.errors import Location
from verifybag._core.results import Finding, Result, Verdict
from verifybag._editor.checks import Request


class Processes:
    """One is started ahead, as loading takes longer than most checks."""

    def __init__(self) -> None:
        self._spare: asyncio.Task[Process] | None = None

    def prepare(self) -> None:
        # -P keeps the workspace, which is the current folder, off the path of modules.
        command = sys.executable, "-P", "-m", "verifybag._editor.checks"
        self._spare = self._spare or asyncio.create_task(
            asyncio.create_subprocess_exec(*command, stdin=PIPE, stdout=PIPE)
        )

    async def check(self, request: Request) -> Result:
        self.prepare()
        assert self._spare
        starting, self._spare = self._spare, None
        process = await starting
        try:
            answer, _ = await process.communicate(pickle.dumps(request))
        finally:
            with suppress(ProcessLookupError):
                process.kill()
        self.prepare()
        if process.returncode:
            note = Finding("note", "unknown", "the check was killed", Location(request.file))
            return Result("lint", Verdict.UNKNOWN, note.message, findings=(note,))
        result: Result = pickle.loads(answer)
        return result
