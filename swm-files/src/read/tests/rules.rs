//! Rules from options and side files, against the same rules in JSON.

use serde_json::{Value, json};
use swm_core::{Allocation, BigRational};

use super::{allocations, arguments, assert_refused, best, problem, with_files};
use crate::NamedProblem;

const SCORES: &str = "who,a,b,c\nIda,5,,2\nOmar,4,-1,0\n";

fn read(options: &str, files: &[(&str, &str)]) -> crate::Result<NamedProblem> {
    with_files::<f64, _>(format!("a.csv {options}").trim(), SCORES, files)
}

/// The problem of `SCORES`, with fields added to the two agents and to the whole.
fn stated(agents: [Value; 2], whole: &Value) -> NamedProblem {
    let additive = |values| json!({"type": "additive", "values": values});
    let mut problem = json!({"items": ["a", "b", "c"], "agents": [
        {"name": "Ida", "valuation": additive([5, 0, 2]), "allowed": ["a", "c"]},
        {"name": "Omar", "valuation": additive([4, 0, 0]), "costs": {"b": 1}},
    ]});
    let extend = |to: &mut Value, more: &Value| {
        to.as_object_mut().unwrap().extend(more.as_object().unwrap().clone())
    };
    (0..2).for_each(|agent| extend(&mut problem["agents"][agent], &agents[agent]));
    extend(&mut problem, whole);
    super::problem("a.json", problem.to_string()).unwrap()
}

/// Every allocation is feasible in both or in neither, and worth the same.
#[track_caller]
fn assert_same(table: crate::Result<NamedProblem>, json: &NamedProblem) {
    let table = table.unwrap_or_else(|error| panic!("{error}"));
    let worth =
        |named: &NamedProblem, allocation: &Allocation| named.problem.welfare(allocation).ok();
    assert!(best(json).is_some());
    for allocation in allocations(json) {
        assert_eq!(worth(&table, &allocation), worth(json, &allocation), "{allocation:?}");
    }
}

fn items(counts: [(usize, usize); 3]) -> Value {
    let item =
        |(name, (minimum, supply))| json!({"name": name, "minimum": minimum, "supply": supply});
    json!({"items": Vec::from_iter(["a", "b", "c"].into_iter().zip(counts).map(item))})
}

#[test]
fn ranges_hold_where_no_file_gives_a_number() {
    let none = json!({});
    assert_same(read("", &[]), &stated([none.clone(), none.clone()], &none));
    let both = json!({"minimum": 1, "capacity": 2});
    assert_same(
        read("--per-agent 1..2 --per-item 1..", &[]),
        &stated([both.clone(), both], &items([(1, 2); 3])),
    );
    let files =
        [("agents", "name,capacity,minimum\nIda,1,\nOmar,,3"), ("items", "max,item\n2,a\n1,c")];
    let agents = [json!({"minimum": 1, "capacity": 1}), json!({"minimum": 3, "capacity": 3})];
    assert_same(
        read("--per-agent 2 --per-item ..1", &files),
        &stated(agents, &items([(0, 2), (0, 1), (0, 1)])),
    );
}

#[test]
fn sizes_and_groups_are_limits() {
    let files = [
        ("agents", "who,room\nIda,0.3"),
        ("items", "what,size,group\na,0.1,x\nb,9,x\nc,0.25,y\na,,y"),
    ];
    let room = json!({"limits": [{"sizes": [0.1, 9, 0.25], "most": 0.3}]});
    let groups =
        json!({"limits": [{"items": ["a", "b"], "most": 1}, {"items": ["a", "c"], "most": 1}]});
    assert_same(read("--per-group ..1", &files), &stated([room, json!({})], &groups));

    let jobs = "machine,job,cost,size,room\nm,x,1,4,5\nm,y,1,3,\nn,x,5,1,2\nn,y,3,2,2";
    assert_eq!(best(&problem("a --minimize --per-item 1", jobs).unwrap()), Some(-4.0));
    let wide = "who,a,b,room\nIda,5,4,3\nOmar,1,2,9\nsize,2,2,";
    assert_eq!(best(&problem("a", wide).unwrap()), Some(7.0));
}

#[test]
fn pairs_are_read_in_either_order_and_with_or_without_a_header() {
    let json = stated([json!({"forbidden": ["a"]}), json!({"required": ["b"]})], &json!({}));
    for forbidden in [
        "Ida,a",
        "reviewer,paper\nIda,a",
        "a;Ida",
        "Prüfer,Beitrag,Grund\nIda,a,kin",
        ",agent,item\n0,Ida,a",
    ] {
        assert_same(
            read("", &[("forbidden", forbidden), ("required", "item,agent\nb,Omar")]),
            &json,
        );
    }
}

#[test]
fn words_gaps_and_curves_give_values() {
    let none = json!({});
    let json = stated([none.clone(), none.clone()], &none);
    let words = "who,a,b,c\nIda,Eager,-100,2\nOmar,4,\"no, thanks\",0";
    assert_same(problem("a --map eager=5 --map -100=forbid --map No, thanks=-1", words), &json);
    assert_same(problem("a --fill -1 --map x=forbid", "who,a,b,c\nIda,5,x,2\nOmar,4,NA,0"), &json);
    assert_same(
        problem(
            "a --fill 0",
            "i,j,v,conflict\nIda,a,5,\nIda,b,,x\nIda,c,2,\nOmar,a,4,\nOmar,b,-1,",
        ),
        &json,
    );
    assert_same(
        problem("a --minimize --per-item 1", "who,a,b,c\nIda,-5,,-2\nOmar,-4,1,0"),
        &stated([none.clone(), none], &items([(1, 1); 3])),
    );
    assert_eq!(
        best(&problem("a --curve sqrt", "who,a,b,budget\nIda,9,16,\nOmar,1,16,3.5").unwrap()),
        Some(6.5)
    );
    let shares = [("agents", "who,entitlement\nOmar,2")];
    assert_eq!(
        best(&with_files("a --objective max-min", "who,a,b\nIda,3,1\nOmar,4,4", &shares).unwrap()),
        Some(2.0)
    );
}

