"""`search` goes by pages of names, and must find just what reading every row would."""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from sqlalchemy import select

from striation.fleet.board import selection
from striation.fleet.plans import aircraft
from striation.store import lists, names, transfer
from striation.store.database import Database
from striation.store.tables import board, name_pages
from tests.fleet.calls import add, correct, ids, rows
from tests.support import COMPONENT, on_postgresql, on_sqlite

IN_IDS, IN_ASSETS = "abAB01_.-+", "abAB1_% /\\\"'(飛\u2028"


def spell(rng, letters, longest):
    return "".join(rng.choice(list(letters), rng.integers(1, longest + 1)))


def shuffled_fleet(api, rng, letters):
    """Added a few at a time. Then some move to old aircraft, new ones or none, and some retire."""
    assets = [None, *(spell(rng, letters, 5) for _ in range(20))]
    named = sorted({f"{rng.choice(list('aB0'))}{spell(rng, IN_IDS, 5)}" for _ in range(50)})
    for some in np.array_split(named, 7):
        items = [COMPONENT | {"id": id, "asset": rng.choice(assets)} for id in some]
        api.post("/v1/components", json={"items": items}).raise_for_status()
    for id in rng.choice(named, 15):
        correct(api, "move", id, asset=rng.choice([None, *assets[:3], spell(rng, letters, 5)]))
    for id in rng.choice(named, 5):
        correct(api, "retirement", id)


@pytest.mark.parametrize(("seed", "most"), [(0, 1000), (1, 5)])
def test_a_search_agrees_with_a_plain_filter(api, monkeypatch, seed, most):
    shuffled_fleet(api, rng := np.random.default_rng(seed), IN_ASSETS)
    monkeypatch.setattr(selection, "FEW_FOUND", most)
    monkeypatch.setattr(aircraft, "MANY", most)
    monkeypatch.setattr(names, "MOST_AIRCRAFT", most)
    serving, retired, fleet = rows(api), rows(api, status="retired"), rows(api, "assets")
    texts = [*IN_ASSETS, *(spell(rng, IN_IDS + IN_ASSETS, 2) for _ in range(10))]
    texts += [row["component"].swapcase() for row in [*serving[:5], *retired]]
    texts += [row["asset"][-3:].swapcase() for row in fleet]
    for text in texts:
        found, gone = ([x for x in each if has(x, text)] for each in (serving, retired))
        assert rows(api, search=text, limit=20) == found
        assert rows(api, search=text, status="retired") == gone
        chosen = {row["asset"] for row in found}
        assert rows(api, "assets", search=text) == [x for x in fleet if x["asset"] in chosen]


def has(row, text):
    return any(text.lower() in (row[name] or "").lower() for name in ("component", "asset"))


def test_the_pages_lose_nothing_that_the_database_takes_for_the_same(api, database, tmp_path):
    """Beyond ASCII each has its own idea of case, so pages must serve a copy into another too."""
    letters = "éÉßẞsİi\u0131I\u03c3ςΣk\u212a\u0307"
    shuffled_fleet(api, rng := np.random.default_rng(0), letters)
    texts = [*letters, "SS", *(spell(rng, letters, 3) for _ in range(30))]
    with closing(Database(f"{tmp_path}/copy.db")) as copy:
        transfer.copy(database, copy)
        for each in database, copy:
            with each.reading() as db:
                for text in texts:
                    matches = selection.Selection(search=text).conditions()
                    query = select(board.c.component).where(*matches)
                    paged = query.where(names.rows_with(db, text, 1000))
                    assert set(db.execute(paged)) == set(db.execute(query))


def test_every_letter_folds_as_its_other_cases_do():
    letters = [x for x in map(chr, range(sys.maxunicode + 1)) if x.lower() != x.upper()]
    for case in str.lower, str.upper, str.title:
        assert [x for x in letters if names.fold(case(x)) != names.fold(x)] == []


@on_sqlite
def test_a_search_works_where_sqlite_may_have_no_json(api, monkeypatch):
    monkeypatch.setattr(lists, "SQLITE_WITH_JSON", (99,))
    add(api, "b", asset="Alpha")
    add(api, "c")
    assert ids(api, search="a", sort="component") == ["a", "b"]


@on_postgresql
def test_names_that_are_added_at_once_are_all_kept(database):
    def enter(number):
        with database.writing() as db:
            names.add(db, [f"c{number}"], [])

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(enter, range(60)))
    with database.reading() as db:
        kept = "\n".join(db.scalars(select(name_pages.c.names))).split()
    assert sorted(kept) == sorted(f"c{number}" for number in range(60))
