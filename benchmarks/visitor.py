"""A visitor without a browser, who speaks Streamlit's WebSocket protocol as its frontend does."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect
from websockets.typing import Subprotocol


class Visitor:
    """`elements` holds what the page shows, by its place."""

    def __init__(self, socket: ClientConnection) -> None:
        self.elements: dict[tuple[int, ...], Element] = {}
        self._socket = socket
        self._page = ""
        self._page_hash = ""
        """Without it, a progress bar that reruns its page would land on the default page."""
        self._polls: dict[str, float] = {}

    async def open(self, page: str, query: str = "") -> None:
        self._page, self._page_hash = page, ""
        await self._run(query_string=query)

    async def use(self, widgets: dict[str, dict[str, Any]]) -> None:
        """Set widgets by key, as in `use({"data.load_example": {"trigger_value": True}})`."""
        states = [WidgetState(id=self._id(key), **value) for key, value in widgets.items()]
        await self._run(widget_states={"widgets": states})

    async def wait_for_jobs(self) -> None:
        """Rerun a progress bar at the pace that the server asks for, until none is left."""
        while self.shows("progress") and self._polls:
            fragment, seconds = min(self._polls.items(), key=lambda poll: poll[1])
            await asyncio.sleep(seconds)
            await self._run(fragment_id=fragment, is_auto_rerun=True)

    def shows(self, kind: str) -> list[Any]:
        """The elements of one kind, such as "markdown", in the order of the page."""
        ordered = (self.elements[place] for place in sorted(self.elements))
        return [getattr(each, kind) for each in ordered if each.WhichOneof("type") == kind]

    def _id(self, key: str) -> str:
        widgets = (*self.shows("button"), *self.shows("selectbox"), *self.shows("number_input"))
        for widget in widgets:
            if widget.id.endswith(f"-{key}"):
                return str(widget.id)
        raise LookupError(f"The page has no widget {key}.")

    async def _run(self, **state: Any) -> None:
        client = ClientState(page_name=self._page, page_script_hash=self._page_hash, **state)
        request = BackMsg(rerun_script=client)
        await self._socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(await self._socket.recv(decode=False))
            kind = message.WhichOneof("type")
            if kind == "new_session" and not message.metadata.run.fragment_ids:
                self.elements, self._polls = {}, {}
            elif kind == "delta":
                self.elements[tuple(message.metadata.delta_path)] = message.delta.new_element
            elif kind == "navigation":
                self._page_hash = message.navigation.page_script_hash
            elif kind == "auto_rerun":
                self._polls[message.auto_rerun.fragment_id] = message.auto_rerun.interval
            elif (
                kind == "script_finished"
                and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
            ):
                return


@asynccontextmanager
async def visiting(address: str) -> AsyncIterator[Visitor]:
    stream = f"{address.replace('http', 'ws', 1)}/_stcore/stream"
    async with connect(
        stream,
        subprotocols=[Subprotocol("streamlit")],
        proxy=None,
        max_size=None,
        open_timeout=None,
        ping_interval=None,
    ) as socket:
        yield Visitor(socket)
