"""Plans from an ERP's own rows:  plan_rows.py ADDRESS DAY STOCK RECEIPTS CUSTOMER_ORDERS

ADDRESS is HOST:PORT for gRPC, or http://HOST:PORT. The three files are CSV, with the headers of
those in examples/plant. For gRPC, first make the stubs as decide_grpc.py says.
"""

import csv
import json
import sys
import urllib.request
from typing import Any

Json = dict[str, Any]


def rows(path: str) -> list[dict[str, str]]:
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def open_orders(path: str) -> list[Json]:
    return [{"item": row["Part No"], "quantity": float(row["Open Qty"]), "date": row["Due Date"],
             "start_date": row.get("Start Date", ""), "process": row.get("Process", "")}
            for row in rows(path)]


def over_http(address: str, request: Json) -> Any:
    with urllib.request.urlopen(f"{address}/v1/plan", json.dumps(request).encode(), 60) as answer:
        return json.load(answer)


def over_grpc(address: str, request: Json) -> Any:
    import grpc
    from capstock.v1 import service_pb2, service_pb2_grpc
    from google.protobuf.json_format import MessageToDict  # type: ignore[import]

    # A large plant's answer passes the 4 MiB that a channel accepts by default.
    with grpc.insecure_channel(address, [("grpc.max_receive_message_length", -1)]) as channel:
        engine = service_pb2_grpc.DecisionServiceStub(channel)
        return MessageToDict(engine.Plan(service_pb2.PlanRequest(**request), timeout=60))


def main(address: str, day: str, stock: str, receipts: str, customer_orders: str) -> None:
    request = {
        "date": day, "explain": True, "status_for_each": True,
        "stock": [{"item": row["item"], "on_hand": float(row["serviceable"]),
                   "cores": float(row["returned"] or 0)} for row in rows(stock)],
        "receipts": open_orders(receipts), "customer_orders": open_orders(customer_orders)}
    ask = over_http if address.startswith("http") else over_grpc
    for order in ask(address, request)["orders"]:
        print(order["policy"], order.get("message") or
              f"{order['manufacture']:g} {order['remanufacture']:g} {order['reason']}")


if __name__ == "__main__":
    main(*sys.argv[1:])
