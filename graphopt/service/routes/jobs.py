"""Following, cancelling and collecting jobs. Each token sees its own jobs alone."""

import asyncio
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.responses import FileResponse

from graphopt.service.answers import JobAnswer
from graphopt.service.caller import AnyCaller, Caller
from graphopt.service.jobs import Job
from graphopt.service.problems import RefusedError
from graphopt.service.responses import json_response

_LONGEST_WAIT_SECONDS = 30
_STOPPING_SECONDS = 2

for_viewers = APIRouter(tags=["jobs"])


@for_viewers.get("/jobs", response_model=list[JobAnswer[None]])
async def list_jobs(caller: AnyCaller) -> Response:
    """List the recent jobs, oldest first, without their results."""
    return json_response(b"[%b]" % b",".join(job.to_json(with_result=False) for job in caller.jobs.all()))


@for_viewers.get("/jobs/{id}", response_model=JobAnswer[Any])
async def get_job(
    caller: AnyCaller,
    id: str,
    wait: Annotated[
        float, Query(ge=0, le=_LONGEST_WAIT_SECONDS, description="The seconds to wait for the job to end.")
    ] = 0,
) -> Response:
    """Show a job. The route that started it gives the type of its result."""
    return await _once_ended(caller, caller.jobs.get(id), wait)


@for_viewers.delete("/jobs/{id}", response_model=JobAnswer[Any])
async def cancel_job(caller: AnyCaller, id: str) -> Response:
    """Cancel a job, and show it once it has stopped or 2 s have passed. A cancelled job stores nothing."""
    job = caller.jobs.get(id)
    caller.jobs.cancel(job)
    return await _once_ended(caller, job, _STOPPING_SECONDS)


@for_viewers.get(
    "/jobs/{id}/file",
    response_class=Response,
    responses={200: {"description": "The file.", "content": {"*/*": {}}}},
)
async def download_file(caller: AnyCaller, id: str) -> Response:
    """Download the file that a job wrote, such as a report."""
    job = caller.jobs.get(id)
    if job.state != "done" or job.file is None:
        raise RefusedError("not found", "This job has no file.", 'Wait until it shows a "download".')
    return FileResponse(job.file, filename=job.file.name)


async def _once_ended(caller: Caller, job: Job, seconds: float) -> Response:
    if seconds and not job.ended.done():
        await asyncio.wait([asyncio.wrap_future(job.ended)], timeout=seconds)
    return json_response(job.to_json(for_page=caller.is_page))
