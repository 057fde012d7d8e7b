//! Numbers, cells and JSON nodes, against what was written.

use num_bigint::BigInt;
use num_traits::{One, Zero};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use swm_core::BigRational;

use super::{assert_refused, ratio, seeded};
use crate::number;
use crate::options::{Delimiter, Mark};
use crate::read::cells::{delimited, notation};
use crate::read::json::node::Node;
use crate::text::grouped;

fn read(text: &str, mark: Mark) -> Option<BigRational> {
    number::amount(&notation::plain(text, mark)?).ok()
}

#[test]
fn people_write_numbers_in_many_ways() {
    for (text, mark, value) in [
        ("1,234.5", Mark::Point, "2469/2"),
        ("1.234,5", Mark::Comma, "2469/2"),
        ("1 234,5", Mark::Comma, "2469/2"),
        ("1'234.5", Mark::Point, "2469/2"),
        ("12,34,567", Mark::Point, "1234567"),
        ("12.5 %", Mark::Point, "1/8"),
        ("$1,200", Mark::Point, "1200"),
        ("3,10 €", Mark::Comma, "31/10"),
        ("1,5E+2", Mark::Comma, "150"),
        ("4 / 3", Mark::Point, "4/3"),
        ("１２．５", Mark::Point, "25/2"),
    ] {
        assert_eq!(read(text, mark), Some(ratio(value)), "{text}");
    }
    for text in
        ["1,23", "1,2345", "0,123", ",123", "1,234 567", "1.2.3", "$", "%", "--1", "1e", "NaN"]
    {
        assert_eq!(read(text, Mark::Point), None, "{text}");
    }
}

#[test]
fn numbers_out_of_range_are_refused_in_both_types() {
    for (text, message) in [
        ("1e999999999", "999,999,999 as an exponent is past the limit of 400"),
        ("1e-99999999999999999999999", "past the limit of 400"),
        ("1e309", "too large"),
        ("1e300/1e-300", "too large"),
        ("1/0", "divides by 0"),
        ("-1/2", "negative"),
        ("inf", "not a number"),
        (&"1".repeat(1001), "past the limit of 1,000"),
    ] {
        assert_refused(number::amount::<f64>(text), message);
        assert_refused(number::amount::<BigRational>(text), message);
    }
}

#[test]
fn a_broken_quote_is_refused_on_its_line() {
    assert_refused(
        delimited::read("a,b\n\"c,d\ne,f\n", None, ""),
        "line 2: a quote is never closed",
    );
    assert_refused(delimited::read("\"a\nb\",c\n\"d\"e,f", None, ""), "line 3: text follows");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn floats_come_back_bit_for_bit(float in prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL) {
        let json = serde_json::to_string(&float).unwrap();
        prop_assert_eq!(Node::parse(&json).unwrap().signed::<f64>().unwrap(), float);
    }

    #[test]
    fn decimals_are_exact(digits in "[0-9]{1,40}", point in 0..40usize, exponent in -50..50i32) {
        let (whole, fraction) = digits.split_at(point.min(digits.len()));
        let scale = ratio("10").pow(exponent - fraction.len() as i32);
        let expected = scale * digits.parse::<BigInt>().unwrap();
        let text = format!("{whole}.{fraction}e{exponent}");
        prop_assert_eq!(number::amount::<BigRational>(&text).unwrap(), expected);
    }

    #[test]
    fn a_bit_is_exactly_0_or_1(text in r"-?[01]{0,3}\.?[01]{1,3}(e-?[0-3])?") {
        let value: BigRational = number::signed(&text).unwrap();
        let expected = (value.is_zero() || value.is_one()).then(|| value.is_one());
        prop_assert_eq!(number::bit(&text), expected);
    }

    #[test]
    fn grouping_changes_no_amount(
        whole in 0..10_000_000_000usize,
        cents in 0..100usize,
        style in 0..4usize,
    ) {
        let styles =
            [(",", Mark::Point), ("'", Mark::Point), (".", Mark::Comma), (" ", Mark::Comma)];
        let (separator, mark) = styles[style];
        let text = format!("${}{}{cents:02}", grouped(whole).replace(',', separator), mark.sign());
        prop_assert_eq!(read(&text, mark), Some(ratio(&format!("{}/100", 100 * whole + cents))));
        prop_assert_eq!(read(&text, mark.other()), None);
    }

    #[test]
    fn quoted_cells_come_back(
        rows in vec(vec("([a-zé][a-z,;\" \t\n|]{0,5}z)?", 2..5), 1..6),
        delimiter in select(&[Delimiter::Comma, Delimiter::Tab, Delimiter::Space][..]),
    ) {
        let line = |row: &Vec<String>| {
            let cells: Vec<_> =
                row.iter().map(|cell| format!("\"{}\"", cell.replace('"', "\"\""))).collect();
            cells.join(&char::from(delimiter as u8).to_string()) + "\n"
        };
        let text: String = rows.iter().map(line).collect();
        let table = delimited::read(&text, Some(delimiter), "").unwrap();
        let cells = table
            .all_rows()
            .map(|row| (0..row.width()).map(|at| row.text(at).to_string()).collect());
        prop_assert_eq!(cells.collect::<Vec<Vec<_>>>(), rows);
    }

    #[test]
    fn an_error_names_the_path_of_its_node(steps in vec((any::<bool>(), 0..4usize), 0..8)) {
        let text =
            steps.iter().rev().fold("true".to_string(), |inner, &(is_list, at)| match is_list {
                true => format!("[{}\n{inner}, \"]\"]", "[{}], ".repeat(at)),
                false => format!("{{\"a\\\"{{\": [], \"{}\":\n{inner}}}", "k".repeat(at + 1)),
            });
        let (mut node, mut path) = (Node::parse(&text).unwrap(), "$".to_string());
        for &(is_list, at) in &steps {
            let key = "k".repeat(at + 1);
            (node, path) = match is_list {
                true => (node.list().unwrap().nth(at).unwrap(), format!("{path}[{at}]")),
                false => (node.object().unwrap().required(&key).unwrap(), format!("{path}.{key}")),
            };
        }
        prop_assert_eq!(
            node.error("no").to_string(),
            format!("line {}, at {path}: no", steps.len() + 1)
        );
    }
}
