//! Rules over several agents, the worst-off first, and the parts of a search.

use serde_json::{Value, json};

use crate::Folder;

const PLACEMENT: &str = "placement-choices.csv --layout choices --items placement-projects.csv \
    --optional items --column pool=supervisor --pools placement-supervisors.csv \
    --apart placement-apart.csv";

fn with_tables() -> Folder {
    let folder = Folder::new();
    for (name, table) in [
        ("supervisors", "project,capacity,supervisor\nRobots,2,A\nMaps,2,A\nBees,2,B"),
        (
            "campers",
            "camper,1st,2nd\nAna,Swim,Arts\nBen,Swim,Ropes\nCleo,Arts,Swim\nDev,Arts,Ropes",
        ),
        ("activities", "activity,minimum,capacity\nSwim,2,4\nArts,2,4\nRopes,2,4"),
        ("together", "Ben,Dev"),
        ("apart", "Ana,Ben\nChloé,Eli\nAna,Eli"),
        ("years", "student,group\nAna,1\nBen,1\nChloé,1\nDev,2\nEli,2"),
        ("chores", "person,dishes,bins,floor,shop\nAna,1,2,3,4\nBen,2,3,4,5"),
        (
            "ranks",
            "student,1st,2nd,3rd\nAna,Maps,Robots,Bees\nBen,Robots,Kites,Maps\nChloé,Kites,Bees,Maps\nDev,Maps,,",
        ),
    ] {
        folder.write(&format!("{name}.csv"), table);
    }
    folder
}

#[test]
fn tables_state_the_rules_and_results_verify() {
    let (folder, choices) = (with_tables(), "choices.csv --layout choices");
    for (input, welfare) in [
        (
            &*format!("{choices} --items supervisors.csv --column pool=supervisor --per-pool ..3"),
            -8,
        ),
        ("campers.csv --layout choices --items activities.csv --optional items", -4),
        (&format!("{choices} --per-item ..3 --together together.csv"), -7),
        (&format!("{choices} --per-item ..3 --apart apart.csv"), -7),
        (&format!("{choices} --per-item ..3 --agents years.csv --mix ..1 --rational"), -7),
        (&format!("{PLACEMENT} --together placement-together.csv"), -14),
        ("chores.csv --minimize --per-item 1 --objective max-min", -6),
        ("chores.csv --minimize --per-item 1 --objective leximin --rational", -6),
        ("ranks.csv --layout choices --objective leximin", -2),
        ("ranks.csv --layout choices --objective max-min", 2),
    ] {
        let result = folder.json(&format!("solve {input} --output result.json"));
        assert_eq!(result["welfare"], f64::from(welfare), "{input}");
        assert_eq!(folder.json(&format!("verify {input} result.json"))["verified"], true);
    }
}

fn problem() -> Value {
    let agent = |name, values: [u8; 3]| json!({"name": name, "capacity": 1, "valuation": {"type": "additive", "values": values}});
    json!({
        "items": [
            {"name": "Robots", "minimum": 3, "supply": 4, "optional": true},
            {"name": "Maps", "supply": 2},
            "Bees"
        ],
        "agents": [
            agent("Ana", [9, 3, 1]), agent("Ben", [9, 2, 5]), agent("Cleo", [9, 4, 1]),
            {"name": "Dev", "minimum": 2, "allowed": ["Bees"], "optional": true}
        ],
        "quotas": [
            {"name": "Dr Lee", "items": ["Robots", "Maps"], "most": 3},
            {"name": "apart", "agents": ["Ana", "Ben"], "each_item": true, "most": 1},
            {"agents": {"Ana": 2, "Ben": 1}, "sizes": [40, 15, 25], "least": 1, "most": 100}
        ],
        "together": [["Ben", "Cleo"]]
    })
}

#[test]
fn results_say_what_closed_and_how_full_the_quotas_are() {
    let folder = Folder::new();
    folder.write("problem.json", problem());
    let result = folder.json("solve problem.json --report page.html --output result.xlsx");
    assert_eq!(result["welfare"], 7.0);
    assert_eq!(result["closed"], json!(["Robots", "Dev"]));
    let items = json!([{"item": "Maps", "total": 1.0}, {"item": "Bees", "total": 1.0}]);
    let quotas = json!([
        {"quota": 0, "name": "Dr Lee", "total": 2.0, "most": 3.0},
        {"quota": 1, "name": "apart", "total": 1.0, "most": 1.0, "items": items},
        {"quota": 2, "total": 65.0, "least": 1.0, "most": 100.0}
    ]);
    assert_eq!(result["quotas"], quotas);
    for text in [folder.run("solve problem.json"), folder.read("page.html")] {
        for part in [
            "1 item stayed closed: Robots.",
            "1 agent stayed closed: Dev.",
            "Dr Lee",
            "at most 1 for each item",
        ] {
            assert!(text.contains(part), "{text} lacks {part}");
        }
    }
    let sheet = folder.json("solve result.xlsx --sheet Quotas --range A1:C2 --ignore item");
    assert_eq!(sheet["allocation"], json!([{"agent": "Dr Lee", "items": ["total"], "value": 2.0}]));

    for (place, value, message) in [
        ("/closed", json!(["Robots"]), "\"closed\" is [\"Dev\", \"Robots\"], not [\"Robots\"]"),
        ("/quotas/0/total", json!(3), "the total of quota \"Dr Lee\" is 2, not 3"),
        ("/quotas/1/items/0/item", json!("Robots"), "for item \"Robots\" is 0, not 1"),
        ("/quotas/2/quota", json!(3), "there is no quota 3"),
        ("/allocation/0/items", json!(["Robots"]), "item \"Robots\" goes to 1 agent"),
        ("/allocation/2/items", json!([]), "agent \"Ben\" and agent \"Cleo\" stay together"),
    ] {
        let mut changed = result.clone();
        *changed.pointer_mut(place).unwrap() = value;
        folder.write("changed.json", changed);
        folder.assert_fails("verify problem.json changed.json", 1, message);
    }
    let mut crowded = result;
    (0..3).for_each(|agent| crowded["allocation"][agent]["items"] = json!(["Robots"]));
    folder.write("changed.json", crowded);
    let message = "quota \"apart\" (at most 1 for each item) is exceeded for item \"Robots\"";
    folder.assert_fails("verify problem.json changed.json", 1, message);
}

