"""The order page in Chromium: editing, releasing, keeping the place, print and narrow windows."""

import csv
import json
import re
import subprocess
import types

import pytest
from conftest import browse, capstock_json, number
from plants import COSTS, MONDAY, Plant, poisson

ODD = '=</script><b>,"'


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    """X and Y share a line and a core, KIT is bought, and there are 120 steady items besides."""
    folder = tmp_path_factory.mktemp("desk")
    demand = {code: poisson([40] * 60, i) for i, code in enumerate(["X", "Y", "KIT", ODD, "22193"])}
    demand["X"][30] = 5000
    plant = Plant(folder, demand, returns={"X": poisson([9] * 60)}, others=120,
                  defaults=COSTS | {"holding_cost": 0.1, "manufacture_setup_cost": 20},
                  resources=[{"name": "Line A", "hours": 150}])
    on_line = ["Line A", 1, 5, 4, "CORE", ""]
    plant.table("items.csv", ["item", "description", "manufacture_resource", "manufacture_hours",
                              "manufacture_lot_multiple", "remanufacture_cost", "core", "supplier"],
                ["X", "Water pump", *on_line], ["Y", "Oil pump", *on_line],
                ["KIT", "Seal kit", *[""] * 5, "Seals Ltd"],
                *([code, *[""] * 7] for code in [ODD, "22193", *(f"S{i}" for i in range(120))]))
    stock = {"X": 45, "Y": 45, "CORE": 10, "KIT": 0, "22193": 1500}

    def plan(*flags):
        return plant.plan(stock, "--missing-as-zero", *flags)

    plant.night()
    return types.SimpleNamespace(plan=plan, page=folder / "orders.html", folder=folder,
                                 listed=plan("--out", folder / "orders.html"))


def test_a_typed_quantity_shows_what_capstock_would_say_and_is_released_as_typed(desk):
    file, typed = desk.folder / "approved.csv", desk.listed["by"]["X"]["manufacture"] - 25
    seen = browse(desk.page, f"""
        await page.getByLabel("Search").fill("pump");
        await page.getByLabel(/^Make X/).fill("{typed:g}");
        await page.getByLabel("Approve X").check();
        await page.reload();
        seen.row = (await rows()).find((row) => row.Item === "X");
        seen.top = await text(".headlines");
        await page.getByLabel("Search").fill("script");
        await click("Approve all in this table");
        const download = page.waitForEvent("download");
        await click("Download the approved orders");
        await (await download).saveAs({json.dumps(str(file))});""")
    assert [row["item"] for row in csv.DictReader(file.open(encoding="utf-8-sig"))
            if row["date"] == str(MONDAY)] in (["X", "'" + ODD], ["'" + ODD, "X"])
    changed = desk.plan("--set", file)
    true = changed["by"]["X"]
    assert number(seen["row"]["Make or buy"]) == true["manufacture"] == typed
    assert number(seen["row"]["Extra cost"]) == pytest.approx(
        changed["totals"]["cost_of_changes"], rel=0.2)
    assert number(seen["row"]["Risk"]) == pytest.approx(100 * true["stockout_probability"], abs=3)
    assert number(seen["row"]["Spend"]) == pytest.approx(true["spend"], abs=1)
    assert f"{desk.listed['resources'][0]['load'][0] - 25:g} of 150" in seen["top"]


def test_a_quantity_that_cannot_be_run_says_why(desk):
    seen = browse(desk.page, """
        await page.getByLabel("Search").fill("Water");
        await page.getByLabel(/^Make X/).fill("203");
        await page.getByLabel("Remake X").fill("11");
        Object.assign(seen, { row: (await rows())[0], top: await text(".headlines .wrong") });
        await page.getByLabel("Approve X").check();
        page.once("dialog", (dialog) => (seen.asked = dialog.message(), dialog.dismiss()));
        await click("Download the approved orders");
        page.on("dialog", (dialog) => dialog.accept());
        await click("Undo all");
        seen.after = (await rows())[0];""")
    assert re.search("multiples of 5. That takes .* cores, and there are 10",
                     seen["row"]["Extra cost"])
    assert "too many" in seen["top"] and seen["after"]["Extra cost"] == ""
    assert re.search("too few hours.*X: Lots are multiples of 5", seen["asked"], re.DOTALL)


def test_back_forward_reload_and_a_link_keep_the_place(desk):
    seen = browse(desk.page, """
        const where = async () => [await text("[aria-current]"), (await rows()).length,
          await page.getByLabel("Search").inputValue(),
          await page.locator("dialog h2").allInnerTexts()];
        await click("Purchases");
        await page.getByLabel("Search").fill("seal");
        await click("KIT");
        seen.places = [await where()];
        for (const step of ["reload", "goBack", "goBack", "goForward"]) {
          await page[step]();
          seen.places.push(await where());
        }
        await page.goto("about:blank");
        await page.goto(`${address}#item=X`);
        Object.assign(seen, { item: await text("dialog"), charts: await charts("dialog"),
          marked: await page.locator(".today").count() });""")
    opened, closed = ["Purchases", 1, "seal", ["KIT: Seal kit"]], ["Purchases", 1, "seal", []]
    assert seen["places"] == [opened, opened, closed, ["Orders", 100, "", []], closed]
    assert desk.listed["by"]["X"]["reason"] in seen["item"] and "Projected stock" in seen["item"]
    assert "Sales of 5,000 run off the top" in seen["item"] and "safety stock is" in seen["item"]
    assert (seen["charts"], seen["marked"]) == (4, 2)


