"""What rules cost: hits of 1 KiB on a node with fifty rules, beside one with none."""
import contextlib
from argparse import Namespace

from . import caches, machine, origin, race, server
from .caches import Setup
from .clients import Traffic
from .table import Table

# Each kind is written five times, with another number. The load passes none of their tests but the method's.
KINDS = """
- {{path: ["/admin{n}/*", "*/login{n}"], bypass: true}}
- {{path: "*.ext{n}", force-ttl: 1d}}
- {{path-regex: '^/api/v{n}/(users|orders)/[0-9]+$', max-ttl: 1m}}
- {{host: "*.site{n}.example.org", redirect: {{to: "https://example.org${{target}}"}}}}
- {{query: "*preview{n}=*", bypass: true}}
- {{cookie: "session{n}_*", bypass: true}}
- {{header: {{User-Agent: "*bot{n}*"}}, respond: {{status: 403}}}}
- {{client: 10.{n}.0.0/16, response-headers: {{set: {{X-Id: "${{id}}"}}}}}}
- {{method: GET, path: "/shop{n}/*", unless: {{cookie: cart}}, default-ttl: 1m}}
"""
# These five cover every request.
COMMON = """
- {drop-query: ["utm_*", gclid], sort-query: true}
- {drop-cookies: "_ga*", bypass-cookies: "login_*"}
- {stale-if-error: 1d, stale-while-revalidate: 1m}
- {status-ttl: {404: 1m}}
- {response-headers: {remove: [X-Powered-By], set: {X-Content-Type-Options: nosniff}}}
"""
LOADS = {"one": Traffic("1k"), "many": Traffic("1k", "uniform", 20_000)}


def programs(_: Namespace) -> set[str]:
    return {"ip", "taskset", "nginx", "wrk"}


def run(options: Namespace) -> None:
    caches.build_covey()
    table = Table("rules", race.COLUMNS)
    files = {"covey": "rules:" + "".join(KINDS.format(n=n) for n in range(5)) + COMMON, "no-rules": "{}"}
    with contextlib.ExitStack() as stack:
        stack.enter_context(machine.private_network())
        stack.enter_context(origin.running())
        runners = {}
        for port, (name, text) in enumerate(files.items(), origin.PORT + 1):
            setup = Setup(stack.enter_context(machine.scratch()), port, race.IN_MEMORY)
            (setup.home / "covey.yaml").write_text(text)
            command = caches.COVEY.command(setup) + ["--config", f"{setup.home}/covey.yaml", "--group", name]
            started = server.running(machine.on_cache_core(command), setup.home, port, "/1k")
            runners[name] = race.Runner(stack.enter_context(started), setup)
        for name, traffic in LOADS.items():
            scores = race.compare(runners, traffic, options)
            table.add(name, [race.row(cache, scores) for cache in runners])
