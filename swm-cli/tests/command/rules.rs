//! Rules, objectives, and what results say of them.

use serde_json::{Value, json};

use crate::Folder;

const REVIEWS: &str = "reviews.csv --per-agent 2 --per-item 1..3";

#[test]
fn results_under_rules_verify() {
    let folder = Folder::new();
    let sides = "--items reviewers.csv --forbidden conflicts.csv --per-group ..1";
    for (input, welfare) in [
        ("rules.json --rational", 4.5),
        (REVIEWS, 5.5),
        (&format!("{REVIEWS} {sides}"), 5.2),
        ("choices.csv --layout choices --per-item ..2 --rational", -7.0),
        ("costs.csv --minimize --per-item 1", -80.0),
        ("slots-wide.csv --objective max-min", 700.0),
    ] {
        let result = folder.json(&format!("solve {input} --output result.json"));
        assert!((result["welfare"].as_f64().unwrap() - welfare).abs() < 1e-9, "{input}: {result}");
        assert_eq!(folder.json(&format!("verify {input} result.json"))["verified"], true);
    }
}

#[test]
fn false_claims_about_rules_are_caught() {
    let folder = Folder::new();
    let result = folder.json("solve rules.json");
    for (place, value, message) in [
        ("/total", json!(5), "the total is 4.5, not 5"),
        ("/least", json!(0), "the least is -1, not 0"),
        ("/objective", json!("nash"), "pass --objective nash"),
        ("/unassigned", json!(["Wen"]), "\"unassigned\" is [], not [\"Wen\"]"),
        ("/upper_bound", json!(-5), "below the welfare"),
        ("/allocation/0/items", json!(["Omar"]), "lacks item \"Wen\""),
        ("/allocation/1/items", json!([]), "is under its limit \"hours\" (3 to 8)"),
        ("/allocation/1/limits/1/total", json!(3), "limit 1 of agent \"p2\" is 4, not 3"),
    ] {
        let mut changed = result.clone();
        *changed.pointer_mut(place).unwrap() = value;
        folder.write("changed.json", changed);
        folder.assert_fails("verify rules.json changed.json", 1, message);
    }
}

#[test]
fn no_allocation_is_status_3_with_the_names() {
    let folder = Folder::new();
    folder.write("few.csv", "paper,Ida,Omar,Wen\np1,1,1,\np2,1,1,\np3,,,1");
    let cause = "the agents \"p1\" and \"p2\" need 4 items, \
        but the items open to them (\"Ida\", \"Omar\") can supply 2";
    folder.write("loads.csv", "paper,minimum\np1,2\np2,2");
    let solve = "solve few.csv --agents loads.csv";
    folder.assert_fails(
        &format!("{solve} --output result.csv"),
        3,
        &format!("error: infeasible: {cause}"),
    );
    assert!(!folder.0.path().join("result.csv").exists());
    let printed: Value =
        serde_json::from_slice(&folder.run_on(&format!("{solve} --json"), "").stdout).unwrap();
    let cause = format!("{cause}. To miss the minimums by as little as can be, pass --best-effort");
    assert_eq!(printed, json!({"version": 1, "termination": "infeasible", "cause": cause}));
}

#[test]
fn every_output_says_who_and_what_is_left_out() {
    let folder = Folder::new();
    folder.write("a.csv", "who,pA,pB\nIda,9,\nOmar,2,");
    let shown = folder.run("solve a.csv --output result.csv --report page.html");
    for text in [shown, folder.read("page.html")] {
        assert!(
            text.contains("1 agent got nothing: Omar.")
                && text.contains("1 item went to nobody: pB.")
        );
    }
    assert_eq!(folder.read("result.csv"), "agent,item,agent_value\nIda,pA,9\nOmar,,0\n,pB,\n");
    let result = folder.json("solve a.csv");
    assert_eq!([&result["left_out"], &result["unassigned"]], [&json!(["Omar"]), &json!(["pB"])]);
}

#[test]
fn a_least_cost_is_called_a_cost() {
    let folder = Folder::new();
    let solve = "solve costs.csv --minimize --per-item 1 --rational";
    let (shown, result) = (folder.run(solve), folder.json(solve));
    assert!(shown.contains("lower bound") && !shown.contains("-80"), "{shown}");
    assert_eq!(
        ["cost_exact", "lower_bound_exact", "welfare_exact"].map(|f| &result[f]),
        ["80", "80", "-80"]
    );
    assert_eq!(
        result["allocation"][0]["limits"][0],
        json!({"limit": 0, "name": "room", "total": 8.0, "total_exact": "8", "most": 8.0})
    );
}

#[test]
fn envy_is_shown_on_request() {
    let folder = Folder::new();
    folder.write("a.csv", "heir,a,b,c\nAnn,5,5,5\nBob,4,4,4");
    assert!(folder.json("solve a.csv").get("envy").is_none());
    let greedy = folder.json("solve a.csv --envy");
    assert_eq!(
        (&greedy["ef1"], &greedy["envy"]),
        (&json!(false), &json!([{"agent": "Bob", "envies": "Ann", "ef1": false}]))
    );
    assert!(folder.run("solve a.csv --envy --objective nash").contains("this is EF1"));
}

#[test]
fn a_workbook_holds_names_as_text() {
    let folder = Folder::new();
    folder.write("a.csv", "who,=1+1,007\n-Ida,9,1\nOmar,2,3");
    folder.run("solve a.csv --output result.xlsx");
    let again = folder.json("solve result.xlsx --layout long");
    assert_eq!(again["allocation"], folder.json("solve a.csv")["allocation"]);
}

#[test]
fn no_output_replaces_a_side_file() {
    let solve = format!("solve {REVIEWS} --items reviewers.csv --output reviewers.csv");
    Folder::new().assert_fails(&solve, 2, "would replace this input");
}

#[test]
fn fill_is_suggested_just_where_it_cures() {
    let folder = Folder::new();
    folder.write("c.csv", "who,1st choice,2nd choice\nAna,A,B\nBen,C,D\nCy,,\n");
    folder.write("d.csv", "who,1st choice,2nd choice\nAna,A,B\nBen,C,D\n");
    folder.write("long.csv", "agent,item,value\nAna,A,1\nBen,A,2\nCy,B,1\nCy,C,1\n");
    folder.write("friends.csv", "Ana,Ben\n");
    folder.write("no.csv", "Cy,A\nCy,B\nCy,C\nCy,D\n");
    for (problem, is_cured) in [
        ("c.csv --layout choices --per-item ..2", true),
        ("d.csv --layout choices --per-item ..2 --together friends.csv", true),
        ("long.csv --per-agent 1", true),
        ("c.csv --layout choices --forbidden no.csv", false),
        ("d.csv --layout choices --together friends.csv", false),
        ("long.csv --per-agent 2", false),
    ] {
        let failed = folder.run_on(&format!("solve {problem}"), "");
        let errors = String::from_utf8(failed.stderr).unwrap();
        assert_eq!(failed.status.code(), Some(3), "{problem}: {errors}");
        assert_eq!(errors.contains("pass --fill NUMBER"), is_cured, "{problem}: {errors}");
        let filled = folder.run_on(&format!("solve {problem} --fill 9"), "");
        assert_eq!(filled.status.success(), is_cured, "{problem}");
    }
}
