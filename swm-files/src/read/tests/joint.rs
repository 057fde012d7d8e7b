//! Pools, groups of agents, parties and what is optional, from tables.

use super::{as_saved, assert_refused, best, matrix, with_files};
use crate::{NamedProblem, Result};

const SCORES: &str = "student,Maps,Bees,Kites\nAna,9,5,1\nBen,8,4,2\nChloé,7,1,3\nDev,6,2,1";
const POOLS: &str = "project,pool\nMaps,Dr Lee\nBees,Dr Lee\nKites,Dr Wu";

fn read(options: &str, files: &[(&str, &str)]) -> Result<NamedProblem> {
    with_files(&format!("a --per-agent ..1 --per-item ..4{options}"), SCORES, files)
}

fn warns(named: &NamedProblem, part: &str) -> bool {
    named.warnings().iter().any(|warning| warning.contains(part))
}

#[test]
fn parties_are_read_however_they_are_saved() {
    for text in [
        "Ana,Ben\nBen,Chloé,Dev\n",
        "student 1,student 2,student 3\nAna,Ben,\nBen,Chloé,Dev\n",
        "team,first,second,third,reason\n1,Ana,Ben,NA,twins\n2,Ben,Chloé,Dev,\n",
    ] {
        for (form, bytes) in as_saved(text).into_iter().chain([("plain", text.into())]) {
            let named = with_files::<f64, _>("a", SCORES, &[("apart", bytes)]);
            let named = named.unwrap_or_else(|error| panic!("{form} of {text}: {error}"));
            let members = |quota: &swm_core::Quota| {
                Vec::from_iter((0..4).filter(|&it| quota.weight(it) > 0.0))
            };
            let lists = Vec::from_iter(named.problem.quotas().iter().map(members));
            assert_eq!(lists, [vec![0, 1], vec![1, 2, 3]], "{form} of {text}");
        }
    }
    for text in
        [",a,b\n0,Ana,Dev", "student,friends\nAna,Dev\nBen,", "Ana Dev", "friends\n\"Ana; Dev\""]
    {
        assert_eq!(read("", &[("together", text)]).unwrap().problem.together(), [[0, 3]], "{text}");
    }
}

#[test]
fn numbers_beside_numbered_agents_are_no_agents() {
    let scores = "id,Maps,Bees\n1,9,5\n2,8,4\n3,7,1";
    for text in ["team,id 1,id 2\n1,2,3", "student,friend,priority\n2,3,1"] {
        let named = with_files::<f64, _>("a", scores, &[("together", text)]).unwrap();
        assert!(named.problem.together() == [[1, 2]] && warns(&named, "no column of agents"));
    }
}

#[test]
fn slips_in_parties_are_refused() {
    for (text, message) in [
        ("Ana,Bem\nBen,Dev", "Did you mean \"Ben\"?"),
        ("Anna,Bem\nBen,Dev", "Did you mean \"Ana\"?"),
        ("first,second,third\nAna,Dev,Bem", "Did you mean \"Ben\"?"),
        ("student,friend", "there is no row below the header"),
        ("Ana,Maps", "It is one of the table's items"),
        ("Ana\nBen", "expected two or more agents on each line"),
        ("Xavier,Yolanda\nZacharias,Xavier", "unknown agent \"Xavier\""),
    ] {
        assert_refused(read("", &[("apart", text)]), message);
    }
    assert!(warns(&read("", &[("apart", "Xavier,Yolanda\nAna,Ben")]).unwrap(), "names no agent"));
    assert!(warns(&read("", &[("apart", "Ana,Ana\nAna,Ben")]).unwrap(), "fewer than two"));
}

