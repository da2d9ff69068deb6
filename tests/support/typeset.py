"""LaTeX documents, compiled by pdflatex and read back."""

import os
import re
import shutil
import subprocess

import numpy as np
import pypdfium2
import pytest

needs_latex = pytest.mark.skipif(
    not shutil.which("pdflatex") and not os.environ.get("CI"), reason="pdflatex is not installed"
)
TROUBLE = re.compile(
    r"^!|Overfull|Float too large|undefined|multiply.defined|Missing character", re.M
)


def pdflatex(folder, name):
    """Compile once, and return the exit code and the log."""
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", name]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=600)
    return done.returncode, (folder / f"{name}.log").read_text(errors="replace")


def typeset(folder, name="results", margin_cm=1.9):
    """Compile a document that must give no trouble and leave its margins white, and return its text."""
    pdflatex(folder, name)
    code, log = pdflatex(folder, name)
    assert code == 0 and not TROUBLE.search(log), log[-3000:]
    edge = int(margin_cm / 2.54 * 72)
    for page in pypdfium2.PdfDocument(folder / f"{name}.pdf"):
        ink = np.asarray(page.render().to_pil().convert("L")) < 200
        # The page's number stands in the bottom margin.
        margins = ink[:edge], ink[-edge // 3 :], ink[:, :edge], ink[:, -edge:]
        assert ink.any() and not any(margin.any() for margin in margins)
    text = subprocess.run(
        ["pdftotext", "-layout", f"{name}.pdf", "-"], cwd=folder, capture_output=True
    )
    return " ".join(text.stdout.decode().split())


def manuscript(folder, body):
    """Write a 12-point article that takes in numbers.tex, and return its name."""
    preamble = (
        r"\documentclass[12pt]{article}\usepackage{cmap}"
        r"\usepackage[T1]{fontenc}\usepackage{booktabs,graphicx}"
    )
    fonts = r"\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}"
    lines = [preamble, fonts, r"\input{numbers.tex}", r"\begin{document}", body, r"\end{document}"]
    (folder / "article.tex").write_text("\n".join(lines))
    return "article"
