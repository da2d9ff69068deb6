"""This module runs a real Slurm with accounting on loopback, for as long as the tests need it.

It needs root, and Debian's slurm-wlm, slurmdbd, munge and mariadb-server. There are two clusters of one
node each: `home`, which Slurm's commands ask by default, and `away`.
"""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

PROGRAMS = "munged", "slurmctld", "slurmd", "slurmdbd", "mariadbd", "mariadb-install-db"
# The executor plugin drops SLURM_CONF inside jobs, so only the default place will do.
CONFIGURATION = Path("/etc/slurm/slurm.conf")
CLUSTER = """\
# Written by the cluster test of annualhours, which removes it when it ends.
ClusterName={name}
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
MessageTimeout=5
KillWait=2
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/{name}/state
SlurmdSpoolDir={folder}/{name}/spool
SlurmctldPidFile={folder}/{name}/slurmctld.pid
SlurmdPidFile={folder}/{name}/slurmd.pid
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePort={accounting_port}
AccountingStoragePass={folder}/munge.socket
AccountingStorageEnforce=associations,limits,qos,safe
PriorityType=priority/multifactor
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000
PartitionName=main Nodes=localhost Default=YES State=UP
PartitionName=hour Nodes=localhost MaxTime=60 State=UP
PartitionName=brief Nodes=localhost MaxTime=8 State=UP
PartitionName=closed Nodes=localhost State=DOWN
PartitionName=urgent Nodes=localhost PriorityTier=2 State=UP
"""
ACCOUNTING = """\
DbdHost=localhost
DbdAddr=127.0.0.1
DbdPort={accounting_port}
CommunicationParameters=NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
PidFile={folder}/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StoragePort={database_port}
StorageUser=slurm
StoragePass={password}
"""


def free_ports(number):
    with ExitStack() as stack:
        listeners = [stack.enter_context(socket.socket()) for _ in range(number)]
        for listener in listeners:
            listener.bind(("127.0.0.1", 0))
        return [listener.getsockname()[1] for listener in listeners]


def listens(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout


def manage(*words):
    """Change accounts and their limits."""
    subprocess.run(["sacctmgr", "--immediate", "--quiet", *words], check=True, capture_output=True)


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
    for cluster in ("--clusters=home", "--clusters=away"):
        ask("scancel", "--user=root", cluster)
    jobs = "squeue", "--noheader", "--format=job %i", "--clusters=home,away"
    wait_until(lambda: "job" not in ask(*jobs), lambda: "jobs would not stop")


class Daemons:
    """This class starts the servers in one folder, and has `cleanup` stop them."""

    def __init__(self, folder, cleanup):
        self.folder = folder
        self.cleanup = cleanup
        self.log = cleanup.enter_context((folder / "daemons.log").open("w"))
        self.running = {}

    def start(self, name, *options, cluster="home"):
        env = os.environ | {"SLURM_CONF": str(self.folder / cluster / "slurm.conf")}
        daemon = subprocess.Popen(
            [found(name), *options], stdout=self.log, stderr=self.log, env=env
        )
        self.running[name, cluster] = daemon
        self.cleanup.callback(stop, daemon)

    def wait_until(self, condition):
        wait_until(condition, (self.folder / "daemons.log").read_text)

    def start_munge(self):
        folder = self.folder
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        files = (f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed"))
        self.start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        self.wait_until((folder / "munge.socket").exists)

    def start_accounting(self, database_port, accounting_port):
        folder = self.folder
        password = secrets.token_hex(16)
        grant = f"GRANT ALL ON slurm_acct_db.* TO slurm@'127.0.0.1' IDENTIFIED BY '{password}';\n"
        keys = {"database_port": database_port, "accounting_port": accounting_port}
        accounting = ACCOUNTING.format(folder=folder, password=password, **keys)
        for name, text in (("grant.sql", grant), ("home/slurmdbd.conf", accounting)):
            (folder / name).touch(0o600)
            (folder / name).write_text(text)
        options = ["--no-defaults", f"--datadir={folder}/database", "--user=root"]
        options += ["--innodb-log-file-size=8M", "--innodb-flush-method=nosync"]
        install = [found("mariadb-install-db"), *options, "--skip-test-db", "--skip-name-resolve"]
        subprocess.run(install, stdout=self.log, stderr=self.log, check=True)
        options += ["--bind-address=127.0.0.1", f"--port={database_port}", "--skip-name-resolve"]
        options += [f"--socket={folder}/database.socket", f"--init-file={folder}/grant.sql"]
        self.start("mariadbd", *options)
        self.wait_until(lambda: "ready for connections" in (folder / "daemons.log").read_text())
        self.start("slurmdbd", "-D")
        self.wait_until(lambda: listens(accounting_port))

    def wait_for_node(self, cluster="home"):
        self.wait_until(lambda: "idle" in ask("sinfo", "--noheader", f"--clusters={cluster}"))

    @contextmanager
    def controller_down(self):
        """Stop the controller, and give the block a function that starts it again before the end."""
        stop(self.running["slurmctld", "home"])
        with ExitStack() as restart:
            restart.callback(self.wait_for_node)
            restart.callback(self.start, "slurmctld", "-D")
            yield restart.close

    @contextmanager
    def controller_busy(self):
        """Let the controller take connections, but answer none of them until afterwards."""
        controller = self.running["slurmctld", "home"]
        controller.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            controller.send_signal(signal.SIGCONT)


def found(program):
    return shutil.which(program, path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))


def claim_configuration(text, cleanup):
    """Put our configuration in Slurm's default place, which must be free."""
    ours = CONFIGURATION.exists() and CONFIGURATION.read_text().startswith(CLUSTER.splitlines()[0])
    if ours and "is UP" not in ask("scontrol", "ping"):
        CONFIGURATION.unlink()  # left by a test that was killed
    assert not CONFIGURATION.exists(), f"{CONFIGURATION} exists, and is never overwritten."
    CONFIGURATION.parent.mkdir(exist_ok=True)
    with CONFIGURATION.open("x") as file:
        cleanup.callback(CONFIGURATION.unlink)
        file.write(text)


@contextmanager
def slurm_clusters():
    assert all(map(found, PROGRAMS)), "Install slurm-wlm, slurmdbd, munge and mariadb-server."
    assert os.geteuid() == 0, "Slurm's daemons need root."
    with ExitStack() as cleanup:
        # Being terminated must also stop the daemons and remove the configuration.
        before = signal.signal(signal.SIGTERM, signal.default_int_handler)
        cleanup.callback(signal.signal, signal.SIGTERM, before)
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        folder.chmod(0o755)
        ports = free_ports(6)
        database_port, accounting_port = ports.pop(), ports.pop()
        for name in ("home", "away"):
            for inner in ("state", "spool"):
                (folder / name / inner).mkdir(parents=True)
            keys = {"controller_port": ports.pop(), "node_port": ports.pop()}
            text = CLUSTER.format(name=name, folder=folder, accounting_port=accounting_port, **keys)
            (folder / name / "slurm.conf").write_text(text)
        claim_configuration((folder / "home/slurm.conf").read_text(), cleanup)

        daemons = Daemons(folder, cleanup)
        daemons.start_munge()
        daemons.start_accounting(database_port, accounting_port)
        for name in ("home", "away"):
            manage("add", "cluster", name)
            daemons.start("slurmctld", "-D", cluster=name)
            daemons.start("slurmd", "-D", "-N", "localhost", cluster=name)
        for name in ("home", "away"):
            daemons.wait_for_node(name)
        try:
            yield daemons
        finally:
            drain()
