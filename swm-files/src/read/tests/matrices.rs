//! Matrices and their weights.

use proptest::prelude::*;
use swm_core::BigRational;

use super::{as_saved, assert_refused, matrix, sample, sample_text, seeded};
use crate::NamedMatrix;

#[track_caller]
fn read(
    command: &str,
    bytes: impl AsRef<[u8]>,
    weights: Option<&[u8]>,
) -> NamedMatrix<BigRational> {
    matrix(command, bytes, weights).unwrap_or_else(|error| panic!("{error}"))
}

/// The rows as digits, such as `10 01`.
fn bits(input: &NamedMatrix<BigRational>) -> String {
    let bit = |row, column| if input.instance.ones(row).contains(&column) { '1' } else { '0' };
    let row = |row| (0..input.columns.len()).map(|column| bit(row, column)).collect();
    (0..input.rows.len()).map(row).collect::<Vec<String>>().join(" ")
}

/// The rows and the probabilities, with the names that the input has.
fn shown(input: &NamedMatrix<BigRational>) -> String {
    let shares =
        input.instance.weights().iter().map(|w| (w / input.instance.total_weight()).to_string());
    let names =
        [&input.rows, &input.columns].map(|names| names.given().collect::<Vec<_>>().join(" "));
    format!("{}|{}|{}", bits(input), shares.collect::<Vec<_>>().join(" "), names.join("|"))
}

const NUMBERS: &str = "11000 01100 10000 00100|3/10 1/5 3/20 1/4 1/10";
const ROWS: &str = "Ana Ben Chloé Dev";
const COLUMNS: &str = "bread crème tea rice soap";

#[test]
fn every_saved_form_reads_as_the_clean_file() {
    let expected = format!("{NUMBERS}|{ROWS}|{COLUMNS}");
    let [grid, pairs, baskets, weights] = ["", "-pairs", "-baskets", "-weights"]
        .map(|form| sample_text(&format!("shoppers{form}.csv")));
    for (form, bytes) in as_saved(&grid) {
        assert_eq!(shown(&read("m.csv", bytes, None)), expected, "{form}");
    }
    for ((form, pairs), (_, weights)) in as_saved(&pairs).into_iter().zip(as_saved(&weights)) {
        assert_eq!(shown(&read("m.csv --layout pairs", pairs, Some(&weights))), expected, "{form}");
    }
    for (form, bytes) in as_saved(&baskets) {
        let input = read("m.csv", bytes, Some(weights.as_bytes()));
        assert_eq!(shown(&input), format!("{NUMBERS}||{COLUMNS}"), "{form}");
    }
    let market = read("m.mtx", sample("shoppers.mtx"), Some(&sample("shoppers.weights")));
    assert_eq!(shown(&market), format!("{NUMBERS}||"));
}

#[test]
fn weights_are_read_in_order_or_by_name() {
    for weights in [
        "1\n3\n",
        "1 3",
        "1,3",
        "Weights for 2030\nweight\n25%\n\n75%",
        "0,25\n0,75",
        "1 000\n3 000",
        "1/4\n3/4",
        "weight;0,25;0,75",
        "whole milk,tea\n3,1",
        "whole milk 3\ntea 1",
        "product,share\nwhole milk,0.75\ntea,0.25\nTotal,1",
        "[1, \"3\"]",
        "{\"whole milk\": 3, \"tea\": 1}",
    ] {
        let input = read("m.csv", "tea,whole milk\n1,0", Some(weights.as_bytes()));
        assert_eq!(shown(&input), "10|1/4 3/4||tea whole milk", "{weights}");
    }
    assert_eq!(shown(&read("m.csv", "1,0", Some(b"1,3\n0,1"))), "10|1/4 3/4||");
    assert_eq!(shown(&read("m.csv --decimal comma", "1;0", Some(b"1,5\n0,5"))), "10|3/4 1/4||");
}

#[test]
fn bad_weights_are_refused() {
    for (weights, message) in [
        ("1\n2\n3", "there are 3 weights for 2 columns"),
        ("1\n-2", "line 2, column 1: \"-2\" is negative"),
        ("NaN\n1\n2", "line 1, column 1: \"NaN\" is not a number"),
        ("0\n0", "0"),
        ("1e308\n1e308", "overflow"),
        ("1,234\n2,500", "--decimal"),
        ("tea,1\nmlik,2", "line 2: unknown column \"mlik\". Did you mean \"milk\"?"),
        ("tea,1\ntea,2", "line 2: duplicate weight for column \"tea\""),
        ("{\"tea\": 1}", "there is no weight for column \"milk\""),
    ] {
        assert_refused(matrix::<f64>("m.csv", "tea,milk\n1,0", Some(weights.as_bytes())), message);
    }
    let baskets =
        |text, weights: &str| matrix::<f64>("m --layout baskets", text, Some(weights.as_bytes()));
    assert_refused(baskets("tea milk", "tea,1\nmlik,2"), "Is \"mlik\" a typo for it?");
    assert_refused(baskets("tea", "name,weight\njam,?\ntea,1"), "line 2, column 2: \"?\" is not");
    assert_refused(baskets("1 0", "3\n4"), "the order is ambiguous");
}

