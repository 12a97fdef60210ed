"""What `state.upload()` holds, for pages that need more than one column of it."""

import uuid
from dataclasses import dataclass, field

from surrogate_core.reading import Table


@dataclass(frozen=True, eq=False)
class Upload:
    """A parsed table or a plain text. `token` stands for the content in a cache key."""

    name: str
    content: Table | str
    token: uuid.UUID = field(default_factory=uuid.uuid4)
