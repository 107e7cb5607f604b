"""Plain HTTP calls to a server under test, with no retries to hide a fault."""

import requests

from tests.support.processes import PATIENCE_SECONDS, wait_until


class Api:
    def __init__(self, url, key=None):
        self.url = url
        self._headers = {"Authorization": f"Bearer {key}"} if key else {}

    def call(self, method, path, headers=None, **options):
        with requests.Session() as session:
            session.trust_env = False  # no proxy
            options.setdefault("timeout", PATIENCE_SECONDS)
            return session.request(
                method, self.url + path, headers=self._headers | (headers or {}), **options
            )

    def get(self, path, **options):
        return self.call("GET", path, **options)

    def post(self, path, **options):
        return self.call("POST", path, **options)

    def delete(self, path, **options):
        return self.call("DELETE", path, **options)

    def json(self, path, **options):
        response = self.get(path, **options)
        assert response.status_code == 200, response.text
        return response.json()

    def answers(self, path="/healthz"):
        try:
            return self.get(path).status_code == 200
        except requests.ConnectionError:
            return False

    def submit(self, request, **options):
        """Returns the new run's id."""
        response = self.post("/v1/runs", json=request, **options)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def run(self, run_id):
        return self.json(f"/v1/runs/{run_id}")

    def schedule(self, run_id):
        return self.json(f"/v1/runs/{run_id}/schedule")

    def trials(self, run_id):
        return self.json(f"/v1/runs/{run_id}/statistics")["trials"]

    def cancel(self, run_id):
        response = self.post(f"/v1/runs/{run_id}/cancel")
        assert response.status_code == 200, response.text
        return response.json()

    def ended(self, run_id):
        """Waits for the run's end, and returns the run."""

        def poll():
            run = self.json(f"/v1/runs/{run_id}?wait=5")
            return run["finished_at"] and run

        return wait_until(poll)

    def saved(self, run_id):
        """Waits for the run's first schedule, and returns the objective of the best so far."""
        wait_until(lambda: self.run(run_id)["objective"] is not None)
        return self.run(run_id)["objective"]

    def solve(self, request):
        """Returns the id of a run that has succeeded."""
        run = self.ended(self.submit(request))
        assert run["status"] == "succeeded", run
        return run["id"]


class InProcess(Api):
    """The same calls on an application in this process, which is quicker to start."""

    def __init__(self, app):
        self._session = requests.Session()
        self._session.trust_env = False
        self._session.mount("http://", _Straight(app))

    def call(self, method, path, **options):
        return self._session.request(method, f"http://localhost{path}", **options)


class _Straight(requests.adapters.HTTPAdapter):
    def __init__(self, app):
        super().__init__()
        self._app = app

    def send(self, request, **_options):
        sent = {"method": request.method, "headers": dict(request.headers), "data": request.body}
        answer, response = (
            self._app.test_client().open(request.path_url, **sent),
            requests.Response(),
        )
        response.status_code, response._content = answer.status_code, answer.data
        response.headers.update(answer.headers)
        return response