#[test]
fn headers_and_labels_are_told_from_data() {
    for (text, expected) in [
        (",0,1\n0,1,0\n1,0,1", "10 01|1/2 1/2|0 1|0 1"),
        ("id,7,8\n1,1,0\n2,0,1", "10 01|1/2 1/2|1 2|7 8"),
        ("\"a\" \"b\"\n\"p\" 1 0\n\"q\" 0 1", "10 01|1/2 1/2|p q|a b"),
        ("x,y\n1,0\n0,1", "10 01|1/2 1/2||x y"),
        ("a,b\nx,\n,\n,x", "10 00 01|1/2 1/2||a b"),
        (",x\nx,", "01 10|1/2 1/2||"),
        ("Probability,1/4,3/4\np,1,0", "10|1/4 3/4|p|"),
        ("shop,a,b,Total\np,1,1,2\nq,0,1,1\nTotal,1,2,3", "11 01|1/2 1/2|p q|a b"),
        ("buyer one,1,0\nbuyer two,0,1", "10 01|1/2 1/2|buyer one buyer two|"),
        ("shop,a\nTotal,0", "0|1|Total|a"),
        ("1\n0", "1 0|1||"),
    ] {
        assert_eq!(shown(&read("m", text, None)), expected, "{text}");
    }
}

#[test]
fn a_doubt_names_the_flag_that_settles_it() {
    for (text, options, flag, expected) in [
        ("1,2,3\n1,0,0", "m", "--header yes", "100"),
        ("7,1,0\n8,0,1", "m", "--labels yes", "10 01"),
        ("a,b,c\n7,1,0", "m", "--labels yes", "10"),
        ("3 4 5\n4", "m", "--layout baskets", "111 010"),
        ("user,item\nann,tea\nbob,jam", "m", "--layout pairs", "10 01"),
        ("ann,tea\nbob,jam", "m --layout pairs", "--header no", "10 01"),
    ] {
        assert_refused(matrix::<f64>(options, text, None), flag);
        assert_eq!(bits(&read(&format!("{options} {flag}"), text, None)), expected);
    }
}

#[test]
fn bad_grids_are_refused_with_the_place() {
    for (text, message) in [
        ("1,0,1\n1,0", "line 2: the row has 2 cells, not 3"),
        ("1,0\n1,0,1", "line 2: the row has 3 cells, not 2"),
        ("1,0,1\n0,2,0", "line 2, column 2: \"2\" is not 0 or 1"),
        ("1,O,1\n0,1,0", "line 1, column 2: \"O\" is not 0 or 1"),
        ("1,0\nl,1\n0,0", "line 2, column 1: \"l\" is not 0 or 1"),
        ("1,0\n0,1.00000000000000000001", "is not 0 or 1"),
        ("a,a\n1,0", "line 1, column 2: duplicate column \"a\""),
        ("p,1,0\np,0,1", "line 2, column 1: duplicate row \"p\""),
        ("p,1,0\nweight,1,", "line 2, column 3: the weight is missing"),
    ] {
        assert_refused(matrix::<f64>("m.csv", text, None), message);
    }
}

#[test]
fn bad_matrix_market_is_refused_with_the_line() {
    for (kind, body, message) in [
        (
            "coordinate pattern general",
            "4000000000 1 0",
            "line 2: 4,000,000,000 rows is past the limit",
        ),
        ("coordinate pattern general", "2 2 4000000000", "past the limit"),
        ("array real general", "1000000 1000000", "past the limit"),
        ("coordinate pattern general", "2 2 2\n1 1", "2 entries are stated, but the file has 1"),
        ("coordinate pattern general", "2 2 1\n1 1\n2 2", "line 4: more entries than the 1"),
        ("coordinate pattern general", "2 2 1\n0 1", "line 3: there is no row 0"),
        ("coordinate pattern general", "2 2 1\n1 1 5", "line 3: expected a row and a column"),
        ("coordinate pattern symmetric", "2 2 2\n2 1\n1 2", "line 4: duplicate entry (1, 2)"),
        ("coordinate pattern symmetric", "2 3 0", "square"),
        (
            "coordinate integer general",
            "2 2 2\n1 1 1\n2 1 3",
            "line 4: the entry (2, 1) is 3, not 0 or 1",
        ),
        ("array real general", "2 1\n1\n.5", "line 4: the entry (2, 1) is .5"),
        ("coordinate real skew-symmetric", "2 2 1\n2 1 1", "the entry (1, 2) is -1"),
        ("coordinate complex general", "1 1 0", "complex"),
        ("coordinate patern general", "1 1 0", "Did you mean \"pattern\"?"),
    ] {
        let text = format!("%%MatrixMarket matrix {kind}\n{body}\n");
        assert_refused(matrix::<f64>("m.mtx", text, None), message);
    }
}

