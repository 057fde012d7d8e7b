//! Side files, against the headings and the names of the main table.

use super::{assert_refused, best, in_repository, problem, with_files};
use crate::NamedProblem;

/// Papers and reviewers are both numbered.
const LONG: &str = "paper,reviewer,score\n1,1,9\n1,2,2\n2,1,3\n2,2,7";
const WIDE: &str = "paper,1,2\n1,9,2\n2,3,7";

fn read(options: &str, table: &str, file: (&str, &str)) -> crate::Result<NamedProblem> {
    with_files::<f64, _>(format!("a {options}").trim(), table, &[file])
}

fn warnings(named: crate::Result<NamedProblem>) -> String {
    named.unwrap().warnings().concat()
}

#[test]
fn pairs_follow_the_headings_of_the_main_table() {
    let turned = "reviewer,1,2\n1,9,3\n2,2,7";
    for (options, table) in [("", LONG), ("", WIDE), ("--transpose", turned)] {
        for pair in
            ["reviewer,paper\n1,2", "Reviewer ID,Paper #\n1,2", "papers,reviewers\n2,1", "2,1"]
        {
            let named = read(options, table, ("required", pair)).unwrap();
            assert_eq!(named.problem.agents()[1].required(), [0], "{table} {pair}");
        }
    }
    assert!(warnings(read("", WIDE, ("required", "member,topic\n1,2"))).contains("first column"));
    assert_refused(read("", LONG, ("required", "reviewer,paper\n3,1")), "unknown item \"3\"");
}

#[test]
fn limits_go_to_the_side_that_their_heading_names() {
    let loads = "reviewer,max\n1,2\n2,0";
    assert_refused(read("", LONG, ("agents", loads)), "Give this file as --items");
    assert_refused(read("", WIDE, ("items", "Paper ID,max\n1,2")), "Give this file as --agents");
    assert!(warnings(read("", WIDE, ("agents", loads))).contains("fits the items too"));
    for loads in [loads, "row,reviewer,max\n1,2,0\n2,1,2"] {
        assert_eq!(best(&read("", LONG, ("items", loads)).unwrap()), Some(12.0));
    }
}

#[test]
fn a_cell_may_list_groups() {
    let groups = |cell: &str| {
        let file = format!("course,group\na,\"{cell}\"\nb,Mon\nc,Wed");
        read("--per-group ..1", "who,a,b,c\nIda,5,3,1", ("items", &file))
    };
    for cell in ["Mon; Wed", "Wed|Mon", "Mon;Wed;Mon;"] {
        assert_eq!(best(&groups(cell).unwrap()), Some(5.0));
    }
    for cell in ["Mon, Wed", "Mon/Fri", "Mon and Wed"] {
        assert!(warnings(groups(cell)).contains("if a cell lists groups"));
    }
    assert_eq!(warnings(groups("Tue, late")), "");
}

#[test]
fn options_name_the_columns_of_side_files() {
    for (file, remedy, welfare) in [
        ("reviewer,Max papers\n1,2", "--column supply=\"Max papers\"", 19.0),
        ("reviewer,Seats\n1,2", "--column supply=Seats", 19.0),
        ("reviewer,max,min_age\n1,2,30", "--ignore min_age", 19.0),
    ] {
        assert_refused(read("", LONG, ("items", file)), remedy);
        assert_eq!(best(&read(remedy, LONG, ("items", file)).unwrap()), Some(welfare));
    }
    let slots = ("items", "course,slot\na,Mon\nb,Mon");
    let named = read("--column group=slot --per-group ..1", "who,a,b\nIda,5,3", slots);
    assert_eq!(best(&named.unwrap()), Some(5.0));
}

#[test]
fn a_fill_opens_what_nobody_chose() {
    let table = "who,1st\nIda,Moss\nOmar,Moss";
    let projects = ("items", "project,capacity\nMoss,1\nMoss 2,1");
    assert!(warnings(read("--layout choices", table, projects)).contains("without --fill"));
    let options = "--layout choices --fill 9";
    assert_eq!(best(&read(options, table, projects).unwrap()), Some(-10.0));
    assert!(warnings(read(options, table, projects)).contains("1 item added"));
    assert_refused(read(options, table, ("items", "project,max\nMos,2")), "Did you mean \"Moss\"?");
    assert_refused(read("--fill 0", "who,a\nIda,1", ("items", "what,max\nzz,1")), "unknown item");
}

#[test]
fn a_sheet_is_a_side_file() {
    let book = in_repository("swm-files/tests/tables/side-sheets.xlsx");
    let read = |sheet: &str| {
        let mut options = crate::Options::new();
        options.set("items", &format!("{}{sheet}", book.display()))?;
        NamedProblem::<f64>::read(&book, &options)
    };
    assert_eq!(best(&read("#Courses").unwrap()), Some(15.0));
    assert_eq!(warnings(read("#Courses")), "");
    assert_refused(read("#Course"), "Did you mean \"Courses\"?");
    let sheet = std::path::PathBuf::from(format!("{}#Courses", book.display()));
    assert!(crate::Target::new(&book).unwrap().would_replace(&sheet));
    let message = read("").err().unwrap().to_string();
    assert!(
        message.contains("For another sheet, give the file as") && !message.contains("--sheet")
    );
}

#[test]
fn notes_point_to_what_is_meant() {
    assert_eq!(warnings(problem("a --per-agent 1", LONG)), "");
    let jobs = "worker,job,score,hours\nIda,a,1,5\nIda,b,2,4";
    assert!(warnings(problem("a", jobs)).contains("size (what a pair takes), room"));
    let facts = problem::<f64>("a --ignore 4", jobs).unwrap().notes.facts;
    assert!(facts.contains(&"\"hours\" left out".into()));
}
