import pytest

import florian
from support import instance

pytest.importorskip("flask")
from florian.web.gauge import gauge_for
from florian.web.monitor import Monitor
from florian.web.server import create_app, listen

HERE = "http://127.0.0.1:8765"
STATE = {"state": ["active", "active", "passive", "passive", "passive"]}


@pytest.fixture
def client():
    return create_app(Monitor(instance("bridge")), 8765).test_client()


def test_it_answers_its_own_page(client):
    answer = client.post(
        "/api/plans", base_url=HERE, headers={"Origin": HERE}, json=STATE | {"prices": {"1": {"cost": "0"}}}
    ).json
    assert (answer["top"], answer["plans"]["cost"]) == ("active", [1])
    assert client.post("/api/state.csv", base_url=HERE, json=STATE).text == "\ufeffname,state\nA,active\nB,active\n"


def test_it_refuses_other_hosts_and_origins(client):
    assert client.get("/", base_url=HERE, headers={"Host": "example.test:8765"}).status_code == 403
    for origin in ("http://example.test", "http://127.0.0.1:1", "null"):
        assert client.post("/api/plans", base_url=HERE, headers={"Origin": origin}, json=STATE).status_code == 403


def test_it_serves_no_file(client):
    assert {client.get(path, base_url=HERE).status_code for path in ("/static/style.css", "/pyproject.toml")} == {404}


@pytest.mark.parametrize(
    "question",
    [[], {"state": []}, {"state": [7] * 5}, STATE | {"prices": {"9": {}}}, STATE | {"prices": {"0": {"cost": "-1"}}}],
)
def test_a_bad_question_gets_a_message(client, question):
    response = client.post("/api/plans", base_url=HERE, json=question)
    assert response.status_code == 400 and response.json["error"]


def test_it_listens_on_loopback_only():
    server = listen(Monitor(instance("bridge")), 0)
    assert server.socket.getsockname()[0] == "127.0.0.1"
    server.server_close()


def test_the_form_keeps_to_what_was_forbidden():
    model = instance("data-centre")
    gauge = gauge_for(model, 8760, (2, 10), None, 5, florian.Budget(), [])
    question = {"state": ["passive"] * len(model.primes), "budget": 30}
    assert "chiller-service" in Monitor(model, "bad-week", gauge=gauge).reduce(question)["html"]
    assert (
        "chiller-service"
        not in Monitor(model, "bad-week", gauge=gauge, forbid=["chiller-service"]).reduce(question)["html"]
    )
