"""A supplement carries the code that made its results, and the versions of all that the code needs."""

import base64
import hashlib
import io
import re
import sys
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib import metadata

from annualhours.locations import PACKAGE, bundled
from annualhours.version import __version__

WHEEL_FOLDER = "software"
WHEEL = f"{WHEEL_FOLDER}/annualhours-{__version__}-py3-none-any.whl"


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Return a zip archive of these files. It has no dates or owners, so equal files give equal bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16  # an ordinary file that all may read
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def wheel() -> bytes:
    """Return the running package and its workflow as a wheel, with any edits that were made to them.

    The folders of example studies are left out, since in a clone they may hold private ones.
    """
    files = {}
    for folder, place in ((PACKAGE, "annualhours"), (bundled("workflow"), "annualhours/workflow")):
        for path in sorted(folder.rglob("*")):
            parts = path.relative_to(folder).parts
            hidden = any(part.startswith((".", "__pycache__")) for part in parts)
            if path.is_file() and not hidden and parts[0] not in ("config", "examples"):
                files["/".join([place, *parts])] = path.read_bytes()

    installed = metadata.distribution("annualhours")
    about = f"annualhours-{__version__}.dist-info"
    # An editable install may still state the version that it had when it was installed.
    description = re.sub(
        r"(?m)^Version: .*",
        f"Version: {__version__}",
        installed.read_text("METADATA") or "",
        count=1,
    )
    texts = {
        "METADATA": description,
        "entry_points.txt": installed.read_text("entry_points.txt"),
        "licenses/LICENSE": installed.read_text("licenses/LICENSE"),
        "WHEEL": "Wheel-Version: 1.0\nGenerator: annualhours\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    files |= {f"{about}/{name}": text.encode() for name, text in texts.items() if text}
    listing = [f"{name},sha256={digest(data)},{len(data)}\n" for name, data in files.items()]
    files[f"{about}/RECORD"] = "".join([*listing, f"{about}/RECORD,,\n"]).encode()
    return zipped(files)


def digest(data: bytes) -> str:
    """Return the checksum of a file in the form that a wheel lists it."""
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")


def requirements(recorded: Mapping[str, str], extensions: Iterable[str]) -> str:
    """Return a requirements.txt that pins what annualhours and the texts of `extensions` need.

    The versions `recorded` at the run take the place of those that are installed now.
    """
    versions: dict[str, str] = {}
    waiting = ["annualhours", *imported_packages(extensions)]
    while waiting:
        name = re.sub(r"[-_.]+", "-", waiting.pop()).lower()
        if name in versions:
            continue
        with suppress(metadata.PackageNotFoundError):
            versions[name] = recorded.get(name) or metadata.version(name)
            # What is needed only by an extra, or only on some systems, is left to pip.
            needs = (need for need in metadata.requires(name) or () if ";" not in need)
            waiting += (re.split(r"[^\w.-]", need)[0] for need in needs)
    pins = [f"{name}=={version}\n" for name, version in sorted(versions.items())]
    heading = f"# The results were made with Python {recorded['python']}.\n"
    return "".join([heading, f"--find-links {WHEEL_FOLDER}\n", *pins])


def imported_packages(texts: Iterable[str]) -> list[str]:
    """Return the installed packages that these Python sources import."""
    statements = re.findall(r"(?m)^[ \t]*(?:from (\w+)[\w.]* import|import (.+))", "\n".join(texts))
    modules = {
        name
        for origin, listed in statements
        for name in re.findall(r"(?:^|,)\s*(\w+)", origin or listed)
    } - sys.stdlib_module_names
    providers = metadata.packages_distributions() if modules else {}
    return [package for module in modules for package in providers.get(module, ())]
