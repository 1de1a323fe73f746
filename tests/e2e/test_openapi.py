"""proto/openapi.yaml, held against the protos and a running engine."""

import json
import re
import urllib.parse

import jsonschema
import pytest
import yaml
from conftest import ROOT, ask, running_engine

SPEC = yaml.safe_load((ROOT / "proto/openapi.yaml").read_text())
OPERATIONS = [(path, method) for path, methods in SPEC["paths"].items() for method in methods]


@pytest.fixture(scope="module")
def address(store):
    with running_engine(store, "--http", "127.0.0.1:0") as engine:
        yield engine.http


def check(response, text):
    if "$ref" in response:
        response = SPEC["components"]["responses"][response["$ref"].split("/")[-1]]
    [(kind, content)] = response["content"].items()
    jsonschema.validate(json.loads(text) if kind == "application/json" else text,
                        content["schema"] | {"components": SPEC["components"]})


def test_each_schema_has_the_fields_of_its_message(pb, generated):
    messages = {**pb.DESCRIPTOR.message_types_by_name, "Row": pb.BatchDecideResponse.Row.DESCRIPTOR,
                **pb.PlanRequest.DESCRIPTOR.nested_types_by_name,
                **pb.PlanResponse.DESCRIPTOR.nested_types_by_name,
                "Released": pb.State.Released.DESCRIPTOR,
                "Period": pb.PlanResponse.Order.Period.DESCRIPTOR,
                "PolicyInfo": generated("capstock.v1.policy_pb2").PolicyInfo.DESCRIPTOR}
    for name, schema in SPEC["components"]["schemas"].items():
        assert {key: one.get("type") == "array" or "additionalProperties" in one
                for key, one in schema["properties"].items()} == {
            field.name: field.label == field.LABEL_REPEATED for field in messages[name].fields}


@pytest.mark.parametrize("path, method", OPERATIONS)
def test_each_example_gets_the_answer_described(address, path, method):
    operation = SPEC["paths"][path][method]
    given = {place: {one["name"]: json.dumps(one["example"]).strip('"')
                     for one in operation.get("parameters", []) if one["in"] == place}
             for place in ["path", "query"]}
    body = operation["requestBody"]["content"]["application/json"]["example"] \
        if method == "post" else None
    query = "?" + urllib.parse.urlencode(given["query"]) if given["query"] else ""
    status, text = ask(address, path.format(**given["path"]) + query, body)
    assert status == 200
    check(operation["responses"]["200"], text)


def test_it_has_every_route_and_the_shape_of_an_error(address):
    status, text = ask(address, "/none")
    assert status == 404
    check({"$ref": "Error"}, text)
    assert set(re.findall(r"/[\w/]+", text.replace("NAME", "name"))) == {
        re.sub("[{}]", "", path) for path in SPEC["paths"]}


def test_a_policy_is_got_by_its_escaped_name(address):
    assert json.loads(ask(address, "/v1/policies/PUMP%2D100")[1])["info"]["name"] == "PUMP-100"
    assert [ask(address, f"/v1/policies/{rest}")[0] for rest in [
        "none", "PUMP-100?version=9", "PUMP-100?version=x", "x" * 8000]] == [404, 404, 400, 404]
