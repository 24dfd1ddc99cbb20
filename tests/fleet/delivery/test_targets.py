"""What each kind of target is sent, and what `striation notify` says of it."""

import base64
import shutil
import ssl
import subprocess

import pytest
from standardwebhooks import Webhook

from benchmarks.listener import Listener
from benchmarks.server import free_port
from striation.fleet.delivery import targets, webhooks
from striation.fleet.delivery.messages import Message
from tests.support import command

HOOK = "k3x9f7w1q5b8n2m4c6z0r7t1yd"
# They are only parsed. Nothing is sent to them.
PASTED = {
    "https://hooks.slack.com/services/T0000/B0000/token": "Slack",
    "https://hooks.slack-gov.com/services/T0000/B0000/token": "Slack",
    "https://discord.com/api/webhooks/123/token/slack": "Slack",
    "https://DISCORD.com/api/v10/webhooks/123/token/?thread_id=4": "Discord",
    "https://ptb.discordapp.com/api/webhooks/123/token": "Discord",
    "https://prod-1.westus.logic.azure.com:443/workflows/1/triggers/manual/paths/invoke?sig=token": "Teams",  # noqa: E501
    "https://a.b.environment.api.powerplatform.com/powerautomate/automations/direct/workflows/1/triggers/manual/paths/invoke": "Teams",  # noqa: E501
    "https://example.webhook.office.com/webhookb2/1@2/IncomingWebhook/token/3": "Teams",
    "https://chat.googleapis.com/v1/spaces/A/messages?key=k&token=token": "Google Chat",
    f"https://chat.example.com/team/hooks/{HOOK}": "Mattermost",
    "https://mattermost.example.com/hooks/token": "Mattermost",
    f"https://ops.example.com/hooks/{HOOK}#json": "https",
    "https://ops.example.com/hooks/cracks": "https",
    "https://hooks.slack.com.example.com/services/token": "https",
}


def test_a_pasted_url_is_known_for_what_it_is():
    found = targets.parse(list(PASTED), None)
    assert [each.name for each in found] == [
        f"target {number} ({kind})" for number, kind in enumerate(PASTED.values(), 1)
    ]
    assert [each.reaches_a_person for each in found] == [x != "https" for x in PASTED.values()]


def sent(listener, url, text="The crack is 5 mm.\nInspect it."):
    (target,) = targets.parse([url], None)
    target.post(Message("id", "Striation: <!channel> & co", text, {"type": "alarm.raised"}))
    return listener.heard[-1].json


def test_each_chat_gets_the_body_that_it_takes(listener):
    whole = "Striation: <!channel> & co\nThe crack is 5 mm.\nInspect it."
    assert sent(listener, listener.url.replace("hook/token", f"hooks/{HOOK}")) == {"text": whole}
    assert sent(listener, f"{listener.url}#slack")["text"].startswith(
        "Striation: &lt;!channel&gt; &amp; co\n"
    )
    assert sent(listener, f"{listener.url}#discord")["content"] == whole
    assert len(sent(listener, f"{listener.url}#discord", "long " * 999)["content"]) == 2000
    teams = sent(listener, f"{listener.url}#teams")
    (card,) = teams["attachments"]
    assert (teams["type"], card["content"]["type"]) == ("message", "AdaptiveCard")
    assert card["contentType"] == "application/vnd.microsoft.card.adaptive"
    assert [block["text"] for block in card["content"]["body"]] == whole.splitlines()
    assert "#" not in listener.heard[-1].path


def test_notify_sends_a_signed_test_and_says_what_happened(listener, mail, monkeypatch):
    secret = "whsec_" + base64.b64encode(bytes(24)).decode()
    monkeypatch.setenv("STRIATION_NOTIFY", f"{listener.url} {mail.url}&to=one@example.com")
    taken = command("notify", "--notify-secret", secret)
    assert (taken.exit_code, taken.output.count("Taken."), mail.mailed) == (
        0,
        2,
        ["one@example.com"],
    )
    assert (
        Webhook(secret).verify(listener.heard[0].body, listener.heard[0].headers)["type"] == "test"
    )

    listener.answer, closed = lambda _: 404, f"127.0.0.1:{free_port()}/token"
    refused = command("notify", listener.url, f"http://{closed}", f"json://{closed}")
    assert refused.exit_code == 1
    assert refused.output.splitlines() == [
        "target 1 (http): Not delivered. It answered with status 404.",
        "target 2 (http): Not delivered. Nothing answers at its address.",
        "target 3 (json): Not delivered. Nothing answers at its address.",
    ]


def test_the_timeout_is_for_the_whole_reply(listener, monkeypatch):
    monkeypatch.setattr(webhooks, "TIMEOUT_S", 0.5)
    listener.reply_headers, listener.drip_s = {f"X-{n}": "drip" for n in range(40)}, 0.05
    assert "did not answer within" in command("notify", listener.url).output


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
@pytest.mark.parametrize("scheme", ["https", "jsons"])
def test_a_certificate_is_trusted_by_ssl_cert_file_or_else_named(scheme, tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    subprocess.run(
        [
            *("openssl", "req", "-x509", "-nodes", "-subj", "/CN=test"),
            *("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1"),
            *("-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate),
        ],
        check=True,
        capture_output=True,
    )
    (tls := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)).load_cert_chain(certificate, key)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", "")  # so that it is put back
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    with Listener(tls) as listener:
        url = listener.url.replace("https", scheme)
        assert "Its certificate is not trusted" in command("notify", url).output
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert (command("notify", url).exit_code, len(listener.heard)) == (0, 1)
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "absent.pem"))
        assert "SSL_CERT_FILE: it must name a file" in command("notify", url).output


@pytest.mark.parametrize(
    "options",
    [
        ["--notify", "http:///token"],
        ["--notify", "nothing://token"],
        ["--notify", "token"],
        ["--notify", "http://127.0.0.1:99999/token"],
        ["--notify", "http://127.0.0.1/token#team"],
        ["--notify", "mailto://127.0.0.1?from=token@example.com&to=a@example.com,b@@example.com"],
        ["--notify-secret", "whsec_é token"],
        ["--notify-secret", "whsec_token" + "A" * 26],  # 23 bytes
    ],
)
def test_a_bad_target_stops_the_start_and_is_not_quoted(options, tmp_path, monkeypatch):
    monkeypatch.setattr("uvicorn.run", lambda *_, **__: None)  # or a failure would serve for ever
    result = command("serve", "--database", tmp_path / "new.db", *options)
    assert (result.exit_code, "notify" in result.output, "token" in result.output) == (
        1,
        True,
        False,
    )
    assert not list(tmp_path.iterdir())
