"""One real Slurm node on loopback, for as long as a test needs it. Needs root, slurm-wlm and munge."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

# The executor plugin drops SLURM_CONF inside jobs, so only the default place will do.
CONFIGURATION = Path("/etc/slurm/slurm.conf")
TEMPLATE = """\
# Written by the cluster test of annualhours, which removes it when it ends.
ClusterName=annualhours
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000
PartitionName=main Nodes=localhost Default=YES State=UP
PartitionName=hour Nodes=localhost MaxTime=60 State=UP
PartitionName=brief Nodes=localhost MaxTime=8 State=UP
PartitionName=closed Nodes=localhost State=DOWN
"""


def free_ports():
    with socket.socket() as one, socket.socket() as other:
        for listener in (one, other):
            listener.bind(("127.0.0.1", 0))
        return one.getsockname()[1], other.getsockname()[1]


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout


def wait_until(condition, failure, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, failure()
        time.sleep(0.2)


def stop(daemon):
    daemon.terminate()
    try:
        daemon.wait(20)
    except subprocess.TimeoutExpired:
        daemon.kill()
        daemon.wait()


def drain():
    subprocess.run(["scancel", "--user=root"], timeout=60)
    wait_until(lambda: not ask("squeue", "--noheader"), lambda: "jobs would not stop")


@contextmanager
def slurm_node():
    search = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
    programs = {name: shutil.which(name, path=search) for name in ("munged", "slurmctld", "slurmd")}
    assert all(programs.values()), "Install Debian's slurm-wlm and munge."
    assert os.geteuid() == 0, "Slurm's daemons need root."
    ours = CONFIGURATION.exists() and CONFIGURATION.read_text().startswith(TEMPLATE.splitlines()[0])
    if ours and "is UP" not in ask("scontrol", "ping"):
        CONFIGURATION.unlink()  # left by a test that was killed
    assert not CONFIGURATION.exists(), f"{CONFIGURATION} exists, and is never overwritten."
    with ExitStack() as cleanup:
        # Being terminated must also stop the daemons and remove the configuration.
        before = signal.signal(signal.SIGTERM, signal.default_int_handler)
        cleanup.callback(signal.signal, signal.SIGTERM, before)
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        log = cleanup.enter_context((folder / "daemons.log").open("w+"))

        def start(name, *options):
            daemon = subprocess.Popen([programs[name], *options], stdout=log, stderr=log)
            cleanup.callback(stop, daemon)

        folder.chmod(0o755)
        for name in ("state", "spool"):
            (folder / name).mkdir()
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        CONFIGURATION.parent.mkdir(exist_ok=True)
        with CONFIGURATION.open("x") as file:
            cleanup.callback(CONFIGURATION.unlink)
            file.write(TEMPLATE.format(folder=folder, ports=free_ports()))

        files = (f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed"))
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists, (folder / "daemons.log").read_text)
        start("slurmctld", "-D")
        start("slurmd", "-D", "-N", "localhost")
        wait_until(lambda: "idle" in ask("sinfo", "--noheader"), (folder / "daemons.log").read_text)
        cleanup.callback(drain)
        yield
