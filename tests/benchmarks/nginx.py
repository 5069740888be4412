"""The frame of an nginx configuration, for the origin and the rival alike."""
from pathlib import Path

ENDLESS = 1_000_000_000


def command(home: Path, http: str) -> list[str]:
    spools = "".join(f"{kind}_temp_path {home}/{kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    file = home / "nginx.conf"
    file.write_text(f"""
        daemon off;
        pid {home}/pid;
        events {{ worker_connections 8192; }}
        http {{
            access_log off;
            sendfile on;
            tcp_nopush on;
            open_file_cache max=10000;
            keepalive_requests {ENDLESS};
            {spools}
            {http}
        }}""")
    return ["nginx", "-e", "stderr", "-c", str(file)]
