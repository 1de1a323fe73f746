"""Reports, opened in Chromium."""

import subprocess

import pytest
from conftest import EXAMPLES, browse, capstock, capstock_json


def look(tmp_path, *words, heading=""):
    """Sorts by the heading, down and then up, and opens the first item."""
    capstock("report", *words, "--out", tmp_path / "report.html")
    seen = browse(tmp_path / "report.html", """
        Object.assign(seen, { text: await text(), charts: await charts(), orders: [] });
        """ + ("" if not heading else f"""
        for (const _ of [1, 2]) {{
          await page.locator("th", {{ hasText: "{heading}" }}).last().click();
          seen.orders.push((await rows()).map((row) => row.Item));
        }}
        await page.locator("td a").first().click();
        Object.assign(seen, {{ itemCharts: await charts("dialog"), item: await text("dialog") }});
        """))
    assert seen["charts"] > 0
    return seen


@pytest.mark.parametrize("name, flags", [
    ("aluminium", []), ("bakery", []), ("eu-steel", []),
    ("aluminium", ["--vary", "carbon.buy_price=2:62:20", "--vary", "carbon.bank_limit=2,5"])])
def test_a_model_or_a_sweep(tmp_path, name, flags):
    assert name in look(tmp_path, EXAMPLES / f"{name}.yaml", *flags)["text"]


def test_a_plant_shows_names_as_text_and_sorts_them(tmp_path, plant):
    for file in (plant / "items.csv", plant / "history.csv"):
        file.write_text(file.read_text().replace("MOTOR-7", "<script>"))
    seen = look(tmp_path, plant / "plant.yaml", heading="Item")
    ascending = ["<script>", "aluminium", "PUMP-100", "PUMP-250", "SEAL-KIT"]
    assert seen["orders"] == [ascending[::-1], ascending]
    assert seen["itemCharts"] == 3


def test_a_plants_item_opens_with_its_costs_and_its_tree(tmp_path, store):
    item = look(tmp_path, "--store", store, heading="Cost")["item"]
    assert "Its cost in a period" in item and "if serviceable" in item and "capstock" not in item
    assert "is a page" in capstock("report", "--store", store, "--out", "x.xlsx", expect=2).stderr


def test_a_plant_sorts_figures_as_numbers(tmp_path, plant):
    costs = {one["name"]: one["cost"] for one in capstock_json(
        "nightly", plant / "plant.yaml", "--store", tmp_path / "db")["policies"]}
    ascending = sorted(costs, key=costs.get)
    assert ascending != sorted(costs, key=lambda name: f"{costs[name]:,.2f}")
    assert look(tmp_path, plant / "plant.yaml", heading="Cost")["orders"] == [ascending[::-1],
                                                                              ascending]


def test_an_item_that_failed_is_named_on_the_page(tmp_path, plant):
    items = plant / "items.csv"
    items.write_text(items.read_text().replace("MOTOR-7", "MOTOR-8"))
    capstock("report", plant / "plant.yaml", "--out", tmp_path / "report.html", expect=3)
    assert "MOTOR-8 is left out" in (tmp_path / "report.html").read_text()


def test_an_item_with_two_lead_times_is_explained_from_its_own_table(store):
    page = capstock("report", "PUMP-250", "--store", store, "--out", "-").stdout
    assert "on_order" in page and "takes both processes" not in page
    assert "Nothing is made new" in page
    # Not before a remade unit, at 300 and 0.24 t, costs more than a lost sale at 1,050.
    stops = page.partition("Production stops from a price of ")[2].partition(".")[0]
    assert int(stops.replace(",", "")) > (1050 - 300) / 0.24


def test_the_simple_rules_are_whole_on_paper_and_in_a_narrow_window(tmp_path):
    model = EXAMPLES / "aluminium.yaml"
    capstock("report", model, "--out", tmp_path / "report.html")
    seen = browse(tmp_path / "report.html", f"""
        await page.pdf({{ path: "{tmp_path}/print.pdf" }});
        await page.setViewportSize({{ width: 700, height: 900 }});
        seen.rules = await page.locator("td", {{ hasText: /remake|returns first/i }}).evaluateAll(
          (cells) => cells.map((one) => [one.textContent, one.getBoundingClientRect().right]));
        """)
    paper = subprocess.check_output(["pdftotext", "-raw", tmp_path / "print.pdf", "-"], text=True)
    assert len(seen["rules"]) >= 3
    for rule, right in seen["rules"]:
        assert right <= 700 and " ".join(rule.split()[-3:]) in " ".join(paper.split())
