//! After the answer: `why`, `--keep`, `--best-effort`, `even`, and the check of a bound.

use serde_json::{Value, json};

use crate::Folder;

const SCORES: &str = "paper,Ida,Omar,Wen\nMoss,9,5,1\nFerns,8,4,3\nLichen,7,6,2\n";
const RULES: &str = "--per-agent 1 --per-item ..1";

/// The best is Moss–Ida, Ferns–Wen and Lichen–Omar, worth 18.
fn solved() -> Folder {
    let folder = Folder::new();
    folder.write("s.csv", SCORES);
    for form in ["json", "csv", "xlsx"] {
        folder.run(&format!("solve s.csv {RULES} -o old.{form}"));
    }
    folder
}

fn change(agent: &str, loses: &[&str], gains: &[&str]) -> Value {
    json!({"agent": agent, "loses": loses, "gains": gains})
}

#[test]
fn why_gives_the_loss_and_who_moves() {
    let (folder, why) = (solved(), format!("why s.csv old.json {RULES} --agent Ferns"));
    let changes = [change("Moss", &["Ida"], &["Wen"]), change("Ferns", &["Wen"], &["Ida"])];
    let expected = json!([{
        "item": "Ida", "held": false, "possible": true,
        "welfare": 15.0, "loss": 3.0, "optimal": true, "changes": changes,
    }]);
    assert_eq!(folder.json(&format!("{why} --item Ida"))["alternatives"], expected);
    assert!(folder.run(&format!("{why} --item Ida")).ends_with(
        "Ferns can have Ida at a loss of 3: Ferns moves from Wen to Ida; Moss moves from Ida to Wen.\n"
    ));
    assert!(folder.run(&format!("{why} --item Wen")).contains("do without Wen at a loss of 3"));
    let all = folder.json(&format!("{why} --rational"));
    assert_eq!(all["alternatives"].as_array().unwrap().len(), 2);
    assert_eq!(all["alternatives"][1]["loss_exact"], "3");
}

#[test]
fn why_names_the_rule_that_stands_in_the_way() {
    let (folder, why) = (solved(), format!("why s.csv old.json {RULES} --agent Ferns"));
    folder.write("no.csv", "agent,item\nFerns,Ida\n");
    let found = &folder.json(&format!("{why} --item Ida --forbidden no.csv"))["alternatives"][0];
    assert_eq!(found["possible"], false);
    assert_eq!(found["cause"], "item \"Ida\" is forbidden to agent \"Ferns\"");
    folder.assert_fails(&format!("{why} --item Ira"), 2, "Did you mean \"Ida\"?");
    folder.assert_fails(&format!("{why} --keep old.csv"), 2, "--keep does not apply");
    folder.assert_fails(&format!("{why} --required no.csv"), 2, "lacks item \"Ida\"");
}

#[test]
fn keep_matches_any_form_of_a_result_by_name() {
    let folder = solved();
    // Wen has left, Zoe has come, and the order is new. From scratch, Moss would get Zoe.
    folder.write("t.csv", "paper,Zoe,Omar,Ida\nLichen,1,6,7\nFerns,2,4,8\nMoss,20,5,9\n");
    folder.write("edited.csv", "note;Reviewer;Paper\nok;Ida;Moss\n;Wen;Ferns\n;Omar;Lichen\n");
    for old in ["old.json", "old.csv", "old.xlsx", "edited.csv"] {
        let kept = folder.json(&format!("solve t.csv {RULES} --keep {old}"));
        assert_eq!([&kept["welfare"], &kept["dropped"]], [&json!(17.0), &json!(0)], "{old}");
        assert_eq!(kept["changes"], json!([change("Ferns", &["Wen"], &["Zoe"])]));
        assert_eq!(kept["optimal"], true);
    }
    // Moving Moss to Zoe gains 17, so at that cost it is a tie.
    for (cost, welfare, dropped) in [("17", 17.0, 0), ("16.5", 34.0, 1)] {
        let kept = folder.json(&format!("solve t.csv {RULES} --keep old.csv --change-cost {cost}"));
        assert_eq!([&kept["welfare"], &kept["dropped"]], [&json!(welfare), &json!(dropped)]);
    }
    folder.run(&format!("solve t.csv {RULES} --keep old.csv -o new.json"));
    folder.run(&format!("verify t.csv new.json {RULES} --keep old.csv"));
    folder.assert_fails(&format!("solve t.csv {RULES} --warm-start old.json"), 2, "--keep");
}

