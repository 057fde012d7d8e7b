//! Verification of true results and of false ones.

use serde_json::{Value, json};

use crate::Folder;

#[test]
fn version_1_files_still_verify() {
    let folder = Folder::new();
    assert_eq!(folder.json("verify problem.json problem.result.json")["welfare"], 6.0);
    assert_eq!(folder.json("abmp verify matrix.mtx matrix.result.json")["value_exact"], "5/6");
}

/// Changes one place in a fixture's result, and expects `command` to fail on it.
#[track_caller]
fn assert_caught(command: &str, fixture: &str, cases: &[(&str, Value, i32, &str)]) {
    let folder = Folder::new();
    for (place, value, status, message) in cases {
        let mut result: Value = serde_json::from_str(&folder.read(fixture)).unwrap();
        *result.pointer_mut(place).unwrap() = value.clone();
        folder.write("changed.json", result);
        folder.assert_fails(&format!("{command} changed.json"), *status, message);
    }
}

#[test]
fn a_false_allocation_is_caught_by_name() {
    let cases = [
        ("/welfare", json!(6.5), 1, "at $.welfare: the welfare is 6, not 6.5"),
        ("/allocation/0/value", json!(3), 1, "the value of agent \"north\" is 2, not 3"),
        ("/upper_bound", json!(5), 1, "the bound 5 is below the welfare 6"),
        ("/upper_bound", json!(8), 1, "an optimum is claimed, but the gap is 0.25"),
        ("/upper_bound", Value::Null, 1, "no upper_bound"),
        ("/gap", json!(0.5), 1, "the gap is 0, not 0.5"),
        (
            "/allocation/0/items",
            json!(["lamp"]),
            1,
            "agent \"north\" holds item \"lamp\", which is forbidden",
        ),
        ("/allocation/0/items", json!(["desk", "chair", "lamp"]), 1, "over its capacity of 2"),
        ("/allocation/1/items", json!(["desk"]), 1, "item \"desk\" goes to more agents"),
        ("/allocation/1/items", json!(["chair", "chair"]), 1, "holds item \"chair\" twice"),
        ("/allocation/1/items", json!(["lamb"]), 1, "Did you mean \"lamp\"?"),
        ("/allocation/0/agent", json!("south"), 1, "expected agent \"north\""),
        ("/allocation", json!([]), 1, "length 0, for 2 agents"),
        ("/allocation", json!(3), 2, "expected a list"),
        ("/welfare", json!("six"), 2, "not a number"),
        ("/version", json!(2), 2, "expected version 1"),
    ];
    assert_caught("verify problem.json", "problem.result.json", &cases);
}

#[test]
fn a_false_scheme_is_caught() {
    let near = "833333333333333333333/1000000000000000000000";
    let cases = [
        ("/value", json!(0.9), 1, "not 0.9"),
        ("/value_exact", json!(near), 1, "the value is 5/6"),
        ("/upper_bound_exact", json!(near), 1, "is below the value"),
        ("/upper_bound_exact", json!("1"), 1, "differ"),
        ("/scheme/3/bundles", json!([]), 1, "the value is"),
        ("/scheme/0/bundles", json!([[0, 1], [1]]), 1, "column 1"),
        ("/scheme/0/bundles", json!([[4]]), 1, "there is no column 4"),
        ("/value_exact", json!("5/0"), 2, "not a fraction"),
    ];
    assert_caught("abmp verify matrix.mtx", "matrix.result.json", &cases);
}

#[test]
fn a_bad_problem_is_no_failed_verification() {
    let folder = Folder::new();
    folder.write("broken.json", "{");
    folder.assert_fails("verify broken.json problem.result.json", 2, "error: broken.json: line 1");
}

#[test]
fn costs_are_verified_as_costs() {
    let (folder, options) = (Folder::new(), "--layout choices");
    folder.write("c.csv", "who,1st,2nd\nAna,Bees,Maps\nBen,Bees,Maps\n");
    folder.run(&format!("solve c.csv {options} -o r.json"));
    let verify = format!("verify c.csv r.json {options}");
    assert!(folder.run(&verify).contains("feasible, with cost 3."));
    assert_eq!(folder.json(&verify)["welfare"], -3.0);
}
