//! Solving, demand queries and the options.

use serde_json::{Value, json};

use crate::Folder;

const SOLVERS: [&str; 8] = [
    "auto",
    "greedy",
    "lazy-greedy",
    "continuous-greedy",
    "smooth-greedy",
    "config-lp",
    "local-search",
    "exact",
];

#[test]
fn the_demo_solves_both_kinds_of_problem() {
    let shown = Folder::new().run("demo");
    assert_eq!(shown.matches("upper bound").count(), 2, "{shown}");
    assert!(shown.contains("studio") && shown.contains("bought by"), "{shown}");
}

#[test]
fn every_solvers_result_verifies() {
    let folder = Folder::new();
    let inputs = [
        ("", "office.json", "--rational"),
        ("", "families.json", ""),
        ("", "slots.xlsx", ""),
        ("abmp", "shoppers.csv", "--rational"),
        ("abmp", "shoppers.mtx --weights shoppers.weights", ""),
    ];
    for solver in SOLVERS {
        for (kind, input, options) in inputs {
            let solve =
                format!("{kind} solve {input} {options} --solver {solver} --time-limit 0.2");
            assert_eq!(folder.json(&format!("{solve} --output result.json"))["solver"], solver);
            assert_eq!(
                folder.json(&format!("{kind} verify {input} result.json"))["verified"],
                true
            );
        }
    }
}

#[test]
fn a_result_has_every_field_of_version_1() {
    let folder = Folder::new();
    for (command, fixture) in
        [("solve problem.json", "problem"), ("abmp solve matrix.mtx --rational", "matrix")]
    {
        let old: Value =
            serde_json::from_str(&folder.read(&format!("{fixture}.result.json"))).unwrap();
        let new = folder.json(command);
        for (field, value) in old.as_object().unwrap() {
            match (&**field, value.as_f64()) {
                ("seconds", _) => assert!(new[field].is_f64()),
                ("allocation" | "scheme", _) => {
                    assert_eq!(new[field].as_array().map(Vec::len), value.as_array().map(Vec::len));
                }
                (_, Some(old)) => {
                    assert!((new[field].as_f64().unwrap() - old).abs() < 1e-8, "{field}")
                }
                _ => assert_eq!(new[field], *value, "{field}"),
            }
        }
    }
}

#[test]
fn rational_gives_every_value_its_twin() {
    let result = Folder::new().json("solve slots-long.csv --rational");
    let twins = ["welfare_exact", "upper_bound_exact", "gap_exact"].map(|twin| &result[twin]);
    assert_eq!(twins, ["7803/2", "7803/2", "0"].map(Value::from).each_ref());
    let barn = json!({
        "agent": "Bike Barn", "items": ["noon", "evening"],
        "value": 2050.25, "value_exact": "8201/4",
    });
    assert_eq!(result["allocation"][1], barn);
}

#[test]
fn a_seed_gives_one_result_on_any_number_of_threads() {
    let folder = Folder::new();
    let solve =
        "solve families.json --solver smooth-greedy --seed 7 --steps 5 --samples 3 --threads";
    let [one, two] = [1, 2].map(|threads| folder.json(&format!("{solve} {threads}")));
    assert_eq!((&one["allocation"], &one["seed"]), (&two["allocation"], &json!(7)));
}

#[test]
fn config_lp_reports_a_price_for_each_item() {
    let result = Folder::new().json("solve office.json --solver config-lp");
    assert_eq!(result["prices"].as_array().map(Vec::len), Some(3));
}

#[test]
fn a_warm_start_survives_a_run_with_no_time() {
    let folder = Folder::new();
    let options = "--solver local-search --time-limit 0 --warm-start";
    assert_eq!(
        folder.json(&format!("solve problem.json {options} problem.result.json"))["welfare"],
        6.0
    );
    let result =
        folder.json(&format!("abmp solve matrix.mtx --rational {options} matrix.result.json"));
    assert_eq!(result["value_exact"], "5/6");
    folder.write("bad.json", folder.read("problem.result.json").replace("\"desk\"", "\"lamp\""));
    folder.assert_fails(
        "solve problem.json --warm-start bad.json",
        2,
        "item \"lamp\", which is forbidden",
    );
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::new();
    let solved = folder.run_on("solve - --json", &folder.read("office.json"));
    let verified =
        folder.run_on("verify office.json -", &String::from_utf8(solved.stdout).unwrap());
    assert!(String::from_utf8(verified.stdout).unwrap().contains("feasible, with welfare 6."));
    let twice = folder.run_on("abmp solve - --weights -", "1,0");
    assert!(String::from_utf8(twice.stderr).unwrap().contains("only one input"));
}

#[test]
fn the_summary_says_what_was_read() {
    let shown = Folder::new()
        .run("abmp solve shoppers-pairs.csv --layout pairs --weights shoppers-weights.csv");
    let facts = "4 rows, 5 columns and 6 ones; pairs with a header; \
        weights by name from shoppers-weights.csv, which adds 2 columns of zeros.";
    assert!(shown.contains(facts), "{shown}");
}