#[test]
fn options_and_side_files_that_do_not_fit_are_refused() {
    for (options, file, message) in [
        (
            "",
            ("agents", "who,capacity\nOmra,1"),
            "agents: line 2, column 1: unknown agent \"Omra\". Did you mean \"Omar\"?",
        ),
        ("", ("agents", "who,capacity\nIda,1\nIda,2"), "agent \"Ida\" has another capacity"),
        ("", ("agents", "who,capcity\nIda,1"), "Did you mean \"capacity\"?"),
        ("", ("agents", "who,max_papers\nIda,1"), "Pass --column capacity=max_papers"),
        ("", ("agents", "Ida,1\nOmar,2"), "expected a header"),
        (
            "",
            ("agents", "who,room\nIda,1"),
            "agent \"Ida\": it has a room, but item \"a\" has no size",
        ),
        ("", ("agents", "who,entitlement\nIda,2"), "agent \"Ida\" has an entitlement"),
        (
            "",
            ("items", "what,minimum\nb,2"),
            "item \"b\" has a minimum of 2, above its supply of 1",
        ),
        ("", ("forbidden", "Idda,aa\nOmar,a"), "Did you mean \"Ida\"?"),
        ("", ("forbidden", "Ida,a,0"), "an agent and an item alone"),
        ("", ("required", "Ida,b"), "item \"b\" is required of it, but the pair has no value"),
        ("--per-group 1", ("items", "what,supply\na,1"), "needs the items' groups"),
    ] {
        assert_refused(read(options, &[file]), message);
    }
    for (options, message) in [
        ("--minimize", "no minimum makes anyone take anything"),
        ("--minimize --per-item 1 --curve sqrt", "these are costs"),
        ("--objective nash", "agent \"Omar\" has costs"),
        ("--ignore bb", "--ignore: unknown column \"bb\". Did you mean \"b\"?"),
        ("--column capacity=9", "unknown column \"9\""),
        ("--column conflict=b", "does not apply to a column of a wide table"),
        ("--column item=a --layout wide", "long table only"),
        ("--column agent=a --column budget=a", "already holds the agent"),
        ("--layout long --labels no", "--labels does not apply"),
    ] {
        assert_refused(read(options, &[]), message);
    }
    for (option, message) in [
        ("per-agent 4..2", "4 is above 2"),
        ("per-item 2-4", "not a range"),
        ("column capcity=a", "Did you mean \"capacity\"?"),
        ("map yes", "WORD=NUMBER"),
        ("fill none", "not a number"),
        ("per_agent 1", "Did you mean \"per-agent\"?"),
    ] {
        assert_refused(arguments(&format!("a --{option}"), &[]), message);
    }
    assert_refused(problem::<BigRational>("a --curve sqrt", SCORES), "without --rational");
    assert_refused(
        problem::<f64>("a.json --per-agent 1", "{}"),
        "--per-agent does not apply to JSON",
    );
}

#[test]
fn a_cell_keeps_its_place_when_the_table_is_cut_or_turned() {
    let table = "Title\n\nwhat,note,Ida,Omar\na,x,1,2\nb,y,3,oops\n";
    for options in ["--ignore note", "--ignore 2 --transpose"] {
        assert_refused(
            problem::<f64>(&format!("a {options}"), table),
            "line 5, column 4: \"oops\"",
        );
    }
}

#[test]
fn bad_rules_in_json_are_refused_with_the_path_or_the_names() {
    for (fields, message) in [
        (r#""limits": [{"items": [0]}]"#, "limits[0]: a limit has \"least\", \"most\" or both"),
        (r#""limits": [{"items": [0], "sizes": [1], "most": 1}]"#, "either \"items\" or \"sizes\""),
        (r#""limits": [{"items": [0], "least": 2, "most": 1}]"#, "least, 2, is above its most, 1"),
        (r#""costs": [-1]"#, "costs[0]: \"-1\" is negative"),
        (r#""costs": [1, 2]"#, "the list has length 2, for 1 item"),
        (r#""entitlement": 0"#, "expected a number above 0"),
        (
            r#""minimum": 2, "capacity": 1"#,
            "agent \"n\" has a minimum of 2, above its capacity of 1",
        ),
        (r#""required": ["a"], "allowed": []"#, "item \"a\" is both required of agent \"n\" and"),
        (r#""minimum": 1,"#, "a trailing comma"),
        (r#""allowed": [0, ]"#, "a trailing comma"),
        ("\"minimum\": 1 // é\n", "a comment"),
        ("/* none */ \"minimum\": 1", "a comment"),
    ] {
        let text = format!(r#"{{"items": ["a"], "agents": [{{"name": "n", {fields}}}]}}"#);
        assert_refused(problem::<f64>("a.json", text), message);
    }
}