#[test]
fn pools_bound_the_pairs_of_their_items() {
    let of = |options, pools: Option<&str>| {
        let files = [("items", POOLS)].into_iter().chain(pools.map(|it| ("pools", it)));
        read(options, &Vec::from_iter(files))
    };
    assert_eq!(best(&of(" --per-pool ..2", None).unwrap()), Some(21.0));
    assert_eq!(best(&of(" --per-pool ..1", Some("name,max\nDr Lee,3")).unwrap()), Some(26.0));
    let least = "supervisor,minimum,load\nDr Lee,,4\nDr Wu,2,4\nProfessor Roy,0,1";
    let named = of(" --column capacity=load", Some(least)).unwrap();
    assert!(
        best(&named) == Some(21.0) && warns(&named, "with no item left out: \"Professor Roy\"")
    );
    assert!(warns(&of("", Some("pool,capacity\nDr Lee,3")).unwrap(), "no limit: \"Dr Wu\""));
    assert!(warns(&of("", None).unwrap(), "no effect without --per-pool"));
    assert_refused(of("", Some("pool,capacity\nDr Lea,3\nDr Wu,1")), "Did you mean \"Dr Lee\"?");
    assert_refused(of("", Some("pool,min,max\nDr Wu,3,2")), "\"Dr Wu\" has a minimum of 3, above");
    assert_refused(read(" --per-pool 1", &[]), "need the items' pools");

    let row = format!("{SCORES}\npool,Lee,Lee,Wu");
    let long = "who,item,value,pool\nAna,Maps,9,Lee\nBen,Bees,4,Lee\nBen,Kites,2,Wu";
    for (table, optimum) in [(&*row, 12.0), (long, 11.0)] {
        let named = with_files::<f64, &str>("a --per-pool ..1", table, &[]).unwrap();
        assert_eq!(best(&named), Some(optimum));
    }
}

#[test]
fn groups_of_agents_come_from_either_table() {
    let years = "student,year\nAna,1\nBen,1\nChloé,2\nDev,2";
    let named = read(" --mix ..1 --column group=year", &[("agents", years)]).unwrap();
    assert_eq!(best(&named), Some(22.0));
    for (command, table, optimum) in [
        ("a --per-agent ..1", "student,group,Maps,Bees\nAna,x,9,5\nBen,x,8,1\nDev,y,7,1", 20.0),
        (
            "a --per-agent ..1",
            "agent,item,value,group\nAna,Maps,9,x\nBen,Maps,8,x\nDev,Maps,7,y",
            16.0,
        ),
        (
            "a --layout choices --column group=class",
            "who,class,1st,2nd\nAna,x,Maps,Bees\nBen,x,Maps,Bees",
            -3.0,
        ),
    ] {
        let named =
            with_files::<f64, &str>(&format!("{command} --per-item ..3 --mix ..1"), table, &[]);
        assert_eq!(best(&named.unwrap()), Some(optimum), "{table}");
    }
    assert_refused(read(" --mix ..1", &[]), "--mix needs the agents' groups");
    assert!(warns(&read(" --column group=year", &[("agents", years)]).unwrap(), "without --mix"));
}

#[test]
fn agents_may_be_groups_and_items_pools() {
    let files = [("agents", "group,capacity\nAna,0"), ("items", "pool,supply\nMaps,1")];
    assert_eq!(best(&read("", &files).unwrap()), Some(13.0));
}

#[test]
fn a_column_says_what_is_optional_and_the_option_fills_its_gaps() {
    let items = "project,minimum,optional\nMaps,2,no\nBees,3,Yes\nKites,2,";
    let optional =
        |options| read(options, &[("items", items)]).unwrap().problem.optional_items().to_vec();
    assert_eq!([optional(""), optional(" --optional items")], [vec![1], vec![1, 2]]);
    let agents = [("agents", "student,may skip\nAna,FALSE\nBen,x")];
    let named = read(" --optional agents --column optional=may skip", &agents).unwrap();
    let flags = Vec::from_iter(named.problem.agents().iter().map(|agent| agent.is_optional()));
    assert_eq!(flags, [false, true, true, true]);
    assert_refused(read("", &[("items", "project,optional\nMaps,perhaps")]), "expected yes or no");
    assert_refused(read(" --optional both", &[]), "not one of items, agents");
    let idle = with_files::<f64, &str>("a --minimize --per-agent 1 --optional agents", SCORES, &[]);
    assert_refused(idle, "the least cost is that of nothing");
}

#[test]
fn a_word_above_baskets_may_be_a_title() {
    let read = |command, text| matrix::<f64>(command, text, None).unwrap();
    let titled = "Groceries\nmilk,eggs\neggs,tea,milk\ntea\n";
    assert!(read("a --layout baskets", titled).warnings()[0].contains("if it is a title"));
    assert_eq!(read("a --layout baskets --header yes", titled).instance().row_count(), 3);
    assert!(read("a --layout baskets --header no", titled).warnings().is_empty());
    assert!(read("a --layout baskets", "tea\nmilk,eggs\neggs,tea,milk\n").warnings().is_empty());
}
