"""The desk's edits are kept, its figures agree, and each view prints and works by keyboard."""

import csv
import json
import random
import re
import subprocess
import types

import pytest
from bicycles import Bicycles
from conftest import browse, capstock, capstock_json, number
from plants import MONDAY, Plant, Works, month, poisson, told, week, write_table
from remanufacturers import Remanufacturer


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    """Six items on a line that is full, and two bought ones from each of two suppliers."""
    folder = tmp_path_factory.mktemp("full")
    items = {code: {"lost_sale_cost": 14 + 3 * i, "manufacture_setup_cost": 10}
             for i, code in enumerate("ABCDEF")}
    items |= {code: {"supplier": code[:-1] + " Ltd", "manufacture_resource": "Dock",
                     "description": f"Part {code}"} for code in ["Nut1", "Nut2", "Pin1", "Pin2"]}
    plant = Works(folder, items, line={"hours": 230, "overtime_hours": 20, "overtime_cost": 3},
                  currency="EUR")
    settings = json.loads(plant.path.read_text())
    settings["resources"].append({"name": "Dock"})
    plant.path.write_text(json.dumps(settings))
    plant.night()

    def plan(*flags, stock=40, **more):
        return plant.plan(dict.fromkeys(items, stock), *flags, **more)

    page = folder / "orders.html"
    return types.SimpleNamespace(plant=plant, plan=plan, page=page, folder=folder,
                                 listed=plan("--out", page, "--periods", 52))


def printed(desk, script):
    browse(desk.page, f'{script}; await page.pdf({{ path: "{desk.folder}/print.pdf" }});')
    return subprocess.run(["pdftotext", "-layout", desk.folder / "print.pdf", "-"], check=True,
                          text=True, capture_output=True).stdout


def test_an_edit_on_a_full_line_costs_what_it_does_with_set(full):
    edits = [[code, round(share * max(full.listed["by"][code]["manufacture"], 20))]
             for code, share in [("A", 3), ("C", 2), ("D", 0), ("F", 0.5), ("F", 4)]]
    seen = browse(full.page, f"""
        page.on("dialog", (dialog) => dialog.accept());
        seen.rows = [];
        for (const [code, units] of {json.dumps(edits)}) {{
          await page.getByLabel(`Make ${{code}}`).fill(String(units));
          seen.rows.push((await rows()).find((row) => row.Item === code)["Extra cost"]);
          await click("Undo all");
        }}""")
    for (code, units), shown in zip(edits, seen["rows"]):
        own = full.plant.table("own.csv", ["item", "manufacture"], [code, units])
        true = full.plan("--set", own)["totals"]["cost_of_changes"]
        assert true > 0
        assert number(shown) == pytest.approx(true, rel=0.2)
        more = units > full.listed["by"][code]["manufacture"]
        assert ("Line A lacks" in shown) == more


def test_the_loads_stay_in_view_and_the_lines_follow_an_edit_with_its_overtime(full):
    line = next(one for one in full.listed["resources"] if one["name"] == "Line A")
    assert line["overtime"][0] > 15
    seen = browse(full.page, f"""
        await page.setViewportSize({{ width: 1300, height: 400 }});
        await page.getByLabel("Make F").fill("{full.listed['by']['F']['manufacture'] - 10:g}");
        await page.evaluate(() => scrollTo(0, 150));
        seen.top = (await page.locator(".pinned").boundingBox()).y;
        await click("Lines");
        Object.assign(seen, {{ rows: await rows(), lead: await text(".lead") }});""")
    first = {row[""]: row["01-05"] for row in seen["rows"]}
    assert float(first["Overtime"]) == pytest.approx(line["overtime"][0] - 10, abs=0.5)
    assert seen["top"] == 0
    assert re.match(r"Line A is the line that holds .* worth [\d.]+ EUR", seen["lead"])


