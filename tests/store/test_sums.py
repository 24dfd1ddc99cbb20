"""Each model's running sums must equal a scan of the board, whenever changes are added in."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sqlalchemy import func, select, update

from striation import Component, CrackLength
from striation.fleet.fleet import Fleet
from striation.fleet.record.components import add_component
from striation.fleet.record.corrections import ModelChange, Retirement, Retraction
from striation.fleet.record.intake import amend, record
from striation.store import sums
from striation.store.tables import UNSUMMED, board
from tests.fleet.calls import scanned
from tests.support import COMPONENT, model, on_postgresql, paris, paris_length

IDS, MODELS = "abcdef", ("plate", "faster")


@pytest.fixture
def fleet(database, monkeypatch):
    monkeypatch.setattr(sums, "ROWS_AT_A_TIME", 2)
    fleet = Fleet(database)
    fleet.add_model("plate", model())
    fleet.add_model("faster", model(law=paris(-9.9)))
    for id in IDS:
        add_component(fleet, id, Component(**COMPONENT))
    return fleet


def running(database):
    """Without the models that every component has left."""
    return {name: x for name, x in sums.by_model(database).items() if x != sums.Sums()}


def catch_up_wholly(database):
    while sums.catch_up(database):
        pass
    with database.reading() as db:
        assert not db.scalar(select(func.count()).select_from(board).where(UNSUMMED))


@pytest.mark.parametrize("seed", range(2))
def test_the_sums_follow_readings_model_changes_and_retirements(fleet, database, seed):
    rng, retired_by = np.random.default_rng(seed), {}
    for cycle in range(200, 12_000, 200):
        id, luck = str(rng.choice(list(IDS))), rng.random()
        if id in retired_by:
            amend(fleet, id, Retraction(sequence=retired_by.pop(id), reason="Back in service"))
        elif luck < 0.15:
            amend(fleet, id, Retirement())
            retired_by[id] = fleet.find(id).events
        elif luck < 0.35:
            amend(fleet, id, ModelChange(model=str(rng.choice(MODELS))))
        else:
            length = rng.normal(paris_length(cycle), 0.1)
            record(fleet, id, CrackLength(cycle=cycle, crack_mm=length, sd_mm=0.1))
        if rng.random() < 0.3:
            sums.catch_up(database)
        assert running(database) == scanned(database)
    catch_up_wholly(database)
    assert running(database) == scanned(database)
    assert any(each.informative for each in running(database).values())


def set_share(database, id, **share):
    with database.writing() as db:
        db.execute(update(board).where(board.c.component == id), share)


def test_a_huge_share_that_comes_and_goes_leaves_no_trace(fleet, database):
    set_share(database, "a", pull=0.1, information=0.3)
    for size in 1e30, 0:
        set_share(database, "b", pull=size, information=size)
        catch_up_wholly(database)
    total = sums.by_model(database)["plate"]
    assert (total.informative, total.pull, total.information) == (1, 0.1, 0.3)


def test_replicas_that_catch_up_at_once_add_each_change_once(fleet, database):
    def change_and_catch_up(seed):
        rng = np.random.default_rng(seed)
        share = {
            "model": str(rng.choice(MODELS)),
            "pull": rng.normal(),
            "information": rng.random(),
        }
        set_share(database, str(rng.choice(list(IDS))), **share)
        sums.catch_up(database)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(change_and_catch_up, range(80)))
    assert running(database) == scanned(database)


@on_postgresql
def test_a_locked_row_holds_nothing_up_and_is_still_counted(fleet, database):
    with database.writing() as db:
        db.execute(select(board).where(board.c.component == "a").with_for_update())
        while sums.catch_up(database):
            pass
        assert sums.by_model(database)["plate"].in_service == len(IDS)
