//! Cuts a table, rewrites its cells or turns it over. Each cell keeps its place in the file.

use super::{CellTable, Kind, Line, Span};
use crate::error::Result;
use crate::options::CellRange;

impl CellTable {
    /// Empties the cells outside `range`. No column may have been taken out.
    pub(crate) fn crop(&mut self, range: &CellRange) {
        let row = |line: usize| line - self.rowless_lines.partition_point(|&other| other < line);
        let is_inside =
            Vec::from_iter(self.all_rows().map(|it| range.rows.contains(&row(it.line()))));
        self.rearrange(|row, column| {
            (is_inside[row] && range.columns.contains(&(column as usize))).then_some(column)
        });
        let width = self.all_rows().map(|row| row.end()).max().unwrap_or(0);
        self.lines.iter_mut().for_each(|line| line.width = width as u32);
    }

    /// Writes each text at its row and column. They come row by row, from the left.
    pub(crate) fn overwrite(&mut self, texts: &[((usize, usize), String)]) -> Result<()> {
        let (old, mut start) = (std::mem::take(&mut self.cells), 0);
        let mut texts = texts.iter().peekable();
        for row in 0..self.lines.len() {
            let end = self.lines[row].end as usize;
            let mut spans = old[start..end].iter().copied().peekable();
            while let Some(&((_, column), ref text)) = texts.next_if(|text| text.0.0 == row) {
                let is_left = |span: &Span| (span.column as usize) < column;
                self.cells.extend(std::iter::from_fn(|| spans.next_if(is_left)));
                spans.next_if(|span| span.column as usize == column);
                self.push(column, text, Kind::Text)?;
                self.lines[row].width = self.lines[row].width.max(column as u32 + 1);
            }
            self.cells.extend(spans);
            (start, self.lines[row].end) = (end, self.cells.len() as u32);
        }
        Ok(())
    }

    /// Empties the rows at these indices, which are in increasing order.
    pub(crate) fn clear_rows(&mut self, rows: &[usize]) {
        if !rows.is_empty() {
            self.rearrange(|row, column| rows.binary_search(&row).is_err().then_some(column));
        }
    }

    pub(crate) fn clear_cell(&mut self, cleared: (usize, usize)) {
        self.rearrange(|row, column| ((row, column as usize) != cleared).then_some(column));
    }

    /// Moves a row's cells one column to the right.
    pub(crate) fn shift_row(&mut self, shifted: usize) {
        self.rearrange(|row, column| Some(column + u32::from(row == shifted)));
        self.lines[shifted].width += 1;
    }

    /// Takes out these columns, which are in increasing order, and closes the gaps.
    pub(crate) fn remove_columns(&mut self, columns: Vec<usize>) {
        if columns.is_empty() {
            return;
        }
        let before =
            |column: u32| columns.binary_search(&(column as usize)).map_err(|gaps| gaps as u32);
        self.rearrange(|_, column| before(column).err().map(|gaps| column - gaps));
        for line in &mut self.lines {
            line.width -= columns.partition_point(|&column| column < line.width as usize) as u32;
        }
        if let Some(lines) = &mut self.across {
            let is_kept = |(column, _): &(usize, usize)| columns.binary_search(column).is_err();
            *lines = lines.iter().copied().enumerate().filter(is_kept).map(|it| it.1).collect();
        }
        let positions = Vec::from_iter(columns.into_iter().map(|column| self.position(column)));
        self.removed.extend(positions);
        self.removed.sort_unstable();
    }

    /// Gives each cell the column that `place` has for its row and column, or drops it.
    fn rearrange(&mut self, place: impl Fn(usize, u32) -> Option<u32>) {
        let (mut next, mut kept) = (0, 0);
        for (row, line) in self.lines.iter_mut().enumerate() {
            for at in next..line.end as usize {
                if let Some(column) = place(row, self.cells[at].column) {
                    self.cells[kept] = Span { column, ..self.cells[at] };
                    kept += 1;
                }
            }
            (next, line.end) = (line.end as usize, kept as u32);
        }
        self.cells.truncate(kept);
    }

    /// The table whose columns are the rows that have a filled cell.
    pub(crate) fn transposed(self) -> Self {
        let rows = self.rows();
        let mut starts = vec![0_u32; rows.iter().map(|row| row.end()).max().unwrap_or(0)];
        self.cells.iter().for_each(|span| starts[span.column as usize] += 1);
        let (mut lines, mut end) = (Vec::new(), 0);
        for (column, start) in starts.iter_mut().enumerate() {
            end += std::mem::replace(start, end);
            let number = self.position(column) as u32 + 1;
            lines.push(Line { number, width: rows.len() as u32, end });
        }
        let mut cells = self.cells.clone();
        for (column, row) in (0..).zip(&rows) {
            for span in row.spans() {
                let slot = &mut starts[span.column as usize];
                cells[*slot as usize] = Span { column, ..*span };
                *slot += 1;
            }
        }
        let across = Some(rows.iter().map(|row| row.line()).collect());
        Self { cells, lines, across, removed: Vec::new(), joined_headings: Vec::new(), ..self }
    }
}
