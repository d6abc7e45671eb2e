import http.client
import socket
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from benchmarks.browser import served
from kinekit.studio import address
from kinekit.studio.tabs.log_import import plain_name


def test_the_studio_answers_only_its_own_page(tmp_path):
    (tmp_path / "secret.txt").write_text("the secret")
    with served("studio", tmp_path / "new", "--no-browser") as studio:
        own = urlsplit(studio.url)

        def ask(path, **headers):
            connection = http.client.HTTPConnection(own.netloc)
            connection.request("GET", path, headers={name.replace("_", "-"): text for name, text in headers.items()})
            answer = connection.getresponse()
            assert b"the secret" not in answer.read()
            return answer

        assert "default-src 'self'" in ask("/").getheader("Content-Security-Policy")
        assert ask("/", Host=f"localhost:{own.port}", Origin=f"http://localhost:{own.port}").status == 200
        assert ask("/", Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="document").status == 200
        for headers in (
            {"Host": f"a.test:{own.port}"},
            {"Host": f"127.0.0.1.a.test:{own.port}"},
            {"Origin": "http://a.test"},
            {"Origin": f"http://127.0.0.1:{own.port + 1}"},
            {"Origin": "null"},
            {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Dest": "script"},
        ):
            assert [ask(path, **headers).status for path in ("/", "/_nicegui_ws/socket.io/?EIO=4")] == [403, 403]
        assert ask("/", Content_Length=str(10**10)).status == 413
        for path in ("/../secret.txt", "/%2e%2e/secret.txt", "/secret.txt", "/docs", "/openapi.json"):
            assert ask(path).status == 404
        with connect(f"ws://{own.netloc}/stream/pose", origin=f"http://{own.netloc}", proxy=None):
            pass
        for path in ("/stream/pose", "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"):
            with pytest.raises(InvalidStatus, match="403"):
                connect(f"ws://{own.netloc}{path}", origin="http://a.test", proxy=None)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["secret.txt"]


def test_it_listens_on_loopback_and_names_a_port_that_is_taken(run):
    with address.listen() as listener:
        assert (listener.family, listener.getsockname()[0]) == (socket.AF_INET, "127.0.0.1")
        assert "Choose another --view-port" in run("studio", "--view-port", listener.getsockname()[1], fails=True)


@pytest.mark.parametrize(
    ("sent", "kept"), [("../../a.csv", "a.csv"), ("C:\\logs\\a.csv", "a.csv"), ("..", "log"), (".a\0<b>", "a__b_")]
)
def test_a_dropped_file_keeps_only_a_plain_name(sent, kept):
    assert plain_name(sent) == kept
