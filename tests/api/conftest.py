import threading

import httpx
import pytest

from yakkan_api.server import listening, server_for

TOKEN = "a-token-for-tests"


class Client(httpx.Client):
    def ask(self, query, **variables):
        return self.post("/graphql", json={"query": query, "variables": variables}).json()

    def data(self, query, **variables):
        """The one field that was asked for."""
        response = self.ask(query, **variables)
        assert "errors" not in response, response
        (value,) = response["data"].values()
        return value


@pytest.fixture
def api(book):
    """A client of the real server, on a free port of loopback."""
    server = server_for(book, TOKEN)
    with listening(0) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        headers = {"Authorization": f"Bearer {TOKEN}"}
        try:
            with Client(base_url=address, headers=headers, trust_env=False, timeout=60) as client:
                yield client
        finally:
            server.should_exit = True
            thread.join()
