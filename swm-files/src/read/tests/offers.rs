//! Problems as tables.

use proptest::prelude::*;
use swm_core::BigRational;

use super::{as_saved, assert_refused, problem, sample, sample_text, seeded, workbook};

/// Each agent's name, capacity, value for all items, and value for each item that it wants.
#[track_caller]
fn offers(command: &str, bytes: impl AsRef<[u8]>) -> String {
    let input = problem::<BigRational>(command, bytes).unwrap_or_else(|error| panic!("{error}"));
    let all: Vec<usize> = (0..input.items.len()).collect();
    let agents = input.problem.agents().iter().enumerate().map(|(position, agent)| {
        let value = |bundle: &[usize]| agent.valuation().value(bundle).to_string();
        let wanted = all.iter().filter(|&&item| value(&[item]) != "0");
        let mut each: Vec<_> =
            wanted.map(|&j| format!(" {}={}", input.items.get(j), value(&[j]))).collect();
        each.sort();
        let capacity = agent.capacity().map(|most| format!("/{most}")).unwrap_or_default();
        format!("{}{capacity} {}:{}", input.agents.get(position), value(&all), each.concat())
    });
    agents.collect::<Vec<_>>().join("; ")
}

const SLOTS: &str = "Café Noir 1500: morning=2401/2 night=150 noon=800; \
    Bike Barn/2 11801/4: evening=1100 morning=900 noon=3801/4; \
    Night Owl/1 1000: evening=700 night=2603/4 noon=300";

#[test]
fn every_saved_form_reads_as_the_clean_file() {
    for name in ["slots-wide.csv", "slots-long.csv"] {
        let text = sample_text(name);
        assert_eq!(offers(name, &text), SLOTS);
        for (form, bytes) in as_saved(&text) {
            assert_eq!(offers(name, bytes), SLOTS, "{name}: {form}");
        }
        for changed in [
            text.replace("budget,capacity", "BUDGET ($),Capacity"),
            text.replace("1200.5", "\"$1,200.50\"").replace("1500", "\"1,500\""),
            text.replace(',', ";").replace('.', ",").replace("1200,5", "1.200,50 €"),
            text.replace(",150,", ",15000%,"),
            format!("Exported,3 May\nBy,sales\n\n{text}"),
        ] {
            assert_eq!(offers(name, &changed), SLOTS, "{changed}");
        }
    }
}

#[test]
fn a_workbook_is_read_past_its_notes() {
    assert_eq!(offers("a.xlsx", sample("slots.xlsx")), SLOTS);
    assert_eq!(offers("a.xlsx --sheet Bids", sample("slots.xlsx")), SLOTS);
    assert_refused(
        problem::<f64>("a.xlsx --sheet bid", sample("slots.xlsx")),
        "Did you mean \"Bids\"",
    );
}

#[test]
fn totals_are_left_out_only_if_they_add_up() {
    assert_eq!(
        offers("a.csv", "agent,p,q,Total\na,1,2,3\nb,3,,3\nTotal,4,2,6"),
        "a 3: p=1 q=2; b 3: p=3"
    );
    assert_eq!(offers("a.csv", "agent,p\nShell,1\nTotal,4"), "Shell 1: p=1; Total 4: p=4");
}

#[test]
fn a_doubt_names_the_flag_that_settles_it() {
    for (text, flag, expected) in [
        ("agent,p\na,\"1,234\"", "--decimal point", "a 1234: p=1234"),
        ("agent;p\na;1,234", "--decimal comma", "a 617/500: p=617/500"),
        ("agent;p\na;1.234", "--decimal comma", "a 1234: p=1234"),
        ("a,7,8\nb,1,2", "--header yes", "b 3: 7=1 8=2"),
        ("a,7,8\nb,1,2", "--header no", "a 15: 0=7 1=8; b 3: 0=1 1=2"),
        ("a,p,8\nb,q,2\nb,r,1", "--header no", "a 8: p=8; b 3: q=2 r=1"),
        ("who,what,how\na,7,1\na,8,2", "--layout long", "a 3: 7=1 8=2"),
        ("agent,p,q\na,abc,2", "--layout long", "a 2: abc=2"),
        ("agent,budge\na,1", "--layout wide", "a 1: budge=1"),
    ] {
        assert_refused(problem::<f64>("a.csv", text), flag);
        assert_eq!(offers(&format!("a.csv {flag}"), text), expected);
    }
    let cyrillic = encoding_rs::WINDOWS_1251.encode("agent,p\nСевер,1").0;
    assert_refused(problem::<f64>("a.csv", &cyrillic), "line 2: the text is not valid UTF-8");
    assert_eq!(offers("a.csv --encoding windows-1251", cyrillic), "Север 1: p=1");
}

