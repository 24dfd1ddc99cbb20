import json

from hypothesis import given
from hypothesis import strategies as st

from striation.store.packing import pack, unpack
from tests.support import model, run, tracker

TEXT = (
    st.sampled_from(
        ['":1.500000000', ":0.12345678", ":0.000012345678", ":00.12345678", "\x01\x02\0", "é"]
    )
    | st.text()
)
NUMBERS = st.floats() | st.sampled_from([1 / 3, -1e-7 / 3, 0.1 + 0.2, 1e8 + 2**-9])


@given(st.lists(st.fixed_dictionaries({"a": NUMBERS | TEXT, "b": NUMBERS}), max_size=200))
def test_any_json_comes_back_as_the_same_text(document):
    text = json.dumps(document, separators=(",", ":"), ensure_ascii=False)
    assert unpack(pack(text)) == unpack(text.encode()) == unpack(text) == text


def test_an_estimate_takes_little_more_than_its_numbers():
    said = run(tracker(model()), [(1000, 5.21, 0.1), (2000, 5.5, 0.1)])[1].model_dump_json()
    assert len(pack(said)) < 420 < len(said) / 4