#[test]
fn keep_asks_rather_than_guess() {
    let (folder, solve) = (solved(), format!("solve s.csv {RULES}"));
    for (content, message) in [
        ("agent,item\nMoss,\"Ida, Omar\"\n", "is a list"),
        ("paper,first,second\nMoss,Ida,Omar\n", "several columns"),
        ("agent,item\nRose,Lee\n", "none of the old pairs"),
    ] {
        folder.write("edited.csv", content);
        folder.assert_fails(&format!("{solve} --keep edited.csv"), 2, message);
    }
    folder.write("edited.csv", "agent,item\nMoss,Omra\nFerns,Ida\n");
    let warnings = folder.run_on(&format!("{solve} --keep edited.csv"), "").stderr;
    assert!(String::from_utf8(warnings).unwrap().contains("Did you mean \"Omar\"?"));
    folder.assert_fails(&format!("{solve} --change-cost 1"), 2, "only with --keep");
    folder.assert_fails(&format!("{solve} --keep old.csv --change-cost -1"), 2, "--change-cost");
    folder.assert_fails(&format!("{solve} --keep old.csv --objective nash"), 2, "nash");
    folder.assert_fails(&format!("{solve} --keep old.csv -o old.csv"), 2, "would replace");
}

#[test]
fn a_best_effort_says_who_is_short() {
    let (folder, rules) = (solved(), "--per-agent 2 --per-item ..1");
    folder.assert_fails(&format!("solve s.csv {rules}"), 3, "pass --best-effort");
    let result = folder.json(&format!("solve s.csv {rules} --best-effort -o short.json"));
    assert_eq!([&result["welfare"], &result["optimal"]], [&json!(18.0), &json!(true)]);
    let short = ["Moss", "Ferns", "Lichen"].map(|agent| json!({"agent": agent, "missing": 1}));
    assert_eq!(result["short"], json!(short));
    folder.run(&format!("verify s.csv short.json {rules} --best-effort"));
    folder.assert_fails(&format!("verify s.csv short.json {rules}"), 1, "pass --best-effort");
    folder.write("lie.json", folder.read("short.json").replace("\"missing\":1", "\"missing\":2"));
    folder.assert_fails(&format!("verify s.csv lie.json {rules} --best-effort"), 1, "\"short\"");

    folder.write("both.csv", "agent,item\nMoss,Ida\nFerns,Ida\n");
    let hopeless = folder.run_on(&format!("solve s.csv {rules} --required both.csv"), "");
    assert!(!String::from_utf8(hopeless.stderr).unwrap().contains("--best-effort"));
}

#[test]
fn even_loads_hold_in_solve_and_in_verify() {
    let (folder, rules) = (solved(), "--per-agent 1 --per-item even");
    assert_eq!(folder.json(&format!("solve s.csv {rules} -o even.json"))["welfare"], 18.0);
    assert_eq!(folder.json(&format!("verify s.csv even.json {rules}"))["bound_checked"], true);
    folder.run("solve s.csv --per-agent 1 --per-item 0.. -o uneven.json");
    folder.assert_fails(&format!("verify s.csv uneven.json {rules}"), 1, "\"Ida\"");
    assert_eq!(folder.json("solve s.csv --per-agent even --per-item 2")["welfare"], 33.0);
    folder.assert_fails("solve s.csv --per-item even", 2, "Give the agents a minimum");
    folder.assert_fails("solve s.csv --per-group even", 2, "not a range");
}

#[test]
fn a_forged_optimum_does_not_check() {
    let folder = solved();
    let checks =
        |name| folder.json(&format!("verify s.csv {name} {RULES}"))["bound_checked"].clone();
    assert_eq!(checks("old.json"), true);
    folder.run(&format!("solve s.csv {RULES} --rational -o exact.json"));
    assert_eq!(checks("exact.json"), true);

    // The best under one more rule is a true allocation, but no optimum of the problem itself.
    folder.write("no.csv", "agent,item\nMoss,Ida\n");
    folder.run(&format!("solve s.csv {RULES} --forbidden no.csv -o forged.json"));
    assert_eq!(checks("forged.json"), false);
    assert!(folder.run(&format!("verify s.csv forged.json {RULES}")).contains("was not checked"));
}

#[test]
fn a_bound_with_multipliers_checks() {
    let folder = solved();
    folder.write("groups.csv", "name,group\nIda,north\nOmar,north\nWen,south\n");
    let rules = "--per-agent ..2 --per-item ..3 --items groups.csv --per-group ..1";
    let result = folder.json(&format!("solve s.csv {rules} -o r.json"));
    assert_eq!(result["multipliers"][0]["agent"], "Moss");
    assert_eq!(folder.json(&format!("verify s.csv r.json {rules}"))["bound_checked"], true);
}
