import pytest

from patrol_adapt.formats.parameter_file import ParameterFile
from patrol_adapt.model.errors import InputError
from patrol_adapt.runtime.planner.settings import PlannerSettings
from support.manual import ROOT


def read(tmp_path, text, node="/site/planner"):
    (tmp_path / "p.yaml").write_text(text)
    return ParameterFile(tmp_path / "p.yaml").read(PlannerSettings, node)


@pytest.mark.parametrize(
    ("name", "applies"),
    [
        ("/**", True),
        ("/**/planner", True),
        ("/*/planner", True),
        ("site/planner", True),
        ("/site/*", True),
        ("planner", False),
        ("/*", False),
        ("/site/monitor", False),
    ],
)
def test_a_section_applies_to_the_nodes_that_it_names(tmp_path, name, applies):
    assert (read(tmp_path, f"'{name}': {{ros__parameters: {{seed: 4}}}}").seed == 4) == applies


def test_a_nodes_own_section_beats_a_wildcard_and_namespaces_nest(tmp_path):
    own = "site: {planner: {ros__parameters: {seed: 1, robots: [a, '01']}}}\n"
    found = read(tmp_path, own + "/**: {ros__parameters: {seed: 2, plan_budget: 1e1, other: 3}}")
    assert (found.seed, found.plan_budget, found.robots) == (1, 10.0, ("a", "01"))


def test_the_file_of_defaults_gives_the_defaults():
    found = ParameterFile(ROOT / "config/planner.yaml").read(PlannerSettings, "/patrol_planner")
    assert found == PlannerSettings()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("seed: 1", "/seed is not under a node's name and ros__parameters"),
        ("ros__parameters: {seed: 1}", "must stand under a node's name"),
        ("/**: {ros__parameters: {kappa: 2}}", "'kappa' must be at least 0 and at most 1"),
        ("/**: {ros__parameters: {steps: few}}", "steps must be a number"),
    ],
)
def test_a_bad_file_is_refused_with_its_name(tmp_path, text, cause):
    with pytest.raises(InputError, match=rf"p\.yaml: .*{cause}"):
        read(tmp_path, text)
