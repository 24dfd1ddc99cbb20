"""The docs' examples run, their links lead somewhere, and their promises have tests."""

import json
import re
import shlex
import shutil
import subprocess
from datetime import date
from importlib import import_module

import pytest

from benchmarks.server import Server
from benchmarks.tables import MARKED, PAGES, ROOT
from striation import Model
from striation.documents import validated
from striation.mechanics.laws import Law
from tests.support import command

URL = "http://127.0.0.1:8000"
BLOCK = re.compile(r"```(\w*)\n(.*?)```", re.DOTALL)
DATE = re.compile(r"\d{4}-\d\d-\d\d")
# Blocks of these kinds install something, serve for ever, or are no code.
NOT_RUN = ("console", "text")
# These are run on a server with the simulated fleet. The README's reply needs it untouched.
SERVED = ["README.md", *(f"docs/guides/{x}.md" for x in ("gateway", "planning", "modelling"))]


def name_of(page):
    return str(page.relative_to(ROOT))


def blocks(page):
    return [each for each in BLOCK.findall((ROOT / page).read_text()) if each[0] not in NOT_RUN]


def commands_in(block):
    """A command goes on to the next line after a backslash, or within quotes."""
    pending = ""
    for line in block.replace("\\\n", "").splitlines(keepends=True):
        pending += line
        if pending.count("'") % 2 == 0:
            yield shlex.split(pending, comments=True)
            pending = ""


def assert_abridges(shown, reply):
    """Every field and item that is shown is in the reply. A text may end in an ellipsis."""
    if isinstance(shown, dict):
        for name, value in shown.items():
            assert_abridges(value, reply[name])
    elif isinstance(shown, list):
        assert len(shown) <= len(reply)
        assert bool(shown) == bool(reply)
        for each, item in zip(shown, reply, strict=False):
            assert_abridges(each, item)
    elif isinstance(shown, str) and DATE.fullmatch(shown):  # the simulated fleet's follow today's
        assert DATE.fullmatch(reply)
    elif isinstance(shown, str) and shown.endswith("…"):
        assert reply.startswith(shown.removesuffix("…"))
    elif isinstance(shown, bool | str | None):
        assert reply == shown
    else:
        assert reply == pytest.approx(shown, rel=0.01)


def run(page, url=URL):
    """In order. A `json` block shows the reply to the command before it. Gives Python's names."""
    printed, names = "", {}
    for language, block in blocks(page):
        code = block.replace(URL, url).replace(
            "due_before=2028", f"due_before={date.today().year + 2}"
        )
        if language == "json":
            assert_abridges(json.loads(code), json.loads(printed))
        elif language == "python":
            exec(code, names)
        else:
            printed = [run_one(words) for words in commands_in(code)][-1]
    return names


def run_one(words):
    if words[0] == "striation":
        result = command(*words[1:])
        assert result.exit_code == 0, result.output
        return result.stdout
    assert words[0] == "curl"
    flags = ["--fail-with-body", "--noproxy", "*"]
    result = subprocess.run([*words, *flags], capture_output=True, text=True, check=False)
    assert result.returncode == 0, (words, result.stdout)
    return result.stdout


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_readme_and_the_guides_get_the_replies_that_they_show(folder, monkeypatch):
    with Server(folder, "--demo") as server:
        monkeypatch.setenv("STRIATION_URL", server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        for page in SERVED:
            run(page, server.url)
        served = server.http.get("/v1/components/panel-9").json()
    assert served["measurements"] == 9
    offline = command(
        "track", "examples/inspections.csv", "--model=model.json", "--sd-mm=0.1", "--json"
    )
    life = json.loads(offline.stdout)[-1]["rul_cycles"]
    assert served["rul_cycles"]["p50"] == pytest.approx(life["p50"], rel=0.02)
    report = (folder / "backtest.html").read_text()
    assert re.findall(r'(?:src|href)="(.{5})', report) == ["data:"] * 3


def test_the_guide_to_operations_restores_its_keys(folder):
    run("docs/guides/operations.md")
    assert "gateway-7" in command("keys", "list", "--database", "restored.db").stdout


def test_the_python_page_runs(folder):
    names = run("docs/reference/python.md")
    assert names["estimate"].cycle == 80_000
    assert names["result"].scores["ukf"].error < 0.15


def test_the_documents_that_are_shown_are_sound():
    [(_, table)] = blocks("docs/reference/laws.md")
    assert validated(Law, json.loads(table)).kind == "table"
    preview = next(commands_in(blocks("docs/guides/modelling.md")[0][1]))[-1]
    stored = json.loads((ROOT / "examples/loaded-hole.json").read_text()) | {"description": None}
    assert Model(**json.loads(preview)["model"]) == Model(**stored)


def test_no_other_page_has_an_example():
    tested = {*SERVED, "docs/guides/operations.md"}
    tested |= {"docs/reference/python.md", "docs/reference/laws.md"}
    assert {name_of(page) for page in PAGES if blocks(page)} == tested


def test_the_reference_is_what_the_code_says():
    written = [x for page in PAGES for x in MARKED.finditer(page.read_text())]
    from_the_code = [x for x in written if x["module"] in ("reference", "priors")]
    assert len(from_the_code) > 20
    for each in from_the_code:
        fresh = getattr(import_module(f"benchmarks.{each['module']}"), each["function"])()
        assert each["text"] == f"{fresh}\n", "run `make docs`"
    assert all(each["text"] for each in written)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_every_link_leads_somewhere_and_every_page_is_linked_to():
    reached = set()
    for page in PAGES:
        for link in re.findall(r"\]\((?!https?:)(.*?)\)", page.read_text()):
            path, _, anchor = link.partition("#")
            target = (page.parent / path).resolve() if path else page
            assert target.exists(), (name_of(page), link)
            assert not anchor or anchor in anchors(target), (name_of(page), link)
            reached.add(target)
    assert {*PAGES[1:], *ROOT.glob("docs/plots/*")} <= reached


def test_every_file_that_the_docs_name_exists():
    homes = ROOT, ROOT / "service/striation", ROOT / "examples"
    text = "".join(page.read_text() for page in PAGES)
    named = set(re.findall(r"(?<![\w/.-])[\w-]+/[\w/-]+\.(?:py|js|json|csv|xlsx|toml|bin)\b", text))
    assert len(named) > 20
    assert [each for each in named if not any((home / each).exists() for home in homes)] == []


def test_each_promise_names_a_test_that_exists():
    sources = "".join(each.read_text() for each in ROOT.glob("tests/**/test_*.py"))
    text = "".join(page.read_text() for page in PAGES)
    promised = set(re.findall(r"<!--(test_\w+)-->", text))
    assert len(promised) > 50
    assert promised - set(re.findall(r"^def (test_\w+)", sources, re.MULTILINE)) == set()
    # At the start of a line, such a comment would end its paragraph.
    assert not re.search(r"^ *<!--test_", text, re.MULTILINE)
