"""An installed Capstock, and the example clients built against it."""

import gzip
import json
import os
import shlex
import subprocess
import sys

import pytest
from conftest import BUILD, ask, running_engine


def output(*words, **environment):
    return subprocess.run(list(map(str, words)), env={**os.environ, **environment}, check=True,
                          stdout=subprocess.PIPE, text=True, timeout=200).stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    output("cmake", "--install", BUILD, "--prefix", folder)
    return folder


def test_the_installed_demo_runs(prefix):
    printed = output(prefix / "share/capstock/examples/demo.sh",
                     PATH=f"{prefix}/bin:{os.environ['PATH']}")
    assert "PUMP-100, version 1" in printed


def test_every_client_gives_the_command_s_answer(prefix, store, tmp_path, generated):
    clients, policy = prefix / "share/capstock/examples/clients", tmp_path / "pump.policy"
    capstock, stocks = prefix / "bin/capstock", [20, 200]
    output(capstock, "export", "PUMP-100", "--store", store, "--out", policy)
    words = output(capstock, "decide", "--store", store, "--policy", "PUMP-100",
                   "--serviceable", stocks[0], "--returned", stocks[1]).split()
    want = f"manufacture {words[4]}, remanufacture {words[7]}\n"

    output("cmake", "-S", clients, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    output("cmake", "--build", tmp_path)
    assert output(tmp_path / "decide", policy, *stocks) == want
    assert output(tmp_path / "decide_from_store", store, "PUMP-100", *stocks) == want

    request = {"date": "2026-01-08", "missing_as_zero": True, "explain": True, "periods": 4,
               "stock": [{"item": "PUMP-100", "on_hand": 45, "cores": 10}]}
    with running_engine(store, "--http", "127.0.0.1:0") as engine:
        assert ask(engine.http, "/v1/plan", request) == (
            200, output(tmp_path / "plan_json", store, json.dumps(request)))

    [library] = prefix.rglob("libcapstock.so.0")
    flags = output("pkg-config", "--cflags", "--libs", "capstock",
                   PKG_CONFIG_PATH=f"{library.parent}/pkgconfig")
    output("cc", "-std=c99", clients / "decide.c", *shlex.split(flags), "-o", tmp_path / "plain")
    found = {"LD_LIBRARY_PATH": str(library.parent)}
    assert output(tmp_path / "plain", policy, *stocks, **found) == want
    assert output(sys.executable, clients / "decide_ctypes.py", policy, *stocks, **found) == want
    with running_engine(store) as engine:
        assert output(sys.executable, clients / "decide_grpc.py", engine.address, "PUMP-100",
                      *stocks, PYTHONPATH=sys.path[0]) == want

    policy.write_bytes(policy.read_bytes()[:-1])
    refused = subprocess.run([tmp_path / "decide", policy, "1", "1"], capture_output=True)
    assert refused.returncode == 1 and b"damaged" in refused.stderr


def test_the_library_is_light_and_the_engine_has_no_solver(prefix):
    [library] = prefix.rglob("libcapstock.so.0")
    linked = " ".join(line.split()[0] for line in output("ldd", library).lower().splitlines())
    assert not any(name in linked for name in ["grpc", "protobuf", "sqlite", "cbc", "tbb"])
    exported = [line.split()[-1] for line in output("nm", "-D", "--defined-only", library)
                .splitlines()]
    assert exported and all(name.startswith("capstock_") for name in exported)
    assert "Cbc" not in output("ldd", prefix / "bin/capstockd")


def test_man_pages_and_completion_come_from_the_help(prefix):
    for name, flag in [("capstockd", "--token-file"), ("capstock-policies-rollback", "--night")]:
        source = gzip.decompress((prefix / f"share/man/man1/{name}.1.gz").read_bytes())
        done = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou"], input=source,
                              capture_output=True, check=True)
        assert flag.encode() in done.stdout and not done.stderr

    def complete(line):
        return output("bash", "-c", f". {prefix}/share/bash-completion/completions/capstock; "
                      f"COMP_WORDS=({line}); COMP_CWORD={line.count(' ')}; _capstock; "
                      'echo "${COMPREPLY[@]}"', PATH=f"{prefix}/bin:{os.environ['PATH']}").split()

    assert complete("capstock pl") == ["plan"]
    assert complete("capstock policies rollback X --ni") == ["--night"]
