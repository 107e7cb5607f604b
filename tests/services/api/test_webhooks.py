"""No worker runs here, so none of these URLs is ever called."""

import pytest

from shopsched.services.api.webhooks import MOST_WEBHOOKS


@pytest.mark.parametrize(
    ("url", "status"),
    [
        ("https://MES.example/hook?a=1", 201),
        ("http://mes.example:81", 201),
        ("http://erp.example:8443/", 201),
        ("http://[::1]:9/", 201),
        ("http://erp.example/", 422),
        ("http://mes.example.other.example/", 422),
        ("http://mes.example@other.example/", 422),
        ("http://other.example\\@mes.example/", 422),
        ("http://other.example#mes.example", 422),
        ("http://mes.example/a\r\nHost: b", 422),
        ("http://mes.example:99999/", 422),
        ("ftp://mes.example/", 422),
    ],
)
def test_only_listed_hosts_are_accepted(app_client, url, status):
    client = app_client(webhook_hosts="mes.example, erp.example:8443,::1")
    assert client.post("/v1/webhooks", json={"url": url}).status_code == status


def test_by_default_no_host_is_listed(app_client):
    refusal = app_client().post("/v1/webhooks", json={"url": "http://127.0.0.1:9/"}).json
    assert refusal["errors"][0]["pointer"] == "/url" and "WEBHOOK_HOSTS" in refusal["detail"]


def test_webhooks_are_limited_and_belong_to_their_client(app_client):
    client = app_client(webhook_hosts="mes.example", api_keys="alice:one,bob:two")
    alice, bob = ({"Authorization": f"Bearer {key}"} for key in ("one", "two"))
    posts = [
        client.post("/v1/webhooks", json={"url": "http://mes.example"}, headers=alice)
        for _ in range(MOST_WEBHOOKS + 1)
    ]
    assert [each.status_code for each in posts] == [201] * MOST_WEBHOOKS + [422]
    assert client.get("/v1/webhooks", headers=bob).json == {"webhooks": []}
    assert client.delete(posts[0].location, headers=bob).status_code == 404
    assert client.delete(posts[0].location, headers=alice).status_code == 204
