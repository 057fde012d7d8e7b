//! Workbooks as a library writes them.

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};

use super::{assert_refused, best, problem};
use crate::NamedProblem;

/// Sheets of comma-separated lines, the first of which is then changed. `=` starts a formula.
fn written(sheets: &[(&str, &str)], change: impl Fn(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for (name, text) in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        for (row, line) in (0..).zip(text.lines()) {
            for (column, cell) in (0..).zip(line.split(',')) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number),
                    Err(_) if cell.starts_with('=') => sheet.write(row, column, Formula::new(cell)),
                    Err(_) => sheet.write(row, column, cell),
                }
                .unwrap();
            }
        }
    }
    change(workbook.worksheet_from_index(0).unwrap());
    workbook.save_to_buffer().unwrap()
}

fn read(text: &str, change: impl Fn(&mut Worksheet)) -> crate::Result<NamedProblem> {
    problem("a.xlsx", written(&[("Data", text)], change))
}

#[test]
fn a_formula_counts_only_with_a_value_that_was_computed() {
    let text = "who,a,b\nIda,5,=B2*2\nOmar,3,4";
    assert_refused(read(text, |_| ()), "cell C2: the formula has no saved value");
    assert_eq!(
        best(&read(text, |sheet| _ = sheet.set_formula_result(1, 2, "10")).unwrap()),
        Some(15.0)
    );
    let totals = "who,a,b\nIda,5,1\nOmar,3,4\nTotal,=SUM(B2:B3),=SUM(C2:C3)";
    assert_eq!(read(totals, |_| ()).unwrap().agents.len(), 2);
}

#[test]
fn one_formula_with_a_value_does_not_vouch_for_the_others() {
    let text = "who,a,b\nIda,5,=B2*2\nOmar,3,=B3/3";
    let first_computed = read(text, |sheet| _ = sheet.set_formula_result(1, 2, "10"));
    assert_refused(first_computed, "cell C3: the formula has no saved value");
    let next_day = |sheet: &mut Worksheet| {
        let day = Format::new().set_num_format("yyyy-mm-dd");
        sheet.write_with_format(0, 1, ExcelDateTime::from_ymd(2027, 1, 4).unwrap(), &day).unwrap();
        sheet.write_formula_with_format(0, 2, "=B1+1", &day).unwrap();
    };
    for text in [text, "who,a,b\nIda,5,10\nOmar,3,1"] {
        assert_refused(read(text, next_day), "the formula has no saved value");
    }
}

#[test]
fn a_merged_cell_holds_for_what_it_covers() {
    let merge = |sheet: &mut Worksheet| {
        let plain = Format::new();
        sheet.merge_range(0, 0, 0, 2, "Our bids", &plain).unwrap();
        sheet.merge_range(2, 1, 3, 2, "", &plain).unwrap().write(2, 1, 7).unwrap();
    };
    let named = read("\nwho,a,b\nIda\nOmar\nWen,1,8", merge).unwrap();
    assert_eq!(
        (named.problem.agents()[1].valuation().value(&[0, 1]), best(&named)),
        (14.0, Some(15.0))
    );
}

#[test]
fn hidden_cells_are_read_with_a_warning() {
    let text = "who,a,b\nIda,5,1\nOmar,3,4";
    let warnings = |change: fn(&mut Worksheet)| read(text, change).unwrap().warnings().concat();
    assert!(warnings(|sheet| _ = sheet.set_row_hidden(1)).contains("the first is row 2"));
    assert!(warnings(|sheet| _ = sheet.set_column_hidden(2)).contains("cell C1"));
    assert_eq!(
        warnings(|sheet| _ = sheet.set_row_hidden(7).and_then(|s| s.set_column_hidden(9))),
        ""
    );
}

#[test]
fn times_and_dates_are_names() {
    let head = |sheet: &mut Worksheet| {
        let day = ExcelDateTime::from_ymd(2027, 1, 4).unwrap().to_excel();
        let cells =
            [(0.375_347_222_2, "h:mm:ss"), (1.0, "h:mm"), (2.5, "[h]:mm"), (day, "yyyy-mm-dd")];
        for (column, (days, format)) in (1..).zip(cells) {
            sheet
                .write_with_format(0, column, days, &Format::new().set_num_format(format))
                .unwrap();
        }
    };
    let named = read("who\nIda,5,4,3,9", head).unwrap();
    assert_eq!(Vec::from_iter(named.items.given()), ["09:00:30", "24:00", "60:00", "2027-01-04"]);
}

#[test]
fn a_list_of_names_is_not_taken_for_the_values() {
    let (list, values) =
        ("Name,Alter,Jahre\nIda,31,4\nOmar,45,9", "Name,Moos,Farn,Gras\nIda,5,1,2\nOmar,3,4,1");
    let listed_first = written(&[("Leute", list), ("Daten 2", values)], |_| ());
    assert_refused(problem::<f64>("a.xlsx", &listed_first), "Pass --sheet \"Daten 2\"");
    assert_eq!(best(&problem("a.xlsx --sheet Daten 2", &listed_first).unwrap()), Some(11.0));
    let named = problem("a.xlsx", written(&[("Daten", values), ("Leute", list)], |_| ())).unwrap();
    assert!(best(&named) == Some(11.0) && named.warnings()[0].contains("and not \"Leute\""));
}

#[test]
fn no_changed_bit_changes_the_problem() {
    let clean = written(&[("Data", "who,a,b\nIda,512,1\nOmar,3,464")], |_| ());
    let sheet = clean.windows(10).position(|name| name == b"sheet1.xml").unwrap();
    for at in (sheet..sheet + 400).step_by(3) {
        let mut changed = clean.clone();
        changed[at] ^= 1 << (at % 8);
        assert!(
            problem("a.xlsx", changed).map_or(true, |named| best(&named) == Some(976.0)),
            "byte {at}"
        );
    }
}
