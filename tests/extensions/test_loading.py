"""An extension is read and tried with its study, and each fault in it is named."""

import pytest
from extended import RAMP, constraints, with_own
from studies import weekly

from annualhours import InputError, solve


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('model.add("x", model.hours <= [1, 2])', r"the shapes \(1, 3\) and \(2,\) do not fit"),
        ('model.add("x", model.hours <= 1, where=np.ones(2) > 0)', "where has the shape"),
        ('model.add("x", model.hours <= 1, where=model.availability)', "true or false"),
        ('model.add("x", model.hours * model.hours <= 1)', "a product of variables"),
        ('model.add("x", 0 <= model.hours <= 1)', "0 <= x <= 1"),
        ('model.add("x", abs(model.hours) <= 1)', "not linear"),
        ('model.add("x", model.hours < 1)', "not linear"),
        ('model.add("x", 1 / model.hours <= 1)', "not linear"),
        ('model.add("x", model.hours <= [1, np.nan, 1])', r"NaN or an infinity, first at \[0, 1\]"),
        ('model.add("x", model.z / 0 <= 1)', "NaN"),
        ('model.add("x", model.demand <= 1)', "should compare an expression"),
        ('model.add("x", model.z <= 1); model.add("x", model.z <= 2)', "x is used twice"),
        ('model.add("year_max", model.z <= 1)', "used twice: the model itself"),
        ('model.variable("x", 2, lower=3, upper=2)', "lower is above upper"),
        ('model.add("x", model.hours <= settings["stepp"])', "no setting stepp. Did you mean step"),
        ("model.demand[0] = 0", "ValueError: .*read-only"),
        ("model.huors", "AttributeError"),
        ("raise SystemExit(0)", "SystemExit"),
        ("model.add(", "not valid Python"),
    ],
)
def test_a_fault_gives_its_line_and_cause_when_the_study_is_read(tmp_path, line, cause):
    with pytest.raises(InputError, match=rf"own\.py, line 4: .*{cause}"):
        with_own(tmp_path, constraints(line), settings={"step": 1})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("def constraint(model, settings): pass", "defines none of .* Did you mean constraints"),
        ('OPERATORS = {"Crisp": print}', "line 1: the name Crisp is used twice"),
        (
            '\nOPERATORS = {"mine": lambda m, g, s: m.hours}',
            "line 2: an operator should return one",
        ),
        ('OPERATORS = {"other": print}', "operators: mine is not one of"),
        (
            'OPERATORS = {"mine": lambda m, g, s: -m.z}\ndef measures(r, s):\n  return {"x": r.plan}',
            "line 2: the measure x should be one number",
        ),
    ],
)
def test_a_faulty_definition_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        with_own(tmp_path, text, operators=["mine"], gammas=[0.5])


def test_a_setting_that_is_never_read_is_named(tmp_path):
    warning = with_own(tmp_path, RAMP, settings={"step": 4, "setp": 2}).context.warnings[-1]
    assert warning.endswith("own.py never reads setp.")


def test_modules_beside_it_are_read_afresh_and_count_as_its_text(tmp_path):
    (tmp_path / "pack").mkdir()
    (tmp_path / "pack/__init__.py").write_text("from .inner import MOST")
    (tmp_path / "rules.py").write_text("import json\nfrom pack import MOST")
    text, checksums = (
        constraints("import rules", 'model.add("most", model.hours <= rules.MOST)'),
        set(),
    )
    for most in (7, 8):
        (tmp_path / "pack/inner.py").write_text(f"MOST = {most}")
        own = with_own(tmp_path, text)
        assert weekly(solve(own)) == pytest.approx([most] * 3)
        checksums.add(repr(own.problem.extensions))
    assert len(checksums) == 2
