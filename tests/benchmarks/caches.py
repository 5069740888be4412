"""How each cache is started: as a reverse proxy with one worker and no access log."""
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from . import ROOT, nginx, origin

LAUNCHER = str(ROOT / "covey")


@dataclass(frozen=True)
class Storage:
    memory_mib: int
    disk_mib: int = 0


@dataclass(frozen=True)
class Setup:
    home: Path
    port: int
    storage: Storage
    tls_port: int | None = None

    def certificate(self) -> Path:
        """Makes one file with a key and its certificate."""
        file = self.home / "site.pem"
        file.write_bytes(subprocess.check_output(
            ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
             "-subj", "/CN=localhost", "-keyout", "-"], stderr=subprocess.DEVNULL))
        file.chmod(0o644)
        return file


def build_covey() -> None:
    """While the network is in reach, and before anything is timed."""
    subprocess.check_call([LAUNCHER, "--version"], stdout=subprocess.DEVNULL)


def _covey(setup: Setup) -> list[str]:
    command = [LAUNCHER, "serve", "--listen", str(setup.port), "--origin", origin.URL,
               "--memory", f"{setup.storage.memory_mib}M"]
    if setup.storage.disk_mib:
        command += ["--disk", f"{setup.home}/disk", "--disk-size", f"{setup.storage.disk_mib}M"]
    if setup.tls_port:
        command += ["--tls-listen", f"127.0.0.1:{setup.tls_port}", "--tls-cert", str(setup.certificate())]
    return command


def _nginx(setup: Setup) -> list[str]:
    """It has only files, which the kernel keeps in memory."""
    tls = ""
    if setup.tls_port:
        pem = setup.certificate()
        tls = f"""listen 127.0.0.1:{setup.tls_port} ssl http2; ssl_protocols TLSv1.3;
                  ssl_certificate {pem}; ssl_certificate_key {pem};"""
    return nginx.command(setup.home, f"""
        proxy_cache_path {setup.home}/kept keys_zone=kept:64m inactive=1d use_temp_path=off
                         max_size={setup.storage.disk_mib or 2 * setup.storage.memory_mib}m;
        upstream site {{ server 127.0.0.1:{origin.PORT}; keepalive 64; keepalive_requests {nginx.ENDLESS}; }}
        server {{
            listen 127.0.0.1:{setup.port};
            {tls}
            proxy_cache kept;
            proxy_http_version 1.1;
            proxy_set_header Connection "";
            location / {{ proxy_pass http://site; }}
        }}""")


def _varnish(setup: Setup) -> list[str]:
    """It maps its file whole, so with a disk nothing bounds its memory."""
    storage = setup.storage
    kept = f"file,{setup.home}/kept,{storage.disk_mib}m" if storage.disk_mib else f"malloc,{storage.memory_mib}m"
    return ["varnishd", "-F", "-T", "none", "-n", f"{setup.home}/work", "-p", "thread_pools=1", "-s", kept,
            "-a", f"127.0.0.1:{setup.port}", "-b", f"127.0.0.1:{origin.PORT}"]


def squid_basics(storage: Storage) -> str:
    return f"""
        visible_hostname rival
        http_access allow all
        cache_mem {storage.memory_mib} MB
        access_log none
        cache_log /dev/null
        pid_filename none
        netdb_filename none
        pinger_enable off
        dns_nameservers 127.0.0.1
        shutdown_lifetime 0 seconds
        """


def _squid(setup: Setup) -> list[str]:
    disk = f"cache_dir rock {setup.home}/kept {setup.storage.disk_mib} slot-size=20480" if setup.storage.disk_mib else ""
    file = setup.home / "squid.conf"
    file.write_text(f"""
        http_port 127.0.0.1:{setup.port} accel
        cache_peer 127.0.0.1 parent {origin.PORT} 0 originserver no-query no-digest
        {squid_basics(setup.storage)}
        {disk}
        """)
    command = ["squid", "-N", "-n", "figures", "-f", str(file)]
    if disk:
        subprocess.check_output([*command, "-z"], stderr=subprocess.STDOUT)
    return [*command, "-d", "1"]


def _traffic_server(setup: Setup) -> list[str]:
    """Its memory only holds copies of what is on its disk, so it always has one."""
    etc = setup.home / "etc"
    shutil.copytree("/etc/trafficserver", etc)
    ports = f"{setup.port}:ip-in=127.0.0.1"
    if setup.tls_port:
        ports += f" {setup.tls_port}:ssl:ip-in=127.0.0.1"
        (etc / "ssl_multicert.config").write_text(f"dest_ip=* ssl_cert_name={setup.certificate()}\n")
    records = {
        "admin.user_id": "trafficserver", "local_state_dir": setup.home, "log.logfile_dir": setup.home,
        "log.logging_enabled": 0, "crash_log_helper": "NULL",
        "dns.nameservers": "127.0.0.1", "dns.resolv_conf": "NULL",
        "exec_thread.autoconfig": 0, "exec_thread.limit": 1, "exec_thread.affinity": 0,
        "http.server_ports": ports, "http.wait_for_cache": 1,
        "cache.ram_cache.size": setup.storage.memory_mib << 20, "cache.min_average_object_size": 1024,
    }
    (etc / "records.config").write_text("".join(
        f"CONFIG proxy.config.{key} {'INT' if isinstance(value, int) else 'STRING'} {value}\n"
        for key, value in records.items()))
    (etc / "remap.config").write_text(f"map / {origin.URL}/\nmap https:/// {origin.URL}/\n")
    (etc / "storage.config").write_text(f"{setup.home} {setup.storage.disk_mib or 2 * setup.storage.memory_mib}M\n")
    subprocess.check_call(["chmod", "-R", "a+rX", etc])
    return ["env", f"PROXY_CONFIG_CONFIG_DIR={etc}", "traffic_server"]


@dataclass(frozen=True)
class Cache:
    program: str
    command: Callable[[Setup], list[str]]
    has_h2_over_tls: bool


COVEY = Cache(LAUNCHER, _covey, has_h2_over_tls=True)
RIVALS = {
    "nginx": Cache("nginx", _nginx, has_h2_over_tls=True),
    "varnish": Cache("varnishd", _varnish, has_h2_over_tls=False),
    "squid": Cache("squid", _squid, has_h2_over_tls=False),
    "trafficserver": Cache("traffic_server", _traffic_server, has_h2_over_tls=True),
}
