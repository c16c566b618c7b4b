"""The local server's configuration: loopback only, no telemetry, and memory sized to the machine."""

import contextlib
from pathlib import Path

import psutil

from graphopt.runtime.decoding import decoded
from graphopt.store.local.home import Home, write_privately

LOOPBACK = "127.0.0.1"
_MB = 2**20

_FIXED = {
    "server.default_listen_address": LOOPBACK,
    "server.default_advertised_address": LOOPBACK,
    "server.http.enabled": "false",
    "server.https.enabled": "false",
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    "server.bolt.telemetry.enabled": "false",
    # An empty store takes megabytes, not hundreds of them.
    "db.tx_log.preallocate": "false",
    "db.tx_log.rotation.retention_policy": "keep_none",
    # A writer learns that the lock is taken by timing out, which the server notices this often.
    "db.transaction.monitor.check.interval": "200ms",
    "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",
}


def configure(home: Home, port: int) -> list[str]:
    """Write ``neo4j.conf``, and return the options that Java itself must be given."""
    memory = _memory() // _MB
    settings = _FIXED | {
        "server.memory.heap.max_size": f"{min(max(memory // 4, 512), 4096)}m",
        "server.memory.pagecache.size": f"{min(max(memory // 8, 128), 2048)}m",
    }
    if home.own_settings.exists():
        for line in decoded(home.own_settings.read_bytes(), str(home.own_settings)).splitlines():
            name, equals, value = line.partition("=")
            if equals and not name.lstrip().startswith("#"):
                settings[name.strip()] = value.strip()
    settings["server.bolt.listen_address"] = settings["server.bolt.advertised_address"] = f"{LOOPBACK}:{port}"
    write_privately(home.settings, "".join(f"{k}={v}\n" for k, v in settings.items()))
    return java_options(settings["server.memory.heap.max_size"])


def java_options(heap: str) -> list[str]:
    return [
        f"-Xmx{heap}",
        "-XX:+UseParallelGC",  # Bulk work wants throughput more than short pauses.
        "-XX:+ExitOnOutOfMemoryError",
        "-Xlog:disable",  # Java's own warnings would go to standard output, and so into a backup.
        "-Xlog:all=warning:stderr",
        "-Dfile.encoding=UTF-8",
        "-Djava.net.preferIPv4Stack=true",
        *(
            f"--add-opens=java.base/{package}=ALL-UNNAMED"
            for package in ("java.nio", "java.io", "sun.nio.ch")
        ),
    ]


def _memory() -> int:
    """Return the machine's memory in bytes, or the container's limit if that is lower."""
    limits = [psutil.virtual_memory().total]
    for file in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", file).read_text()))
    return min(limits)
