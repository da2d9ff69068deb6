"""A supplement holds all that someone else needs to run a study and to check its results."""

import shlex
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from annualhours.errors import InputError
from annualhours.pipeline.study_record import RECORD_FILE, Record, as_json, study_record
from annualhours.sharing import software
from annualhours.sharing.input_differences import compare_inputs
from annualhours.sharing.layout import (
    EXPECTED,
    MACHINE_PATH,
    OUTPUT,
    STUDY_FILE,
    new_paths,
    places_of,
    relocated_study,
)
from annualhours.sharing.outputs import OutputFolder
from annualhours.study.study import Study
from annualhours.text.phrases import counted

README = """\
# A study of annualised hours, with its results

This folder holds a study for annualhours {annualhours}, all that it reads, and the results of its {cells}.
To check them, open a new virtual environment of Python {python} in this folder, and give three commands:

```sh
pip install -r requirements.txt
annualhours run {study}
annualhours compare {expected} {output}
```

The last one says whether your results agree with those in `{expected}/`, and lists any that do not.
The report is then in `{output}/report.html`.

These results were made with {solvers}. To use the other solver, set `solver: {{name: highs}}` or
`solver: {{name: gurobi}}` in `{study}`. HiGHS needs no licence.

`{software}/` holds the code of annualhours as it was run, without its example studies.
{caution}"""
MAKE_PORTABLE = (
    "Keep its files in the study's folder, and let an extension find its data beside itself, "
    'as in Path(__file__).parent / "rates.csv".'
)
CAUTION = "\nThe study runs Python code of its authors, with your rights. Read it first: {files}.\n"


@dataclass(frozen=True)
class Supplement:
    """This holds the files of a supplement, by their paths within it."""

    files: dict[str, bytes]
    places: dict[str, str]  # the path of each of the study's files, by its name in the study

    @property
    def warnings(self) -> list[str]:
        """Return a message for each line of the study or its extensions that names a path of this machine."""
        texts = [STUDY_FILE, *(place for place in self.places.values() if place.endswith(".py"))]
        return [
            f"{name}, line {number}: this seems to name a path of your machine. Remove it, run the "
            "study and pack it again."
            for name in dict.fromkeys(texts)
            for number, line in enumerate(self.files[name].decode(errors="replace").splitlines(), 1)
            if MACHINE_PATH.search(line)
        ]


def supplement_of(study: Study) -> Supplement:
    """Return the supplement of a study, or raise an InputError unless its results are up to date."""
    assert study.path
    output = current_output(study)
    places = places_of(study)
    inputs = {STUDY_FILE: relocated_study(study.path, new_paths(study, places)).encode()}
    inputs |= {places[name]: path.read_bytes() for name, path in study.files.items()}
    # The record names the files by their new places, and keeps what the run itself noted.
    noted = {part: output.record[part] for part in ("versions", "git", "results_sha256")}
    record = record_when_unpacked(inputs, study.label) | noted
    if not (differences := compare_inputs(output.record, record)).same_study:
        changed = [*differences.keys, *differences.tables, *differences.extensions]
        raise InputError(
            f"{study.label}: cannot be packed, since it would not be the same study in another folder: "
            f"{changed[0]}. {MAKE_PORTABLE}"
        )

    expected = {name: (output.folder / name).read_bytes() for name in record["results_sha256"]}
    expected[RECORD_FILE] = as_json(record)
    needs = software.requirements(record["versions"], record["extensions"].values())
    files = {"README.md": readme(record, output).encode(), **inputs}
    files |= {f"{EXPECTED}/{name}": content for name, content in expected.items()}
    files |= {"requirements.txt": needs.encode(), software.WHEEL: software.wheel()}
    return Supplement(files, places)


def current_output(study: Study) -> OutputFolder:
    """Return the study's results, or raise an InputError unless its present files and code made them."""
    advice = f"First run: annualhours run {shlex.quote(study.label)}"
    if not study.output.is_dir():
        raise InputError(f"{study.label}: has no results to pack in {study.output}. {advice}")
    output = OutputFolder.read(study.output)
    now = study_record(study)
    differences = compare_inputs(output.record, now)
    causes = [*differences.keys, *differences.tables]
    causes += (line.rstrip(":") + " was edited" for line in differences.extensions[:1])
    if output.record["study"]["solver"]["name"] != study.settings.solver.name:
        causes.append("solver.name has changed")
    if output.record.get("code_sha256") != now["code_sha256"]:
        causes.append("other code of annualhours made them")
    if causes:
        raise InputError(f"{study.output}: the results are out of date ({causes[0]}). {advice}")
    return output


def record_when_unpacked(inputs: dict[str, bytes], label: str) -> Record:
    """Return the record of the study as it reads in an empty folder, which shows that it is complete."""
    with TemporaryDirectory() as folder, chdir(folder):
        for name, content in inputs.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_bytes(content)
        try:
            unpacked = Study.from_file(Path(STUDY_FILE))
        except InputError as error:
            heading = f"{label}: cannot be packed, since it does not run in another folder. {MAKE_PORTABLE}"
            raise InputError(heading, *error.problems) from None
        for name, path in unpacked.files.items():
            if not path.resolve().is_relative_to(Path.cwd()):
                raise InputError(
                    f"{label}: cannot be packed, since it would still read {name}. {MAKE_PORTABLE}"
                )
        return study_record(unpacked)


def readme(record: Record, output: OutputFolder) -> str:
    """Return the text that tells the reader of a supplement how to check it."""
    used = set(output.summary["solver"].to_pylist())
    solvers = [name for name in ("Gurobi", "HiGHS") if name.lower() in used]
    code = ", ".join(f"`{name}`" for name in record["extensions"])
    return README.format(
        annualhours=record["versions"]["annualhours"],
        python=record["versions"]["python"].rpartition(".")[0],
        cells=counted(len(output.summary), "cell"),
        solvers=" and ".join(solvers) or "no solver",
        study=STUDY_FILE,
        expected=EXPECTED,
        output=OUTPUT,
        software=software.WHEEL_FOLDER,
        caution=CAUTION.format(files=code) if code else "",
    )
