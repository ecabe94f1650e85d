"""`GET /proposals` and `DELETE /proposals/{id}`"""

import time

from litestar import Response, delete, get
from litestar.exceptions import NotFoundException
from litestar.params import FromPath

from onparity_core.membership.logins import ForbiddenError
from onparity_core.membership.viewer import Viewer
from onparity_core.values.errors import shown
from onparity_core.values.paging import Paging
from onparity_gateway import shapes
from onparity_gateway.access import AsViewer
from onparity_gateway.context import InContext
from onparity_gateway.paged import NEXT, After, AnyLimit, answer


def _refuse_others_than_officials(viewer: Viewer) -> None:
    if viewer.login and not viewer.login.has("official"):
        raise ForbiddenError("proposals take the right official")


@get("/proposals", sync_to_thread=True, response_headers=[NEXT])
def proposals(
    context: InContext, viewer: AsViewer, limit: AnyLimit = None, after: After = ""
) -> Response[list[shapes.Proposal]]:
    """For officials: the acts that wait at this gateway for a second official, the oldest first."""
    _refuse_others_than_officials(viewer)
    waiting = context.proposals
    page = waiting.waiting(limit, after) if waiting else Paging("proposals", limit, after).page([])
    return answer([shapes.proposal(each, time.monotonic()) for each in page.items], page.next)


@delete("/proposals/{proposal:str}", sync_to_thread=True, opt={"writes": True})
def withdraw(context: InContext, viewer: AsViewer, proposal: FromPath[str]) -> None:
    """Withdraws a proposal, by its `id`. The official who made it may, and so may the chair."""
    _refuse_others_than_officials(viewer)
    login, waiting = viewer.login, context.proposals
    if not (login and waiting and waiting.withdraw(login, proposal)):
        raise NotFoundException(f"no proposal {shown(proposal)} is waiting")


ROUTES = [proposals, withdraw]
