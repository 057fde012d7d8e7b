//! Makes one header of several rows, and one name of several columns.

use foldhash::HashMap;

use super::headings::{find_column, no_such_column};
use crate::error::{Result, error};
use crate::options::{Options, Role};
use crate::read::cells::{CellRow, CellTable};
use crate::read::words;

/// Whether a heading is meant for a program, as a survey's `{"ImportId":"QID1"}` is.
pub(crate) fn is_tag(heading: &str) -> bool {
    heading.starts_with("{\"") && heading.ends_with('}')
}

/// Joins the first `count` rows into one header, column by column.
pub(crate) fn header(table: &mut CellTable, count: usize) -> Result<()> {
    let rows = table.rows();
    let Some((stack @ [.., lowest], [_, ..])) = rows.split_at_checked(count) else {
        return Err(error!("there is no row below the {count} of --header-rows"));
    };
    let mut uses = HashMap::<&str, usize>::default();
    lowest.cells().for_each(|cell| *uses.entry(cell.text()).or_default() += 1);
    let (mut parts, mut headings) = (Vec::new(), Vec::new());
    let mut nearest_left = vec![""; count];
    for column in 0..stack.iter().map(|row| row.end()).max().unwrap_or(0) {
        // A heading over several columns stands in the first, and tells apart those below it.
        let is_spanned = uses.get(lowest.text(column)).is_some_and(|&uses| uses > 1);
        let mut own = Vec::new();
        for (row, left) in stack.iter().zip(&mut nearest_left) {
            if row.get(column).is_some() || !is_spanned {
                *left = row.text(column);
            }
            own.extend(Some(*left).filter(|text| !text.is_empty() && !is_tag(text)));
        }
        own.dedup();
        // Beside a unit or a caption, `budget` is still the budget.
        let term = stack.iter().find_map(|row| term(*row, column, row.index() == lowest.index()));
        parts.extend(own.iter().map(|&part| (column, part.to_string())));
        headings.push(((lowest.index(), column), term.map_or_else(|| own.join(" "), String::from)));
    }
    let upper = Vec::from_iter(stack[..count - 1].iter().map(|row| row.index()));
    table.clear_rows(&upper);
    table.joined_headings = parts;
    table.overwrite(&headings)
}

/// The heading in a column, if it is an agent's term and stands over that column alone.
fn term(row: CellRow<'_>, column: usize, is_lowest: bool) -> Option<&str> {
    let heading = row.text(column);
    words::role(heading).filter(|role| role.is_of_agents())?;
    let is_alone = is_lowest || row.get(column + 1).is_some() || row.width() == column + 1;
    (is_alone && row.cells().filter(|cell| cell.text() == heading).count() == 1).then_some(heading)
}

/// Joins the columns that `--column` gives the role of a name, if there are several, and leaves
/// one `--column` in their place.
pub(crate) fn names(table: &mut CellTable, role: Role, options: &mut Options) -> Result<()> {
    if options.headings(role).count() < 2 {
        return Ok(());
    }
    let (rows, is_header) = (table.rows(), options.header != Some(false));
    let (option, mut columns) = (format!("--column {role}"), Vec::new());
    for heading in options.headings(role) {
        match find_column(rows[0], is_header, heading)? {
            Some(column) if !columns.contains(&column) => columns.push(column),
            Some(_) => return Err(error!("it names one column twice").at(option)),
            None => return Err(no_such_column(&option, rows[0], is_header, heading)),
        }
    }
    let mut names = Vec::with_capacity(rows.len());
    for row in rows {
        let cells = columns.iter().filter_map(|&column| row.get(column));
        let parts = cells.map(|cell| cell.read(Ok)).collect::<Result<Vec<_>>>()?;
        names.push(((row.index(), columns[0]), parts.join(" ")));
    }
    let heading = match &names[0].1 {
        joined if is_header && !joined.is_empty() => joined.clone(),
        _ => (table.position(columns[0]) + 1).to_string(),
    };
    options.columns.retain(|named| named.0 != role);
    options.columns.push((role, heading));
    table.overwrite(&names)?;
    let mut others = columns.split_off(1);
    others.sort_unstable();
    table.remove_columns(others);
    Ok(())
}