#[test]
fn errors_name_the_rule() {
    let folder = with_tables();
    let pools = "choices.csv --layout choices --items supervisors.csv --column pool=supervisor";
    folder.assert_fails(&format!("solve {pools} --per-pool ..2"), 3, "\"A\" (at most 2)");
    folder.assert_fails(
        &format!("solve {pools} --per-pool ..3 --solver config-lp"),
        2,
        "does not take",
    );
    let together = "solve choices.csv --layout choices --per-item ..3 --together together.csv";
    folder.assert_fails(&format!("{together} --objective leximin"), 2, "stay together");
    for (place, value, message) in [
        ("/quotas/0/items/0", json!("Robot"), "$.quotas[0].items[0]: unknown item \"Robot\""),
        ("/quotas/1/agents", json!(3), "a list of agents, or an object of weights"),
        ("/quotas/2/least", json!(101), "the quota's least, 101, is above its most, 100"),
        ("/quotas/0/most", json!(null), "a quota has \"least\", \"most\" or both"),
        ("/together/0/1", json!("Clea"), "Did you mean \"Cleo\"?"),
        ("/items/0/optional", json!("yes"), "expected true or false"),
    ] {
        let mut changed = problem();
        *changed.pointer_mut(place).unwrap() = value;
        folder.write("changed.json", changed);
        folder.assert_fails("solve changed.json", 2, message);
    }
}

#[test]
fn leximin_says_what_is_settled() {
    let (folder, input) = (with_tables(), "ranks.csv --layout choices --objective leximin");
    let result = folder.json(&format!("solve {input}"));
    assert_eq!((&result["settled"], &result["cost"]), (&json!(4), &json!(2.0)));
    assert!(folder.run(&format!("solve {input}")).contains("Every cost is settled."));
    assert!(folder.json("solve ranks.csv --layout choices").get("settled").is_none());
    for (changes, message) in [
        (json!({"settled": 5}), "\"settled\" is 5, for 4 agents"),
        (json!({"settled": 3}), "only 3 of 4 values are settled"),
        (json!({"optimal": false, "upper_bound": -1, "gap": 0.5}), "the bound does not meet it"),
    ] {
        let mut changed = result.clone();
        changed.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        folder.write("changed.json", changed);
        folder.assert_fails(&format!("verify {input} changed.json"), 1, message);
    }
}

#[test]
fn ranks_are_counted_however_they_are_given() {
    let folder = with_tables();
    folder.write("grid.csv", "student,Maps,Bees,Kites\nAna,1,2,3\nBen,1,3,2\nCleo,3,1,2");
    folder.write(
        "list.csv",
        "student,1st,2nd,3rd\nAna,Maps,Bees,Kites\nBen,Maps,Kites,Bees\nCleo,Bees,Kites,Maps",
    );
    let words = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
    for input in [
        "list.csv --layout choices",
        "list.csv --layout choices --ranks 0,5,6",
        "list.csv --layout choices --objective max-min",
        "grid.csv --minimize --per-agent 1",
        "grid.csv --minimize --per-agent 1 --ranks 1,4,9",
        "grid.csv --per-agent 1 --map 1=3 --map 2=2 --map 3=1",
    ] {
        let summary = words(&folder.run(&format!("solve {input} --report page.html")));
        assert!(summary.contains("1st 2 66.7% 2nd 1 33.3% 3rd 0 0.0%"), "{input}: {summary}");
        assert!(folder.read("page.html").contains("<td>1st<td class=number>2<"), "{input}");
    }
    folder.write("few.csv", "student,1st,2nd\nAna,Maps,Bees\nBen,Maps,Bees\nCleo,Maps,Bees");
    folder.write("all.csv", "project\nMaps\nBees\nKites");
    let summary = words(&folder.run("solve few.csv --layout choices --items all.csv --fill 3"));
    assert!(summary.contains("2nd 1 33.3% not chosen 1"), "{summary}");
    assert!(!folder.run("solve chores.csv --minimize --per-item 1").contains("1st"));
}

#[test]
fn phases_are_listed_and_logged() {
    let folder = Folder::new();
    let output = folder.run_on("solve office.json --json --verbose", "");
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    let (log, phases) =
        (String::from_utf8(output.stderr).unwrap(), result["phases"].as_array().unwrap());
    assert!(phases.len() > 1);
    for phase in phases {
        assert!(log.contains(phase["name"].as_str().unwrap()), "{log}");
        assert!(
            ["seconds", "value_gain", "bound_gain"]
                .iter()
                .all(|field| phase[field].as_f64() >= Some(0.0))
        );
    }
    assert!(folder.run_on("solve office.json", "").stderr.is_empty());
    for solver in ["auto", "greedy", "exact"] {
        let result = folder.json(&format!("abmp solve shoppers.csv --solver {solver}"));
        assert!(result["phases"].as_array().unwrap().len() > 1, "{solver}");
    }
}
