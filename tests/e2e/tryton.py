"""A real Tryton on loopback, a client of the tests' own, and a small plant in it.

The server is whichever `trytond` and `trytond-admin` are first on the PATH.
"""

import base64
import contextlib
import datetime
import json
import os
import socket
import subprocess

from conftest import ask, daemon, eventually, free_port

PASSWORD = "quick brown Fox-73!"
MONDAY = datetime.date.today() - datetime.timedelta(days=datetime.date.today().weekday())


def encode(value):
    return {"__class__": "date", "year": value.year, "month": value.month, "day": value.day}


def money(amount):
    return {"__class__": "Decimal", "decimal": str(amount)}


class Session:
    def __init__(self, address):
        self.address, self.context = address, {}
        self.headers = {"Content-Type": "application/json"}
        has_rpc = ask(address, "/erp/rpc/", {"method": "common.db.login", "params": []},
                      self.headers)[0] not in (404, 405)
        self.path = "/erp/rpc/" if has_rpc else "/erp/"
        user, key, *_ = self.post("common.db.login", ["admin", {"password": PASSWORD}])
        token = base64.b64encode(f"admin:{user}:{key}".encode()).decode()
        self.user, self.headers["Authorization"] = user, f"Session {token}"

    def post(self, method, params):
        body = json.dumps({"id": 1, "method": method, "params": params}, default=encode)
        answer = json.loads(ask(self.address, self.path, body, self.headers)[1])
        if answer.get("error", [""])[0] == "UserWarning":  # A user would click "Yes".
            self.create("res.user.warning", user=1, name=answer["error"][1][0])
            return self.post(method, params)
        assert "error" not in answer, answer["error"]
        return answer["result"]

    def call(self, method, *params):
        return self.post(f"model.{method}", [*params, self.context])

    def create(self, model, **values):
        return self.call(f"{model}.create", [values])[0]

    def find(self, model, fields, *domain):
        return self.call(f"{model}.search_read", domain, 0, None, [["id", "ASC"]], fields)


@contextlib.contextmanager
def running_tryton(folder):
    port = free_port()
    (folder / "erp.sqlite").touch()
    (folder / "password").write_text(PASSWORD)
    (folder / "conf").write_text(
        f"[database]\nuri = sqlite://\npath = {folder}\n[web]\nlisten = 127.0.0.1:{port}\n")
    where = ["-c", folder / "conf", "-d", "erp"]
    subprocess.run(["trytond-admin", *where, "-u", "production", "purchase_request",
                    "--activate-dependencies", "--email", "admin@example.com"], check=True,
                   timeout=600, env={**os.environ, "TRYTONPASSFILE": str(folder / "password")})

    def listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with daemon("trytond", *where, log=folder / "log"):
        eventually(listening)
        yield Session(f"127.0.0.1:{port}")


class Works:
    """Twelve weeks of a pump works. `history` is what a pull should find."""

    def __init__(self, erp):
        self.erp, self.history = erp, []
        self.currency = erp.create("currency.currency", name="Euro", code="EUR", symbol="E")
        company = erp.create("company.company", party=erp.create("party.party", name="Works"),
                             currency=self.currency)
        erp.call("res.user.write", [erp.user],
                 {"companies": [["add", [company]]], "company": company})
        erp.context = {"company": company}
        self.uom = "unit" if "unit" in erp.call("stock.move.fields_get", [], 0) else "uom"
        self.places = {one["code"]: one["id"] for one in erp.find("stock.location", ["code"])}
        self.places["RET"] = erp.create("stock.location", name="Returns", code="RET",
                                        type="storage", parent=self.places["STO"])
        self.unit = erp.find("product.uom", [], ["name", "=", "Unit"])[0]["id"]
        self.dozen = erp.create("product.uom", name="Dozen", symbol="dz", factor=12,
                                rate=round(1 / 12, 12), category=erp.find(
                                    "product.uom", ["category"], ["id", "=", self.unit]
                                )[0]["category"])
        self.products = {code: self.add_product(code) for code in
                         ["PUMP", "VALVE", "-A1, \"odd\"", "FULL", "NEW", ""]}
        self.products["STEEL"] = self.add_product("STEEL", producible=False)
        self.add_bill()
        self.add_moves()
        # The user that the manual prescribes.
        groups = [one["id"] for one in erp.find(
            "res.group", [], ["name", "in", ["Production", "Purchase Request"]])]
        erp.create("res.user", name="Capstock", login="capstock", password=PASSWORD,
                   groups=[["add", groups]], companies=[["add", [company]]], company=company)

    def add_product(self, code, producible=True):
        template = self.erp.create("product.template", name=code or "Nameless", type="goods",
                                   default_uom=self.unit, list_price=money(250),
                                   producible=producible, purchasable=True, purchase_uom=self.unit,
                                   products=[])
        return self.erp.create("product.product", template=template, suffix_code=code,
                               cost_price=money(104))

    def add_bill(self):
        def line(code, quantity):
            return [["create", [{"product": self.products[code], self.uom: self.unit,
                                 "quantity": quantity}]]]
        bill = self.erp.create("production.bom", name="Pump", inputs=line("STEEL", 3),
                               outputs=line("PUMP", 1))
        self.erp.create("product.product-production.bom", product=self.products["PUMP"], bom=bill)

    def move(self, code, quantity, source, target, day, unit=None):
        priced = {"unit_price": money(104), "currency": self.currency}
        return {"product": self.products[code], self.uom: unit or self.unit, "quantity": quantity,
                "from_location": self.places[source], "to_location": self.places[target],
                "effective_date": day, **(priced if {source, target} & {"SUP", "CUS"} else {})}

    def add_moves(self):
        done = []
        for week in range(12):
            day = MONDAY - datetime.timedelta(weeks=12 - week)
            for number, code in enumerate(list(self.products)[:4]):
                sold = 4 + (week * 7 + number) % 5
                done += [self.move(code, sold, "SUP", "STO", day),
                         self.move(code, sold, "STO", "CUS", day)]
                self.history.append([code, str(day), str(sold)])
            done.append(self.move("PUMP", 1 + week % 2, "CUS", "RET", day))
            self.history.append(["PUMP", str(day), str(-1 - week % 2)])
        done += [self.move("VALVE", 14, "SUP", "STO", day),
                 self.move("FULL", 60, "SUP", "STO", day),
                 self.move("VALVE", 1, "STO", "CUS", day, self.dozen),
                 self.move("PUMP", 15, "RET", "SUP", day), self.move("FULL", 5, "SUP", "IN", day),
                 self.move("FULL", 2, "STO", "OUT", day)]
        self.history.append(["VALVE", str(day), "12"])
        self.erp.call("stock.move.do", self.erp.call("stock.move.create", done))
        later = {"planned_date": MONDAY + datetime.timedelta(days=16)}
        self.erp.call("stock.move.create", [self.move("FULL", 5, "SUP", "IN", None),
                                            self.move("FULL", 4, "SUP", "IN", None) | later,
                                            self.move("VALVE", 62, "STO", "CUS", None),
                                            # As for a sale that waits for its own production.
                                            self.move("VALVE", 8, "OUT", "CUS", None)
                                            | {"state": "staging"}])
