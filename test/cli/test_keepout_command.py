import pytest
import yaml

from patrol_adapt.cli.main import main

STOCK = """
amcl: {ros__parameters: {tolerance: 1e-3, name: "1e-3", axis: y}}
global_costmap:
  global_costmap:
    ros__parameters:
      filters: ["keepout_filter", "speed_filter"]
      keepout_filter: {filter_info_topic: keepout_costmap_filter_info}
"""


def merged(tmp_path, text, *flags):
    (tmp_path / "in.yaml").write_text(text)
    status = main(["keepout", str(tmp_path / "in.yaml"), "-o", str(tmp_path / "out.yaml"), *flags])
    return None if status else (tmp_path / "out.yaml").read_text()


def test_the_users_filters_and_values_stay(tmp_path):
    text = merged(tmp_path, STOCK, "--namespace", "robot1")
    costmap = yaml.safe_load(text)["global_costmap"]["global_costmap"]["ros__parameters"]
    assert costmap["filters"] == ["keepout_filter", "speed_filter", "patrol_keepout"]
    assert costmap["keepout_filter"] == {"filter_info_topic": "keepout_costmap_filter_info"}
    assert costmap["patrol_keepout"]["filter_info_topic"] == "/robot1/patrol_keepout/info"
    assert 'tolerance: 1e-3, name: "1e-3", axis: y' in text
    assert merged(tmp_path, text, "--namespace", "robot1") == text


@pytest.mark.parametrize("name", ["global_costmap", "/**/global_costmap/global_costmap"])
def test_a_costmap_without_filters_gets_one(tmp_path, name):
    document = yaml.safe_load(merged(tmp_path, f"{name}: {{ros__parameters: {{width: 3}}}}"))
    assert document[name]["ros__parameters"]["filters"] == ["patrol_keepout"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("amcl: {ros__parameters: {}}", "no parameters for global_costmap"),
        ("global_costmap: {ros__parameters: {filters: one}}", "filters must be a list"),
        ("global_costmap: [", "in.yaml: line"),
    ],
)
def test_a_file_that_will_not_do_is_refused(tmp_path, capsys, text, words):
    assert merged(tmp_path, text) is None
    assert words in capsys.readouterr().err