def test_a_second_tab_and_a_later_page_keep_the_edits(full):
    later = full.folder / "later.html"
    full.plan("--out", later, stock=10)
    seen = browse(full.page, f"""
        const other = await page.context().newPage();
        await other.goto(address);
        await page.getByLabel("Make A").fill("11");
        await page.getByLabel("Approve A").check();
        await other.getByLabel("Make B").fill("22");
        await other.getByLabel("Approve Nut1").check();
        await page.getByText("2 approved").waitFor();
        await page.goto("{later.as_uri()}");
        seen.rows = Object.fromEntries((await rows()).map((row) => [row.Item, row["Make or buy"]]));
        seen.approved = [await page.getByLabel("Approve A").isChecked(),
                         await page.getByLabel("Approve Nut1").isChecked()];
        seen.said = await text("main");""")
    assert (seen["rows"]["A"], seen["rows"]["B"], seen["approved"]) == ("11", "22", [True, False])
    assert re.search("earlier page .* advice has changed since for .*Nut1", seen["said"])


def test_no_edit_is_made_by_accident_and_a_change_ends_an_approval(full):
    seen = browse(full.page, """
        const box = page.getByLabel("Make F");
        await page.getByLabel("Approve F").check();
        const state = async () => [await box.inputValue(),
                                   await page.getByLabel("Approve F").isChecked()];
        await box.click();
        await page.mouse.wheel(0, 200);
        seen.states = [await state()];
        for (const typed of ["abc", "12x", "12,5", "-3", "1,250"]) {
          await box.selectText();
          await box.pressSequentially(typed);
          await box.blur();
          seen.states.push(await state());
        }""")
    listed = f"{full.listed['by']['F']['manufacture']:g}"
    assert seen["states"] == [[listed, True]] * 5 + [["1250", False]]


def test_last_weeks_own_orders_are_refused(full):
    own = full.plant.table("own.csv", ["item", "date", "manufacture"], ["A", week(-1), 5])
    said = capstock("plan", "--store", full.plant.store, "--stock", full.folder / "stock.csv",
                    "--date", MONDAY, "--set", own, expect=2).stderr
    assert re.search(f"own.csv:2.* are for {week(-1)}, and the list is for the week of", said)


def check_that_the_figures_agree(plan):
    for order in plan["items"]:
        schedule, reason = order["schedule"], order["reason"]
        before = order["on_hand"]
        for t, after in enumerate(schedule["stock"][:13]):
            left = before + schedule["receipts"][t] + schedule["planned_receipts"][t]
            assert max(left - schedule["demand"][t], 0) == pytest.approx(max(after, 0), abs=0.05)
            before = after
        net = order["on_hand"] + order["on_order"] - order["committed"]
        orders = order["manufacture"] + order["remanufacture"] > 0
        if "reorder_point" in order and orders != (net <= order["reorder_point"]):
            assert re.search("reorder point|, so |smallest|It waits|is added|costs more", reason)
        if later := re.search(r"now and ([\d,.]+) later", reason):
            soon = max(schedule["manufacture_lead_time"], schedule["remanufacture_lead_time"]) + 1
            rest = float(later[1].replace(",", "")) * (order["cover_before"] - soon)
            assert soon * order["forecast"] + rest == pytest.approx(net, rel=0.06)
        if risk := re.search(r"running out (within .*? is) (.*?%)", told(plan, order["item"]).get(
                "runs_out", "")):
            assert re.search(f"{risk[1]} (then )?{risk[2]}", reason)
        assert not re.search(r"cost (of )?about [\d,.]+(?![\d,.]*( EUR| (more |less )?in money))",
                             reason)


@pytest.mark.parametrize("seed", range(10))
def test_every_items_figures_agree_at_a_remanufacturer(tmp_path, seed):
    plant = Remanufacturer(seed, bill=seed % 2 == 1, buying=seed % 4 == 3)
    check_that_the_figures_agree(plant.planned_year(tmp_path))