#[test]
fn what_is_left_out_or_looks_like_a_slip_gets_a_warning() {
    let folder = Folder::new();
    let covers = r#"{"type": "coverage", "covers": [["hall"]], "weights": {"hal": 2}}"#;
    let problem = format!(r#"{{"items": 1, "agents": [{{"name": "a", "valuation": {covers}}}]}}"#);
    for (command, input, warning) in [
        ("solve", "a,i,v\na,tea,1\nb,Tea.,2", "item \"tea\" and item \"Tea.\" look alike"),
        ("solve", "a,i,v,limit\na,p,1,2\na,q,1,", "neither budget nor capacity: \"limit\""),
        ("solve", "agent,p\na,1\nb,2\nTotal,3", "the totals of line 4 are left out"),
        ("solve", "agent,p\na,1\nWeight,2", "\"Weight\" is read as an agent"),
        ("solve --solver greedy --gap 0.1", "agent,p\na,1", "--gap had no effect"),
        ("solve", &problem, "Did you mean \"hall\"?"),
        ("abmp solve", "1,0\n1,", "empty cells count as 0; the first is on line 2"),
        ("abmp solve --layout pairs", "item,user\ntea,ann", "\"item\" is read as the rows"),
        ("abmp solve --layout baskets", "tea,jam,tea", "1 repeat of a column"),
        ("abmp solve --layout baskets", "May\n\ntea,jam\ntea", "line 1 is left out as a title"),
    ] {
        let output = folder.run_on(&format!("{command} - --json"), input);
        let warnings = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && warnings.contains(warning), "{warnings}");
    }
}

#[test]
fn problems_with_nothing_in_them_solve() {
    let folder = Folder::new();
    folder.write("none.json", r#"{"items": 0, "agents": []}"#);
    folder.write("zeros.csv", "0,0\n0,0");
    assert_eq!(folder.json("solve none.json --report page.html")["welfare"].to_string(), "0.0");
    assert_eq!(folder.json("abmp solve zeros.csv --report page.html")["value"].to_string(), "0.0");
    assert!(!folder.read("page.html").contains("NaN"));
}

#[test]
fn an_option_that_does_not_apply_is_refused() {
    let folder = Folder::new();
    for (arguments, message) in [
        ("solve office.json --steps 5", "--steps does not apply to --solver auto"),
        ("abmp solve shoppers.csv --solver exact --samples 5", "--samples does not apply"),
        ("solve office.json --layout wide", "office.json: --layout does not apply to JSON"),
        ("solve slots-wide.csv --layout pairs", "wide, long or choices"),
        ("solve slots-wide.csv --sheet Bids", "--sheet does not apply"),
        ("abmp solve shoppers.mtx --header yes", "--header does not apply"),
        ("abmp solve shoppers.mtx --decimal comma", "--decimal does not apply"),
        ("solve office.json --decimal comma", "--decimal does not apply"),
        ("verify problem.json problem.result.json --seed 1", "unexpected argument"),
        ("solve office.json --gap 2", "gap"),
        ("solve office.json --time-limit -1", "seconds"),
        ("solve office.json --threads 0", "--threads"),
        ("solve absent.json", "absent.json: cannot be read"),
        ("solve shoppers.mtx", "swm abmp solve"),
    ] {
        folder.assert_fails(arguments, 2, message);
    }
}

#[test]
fn demand_is_by_position_or_label() {
    let folder = Folder::new();
    let query = "abmp demand shoppers.csv --prices shoppers-prices.csv --row";
    // Ana takes bread, and mixes crème with rice: 3/10 + (1/5)(1/4)/(9/20) - 3/50.
    for row in ["0", "Ana"] {
        let answer = folder.json(&format!("{query} {row} --rational"));
        assert_eq!(answer["names"], json!(["bread", "rice"]));
        assert_eq!(answer["columns"], json!([0, 3]));
        assert_eq!([&answer["utility_exact"], &answer["upper_bound_exact"]], ["79/225"; 2]);
    }
    let near = folder.json(&format!("{query} 0 --epsilon 0.1"));
    assert!(near["upper_bound"].as_f64().unwrap() >= 79.0 / 225.0 - 1e-12);
    folder.assert_fails(&format!("{query} 4"), 2, "there is no row 4");
}

#[test]
fn partition_sees_a_miss_by_one() {
    let folder = Folder::new();
    let even = folder.json("abmp partition 1000000000000 3 999999999997");
    assert_eq!([&even["partitionable"], &even["utility_exact"]], [&json!(true), &json!("5/18")]);
    assert_eq!(even["halves"], json!([[0], [1, 2]]));
    let odd = folder.json("abmp partition 1000000000000 5 999999999997");
    assert_eq!([&odd["partitionable"], &odd["halves"]], [&json!(false), &Value::Null]);
    folder.assert_fails("abmp partition 1 2.5", 2, "at position 1: \"2.5\" is not a whole number");
}
