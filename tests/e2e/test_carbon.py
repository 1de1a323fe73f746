"""A plant's prices, seasons and shared account, at night."""

import pytest
from conftest import capstock, capstock_json
from test_nightly import edit, model_of, night


def with_carbon(plant, lines):
    edit(plant / "plant.yaml", "  buy_price: 75\n", "".join(f"  {line}\n" for line in lines))
    return night(plant, "--max-states", 600)


def decide(plant, policy, *flags):
    return capstock_json("decide", "--store", plant / "plant.db", "--policy", policy, *flags)


@pytest.mark.parametrize("grant, price, side", [(5, 75, "bought"), (60, 70, "sold")])
def test_the_internal_price_is_the_market_s_while_the_plant_trades(plant, grant, price, side):
    carbon = with_carbon(plant, ["buy_price: 75", "sell_price: 70", f"grant: {grant}", "lot: 10"])
    carbon = carbon["carbon"]
    assert carbon["internal_price"] == price
    assert carbon[side] == pytest.approx(abs(carbon["emissions"] - grant))
    assert sum(item["emissions"] for item in carbon["items"]) == pytest.approx(carbon["emissions"])
    assert carbon["lower_bound"] <= carbon["cost"] <= 1.1 * carbon["lower_bound"]
    item = decide(plant, "PUMP-100", "--serviceable", 0, "--returned", 0)
    assert item["emissions"] > 0 and item["buy"] == 0
    empty, full = (decide(plant, "carbon-account", "--allowances", held) for held in [0, 1e6])
    assert empty["buy"] > 0 and empty["buy"] % 10 == 0
    assert full["buy"] == 0 and full["sell"] > 0 and full["sell"] % 10 == 0
    assert f"Buy {empty['buy']} t" in capstock("explain", "carbon-account", "--store",
                                               plant / "plant.db", "--allowances", 0).stdout


def test_a_binding_limit_raises_the_price_and_holds_emissions(plant):
    carbon = with_carbon(plant, ["buy_price: 75", "grant: 15", "buy_limit: 4"])["carbon"]
    assert carbon["internal_price"] > 75
    assert 15 < carbon["emissions"] <= 19
    assert carbon["lower_bound"] <= carbon["cost"]
    assert 0 <= carbon["overshoot_probability"] < 0.6
    assert decide(plant, "carbon-account", "--allowances", 0)["buy"] == 4


def test_a_strategy_can_set_the_price(plant):
    carbon = with_carbon(plant, ["strategy: ../eu-steel.yaml", "year: 2030"])["carbon"]
    years = capstock_json("solve", plant.parent / "eu-steel.yaml")["strategy"]["years"]
    assert carbon["internal_price"] == years[4]["allowance_value"]
    assert model_of(plant, "MOTOR-7")["carbon"]["internal_price"] == carbon["internal_price"]


def test_prices_lie_around_the_latest_of_a_history(plant):
    (plant / "prices.csv").write_text(
        "\ufeffAuction Quarter,Auction Settlement Price,Auction Reserve Price\n"
        + "".join(f"Q{i % 4 + 1} {2020 + i // 4},{[20, 90][i // 3 % 2]},1\n" for i in range(12)))
    report = with_carbon(plant, ["price_history: {file: prices.csv}"])
    model = model_of(plant, "PUMP-100")
    assert [level["buy"] for level in model["carbon"]["price_levels"]] == [36, 90, 144]
    assert model["start"]["price_level"] == 1
    assert "from 2022-10-01" in report["warnings"][0]["message"]
    assert [decide(plant, "SEAL-KIT", "--serviceable", 0, "--allowance-price", price)["clamped"]
            for price in [20, 30, 200, 220]] == [["allowance_price"], [], [], ["allowance_price"]]
    assert decide(plant, "SEAL-KIT", "--serviceable", 0) == decide(
        plant, "SEAL-KIT", "--serviceable", 0, "--allowance-price", 90)
    edit(plant / "plant.yaml", "prices.csv}", "prices.csv}\n  grant: 5")
    assert night(plant, "--max-states", 600)["carbon"]["internal_price"] == 90


def test_a_model_file_takes_the_levels_and_moves_of_its_history(tmp_path):
    (tmp_path / "prices.csv").write_text("date,price\n" + "".join(
        f"Q{i % 4 + 1} {2020 + i // 4},{[20, 90][i // 3 % 2]}\n" for i in range(12)))
    (tmp_path / "model.yaml").write_text(
        "name: A\naccount:\n  emissions: [1]\n"
        "  carbon: {bank_limit: 3, price_history: {file: prices.csv, period: week}}\n")
    capstock("compile", tmp_path / "model.yaml", "--store", tmp_path / "plant.db")
    carbon = capstock_json("policies", "show", "A", "--store", tmp_path / "plant.db")[
        "provenance"]["model"]["account"]["carbon"]
    assert [level["buy"] for level in carbon["price_levels"]] == [20, 90]
    assert carbon["price_transitions"][0]["to"][1] == pytest.approx(1 / 3 / 13, rel=0.02)
    (tmp_path / "prices.csv").write_text("date,of,price\n2025-01-06,EUA,71\n2025-01-06,CER,1\n")
    assert "prices.csv:3: price" in capstock("solve", tmp_path / "model.yaml", expect=2).stderr


def test_a_stationary_season_is_fitted_said_and_numbered_by_the_calendar(tmp_path):
    months = [(2021 + i // 12, i % 12 + 1) for i in range(6, 54)]
    (tmp_path / "history.csv").write_text("item,month,quantity\n" + "".join(
        f"sled,{year}-{month:02},{(60 if month == 12 else 8) + (year + month) % 3}\n"
        f"salt,{year}-{month:02},{20 + (12 * year + month) % 5}\n"
        for year, month in months))
    (tmp_path / "plant.yaml").write_text(
        "period: month\nhistory: {file: history.csv}\nforecast: {method: stationary}\n"
        "defaults: {manufacture_cost: 5, holding_cost: 1, lost_sale_cost: 30}\n")
    assert [season["item"] for season in night(tmp_path)["seasons"]] == ["sled"]
    made = [decide(tmp_path, "sled", "--serviceable", 10, "--period", month)["manufacture"]
            for month in [5, 11, 23]]
    assert made[0] < 15 and made[1] == made[2] > 50
    edit(tmp_path / "plant.yaml", "period: month", "period: month\nseasons: off")
    assert night(tmp_path)["seasons"] == []
