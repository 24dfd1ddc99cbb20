"""The states that this process has lately stored, so that it need not parse them again."""

from collections import OrderedDict
from threading import Lock

from striation.tracking.state import State

# The cache's size in characters of JSON: about 1,500 cracks with one gauge each.
MOST_TEXT = 20_000_000


class RecentStates:
    """The key is the stored JSON, so a state that another replica has changed is parsed afresh."""

    def __init__(self) -> None:
        self._by_text: OrderedDict[str, State] = OrderedDict()
        self._size, self._lock = 0, Lock()

    def dump(self, state: State) -> str:
        text = state.model_dump_json()
        with self._lock:
            if text not in self._by_text:
                self._by_text[text], self._size = state, self._size + len(text)
            while self._size > MOST_TEXT:
                self._size -= len(self._by_text.popitem(last=False)[0])
        return text

    def take(self, text: str) -> State:
        """Parse a state, or take it out of the cache, since the caller is about to replace it."""
        with self._lock:
            if state := self._by_text.pop(text, None):
                self._size -= len(text)
        return state or State.model_validate_json(text)
