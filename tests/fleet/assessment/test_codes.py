"""The one list of warning codes."""

from striation.documents import Code, Notice
from striation.documents.codes import Effect
from tests.support import on_sqlite


def test_a_code_has_an_action_if_and_only_if_it_has_an_effect():
    assert {code for code in Code if code.action} == {x for x in Code if x.effect != Effect.NONE}


@on_sqlite
def test_openapi_lists_the_codes_and_allows_for_later_ones(empty):
    code = empty.app.openapi()["components"]["schemas"]["Notice"]["properties"]["code"]
    assert code["anyOf"] == [{"type": "string", "enum": list(Code)}, {"type": "string"}]
    later = Notice.model_validate_json('{"code": "of_a_later_release", "detail": "?"}')
    assert (later.code, later.effect) == ("of_a_later_release", Effect.NONE)
    assert "of_a_later_release" in later.model_dump_json()
