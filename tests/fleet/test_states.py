from striation import CrackLength
from striation.fleet import states
from striation.fleet.fleet import Fleet
from striation.fleet.record import intake
from striation.fleet.states import RecentStates
from tests.support import model, paris_length, run, tracker


def test_the_oldest_make_room_and_are_then_parsed_again(monkeypatch):
    kept = [run(tracker(model()), [(cycle, 5.2, 0.1)])[0] for cycle in (900, 1000, 1100)]
    monkeypatch.setattr(states, "MOST_TEXT", 2.5 * len(kept[0].model_dump_json()))
    recent = RecentStates()
    texts = [recent.dump(each) for each in kept]
    taken = [recent.take(each) for each in texts]
    assert [found is own for found, own in zip(taken, kept, strict=True)] == [False, True, True]
    assert [each.model_dump_json() for each in taken] == texts


def test_replicas_that_take_turns_give_what_one_alone_does(api, database):
    events = [
        CrackLength(cycle=n, crack_mm=paris_length(n), sd_mm=0.1) for n in range(0, 4000, 500)
    ]
    replicas = Fleet(database), Fleet(database)
    for number, event in enumerate(events):
        found = intake.record(replicas[number % 3 // 2], "a", event)
    assert found.rul_cycles == run(tracker(model()), events)[1].rul_cycles
