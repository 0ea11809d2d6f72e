"""Plans for a proposed change in a process of its own, which keeps PyTorch out of the server."""

import asyncio
import json
import os
import pickle
import sys
from contextlib import suppress

from patrol_adapt.model.errors import InputError
from patrol_adapt.planning.settings import DEFAULT_ADAPT_BUDGET, Settings
from patrol_adapt.view.parts import Part
from patrol_adapt.view.preview import Proposal, scenario

_SETTINGS = Settings(time_budget=DEFAULT_ADAPT_BUDGET, threads=1, bridge=False)
_NICENESS = 10  # the real planner comes first
_PATIENCE = 120.0  # s on the wall clock


def with_trial_plan(proposal: Proposal, settings: Settings = _SETTINGS) -> Part:
    """The robots get a plan made here. The planner makes its own, which may be better or worse."""
    if not proposal.robots:
        return scenario(proposal, {}, 1.0)
    from patrol_adapt.planning.planner import adapt_fleet, plan_fleet

    if not proposal.fleet:
        return scenario(proposal, plan_fleet(proposal.new_site, proposal.robots, settings), 1.0)
    stage = adapt_fleet(
        proposal.old_site, proposal.fleet, proposal.new_site, settings, proposal.robots
    )[-1]
    return scenario(proposal, stage.fleet, stage.switch.kappa)


async def run_trial(proposal: Proposal) -> Part:
    """Cancelling it ends the process."""
    pipe = asyncio.subprocess.PIPE
    # With our own path, it runs the same code as the server.
    program = f"import sys; sys.path[:] = {sys.path!r}; from {__name__} import main; main()"
    # Its own group keeps Ctrl-C away. In a session of its own, Linux would ignore its niceness.
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-c", program, stdin=pipe, stdout=pipe, preexec_fn=os.setpgrp
    )
    try:
        output, _ = await asyncio.wait_for(process.communicate(pickle.dumps(proposal)), _PATIENCE)
    except asyncio.TimeoutError:
        raise InputError("the trial took too long") from None
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()
    result: Part = json.loads(output) if output else {"error": "the trial ended without a result"}
    if "error" in result:
        raise InputError(str(result["error"]))
    return result


def main() -> None:
    os.nice(_NICENESS)
    try:
        result = with_trial_plan(pickle.load(sys.stdin.buffer))
    except InputError as error:
        result = {"error": str(error)}
    except ImportError as error:
        result = {"error": f"this computer cannot plan, since it lacks {error.name}"}
    print(json.dumps(result))
