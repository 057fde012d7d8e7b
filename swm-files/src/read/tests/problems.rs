//! Problems in JSON.

use serde_json::{Value, json};
use swm_core::BigRational;

use super::{assert_refused, problem, ratio, sample};
use crate::read::json::families::Reader;

/// For each type, in the reader's order, the values of {a, b} and {a, b, c} in `families.json`.
fn worked_by_hand() -> [(&'static str, f64, f64); 16] {
    [
        ("additive", 3.0, 6.5),
        ("budget-additive", 5.0, 5.0),
        ("unit-demand", 5.0, 5.0),
        ("concave", 5.0, 6.0),
        ("features", 5.0, 5.0),
        ("coverage", 7.0, 7.0),
        ("probabilistic-coverage", 6.0, 6.0),
        ("facility-location", 5.0, 5.0),
        ("log-determinant", 8f64.ln(), 16f64.ln()),
        ("reach", 7.0, 7.0),
        ("graphic-rank", 1.0, 2.0),
        ("assignment", 8.0, 8.0),
        ("table", 3.0, 4.0),
        ("sum", 4.0, 7.5),
        ("scaled", 1.5, 3.25),
        ("truncated", 2.5, 2.5),
    ]
}

fn with_valuation(valuation: &Value) -> String {
    json!({"items": ["a", "b"], "agents": [{"name": "n", "valuation": valuation}]}).to_string()
}

#[test]
fn every_family_has_its_value() {
    let input = problem::<f64>("a.json", sample("families.json")).unwrap();
    assert!(Reader::<f64>::FAMILIES.iter().map(|family| family.0).eq(input.agents.given()));
    for (agent, (name, pair, all)) in input.problem.agents().iter().zip(worked_by_hand()) {
        assert!((agent.valuation().value(&[0, 1]) - pair).abs() < 1e-12, "{name}");
        assert!((agent.valuation().value(&[0, 1, 2]) - all).abs() < 1e-12, "{name}");
    }
}

#[test]
fn a_family_is_exact_or_refused_under_rational() {
    let whole: Value = serde_json::from_slice(&sample("families.json")).unwrap();
    for (position, (name, pair, _)) in worked_by_hand().into_iter().enumerate() {
        let mut alone = whole.clone();
        alone["agents"] = json!([whole["agents"][position]]);
        let input = problem::<BigRational>("a.json", alone.to_string());
        if matches!(name, "concave" | "log-determinant") {
            assert_refused(input, "without --rational");
        } else {
            let value = input.unwrap().problem.agents()[0].valuation().value(&[0, 1]);
            assert_eq!(Some(value), BigRational::from_float(pair), "{name}");
        }
    }
}

#[test]
fn decimals_keep_every_digit() {
    let text = r#"{"items": 2, "agents": [{"name": "n", "valuation":
        {"type": "additive", "values": [0.1, 1.00000000000000000001e2]}}]}"#;
    let input = problem::<BigRational>("a.json", text).unwrap();
    let value = input.problem.agents()[0].valuation().value(&[0, 1]);
    assert_eq!(value, ratio("100100000000000000001/1000000000000000000"));
}

#[test]
fn brackets_and_quotes_within_names_are_text() {
    let names = ["]", "{\"", "a\\", ", : é\u{1f600}"];
    let values =
        Value::from_iter(names.into_iter().zip(1..).map(|(name, value)| (name, json!(value))));
    let agent =
        json!({"name": "}", "valuation": {"type": "additive", "values": values}, "limits": []});
    let whole = json!({"items": names, "agents": [agent]});
    for text in [whole.to_string(), format!(" {whole:#}\n")] {
        let input = problem::<f64>("a.json", text).unwrap();
        assert!(input.items.given().eq(names));
        assert_eq!(input.problem.agents()[0].valuation().value(&[1, 3]), 6.0);
    }
}

#[test]
fn agents_share_a_valuation_that_is_named_or_written_alike() {
    let own = |value| json!({"type": "additive", "values": [value]});
    let valuations = [json!("shared"), json!("shared"), own(2), own(2), own(3)];
    let agents =
        valuations.iter().enumerate().map(|(i, v)| json!({"name": i.to_string(), "valuation": v}));
    let text =
        json!({"items": 1, "valuations": {"shared": own(1)}, "agents": Vec::from_iter(agents)});
    let input = problem::<f64>("a.json", text.to_string()).unwrap();
    let shared = input.problem.agents().array_windows();
    let shared = shared.map(|[one, next]| std::ptr::addr_eq(one.valuation(), next.valuation()));
    assert_eq!(shared.collect::<Vec<_>>(), [true, false, true, false]);
}

