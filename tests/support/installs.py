"""The package, installed outside the checkout."""

import shutil
import site
import sys
import venv

from studies import ROOT, call

SOURCES = [
    "src",
    "workflow",
    "config",
    "examples",
    "pyproject.toml",
    "README.md",
    "LICENSE",
]


def copied(tmp_path):
    folder = tmp_path / "source"
    folder.mkdir()
    for name in SOURCES:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    shutil.copy(ROOT / ".gitignore", folder)
    return folder


def built_wheel(source):
    # By way of the sdist.
    call([sys.executable, "-m", "build", "--no-isolation", "--outdir", "../dist"], source)
    return next(source.parent.glob("dist/*.whl"))


def commit_all(source):
    git = [
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "-c",
        "commit.gpgsign=false",
    ]
    for step in (["init"], ["add", "."], ["commit", "-m", "test"]):
        call([*git, *step], source)


def git_url(source):
    commit_all(source)
    return f"git+{source.as_uri()}"


def installed(tmp_path, package=built_wheel):
    """Returns the command."""
    source = copied(tmp_path)
    home = tmp_path / "mes outils" / "venv"
    venv.create(home)
    python, command = home / "bin/python", home / "bin/annualhours"
    # The dependencies are borrowed, to need no network. The checkout is not: a .pth is not followed twice.
    (next(home.glob("lib/*/site-packages")) / "borrowed.pth").write_text(
        "\n".join(site.getsitepackages())
    )
    call(
        [
            python,
            "-m",
            "pip",
            "install",
            "--no-deps",
            "--no-build-isolation",
            "--ignore-installed",
            package(source),
        ],
        tmp_path,
    )
    shutil.rmtree(source)
    assert call(
        [python, "-c", "import annualhours; print(annualhours.snakefile())"], tmp_path
    ).startswith(str(home))

    return command
