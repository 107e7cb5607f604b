"""Bodies that break off, and large ones that come together."""

import json
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPResponse

import pytest

from shopsched.services.api import room, runs
from tests.support.processes import PATIENCE_SECONDS
from tests.support.shops import tiny

SHEET = b"job,machine,duration\n" + b"".join(b"J%d,saw,120\n" % job for job in range(100))
FORM = (
    b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n%b\r\n--b--\r\n'
)
FORM %= SHEET
CHUNKED = "Transfer-Encoding: chunked"

# The headers, and all that arrives of the body. Each would make sense as it stands.
CUT_SHORT = {
    "in a number": (f"Content-Length: {len(SHEET)}", SHEET[:-3]),
    "before the first byte": (f"Content-Length: {len(SHEET)}", b""),
    "in a chunk": (CHUNKED, b"%x\r\n%b" % (len(SHEET), SHEET[:-3])),
    "between chunks": (CHUNKED, b"%x\r\n%b\r\n" % (len(SHEET), SHEET)),
    "after a chunk's data": (CHUNKED, b"%x\r\n%b" % (len(SHEET), SHEET)),
    "in a form": (
        f"Content-Length: {len(FORM)}\r\nContent-Type: multipart/form-data; boundary=b",
        FORM[:-12],
    ),
}


@pytest.mark.parametrize("where", CUT_SHORT)
def test_a_body_that_breaks_off_is_refused_and_leaves_its_key_free(server, where):
    headers, body = CUT_SHORT[where]
    head = f"POST /v1/runs HTTP/1.1\r\nHost: localhost\r\nIdempotency-Key: {where}\r\n{headers}"
    before = server.api.json("/v1/runs?limit=1")["runs"]
    with socket.create_connection(("127.0.0.1", server.port), PATIENCE_SECONDS) as connection:
        connection.sendall(f"{head}\r\n\r\n".encode() + body)
        connection.shutdown(socket.SHUT_WR)
        response = HTTPResponse(connection)
        response.begin()
        assert response.status == 400
        assert "broke off" in json.load(response)["detail"]
    after = server.api.json("/v1/runs?limit=1")["runs"]
    assert [run["id"] for run in after] == [run["id"] for run in before]

    whole = server.api.post("/v1/runs", data=iter([SHEET]), headers={"Idempotency-Key": where})
    assert server.api.ended(whole.json()["id"])["objective"] == 100 * 120


def test_large_bodies_take_turns_while_small_ones_and_polls_go_on(app_client, monkeypatch):
    application = app_client().application
    large = json.dumps(tiny(name="large")).ljust(2**20)
    is_reading, may_go_on, store = threading.Event(), threading.Event(), runs.Submission

    def slowly(request, *rest, **options):
        if request.name == "large":
            is_reading.set()
            may_go_on.wait(PATIENCE_SECONDS)
        return store(request, *rest, **options)

    def post(body):
        return application.test_client().post("/v1/runs", data=body)

    monkeypatch.setattr(runs, "Submission", slowly)
    with ThreadPoolExecutor() as pool:
        first = pool.submit(post, large)
        assert is_reading.wait(PATIENCE_SECONDS)
        with monkeypatch.context() as impatient:
            impatient.setattr(room, "_WAIT_SECONDS", 0)
            refused = post(large)
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "5")
        second = pool.submit(post, large)
        small = post(json.dumps(tiny()))
        assert application.test_client().get(small.location).status_code == 200
        may_go_on.set()
        assert [first.result().status_code, second.result().status_code] == [202, 202]
    for _ in range(2):  # a refusal gives its room back too
        assert post("{".ljust(2**20)).status_code == 422
