import pytest

from shopsched.services.api.access import COOKIE
from tests.support.shops import tiny

KEYS = "alice:alice-secret-key,bob:bob-secret-key"
ALICE = {"Authorization": "Bearer alice-secret-key"}
BOB = {"Authorization": "Bearer bob-secret-key"}
CROSS_SITE = [
    {"Origin": "https://elsewhere.example"},
    {"Origin": "http://localhost:9999"},
    {"Origin": "null"},
    {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
    {"Sec-Fetch-Site": "same-site"},
]
SHELLS = {"/", "/sign-in", "/session", "/runs/<run_id>", "/runs/<run_id>/work-list"}  # no data
SHELLS |= {"/shops/<name>", "/shops/<name>/work-list", "/shops/<name>/<page>"}


def calls(client, run_id):
    for rule in client.application.url_map.iter_rules():
        for method in rule.methods - {"HEAD", "OPTIONS"}:
            yield rule, method, rule.rule.replace("<run_id>", run_id).replace("<name>", "plant")


def test_only_these_routes_answer_without_a_key(app_client):
    client = app_client(api_keys=KEYS)
    open_routes = {
        rule.rule
        for rule, method, path in calls(client, "0" * 32)
        if client.open(path, method=method).status_code != 401
    }
    assert {rule for rule in open_routes if "/assets/" not in rule} == SHELLS | {
        *("/healthz", "/readyz", "/openapi.json", "/docs", "/docs/start.js")
    }


@pytest.mark.parametrize(
    "header", ["Bearer wrong", "Bearer ", "Basic alice-secret-key", "Bearer é"]
)
def test_a_wrong_key(app_client, header):
    response = app_client(api_keys=KEYS).get("/v1/runs", headers={"Authorization": header})
    assert response.status_code == 401
    assert response.headers["WWW-Authenticate"].startswith("Bearer")


def test_another_clients_run_does_not_exist(app_client):
    client = app_client(api_keys=KEYS)
    run = client.post("/v1/runs", json=tiny(), headers=ALICE).json
    for rule, method, path in calls(client, run["id"]):
        if "run_id" in rule.arguments and rule.rule not in SHELLS:
            response = client.open(path, method=method, headers=BOB, json={"now": 0})
            assert response.status_code == 404, path
    assert client.get("/v1/runs", headers=BOB).json["runs"] == []
    assert client.get("/v1/runs", headers=ALICE).json["runs"] == [run]


def test_signing_in_and_out(app_client):
    client = app_client(api_keys=KEYS)
    assert client.post("/session", json={"key": "wrong"}).status_code == 401
    assert client.post("/session", json={"key": "bob-secret-key"}).status_code == 204
    cookie = client.get_cookie(COOKIE)
    assert cookie.http_only and cookie.same_site == "Lax" and "secret" not in cookie.value
    assert client.get("/session").json == {"keys_required": True, "client": "bob"}
    run = client.post("/v1/runs", json=tiny(), headers={"Origin": "http://localhost"}).json
    assert client.get(run["links"]["self"], headers=BOB).status_code == 200
    client.delete("/session")
    assert client.get("/v1/runs").status_code == 401


def test_a_cookie_ends_with_its_key_and_cannot_be_altered(app_client):
    client = app_client(api_keys=KEYS)
    client.post("/session", json={"key": "bob-secret-key"})
    cookie = client.get_cookie(COOKIE).value
    for keys, value in [("bob:another-key", cookie), (KEYS, "A" + cookie[1:])]:
        other = app_client(api_keys=keys)
        other.set_cookie(COOKIE, value)
        assert other.get("/v1/runs").status_code == 401


@pytest.mark.parametrize("keys", [KEYS, []])
def test_cross_site_posts_are_refused_but_links_may_be_followed(app_client, keys):
    client = app_client(api_keys=keys)
    client.post("/session", json={"key": "bob-secret-key"})
    for headers in CROSS_SITE:
        assert client.post("/v1/runs", json=tiny(), headers=headers).status_code == 403
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert client.get("/v1/runs", headers=link).json["runs"] == []
    assert client.get("/v1/runs", headers=link | {"Sec-Fetch-Dest": "script"}).status_code == 403


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("127.0.0.1:8000", 200),
        ("[::1]:8000", 200),
        ("LOCALHOST", 200),
        ("planner.example:8000", 200),
        ("shop_api_1:8000", 200),
        ("other_api_1:8000", 403),
        ("elsewhere.example@localhost", 403),
        ("localhost/elsewhere.example", 403),
        ("elsewhere.example", 403),
        ("localhost.elsewhere.example", 403),
    ],
)
def test_with_no_keys_a_foreign_host_is_refused(app_client, host, status):
    client = app_client(allowed_hosts="planner.example,shop_api_1")
    assert client.get("/v1/runs", headers={"Host": host}).status_code == status
    assert client.get("/healthz", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(("origin", "status"), [("http://shop_api:8000", 202), ("null", 403)])
def test_a_page_on_a_host_with_an_underscore_is_of_the_same_site(app_client, origin, status):
    headers = {"Host": "shop_api:8000", "Origin": origin}
    response = app_client(allowed_hosts="shop_api").post("/v1/runs", json=tiny(), headers=headers)
    assert response.status_code == status


ROLES = {"api_keys": KEYS, "read_keys": "alice:reading", "report_keys": "alice:reporting"}


@pytest.mark.parametrize("by_cookie", [False, True])
@pytest.mark.parametrize("key", ["reading", "reporting"])
def test_a_limited_key_reads_runs_and_shops_and_does_little_else(app_client, key, by_cookie):
    client = app_client(**ROLES)
    run = client.post("/v1/runs", json=tiny(), headers=ALICE).json
    headers = {} if by_cookie else {"Authorization": f"Bearer {key}"}
    if by_cookie:
        client.post("/session", json={"key": key})
    assert key.startswith(client.get("/session", headers=headers).json["role"])
    assert client.get("/v1/runs", headers=headers).json["runs"] == [run]
    for rule, method, path in calls(client, run["id"]):
        if rule.rule.startswith(("/v1", "/metrics")):
            may_read = method == "GET" and rule.rule.startswith(("/v1/runs", "/v1/shops"))
            may_report = key == "reporting" and rule.rule.endswith("/events")
            status = client.open(path, method=method, headers=headers, json={}).status_code
            assert (status != 403) == (may_read or may_report), (method, path)


def test_two_keys_of_one_name_are_one_client(app_client):
    client = app_client(api_keys="alice:old-key,alice:alice-secret-key")
    run = client.post("/v1/runs", json=tiny(), headers={"Authorization": "Bearer old-key"}).json
    assert client.get("/v1/runs", headers=ALICE).json["runs"] == [run]


def test_limited_keys_alone_close_the_server(app_client):
    assert app_client(read_keys="wall:reading").get("/v1/runs").status_code == 401


def test_a_key_has_one_role(app_client):
    with pytest.raises(ValueError, match="repeats a key"):
        app_client(api_keys=KEYS, report_keys="floor:bob-secret-key")