fn dense(most: usize) -> impl Strategy<Value = Vec<Vec<bool>>> {
    let rows =
        move |width| prop::collection::vec(prop::collection::vec(any::<bool>(), width), 2..most);
    (2..most).prop_flat_map(rows)
}

fn digits(rows: &[Vec<bool>]) -> String {
    let row = |row: &Vec<bool>| row.iter().map(|&one| if one { '1' } else { '0' }).collect();
    rows.iter().map(row).collect::<Vec<String>>().join(" ")
}

const SPELLINGS: &[[&str; 2]] =
    &[["0", "1"], ["0.0", "1.0"], ["FALSE", "True"], ["no", "YES"], ["", "x"]];

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_grid_reads_alike_in_every_spelling(
        rows in dense(6),
        spelling in prop::sample::select(SPELLINGS),
        (has_header, has_labels) in any::<(bool, bool)>(),
    ) {
        // Nothing shows where a grid of blanks begins, without a header, or ends, without labels.
        let is_blank = |row: &Vec<bool>| spelling[0].is_empty() && !row.contains(&true);
        prop_assume!(has_header || !is_blank(&rows[0]));
        prop_assume!(has_labels || !is_blank(&rows[rows.len() - 1]));
        let line = |label: String, cells: Vec<String>| {
            [has_labels.then_some(label).into_iter().collect(), cells].concat().join(",") + "\n"
        };
        let header = line("shop".into(), (0..rows[0].len()).map(|j| format!("c{j}")).collect());
        let body = rows.iter().enumerate().map(|(i, row)| {
            line(
                format!("r{i}"),
                row.iter().map(|&one| spelling[usize::from(one)].into()).collect(),
            )
        });
        let text: String = has_header.then_some(header).into_iter().chain(body).collect();
        let input = read("m.csv", &text, None);
        prop_assert_eq!(bits(&input), digits(&rows), "{}", text);
        prop_assert_eq!(
            (input.columns.are_given(), input.rows.are_given()),
            (has_header, has_labels)
        );
    }

    #[test]
    fn every_flavour_of_matrix_market_reads_alike(
        mut rows in dense(6),
        (is_array, is_symmetric, field) in (any::<bool>(), any::<bool>(), 0..3usize),
    ) {
        prop_assume!(!(is_array && field == 0));
        if is_symmetric {
            let side = rows.len().min(rows[0].len());
            rows =
                (0..side).map(|i| (0..side).map(|j| rows[i.max(j)][i.min(j)]).collect()).collect();
        }
        let (height, width) = (rows.len(), rows[0].len());
        let (name, values) =
            [("pattern", ["", ""]), ("integer", ["0", "1"]), ("real", ["0.", "1.0e+00"])][field];
        let mut lines = Vec::new();
        for (j, i) in (0..width).flat_map(|j| (0..height).map(move |i| (j, i))) {
            let (value, is_stored) = (values[usize::from(rows[i][j])], !is_symmetric || i >= j);
            if is_stored && is_array {
                lines.push(value.to_string());
            } else if is_stored && (rows[i][j] || field > 0) {
                lines.push(format!("{} {}\t{value}", i + 1, j + 1));
            }
        }
        let (format, count) = if is_array {
            ("array", String::new())
        } else {
            ("coordinate", lines.len().to_string())
        };
        let symmetry = if is_symmetric { "symmetric" } else { "General" };
        let banner = format!("%%MatrixMarket matrix {format} {name} {symmetry}");
        let text =
            format!("{banner}\n% A comment\n\n{height} {width} {count}\n{}", lines.join("\n"));
        prop_assert_eq!(bits(&read("m", text, None)), digits(&rows));
    }
}

#[test]
fn weights_may_come_before_their_names_or_beside_remarks() {
    let weights = |file: &str| {
        let named = matrix::<f64>("a.csv", "who,tea,jam\nann,1,0\nbob,1,1", Some(file.as_bytes()));
        named.unwrap().instance().weights().to_vec()
    };
    for file in [
        "weight,product\n3,jam\n1,tea",
        "product,weight,remark\ntea,1,checked\njam,3,",
        "Details,Values\nproduct,weight\ntea,1\njam,3",
    ] {
        assert_eq!(weights(file), weights("tea,1\njam,3"), "{file}");
    }
}