def test_every_items_figures_agree_at_a_retailer_and_the_worst_are_listed(tmp_path):
    draw = random.Random(1)
    rates = {f"R{i}": 2 * 1.09**i for i in range(60)}
    season = [1 + 0.6 * (t % 52 in (0, 51)) for t in range(104)]
    plant = Plant(tmp_path, {code: poisson([rate * one for one in season], i)
                             for i, (code, rate) in enumerate(rates.items())}, others=0).night()
    stock = plant.table("due.csv", ["item", "on hand", "on order"], *(
        [code, round(rate * draw.uniform(0, 3)), draw.choice([0, round(rate)])]
        for code, rate in rates.items()))
    plan = capstock_json("plan", "--store", plant.store, "--stock", stock, "--date", MONDAY)
    check_that_the_figures_agree(plan)
    listed = {one["item"]: one["money"] for one in plan["exceptions"] if one["kind"] == "runs_out"}
    usual = sorted(listed.values())[len(listed) // 2]
    for order in plan["items"]:
        if order["stockout_probability"] >= 0.5 or 10 * order["expected_shortage"] > usual:
            assert listed[order["item"]] == pytest.approx(10 * order["expected_shortage"], abs=0.1)


def test_a_bottleneck_links_to_its_items_which_show_it(tmp_path):
    plant = Works(tmp_path, {code: {} for code in "ABC"}, line={"hours": 30}).night()
    plant.plan(dict.fromkeys("ABC", 40), "--out", tmp_path / "page.html")
    seen = browse(tmp_path / "page.html", """
        await page.getByText("Needs a look").click();
        const links = page.locator("tr", { hasText: "bottleneck" }).locator("a");
        seen.links = await links.allInnerTexts();
        await links.last().click();
        seen.item = await text("dialog");""")
    assert sorted(seen["links"]) == list("ABC") and "bottleneck: Line A is full" in seen["item"]


def test_many_exceptions_of_one_kind_are_folded_and_an_ended_item_is_not_out_of_stock(tmp_path):
    plant = Plant(tmp_path, {"X": [0] * 40 + [30, 25, 26] + [0] * 17}, {"end_date": week(-16)})
    stock = {f"S{i}": 9000 for i in range(30)} | {"X": 0}
    assert told(plant.night().plan(stock, "--out", tmp_path / "page.html")).keys() <= {
        "thin_history"}
    seen = browse(tmp_path / "page.html", """
        await page.getByText("Needs a look").click();
        seen.few = (await rows()).filter((row) => row.Kind === "excess");
        await click("Show them all");
        seen.all = await rows();""")
    assert len(seen["few"]) == 6 and "25 more" in seen["few"][-1]["What"]
    assert len(seen["all"]) == 30


def test_one_suppliers_order_is_downloaded_and_printed_alone_as_edited(full):
    choose = """await click("Purchases");
        await page.getByLabel("Supplier", { exact: true }).selectOption("Nut Ltd");
        await page.getByLabel("Buy Nut1").fill("123456")"""
    browse(full.page, f"""{choose};
        const download = page.waitForEvent("download");
        await click("Download this order");
        await (await download).saveAs("{full.folder}/nuts.csv");""")
    full.plan("--purchase-orders", full.folder / "sent", "--set",
              full.plant.table("own.csv", ["item", "manufacture"], ["Nut1", 123456]))
    sent = next((full.folder / "sent").glob("*nut*.csv"))
    own, true = (list(csv.reader(path.open(encoding="utf-8-sig")))
                 for path in [full.folder / "nuts.csv", sent])
    assert own == true and len(own) == 3
    paper = printed(full, choose)
    assert "Purchase order PO-" in paper and "123,456" in paper and "Part Nut2" in paper
    assert not re.search("Pin|Forecast|On hand", paper)


def test_orders_are_filtered_by_supplier_and_by_line(full):
    seen = browse(full.page, """
        const codes = async () => (await rows()).map((row) => row.Item).sort().join();
        await page.getByLabel("Supplier", { exact: true }).selectOption("Pin Ltd");
        seen.pins = await codes();
        await page.goBack();
        await page.getByLabel("Line", { exact: true }).selectOption("Line A");
        seen.line = await codes();""")
    assert (seen["pins"], seen["line"]) == ("Pin1,Pin2", "A,B,C,D,E,F")


def test_the_past_follows_late_sales_a_corrected_stock_and_a_missed_night(tmp_path):
    def night(sales, stock):
        plant = Plant(tmp_path, {"X": [50] * 30, "Y": [50] * 30}, others=0,
                      stock={"file": "stock.csv", "missing_as_zero": True})
        with (tmp_path / "history.csv").open("a") as file:
            file.writelines(f"X,{week(t)},{units},0\n" for t, units in enumerate(sales))
        plant.table("stock.csv", ["item", "stock"], ["X", stock])
        return plant.night()

    for sales, stock in [([], 5000), ([], 70), ([30], 60), ([30], 0), ([42, 50, 55], 80)]:
        plant = night(sales, stock)
    plan = capstock_json("plan", "--store", plant.store, "--date", week(3), "--out",
                         tmp_path / "page.html")
    assert [(one.get("stock_value"), one.get("empty_shelves"), one.get("sales"))
            for one in plan["past_periods"]] == [
        (700, 1, 420), (0, 2, 500), (None, None, 550), (800, 1, None)]
    assert len(plan["items"]) == 2
    seen = browse(tmp_path / "page.html",
                  'await click("How did we do?"); seen.rows = await rows();')
    assert seen["rows"][1]["The week of"] == f"{week(2)} (no night ran)"


def test_each_view_has_its_title_and_the_focus_returns_to_its_row(full):
    seen = browse(full.page, """
        await page.setViewportSize({ width: 1280, height: 620 });
        seen.first = await page.locator("tbody tr").evaluateAll((all) =>
          all.filter((row) => row.getBoundingClientRect().bottom <= innerHeight).length);
        await page.getByRole("link", { name: "C", exact: true }).press("Enter");
        await page.keyboard.press("Escape");
        await page.locator("dialog").waitFor({ state: "detached" });
        seen.focus = await page.evaluate(() => document.activeElement.textContent);
        await page.getByLabel("Make A").fill("888888");
        seen.fits = await page.getByLabel("Make A").evaluate((box) =>
          box.scrollWidth <= box.clientWidth);
        seen.titles = [];
        for (const name of await page.locator("nav a").allInnerTexts()) {
          await click(name);
          seen.titles.push([await page.title(), await text("h1")]);
        }""")
    assert seen["first"] == 10 and seen["focus"] == "C" and seen["fits"]
    assert len({title for title, heading in seen["titles"] if title == heading}) == len(
        seen["titles"]) >= 6


def test_an_edited_order_prints_as_edited_with_all_its_weeks(full):
    edit = 'await page.getByLabel("Make A").fill("654321")'
    assert "654,321" in printed(full, edit)
    paper = printed(full, f'{edit}; await click("A")')
    assert "654,321" in paper and all(week(t)[5:] in paper for t in range(52))


def test_monthly_columns_show_their_year(tmp_path):
    plant = Plant(tmp_path, {"X": poisson([40] * 36)}, dates=month, others=0).night()
    plant.plan({"X": 40}, "--out", tmp_path / "page.html", date=month(0))
    seen = browse(tmp_path / "page.html",
                  'await click("X"); seen.head = await text("dialog thead");')
    assert seen["head"].split()[::12] == ["2026-01", "2027-01"]


def test_an_edit_that_takes_a_scarce_component_costs_the_other_parent(tmp_path):
    plant = Bicycles(tmp_path, {"A": 40, "B": 40, "FRAME": 50})
    listed = plant.monday("--out", tmp_path / "page.html")
    code = min("AB", key=lambda one: listed["by"][one]["manufacture"])
    units = listed["by"][code]["manufacture"] + 15
    write_table(tmp_path / "own.csv", [["item", "manufacture"], [code, units]])
    true = plant.monday("--set", tmp_path / "own.csv")
    seen = browse(tmp_path / "page.html", f"""
        await page.getByLabel("Make {code}").fill("{units:g}");
        seen.row = (await rows()).find((row) => row.Item === "{code}");""")
    assert number(seen["row"]["Extra cost"]) == pytest.approx(
        true["totals"]["cost_of_changes"], rel=0.2)