#[test]
fn bad_tables_are_refused_with_the_place() {
    for (text, message) in [
        ("agent,p,budget\na,1,-2", "line 2, column 3: \"-2\" is negative"),
        ("agent,p,q\na,inf,2", "line 2, column 2: \"inf\" is not a number"),
        ("agent,p,q\na,1,2\nb,one,2\nc,1,2", "line 3, column 2: \"one\" is not a number"),
        ("agent,p,q\na,1,2\nb,1", "line 3: the row has 2 cells, not 3"),
        ("agent,p,q\na,1,2,3", "line 2, column 4: \"3\" is under no heading"),
        ("agent,p,p\na,1,2", "line 1, column 3: duplicate item \"p\""),
        ("agent,p\na,1\n\na,2", "line 4, column 1: duplicate agent \"a\""),
        ("agent,p\na,1\n,2", "line 3, column 1: the agent's name is missing"),
        ("agent,p,capacity\na,1,1.5", "\"1.5\" is not a whole number"),
        (
            "agent;p;q\na;1.5;2,5",
            "\"2,5\" and \"1.5\" (line 2, column 2) have different decimal marks",
        ),
        ("a,i,v\na,p,1\nb,p,1\na,p,2", "line 4: duplicate offer of agent \"a\" for item \"p\""),
        ("a,i,v,budget\na,p,1,5\na,q,1,6", "line 3, column 4: agent \"a\" has another budget"),
        ("a,i,v,budgte\na,p,1,5\na,q,1,", "Did you mean \"budget\"?"),
        ("agent,p,q\na,1e308,1e308", "overflow"),
        ("agent,p,q", "no row below the header"),
        (" \n", "empty"),
    ] {
        assert_refused(problem::<f64>("a.csv", text), message);
    }
}

#[test]
fn hostile_workbooks_are_refused() {
    let far = br#"<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>"#;
    assert_refused(
        problem::<f64>("a.xlsx", workbook(far)),
        "cell XFD1048576: 17,179,869,184 cells",
    );
    let mut bomb = workbook(&b" ".repeat(6_000_000));
    assert_refused(problem::<f64>("a.xlsx", &bomb), "past the limit of 200 times");

    // The sheet is the archive's last part. Both of its headers now understate its size.
    for (signature, offset) in [(b"PK\x03\x04", 22), (b"PK\x01\x02", 24)] {
        let size = bomb.windows(4).rposition(|bytes| bytes == signature).unwrap() + offset;
        bomb[size..size + 4].copy_from_slice(&100u32.to_le_bytes());
    }
    assert_refused(problem::<f64>("a.xlsx", &bomb), "larger than its declared");
    let fault = br#"<row><c t="e"><v>#DIV/0!</v></c></row>"#;
    assert_refused(problem::<f64>("a.xlsx", workbook(fault)), "cell A1: the cell holds the error");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn wide_long_and_json_agree(
        values in prop::collection::vec(prop::array::uniform3(prop::option::of(1..5000u32)), 1..5),
        form in 0..20usize,
    ) {
        let (mut wide, mut long) = ("who,p,q,r\n".to_string(), "who,what,how much\n".to_string());
        let mut agents = Vec::new();
        for (agent, row) in values.iter().enumerate() {
            let cells = row.map(|cents| cents.map(|c| format!("{}.{:02}", c / 100, c % 100)));
            let shown = cells.clone().map(Option::unwrap_or_default);
            wide += &format!("a{agent},{}\n", shown.join(","));
            long.extend(
                ["p", "q", "r"].iter().zip(shown).map(|(item, v)| format!("a{agent},{item},{v}\n")),
            );
            let listed = cells.map(|cell| cell.unwrap_or("0".into()));
            let valuation = serde_json::json!({"type": "additive", "values": listed});
            agents.push(serde_json::json!({"name": format!("a{agent}"), "valuation": valuation}));
        }
        let json = serde_json::json!({"items": ["p", "q", "r"], "agents": agents});
        let expected = offers("a.json", json.to_string());
        prop_assert_eq!(&offers("a.csv", &as_saved(&wide)[form].1), &expected);
        prop_assert_eq!(&offers("a.csv", &as_saved(&long)[form].1), &expected);
    }
}
