"""Runs the built programs as a user would, and talks to them with outside clients."""

import contextlib
import http.client
import http.server
import importlib
import json
import os
import shutil
import re
import socket
import sqlite3
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("CAPSTOCK_BUILD", ROOT / "build"))
BIN = BUILD / "bin"
CAPSTOCKD = os.environ.get("CAPSTOCKD", BIN / "capstockd")
EXAMPLES = ROOT / "examples"
os.environ["no_proxy"] = "127.0.0.1,localhost"
DATA = ROOT / "tests" / "data"


def capstock(*words, expect=0, **options):
    done = subprocess.run([BIN / "capstock", *map(str, words)], capture_output=True, text=True,
                          timeout=300, **options)
    assert done.returncode == expect, done.stderr
    return done


def capstock_json(*words, expect=0):
    return json.loads(capstock(*words, "--json", expect=expect).stdout)


def node(script, *words, **options):
    """Runs one of this folder's scripts among the npm packages, and returns the JSON it prints."""
    source = Path(__file__).with_name(script).read_text()
    done = subprocess.run(["node", "--input-type=module", "-e", source, *map(str, words)],
                          cwd=BUILD / "node", capture_output=True, text=True, timeout=300,
                          **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def number(text):
    """The one with which a cell of a page starts."""
    return float(re.match(r"[-+]?[\d,]+(\.\d+)?", text)[0].replace(",", ""))


def browse(page, script):
    """Runs JavaScript beside a page in Chromium, as browser.mjs says, and returns what it saw."""
    seen = node("browser.mjs", page, input=script)
    assert (seen["errors"], seen["requests"]) == ([], [])
    return seen


@contextlib.contextmanager
def running_engine(store, *flags, listen="127.0.0.1:0", expect=0, **options):
    """Yields the process, with its addresses as `address` and, with --http, `http`."""
    command = [CAPSTOCKD, "--store", store, "--listen", listen, *map(str, flags)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            process.address = process.stdout.readline().split()[-1]
            if "--http" in flags:
                process.http = process.stdout.readline().split()[-1]
            yield process
        finally:
            process.terminate()
    assert process.returncode == expect


def eventually(holds):
    """Waits for something that a server does in its own time."""
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def ask(address, path, body=None, headers=None, tls=None):
    """One HTTP call. Returns the status and the text."""
    connection = (http.client.HTTPSConnection(address, timeout=60, context=tls) if tls
                  else http.client.HTTPConnection(address, timeout=60))
    with contextlib.closing(connection):
        text = json.dumps(body) if isinstance(body, dict) else body
        connection.request("GET" if body is None else "POST", path, text, headers or {})
        response = connection.getresponse()
        return response.status, response.read().decode()


def publish(store, first, count=1):
    """Publishes sets of the policies p0 to p7, which in set n all answer `manufacture: n`."""
    subprocess.run([BUILD / "tests/publisher", store, str(first), str(count)], check=True,
                   stdout=subprocess.DEVNULL)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def daemon(*words, log, **options):
    with log.open("w") as file, subprocess.Popen(list(map(str, words)), stdout=file, stderr=file,
                                                 **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextlib.contextmanager
def web_server(answer, tls=None):
    """Yields a port at which answer(call, headers) gives the status and body for each posted JSON
    call. If it gives None, the connection is dropped."""
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            call = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if reply := answer(call, self.headers):
                self.send_response(reply[0])
                self.end_headers()
                self.wfile.write(reply[1].encode())

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server.server_port
        finally:
            server.shutdown()


def active_bytes(store):
    """Each active policy's bytes, read with SQLite alone."""
    with contextlib.closing(sqlite3.connect(store)) as database:
        return dict(database.execute(
            "SELECT name, compiled FROM active_policy NATURAL JOIN policy_version"))


@pytest.fixture(scope="session")
def keys(tmp_path_factory):
    """An authority, its certificates for the server and a client, and a stranger's own."""
    folder = tmp_path_factory.mktemp("keys")
    for name in ["ca", "server", "client", "stranger"]:
        signed = ["-CA", "ca.pem", "-CAkey", "ca.key"] if name in ["server", "client"] else []
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:P-256", "-nodes", "-subj", f"/CN={name}", "-addext",
                        "subjectAltName=IP:127.0.0.1", "-keyout", f"{name}.key", "-out",
                        f"{name}.pem", *signed], cwd=folder, check=True, capture_output=True)
    (folder / "tokens").write_bytes(b"\xef\xbb\xbf# Planner\r\nfirst-token\r\n\r\nsecond-token\r\n")
    return folder


@pytest.fixture(scope="session")
def pb(generated):
    return generated("capstock.v1.service_pb2")


@pytest.fixture(scope="session")
def connect(generated):
    """Makes a stub of the service for a channel."""
    return generated("capstock.v1.service_pb2_grpc").DecisionServiceStub


@pytest.fixture(scope="session")
def generated(tmp_path_factory):
    """Imports a module that protoc made from our protos, or from gRPC's standard ones."""
    folder = tmp_path_factory.mktemp("generated")
    standard = Path("/usr/share/grpc-proto/grpc")
    includes = [ROOT / "proto", standard / "health/v1", standard / "reflection/v1alpha"]
    subprocess.run(["protoc", *(f"-I{path}" for path in includes), f"--python_out={folder}",
                    f"--grpc_out={folder}",
                    f"--plugin=protoc-gen-grpc={shutil.which('grpc_python_plugin')}",
                    *(file for path in includes for file in path.rglob("*.proto"))], check=True)
    sys.path.insert(0, str(folder))
    return importlib.import_module


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    """The example plant, compiled. Tests only read it."""
    path = tmp_path_factory.mktemp("store") / "plant.db"
    capstock("nightly", EXAMPLES / "plant/plant.yaml", "--store", path)
    return path


@pytest.fixture
def plant(tmp_path):
    """A copy of the example plant's folder, to change."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    return tmp_path / "examples" / "plant"
