import pytest

from support.map_samples import CSV, imported, positions, refusal

EUROPEAN = CSV.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.encode("utf-16"),
        CSV.replace("\n", ",,\r\n,,\r\n").encode("utf-8-sig"),
        CSV.replace(",", "\t"),
        CSV.replace(",", " , "),
        CSV.replace("4.5", '"4,5"'),
        CSV.replace("4.5", "45e-1"),
        CSV.removeprefix("name,x,y\n"),
        f"waypoints: east wing, 2nd floor\n\n# {CSV}# the end\n",
        CSV + "name,x,y\nTotal,9,-3\n",
        EUROPEAN,
        f"sep=;\nRundgang;;\n{EUROPEAN}",
        EUROPEAN.replace("4,5", "4,500"),
        CSV.replace("y\n", "y\n,-,[m]\n", 1),
        "name,x,y\n-,mm,cm\nEntrée,0,0\nloading bay,4 500,0\n01,4.5 m,-300",
        "Y (mm),X [cm],Label,yaw\n0,0,Entrée,1\n0,450,loading bay,2\n-3000,450,01,3",
    ],
    ids=range(16),
)
def test_spreadsheet_habits_give_the_same_waypoints(content, tmp_path):
    site = imported(tmp_path, content).site
    assert positions(site) == {"Entrée": (0, 0), "loading bay": (4.5, 0), "01": (4.5, -3)}


def test_a_code_page_needs_naming(tmp_path):
    assert "--encoding" in refusal(imported, tmp_path, CSV.encode("cp1252"))
    assert "Entrée" in imported(tmp_path, CSV.encode("cp1252"), encoding="cp1252").site.index


def test_columns_describe_targets(tmp_path):
    text = (
        "id,name,x,y,cost,Attack time (min),detection,dwell,shelf\n"
        "k1,safe,0,0,70,2,0.5,3,1\nk2,,5,0,,,,,1\nk3,till,9,0,20,,,,1"
    )
    result = imported(tmp_path, text, attack_time=50, detection=0.9)
    assert list(result.site.index) == ["safe", "k2", "till"]
    assert [
        (t.source_id, t.cost, t.attack_time, t.detection, t.dwell)
        for t in result.site.waypoints
        if t.is_target
    ] == [
        ("k1", 70, 120, 0.5, 3),
        ("k3", 20, 50, 0.9, 0),
    ]
    assert "Ignored these fields: 'shelf'." in result.notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CSV.replace("4.5", "4,5"), "line 3: 4 cells under 3 headings"),
        (CSV.replace("-3", '"1,234"'), "line 4: y '1,234' may have a decimal mark or a thousands"),
        (EUROPEAN.replace("-3", "1.234"), "thousands separator"),
        (CSV.replace("-3", ""), "line 4: the waypoint lacks x or y"),
        (CSV.replace("-3", "n/a"), "line 4: y must be a number"),
        (CSV.replace("01", "Entrée"), "line 4: duplicate name 'Entrée', first used on line 2"),
        (CSV.replace("x,y", "x,y,X"), "duplicate field 'X'"),
        (CSV.replace("x,y", "x,y,atack_time"), "did you mean 'attack_time'?"),
        (CSV.replace("x,y", "x (px),y (px)"), "the unit of 'x (px)'"),
        ('x,y,note\n0,0,"open\n1,1,b\n2,2,c', "line 2: a quote is not closed"),
        ("x,y,detection\n0,0,90\n1,1,90", "line 2: detection must be above 0 and at most 1"),
        ("1,2,3\n4,5,6", "such as name,x,y"),
        ("0,1.5,2\n1,4.5,0\n2,3,3", "may be an id or x; add a header row"),
        ("n/a,0,0\n8.5,1,1.5\n8,6,3", "line 1 is neither a header with x and y nor a row"),
        ("x,y\n#DIV/0!,0\n1,1\n2,0", "line 2: x must be a number"),
        ("x,y\n1,2", "has 1 waypoint; a patrol needs two"),
        ("x,y\n" + "1,2\n" * 10_001, "past the limit"),
    ],
    ids=range(17),
)
def test_refusals(text, cause, tmp_path):
    assert cause in refusal(imported, tmp_path, text)