def test_one_search_box_looks_in_each_cell_by_itself_and_every_view_opens(desk):
    seen = browse(desk.page, """
        await page.locator(".more").click();
        await page.locator("th", { hasText: "Forecast" }).click();
        seen.sorted = (await rows()).map((row) => row.Item);
        await page.getByLabel("Search").fill("21931");
        seen.none = await text("main");
        seen.views = {};
        for (const name of await page.locator("nav a").allInnerTexts()) {
          await click(name);
          seen.views[name] = [await charts(), await text("main")];
        }
        seen.boxes = await page.locator("[type=search]").count();""")
    assert len(seen["sorted"]) == 125 and "S119" in seen["sorted"][:5] and ODD in seen["sorted"]
    assert 'No row matches "21931".' in seen["none"] and seen["boxes"] == 1
    assert (seen["views"]["Lines"][0], seen["views"]["Outlook"][0]) == (1, 2)
    assert not re.search("NaN|undefined", json.dumps(seen["views"]))


def test_printing_repeats_the_headings_keeps_the_search_and_prints_an_open_item_once(desk):
    browse(desk.page, f"""
        await page.getByLabel("Search").fill("S");
        await page.pdf({{ path: "{desk.folder}/list.pdf" }});
        await page.goto(`${{address}}#item=X`);
        await page.pdf({{ path: "{desk.folder}/item.pdf" }});""")
    pages, item = (subprocess.run(["pdftotext", desk.folder / name, "-"], check=True, text=True,
                                  capture_output=True).stdout.split("\f")[:-1]
                   for name in ["list.pdf", "item.pdf"])
    assert len(pages) > 1 and all("Approved" in page for page in pages if re.search(r"S\d", page))
    assert {f"S{i}" for i in range(120)} <= set(" ".join(pages).split())
    assert "Water" not in " ".join(pages)
    assert len(item) <= 2 and " ".join(item).count("X: Water pump") == 1 and "S119" not in item[0]


def test_headings_and_codes_stay_in_view_in_a_narrow_window(desk):
    seen = browse(desk.page, """
        await page.setViewportSize({ width: 600, height: 800 });
        Object.assign(seen, await page.locator(".scroll").evaluate((box) => {
          box.scrollTo(300, 900);
          const at = (node) => node.getBoundingClientRect();
          return { scrolled: [box.scrollLeft > 0, box.scrollTop], width: document.body.scrollWidth,
            heading: at(box.querySelector("th:last-child")).top - at(box).top,
            code: at(box.querySelector("tbody tr:last-child td")).left - at(box).left };
        }));""")
    assert seen["scrolled"] == [True, 900] and seen["width"] <= 600
    assert (seen["heading"], seen["code"]) == (0, 0)


def test_the_levels_are_where_the_item_starts_to_order(tmp_path):
    plant = Plant(tmp_path, {"X": poisson([40] * 60)}, {"manufacture_setup_cost": 200}).night()
    order = plant.plan({"X": 0})["by"]["X"]
    point = order["reorder_point"]
    assert plant.order(serviceable=point) > 0 == plant.order(serviceable=point + 1)
    assert order["safety_stock"] == pytest.approx(max(point - 2 * order["forecast"], 0), abs=1)


def test_excess_stock_is_ranked_by_a_years_holding_and_a_shortage_by_its_margin(tmp_path):
    plant = Plant(tmp_path, {"X": poisson([40] * 60)}, {"price": 50, "holding_cost": 0.05}).night()
    money = {one["kind"]: one["money"] for stock in [0, 3000]
             for one in plant.plan({"X": stock})["exceptions"] if one["item"] == "X"}
    assert money["runs_out"] == pytest.approx(40 * (50 - 10), rel=0.1)
    assert money["excess"] == pytest.approx(2850 * 0.05 * 52, rel=0.05)


def test_the_past_shows_each_nights_error_stock_and_empty_shelves(tmp_path):
    for weeks, stock in [(30, 70), (31, 0), (32, 55)]:
        plant = Plant(tmp_path, {"X": [50] * 30}, others=0, stock={"file": "stock.csv"})
        with (tmp_path / "history.csv").open("a") as file:
            file.writelines(["X,2026-01-05,70,0\n", "X,2026-01-12,0,0\n"][:weeks - 30])
        plant.table("stock.csv", ["item", "stock"], ["X", stock])
        plant.night()
    past = capstock_json("plan", "--store", plant.store, "--date", "2026-01-19", "--out",
                         tmp_path / "page.html")["past_periods"]
    assert [(one["stock_value"], one["empty_shelves"], one.get("sales")) for one in past] == [
        (700, 0, 700), (0, 1, 0), (550, 0, None)]
    assert past[0]["error"] == pytest.approx(200, abs=10)
    seen = browse(tmp_path / "page.html",
                  'await click("How did we do?"); seen.rows = await rows();')
    assert [row["Stock value"] for row in seen["rows"]] == ["550", "0", "700"]