#[test]
fn a_short_file_cannot_ask_for_endless_offers() {
    let agents = (0..20_001).map(|agent| json!({"name": agent.to_string(), "valuation": "all"}));
    let all = json!({"type": "additive", "values": vec![1; 10_000]});
    let text =
        json!({"items": 10_000, "valuations": {"all": all}, "agents": Vec::from_iter(agents)});
    assert_refused(
        problem::<f64>("a.json", text.to_string()),
        "agents[20000].valuation: 200,010,000",
    );
}

#[test]
fn uses_inside_other_valuations_are_counted_before_they_are_built() {
    let capped = |cap: usize| json!({"type": "truncated", "valuation": "all", "cap": cap});
    let agents = (0..10_001).map(|cap| json!({"name": cap.to_string(), "valuation": capped(cap)}));
    let all = json!({"type": "additive", "values": vec![1; 10_000]});
    let text =
        json!({"items": 10_000, "valuations": {"all": all}, "agents": Vec::from_iter(agents)});
    assert_refused(
        problem::<f64>("a.json", text.to_string()),
        "agents[10000].valuation: 200,020,000",
    );
}

#[test]
fn bad_problems_are_refused_with_the_path() {
    for (text, message) in [
        (
            r#"{"items": 1000000000000, "agents": []}"#,
            "at $.items: 1,000,000,000,000 items is past",
        ),
        (
            r#"{"version": 1, "items": 6000000, "agents": [{"name": "a", "valuation": {"type": "reach", "edges": []}}]}"#,
            "6,000,000 nodes in reach graphs is past the limit",
        ),
        (&"[".repeat(200_000), "65 nested brackets is past the limit of 64"),
        ("{\"items\": 1,\n \"items\": 2}", "line 2, at $.items: duplicate key \"items\""),
        ("{\"items\": 1,\n \"agents\": [],}", "line 2, column 15: invalid JSON"),
        (r#"{"items": 1, "agnets": []}"#, "unknown field \"agnets\". Did you mean \"agents\"?"),
        (r#"{"items": 1}"#, "at $: \"agents\" is missing"),
        (r#"{"version": 2, "things": 1}"#, "expected version 1, found 2"),
        (r#"{"items": ["a", "a"], "agents": []}"#, "at $.items[1]: duplicate item \"a\""),
        (
            r#"{"items": [{"name": "a", "supply": -1}], "agents": []}"#,
            "$.items[0].supply: \"-1\" is negative",
        ),
        ("[]", "expected an object, found a list"),
    ] {
        assert_refused(problem::<f64>("a.json", text), message);
    }
}

#[test]
fn bad_valuations_are_refused_with_the_path() {
    let bundle = |items: &[&str], value: u32| json!({"items": items, "value": value});
    let table = |bundles: &[Value]| json!({"type": "table", "bundles": bundles});
    for (valuation, message) in [
        (json!("rooms"), "at $.agents[0].valuation: unknown valuation \"rooms\""),
        (json!({"type": "aditive"}), "Did you mean \"additive\"?"),
        (json!({"type": "additive", "values": [1]}), "values: the list has length 1, for 2 items"),
        (
            json!({"type": "additive", "values": [1, null]}),
            "values[1]: expected a number, found null",
        ),
        (
            json!({"type": "additive", "values": {"A": 1}}),
            "unknown item \"A\". Did you mean \"a\"?",
        ),
        (json!({"type": "additive", "values": [1, 2], "budget": 1}), "unknown field \"budget\""),
        (json!({"type": "additive", "values": [1e308, 1e308]}), "overflow"),
        (json!({"type": "concave", "values": {}, "curve": "sqr"}), "Did you mean \"sqrt\"?"),
        (json!({"type": "concave", "values": {}, "curve": {"power": 2}}), "invalid exponent"),
        (
            json!({"type": "probabilistic-coverage", "covers": {"b": [1.5]}}),
            "covers.b[0]: expected a probability",
        ),
        (json!({"type": "reach", "edges": [["a", 2]]}), "edges[0][1]: there is no item 2"),
        (json!({"type": "graphic-rank", "edges": {"a": [1]}}), "edges.a: expected two nodes"),
        (table(&[bundle(&["a"], 1), bundle(&["b"], 1)]), "{\"a\", \"b\"}"),
        (table(&[bundle(&["a"], 1), bundle(&["b"], 1), bundle(&["a", "b"], 3)]), "submodular"),
    ] {
        assert_refused(problem::<f64>("a.json", with_valuation(&valuation)), message);
    }
}
