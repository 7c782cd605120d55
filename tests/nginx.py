"""nginx in front of a server, configured as the manual says but on loopback and without TLS."""

import re
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.serving import server_process
from tests.support import program
from tests.test_docs import blocks

_BUFFERS = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@contextmanager
def behind_nginx(db):
    """The public address of a store's server. nginx keeps its files in the current folder."""
    nginx, folder = program("/usr/sbin/nginx"), Path.cwd()
    # Bound but not listening, which reserves the port and still lets nginx have it.
    with socket.socket() as reserved:
        reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        reserved.bind(("127.0.0.1", 0))
        outer = f"127.0.0.1:{reserved.getsockname()[1]}"
        with server_process(db, f'[server]\npublic_url = "http://{outer}/solar"') as (_, inner):
            site = re.sub(r" *ssl_.*\n", "", blocks("docs/how-to/operations.md", "nginx"))
            site = site.replace("443 ssl", outer).replace("http://127.0.0.1:8000", inner)
            paths = "".join(f"{name}_temp_path {folder};" for name in _BUFFERS)
            Path("nginx.conf").write_text(
                "daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {}"
                f"http {{ access_log off; error_log {folder}/errors; {paths} {site} }}"
            )
            command = [nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]
            with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as proxy:
                try:
                    # Its first notice comes once it is listening.
                    assert "[notice]" in (line := proxy.stderr.readline()), line
                    yield f"http://{outer}/solar"
                finally:
                    proxy.terminate()
