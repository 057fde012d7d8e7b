//! Names that differ only in case or spacing.

use super::{assert_refused, best, problem, with_files};
use crate::{NamedProblem, Result};

#[test]
fn two_spellings_of_an_agent_get_a_warning_or_count_as_one() {
    for (layout, table, worth) in [
        ("choices", "who,1st,2nd\nAna Roy,A,B\nBen,A,B\nAna  Roy,B,A", -2.0),
        ("wide", "who,A,B\nAna Roy,9,9\nBen,2,1\nana roy,1,3", 5.0),
        ("long", "who,what,bid\nAna Roy,A,9\nAna Roy,B,4\nBen,A,2\nANA  ROY,A,1", 6.0),
    ] {
        let read = |more| problem::<f64>(&format!("a --layout {layout}{more}"), table).unwrap();
        let (apart, merged) = (read(""), read(" --duplicates last"));
        assert_eq!(apart.agents.len(), 3, "{layout}");
        assert!(apart.warnings().concat().contains("look alike"), "{layout}");
        assert_eq!((merged.agents.len(), best(&merged)), (2, Some(worth)), "{layout}");
        assert!(merged.warnings().concat().contains("\"Ana Roy\" is read as"), "{layout}");
    }
}

fn beside(table: &str, side: (&str, &str)) -> Result<NamedProblem> {
    with_files("a --layout choices --per-item ..2", table, &[side])
}

#[test]
fn a_side_file_finds_the_one_name_that_fits() {
    let table = "who,1st,2nd\nAna Roy,Bees,Old maps\nBen,Old maps,Bees";
    for (side, worth) in [
        (("together", "ana  roy,BEN"), -3.0),
        (("together", "ana  roy;BEN\nben;Ana Roy"), -3.0),
        (("apart", "ana  roy,BEN"), -2.0),
        (("forbidden", "ana roy,bees"), -3.0),
        (("required", "OLD MAPS,ana roy\nbees,ben"), -4.0),
        (("items", "project,max\nbees,0\nold  maps,2"), -3.0),
        (("items", "bees\nold  maps"), -2.0),
        (("agents", "note,pupil,min\nill,ana roy,0\nwell,ben,1"), -1.0),
    ] {
        let named = beside(table, side).unwrap();
        assert_eq!((named.items.len(), best(&named)), (2, Some(worth)), "{side:?}");
        assert!(named.warnings().concat().contains("only in case or spacing"), "{side:?}");
    }
    let twins = "who,1st,2nd\nAna,x,y\nANA,y,x\nBen,x,y";
    assert_refused(beside(twins, ("together", "ana,Ben")), "unknown agent \"ana\"");
    assert_eq!(beside(twins, ("together", "ANA,ben")).unwrap().problem.together(), [[1, 2]]);
}

#[test]
fn an_exact_name_comes_first() {
    let read = |table, side| with_files::<f64, _>("a", table, &[side]).unwrap();
    assert_eq!(best(&read("who,a,b\nA,1,5\nB,2,1", ("forbidden", "b,A"))), Some(3.0));
    let both = ("items", "item,max\ntea,1\nTea,1");
    assert_eq!(read("agent,item,value\nIda,tea,1\nOmar,tea,2", both).items.len(), 2);
}

#[test]
fn an_old_result_is_matched_in_any_spelling() {
    let table = "who,1st,2nd\nAna,Bees,Maps\nBen,Maps,Bees";
    for old in ["agent,item\nAna,maps\nBen,Maps", "ana,maps\nBEN,MAPS"] {
        let kept = beside(table, ("keep", old)).unwrap().aims.old.unwrap();
        assert_eq!(kept.allocation, swm_core::Allocation::new([vec![1], vec![1]]), "{old}");
    }
    let named = beside(table, ("keep", "agent,item\nAna,Volcanoes\nBen,Maps\nZed,Bees")).unwrap();
    for gone in ["agent no longer in the problem: \"Zed\"", "\"Volcanoes\""] {
        assert!(named.warnings().concat().contains(gone), "{gone}");
    }
}