@pytest.mark.parametrize("row", ["# old shed,9,9", "#shed,9,9", "// shed,9,9", "#,9,9"])
def test_a_commented_row_is_no_waypoint(row, tmp_path):
    result = imported(tmp_path, f"{CSV}{row}\n")
    assert list(result.site.index) == ["Entrée", "loading bay", "01"]
    assert "Skipped what is commented out on line 5." in result.notes


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("name,x,y\n#1,0,0\n#2,4,0", ["#1", "#2"]),
        ("id,x,y\n1,0,0\n#2,4,0\n3,4,4", ["1", "3"]),
        ("Table,x,y\nwindow,0,0\nbar,4,0", ["window", "bar"]),
        ("x,y,Goal No\n0,0,7\n4,0,5", ["7", "5"]),
        (",x,y\n0,0,0\n1,4,0", ["0", "1"]),
        ("Waypoint Index,x,y\n0.0,0,0\n1.0,4,0", ["0", "1"]),
        ("Waypoint Index,x,y\n0,1,1\n1,4,0\nTotal,5,1", ["0", "1"]),
        ("name,x,y\na,1,1\n# b,9,9\nc,4,0\nTotal,14,10", ["a", "c"]),
        ("name,x,y\na,1,1\nc,4,0\nsummit,3,3", ["a", "c", "summit"]),
        ("x,y,name\n1,1,a\n9,9,# b\n4,0,#3", ["a", "#3"]),
        ("# x, y, yaw\n0,0,0\n4,0,1", ["1", "2"]),
    ],
)
def test_names_and_ids_are_found_under_any_heading(text, names, tmp_path):
    assert list(imported(tmp_path, text).site.index) == names


@pytest.mark.parametrize(
    "text",
    [
        "0.5,2,0\n4,0,1.5708",
        "0,8,0.3\n-6,1.5,1.5708",
        "0.5 2 0\n4 0 90",
        "0.5 2 0  #top left\n4 0 90 # 2 m on",
        "x,y,yaw\n0.5,2,0 # left, by the door\n4,0,90",
        "0.5,2,0,1\n4,0,0.70711,0.70711",
        "0.5,2,0,0,0,0,1\n4,0,0,0,0,0.70711,0.70711",
        "x,y,Heading (deg),,\n0.5,2,0,,\n4,0,90,a,b",
        "pos_x,pos_y,rot_z,rot_w\n0.5,2,0,1\n4,0,0.70711,0.70711",
    ],
)
def test_keeps_headings(text, tmp_path):
    assert imported(tmp_path, text).site.waypoint("2").yaw == pytest.approx(1.5708, abs=1e-4)


def test_one_unreadable_cell_does_not_cost_the_other_rows_their_waits(tmp_path):
    result = imported(tmp_path, "x,y,wait (min)\n0,0,forever\n4,0,0.5")
    assert [waypoint.dwell for waypoint in result.site.waypoints] == [0, 30]
    assert "Ignored wait on line 2, where it is no number." in result.notes


@pytest.mark.parametrize(
    "costs",
    [("$250", "$1 200"), ("250 €", "1'200 €"), ("250", '"1,200"'), ("USD 250", '"1,200.00"')],
)
def test_costs_may_have_a_currency_and_groups_of_digits(costs, tmp_path):
    site = imported(tmp_path, "x,y,cost\n0.5,0,{}\n4,0,{}".format(*costs)).site
    assert [target.cost for target in site.targets] == [250, 1200]


def test_costs_in_two_currencies_are_refused(tmp_path):
    assert "both $ and €" in refusal(imported, tmp_path, "x,y,cost\n0,0,$5\n4,0,5 €")
