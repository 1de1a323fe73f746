"""Asks a running engine:  decide_grpc.py HOST:PORT POLICY SERVICEABLE RETURNED

First make the stubs from the protos, which are installed in share/capstock/proto:

    protoc -I PROTO --python_out=. --grpc_out=. \\
        --plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin PROTO/capstock/v1/*.proto
"""

import sys

import grpc
from capstock.v1 import service_pb2, service_pb2_grpc


def main(address: str, policy: str, serviceable: str, returned: str) -> None:
    state = service_pb2.State(serviceable=float(serviceable), returned=float(returned))
    # The answer to a large batch passes the 4 MiB that a channel accepts by default.
    with grpc.insecure_channel(address, [("grpc.max_receive_message_length", -1)]) as channel:
        engine = service_pb2_grpc.DecisionServiceStub(channel)
        answer = engine.Decide(service_pb2.DecideRequest(policy=policy, state=state), timeout=5)
    print(f"manufacture {answer.manufacture:g}, remanufacture {answer.remanufacture:g}")


if __name__ == "__main__":
    main(*sys.argv[1:])
