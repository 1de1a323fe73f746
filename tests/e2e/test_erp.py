"""How `capstock erp` treats credentials, networks and files, against a stand-in for Tryton."""

import json
import ssl
import threading

import pytest
from conftest import capstock, free_port, web_server

PASSWORD = "s3cret pass"
HEADER = "item,date,manufacture,remanufacture,version,error\n"


def pull(url, folder, *flags, expect, password=PASSWORD):
    done = capstock("erp", "pull", "--url", url, "--user", "planner", "--out", folder, *flags,
                    env={"CAPSTOCK_ERP_PASSWORD": password}, expect=expect)
    assert PASSWORD not in done.stdout + done.stderr
    return done.stderr


class Script:
    """Gives its replies in turn, then the last again and again, and keeps the calls."""

    def __init__(self, *replies):
        self.replies, self.calls = replies, []

    def __call__(self, call, _headers):
        self.calls.append(call)
        return self.replies[min(len(self.calls), len(self.replies)) - 1]


def result(value):
    return 200, json.dumps({"id": 1, "result": value})


def test_a_read_is_tried_again_but_a_wrong_password_is_not(tmp_path):
    script = Script((503, ""), None, (401, ""))
    with web_server(script) as port:
        assert "password is wrong" in pull(f"http://127.0.0.1:{port}/erp", tmp_path, expect=1)
    assert [call["params"] for call in script.calls] == [["planner", {"password": PASSWORD}]] * 3


def test_the_password_file_is_read_as_an_editor_saves_it(tmp_path):
    (tmp_path / "password").write_bytes(b"\xef\xbb\xbf" + PASSWORD.encode() + b"\r\n")
    script = Script((401, ""))
    with web_server(script) as port:
        pull(f"http://127.0.0.1:{port}/erp", tmp_path, "--password-file", tmp_path / "password",
             password="other", expect=1)
    assert script.calls[0]["params"][1] == {"password": PASSWORD}


@pytest.mark.parametrize("replies, message", [
    ([(200, json.dumps({"error": [f"no {PASSWORD}", "traceback"]}))], "refused common.db.login"),
    ([(200, "<html>")], "not Tryton's"),
    ([(200, '{"result": ' + "[" * 100_000 + "]" * 100_000 + "}")], "not Tryton's"),
    ([(302, "")], "HTTP 302"),
    ([result("text")], "not as that of Tryton"),
    ([result([1, "key"]), result({})], "has no company"),
], ids=range(6))
def test_an_odd_answer_is_an_error_that_keeps_the_password(tmp_path, replies, message):
    with web_server(Script(*replies)) as port:
        expect = 2 if "company" in message else 1
        assert message in pull(f"http://127.0.0.1:{port}/erp", tmp_path, expect=expect)
    assert list(tmp_path.iterdir()) == []


def test_a_server_that_is_silent_or_absent_is_given_up_on(tmp_path):
    over = threading.Event()
    with web_server(lambda *_: over.wait(60) and None) as port:
        complaint = pull(f"http://127.0.0.1:{port}/erp", tmp_path, "--timeout", 0.05, expect=1)
        over.set()
    assert "raise --timeout" in complaint
    assert "cannot connect" in pull(f"http://127.0.0.1:{free_port()}/erp", tmp_path, expect=1)


def test_the_password_goes_only_to_a_verified_server(tmp_path, keys):
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(keys / "server.pem", keys / "server.key")
    script = Script((401, ""))
    with web_server(script, tls) as port:
        for host, flags in [("127.0.0.1", []), ("127.0.0.1", ["--tls-ca", keys / "stranger.pem"]),
                            ("127.0.0.1", ["--insecure"]),
                            ("localhost", ["--tls-ca", keys / "ca.pem"])]:
            assert "not trusted" in pull(f"https://{host}:{port}/erp", tmp_path, *flags, expect=1)
        assert script.calls == []
        assert "password is wrong" in pull(f"https://127.0.0.1:{port}/erp", tmp_path, "--tls-ca",
                                           keys / "ca.pem", expect=1)


@pytest.mark.parametrize("url, message", [
    ("http://0.0.0.0:{port}/erp", "use https, or add --insecure"),
    (f"http://planner:{PASSWORD}@127.0.0.1:{{port}}/erp", "leave the user and the password out"),
    ("http://127.0.0.1:{port}", "want https://HOST:PORT/DATABASE"),
    ("127.0.0.1:{port}/erp", "want https://HOST:PORT/DATABASE"),
])
def test_a_wrong_url_is_refused_before_anything_is_sent(tmp_path, url, message):
    script = Script((401, ""))
    with web_server(script) as port:
        assert message in pull(url.format(port=port), tmp_path, expect=2)
    assert script.calls == []


@pytest.mark.parametrize("text, message", [
    ("item,serviceable\nA,1\n", "a column for manufacture or for remanufacture or for version"),
    ("item,manufacture,remanufacture,version\nA,1,0,1\n", "with --date"),
    (HEADER + "A,2026-01-05,1,0,1,\nA,2026-01-05,2,0,1,\n", ':3: "A" is also on line 2'),
    (HEADER + "A,2026-01-05,1,0,1,\nB,2026-01-12,2,0,1,\n", ":3: date: want 2026-01-05"),
    (HEADER + "A,2026-01-05,-1,0,1,\n", ":2: manufacture: want a number from 0"),
    (HEADER + "A,2026-01-05,,3,1,\n", ":2: manufacture: want a number from 0"),
    (HEADER + "A,2026-01-06,1,0,1,\n", "does not start a week; give 2026-01-05"),
    (HEADER + "A,2098-01-06,1,0,1,\n", "more than a week from today"),
    (HEADER, "no decisions"),
])
def test_a_faulty_file_of_decisions_pushes_nothing(tmp_path, text, message):
    (tmp_path / "decisions.csv").write_text(text)
    script = Script((401, ""))
    with web_server(script) as port:
        done = capstock("erp", "push", tmp_path / "decisions.csv", "--apply", "--user", "planner",
                        "--url", f"http://127.0.0.1:{port}/erp",
                        env={"CAPSTOCK_ERP_PASSWORD": PASSWORD}, expect=2)
    assert message in done.stderr and script.calls == []
