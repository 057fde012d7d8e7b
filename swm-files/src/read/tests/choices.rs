//! Tables of choices, as forms export them.

use super::{assert_refused, best, problem};
use crate::NamedProblem;

fn read(options: &str, table: &str) -> crate::Result<NamedProblem> {
    problem(format!("a --layout choices {options}").trim(), table)
}

#[test]
fn the_headings_give_the_order() {
    for headings in [
        "Second choice,Third choice,First choice",
        "Choice 2,Choice 10,Choice 1",
        "2nd,3rd,1st",
        "Zweitwunsch,Drittwunsch,Erstwunsch",
        "2. Wahl,3. Wahl,1. Wahl",
        "Q1 second choice,Q2 third choice,Q3 first choice",
        "Your top 3 [Choice 2],Your top 3 [Choice 3],Your top 3 [Choice 1]",
        "rank_2,rank_3,rank_1",
    ] {
        // Ida repeats her first choice, and only Omar has a second.
        let named = read("", &format!("who,{headings}\nIda,x,,x\nOmar,y,z,x")).unwrap();
        assert_eq!(best(&named), Some(-3.0), "{headings}");
    }
    let backup = |headings| read("", &format!("who,{headings}\nIda,x,y,z\nOmar,z,x,y"));
    assert_refused(backup("2nd choice,1st choice,Backup"), "out of order");
    assert_refused(backup("Last year,1st choice,2nd choice"), "choices in column \"Last year\"");
    for headings in ["Choice,Choice.1,Choice.2", "Toive,Toive 2,Toive 3"] {
        let named = backup(headings).unwrap();
        assert_eq!((best(&named), named.warnings().len()), (Some(-2.0), 0), "{headings}");
    }
    assert_eq!(best(&read("", "who,Favourite,2nd choice\nIda,x,y").unwrap()), Some(-1.0));
}

#[test]
fn times_addresses_and_years_are_no_choices() {
    let rows = "\n2026/09/01 10:00:01,a@u.edu,Ida,x,y\n2026/09/01 10:02:01,b@u.edu,Omar,x,y";
    let (ordinals, letters) =
        ("--column choice=1st --column choice=2nd", "--column choice=A --column choice=B");
    for (table, options, remedy) in [
        (format!("Timestamp,Email,Name,1st,2nd{rows}"), "--column agent=Name", ordinals.into()),
        (format!("When,Mail,Name,A,B{rows}"), "--column agent=Name", letters.into()),
        (
            "When,Name,A,B\n9:15:01,Ida,x,y\n9:15:07,Omar,x,y".into(),
            "",
            format!("--column agent=Name {letters}"),
        ),
        (
            "who,1st,2nd,Year\nIda,x,y,2\nOmar,x,y,3".into(),
            "",
            format!("--column agent=who {ordinals}"),
        ),
    ] {
        assert_refused(read(options, &table), &format!("Pass {remedy}"));
        assert_eq!(best(&read(format!("{options} {remedy}").trim(), &table).unwrap()), Some(-3.0));
    }
    let slots = "who,A,B\nIda,9:00:00,10:00:00\nOmar,9:00:00,11:00:00";
    assert_eq!(best(&read("", slots).unwrap()), Some(-3.0));
}

#[test]
fn declining_to_choose_names_no_item() {
    let named = read("--map pass=forbid", "who,1st,2nd\nIda,x,No preference\nOmar,y,Pass").unwrap();
    assert_eq!(named.items.len(), 2);
    assert!(named.warnings().concat().contains("\"No preference\" left out"));
    assert_refused(read("--map x=2", "who,1st\nIda,x"), "only WORD=forbid");
}

#[test]
fn under_a_fair_objective_ranks_earn_points() {
    let choices = "who,1st,2nd,3rd\nIda,x,y,z\nOmar,x,z,y";
    assert_eq!(best(&read("--objective max-min", choices).unwrap()), Some(2.0));
    let ranks = "who,x,y,z\nIda,1,2,3\nOmar,1,3,2\nWen,3,2,1";
    let nash = "ranks.csv --objective nash --per-agent 1 --minimize";
    assert_refused(problem::<f64>(nash, ranks), "--map 1=3");
    let fair = "ranks.csv --objective max-min --per-agent 1";
    let named = problem(&format!("{fair} --map 1=3 --map 2=2 --map 3=1"), ranks).unwrap();
    assert_eq!((best(&named), named.warnings().len()), (Some(2.0), 0));
}

#[test]
fn a_corrected_detail_is_no_part_of_the_name() {
    let form = |headings: &str, people: &str| {
        let row = |(at, who)| format!("\n9:15:0{at},{who},{}", ["x,y", "y,x"][at % 2]);
        let rows: String = people.split(' ').enumerate().map(row).collect();
        read("--per-item ..9", &format!("Timestamp,{headings},1st choice,2nd choice{rows}"))
    };
    let (alone, both) =
        ("--column agent=Name --column choice", "--column agent=Name --column agent");
    let twice = "Gus,ME Ida,ME Jo,CS Kai,CS Gus,CS Ida,ME";
    assert_refused(form("Name,Course", twice), alone);
    assert_refused(form("Name,Surname", twice), both);
    assert_refused(form("Name,Course", "Gus,ME Ida,ME Jo,CS Kai,CS Gus,CS"), both);
    assert_refused(form("Mail,Name,Course", "g@u,Gus,ME i@u,Ida,EE j@u,Jo,CS g@u,Gus,CS"), alone);
}
