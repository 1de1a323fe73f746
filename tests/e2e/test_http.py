"""The engine over HTTP."""

import json
import socket
import subprocess

import grpc
import pytest
from conftest import CAPSTOCKD, ask, capstock_json, running_engine

REQUEST = {"policy": "aluminium",
           "state": {"serviceable": 30, "returned": 2, "allowances": 1, "last_emissions": 2}}
FLAGS = ["--serviceable", 30, "--returned", 2, "--allowances", 1, "--last-emissions", 2]


@pytest.fixture(scope="module")
def engine(store):
    with running_engine(store, "--http", "127.0.0.1:0") as running:
        yield running


def opened(address):
    host, port = address.split(":")
    return socket.create_connection((host, int(port)), timeout=60)


def test_it_answers_as_the_command_does(engine, store):
    answer = capstock_json("decide", "--store", store, "--policy", "aluminium", *FLAGS)
    form = {"Content-Type": "application/x-www-form-urlencoded"}  # As `curl -d` sends it.
    assert json.loads(ask(engine.http, "/v1/decide", REQUEST, form)[1]) == answer
    batch = {"requests": [REQUEST] * 200 + [{"policy": "none"}]}
    rows = json.loads(ask(engine.http, "/v1/batch", batch, form)[1])["rows"]
    assert rows[0]["decision"] == answer and rows[-1]["code"] == 5
    assert (json.loads(ask(engine.http, "/v1/policies")[1])
            == capstock_json("policies", "list", "--store", store))
    assert ask(engine.http, "/healthz")[0] == ask(engine.http, "/readyz")[0] == 200


@pytest.mark.parametrize("path, body, status, message", [
    ("/v1/decide", {"policy": "none"}, 404, "no policy"),
    ("/v1/decide", {"policy": "aluminium"}, 400, "needs this input"),
    ("/v1/decide", {**REQUEST, "strict": True}, 400, "beyond the grid"),
    ("/v1/decide", {"policy": "SEAL-KIT", "state": {"servicable": 1}}, 400, "servicable"),
    ("/v1/decide", "not json", 400, "not a valid request"),
    ("/v1/decide", "[" * 1_000_000, 400, "nests"),
    ("/v1/batch", '{"requests": [' + "{}," * 1_000_000 + "{}]}", 400, "at most 100000"),
    ("/v1/batch", " " * (17 << 20), 413, "16 MiB"),
    ("/v1/batch", iter([b" " * (1 << 20)] * 17), 413, "16 MiB"),
    ("/v1/other", None, 404, "the routes are"),
], ids=range(10))
def test_what_is_wrong_is_refused_by_name(engine, path, body, status, message):
    got, text = ask(engine.http, path, body)
    assert got == status and message in json.loads(text)["message"]


def test_a_header_without_end_is_cut_off(engine):
    with opened(engine.http) as connection:
        connection.sendall(b"GET /healthz HTTP/1.1\r\nX: " + b"a" * 100_000)
        assert connection.recv(100).startswith(b"HTTP/1.1 400")


def test_grpc_refuses_oversized_and_deeply_nested_messages(engine):
    with grpc.insecure_channel(engine.address) as channel:
        for method in ["Decide", "BatchDecide"]:
            call = channel.unary_unary(f"/capstock.v1.DecisionService/{method}")
            for message in [b"\0" * (17 << 20), b"\x7b" * 100_000]:
                with pytest.raises(grpc.RpcError) as error:
                    call(message, timeout=60)
                assert error.value.code().name in ["RESOURCE_EXHAUSTED", "INVALID_ARGUMENT",
                                                   "INTERNAL"]


def test_metrics_count_both_protocols(store):
    with running_engine(store, "--http", "127.0.0.1:0") as fresh:
        ask(fresh.http, "/v1/decide", REQUEST)
        ask(fresh.http, "/v1/decide", {"policy": "none"})
        capstock_json("decide", "--server", fresh.address, "--policy", "aluminium", *FLAGS)
        lines = ask(fresh.http, "/metrics")[1].splitlines()
    metrics = {name: float(value) for name, value
               in (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))}
    assert metrics['capstock_calls_total{rpc="Decide"}'] == 2
    assert metrics['capstock_call_seconds_count{rpc="BatchDecide"}'] == 1
    assert metrics['capstock_errors_total{code="NOT_FOUND",rpc="Decide"}'] == 1
    assert metrics["capstock_clamped_inputs_total"] == 2
    assert metrics['capstock_policy_age_seconds{of="oldest"}'] >= 0


def test_a_request_under_way_is_answered_after_sigterm(store):
    body = json.dumps(REQUEST).encode()
    with running_engine(store, "--http", "127.0.0.1:0") as fresh, opened(fresh.http) as connection:
        connection.sendall(b"POST /v1/decide HTTP/1.1\r\nExpect: 100-continue\r\n"
                           b"Content-Length: %d\r\n\r\n" % len(body))
        answer = connection.makefile("rb")
        assert b"100" in answer.readline()
        fresh.terminate()
        connection.sendall(body)
        assert b'"policy":"aluminium"' in answer.read()


def test_a_port_in_use_is_an_error(engine, store):
    done = subprocess.run([CAPSTOCKD, "--store", store, "--listen", "127.0.0.1:0",
                           "--http", engine.http], capture_output=True, text=True, timeout=60)
    assert done.returncode == 1 and f"cannot listen on {engine.http}" in done.stderr
