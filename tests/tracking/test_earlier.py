"""States that earlier releases saved, and the attributes that they had."""

import json
import sqlite3
from contextlib import closing

import pytest

from benchmarks.tables import ROOT
from striation import Component, Model, State, Tracker
from tests.support import model, run, tracker

REMOVED = ("doubt", "drift", "floor_mm", "probation", "repeats", "bank")
DUMPS = sorted((ROOT / "tests/service/stored").glob("*.sql"))


def stored(dump):
    """Each component's tracker, state and estimate."""
    query = "SELECT document, settings, state, estimate FROM components JOIN models ON model = name"
    with closing(sqlite3.connect(":memory:")) as file:
        file.executescript(dump.read_text())
        for document, settings, state, estimate in file.execute(query):
            ready = Model.model_validate_json(document)
            follower = Tracker(ready, Component.model_validate_json(settings))
            yield follower, State.model_validate_json(state), json.loads(estimate)


def attributes(state):
    with pytest.warns(DeprecationWarning, match="is deprecated"):
        return {name: getattr(state, name) for name in REMOVED}


@pytest.mark.parametrize("dump", DUMPS, ids=lambda path: path.stem)
def test_a_stored_state_gives_the_crack_that_it_gave_even_if_saved_again_first(dump):
    for follower, state, said in stored(dump):
        estimate = follower.estimate(State.model_validate_json(state.model_dump_json()))
        assert estimate.crack_known == said.get("crack_known", True)
        assert estimate.crack_mm.p50 == pytest.approx(said["crack_mm"]["p50"], rel=0.02)
        assert attributes(state)["floor_mm"] < estimate.crack_mm.p95


def test_a_state_of_the_first_release_keeps_its_own_attributes():
    doubts = [attributes(state)["doubt"] for _, state, _ in stored(DUMPS[0])]
    assert [each.longer for each in doubts if each] == [True]


def test_removed_attributes_give_the_nearest_thing_that_a_state_has_now():
    state, _ = run(tracker(model()), [(100, 5.0, 0.1), (200, 5.0, 0.1)])
    found = attributes(state)
    assert (found["doubt"], found["drift"], found["probation"]) == (None, (0, 0), 0)
    assert (found["repeats"][""].value, found["repeats"][""].count) == (5, 2)
    assert 4.5 < found["floor_mm"] < 5
    assert found["bank"].weights.sum() == pytest.approx(1)
    doubt = attributes(run(tracker(model()), [(300, 9, 0.1)], state)[0])["doubt"]
    assert (doubt.longer, doubt.alarm_cycle, round(doubt.longest_mm)) == (True, 300, 9)
    with pytest.raises(AttributeError):
        _ = state.no_such_field
