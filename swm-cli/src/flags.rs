//! The flags that say how to read a file. The reader checks their values.

/// A name, its value and its help. A switch has no value, and one that ends in `...` may recur.
type Flag = (&'static str, &'static str, &'static str);

const READING: &str = "Reading (found from the file unless given)";

const FORMAT: &[Flag] = &[
    ("header", "yes|no", "Whether the table's first row is a header"),
    ("delimiter", "NAME", "What separates cells: comma, semicolon, tab, pipe, space or none"),
    ("decimal", "point|comma", "The decimal mark of numbers in tables"),
    ("encoding", "NAME", "The encoding of text without a byte-order mark, such as windows-1251"),
    ("sheet", "NAME", "The workbook's sheet"),
];

const PROBLEM_SHAPE: &[Flag] = &[(
    "layout",
    "wide|long",
    "A row is an agent and its values, or an agent, an item and a value",
)];

const PROBLEM: &[Flag] = &[(
    "objective",
    "sum|nash|max-min",
    "The greatest total, geometric mean or least value [default: the file's, or sum]",
)];

const MATRIX_SHAPE: &[Flag] = &[
    (
        "layout",
        "grid|pairs|baskets",
        "A line is a row's 0 and 1, a row and a column, or a row's columns",
    ),
    ("labels", "yes|no", "Whether the grid's first column names the rows"),
];

const WEIGHTS: &[Flag] =
    &[("weights", "FILE", "A weight for each column, in order or by name [default: uniform]")];

/// The flags for one kind of input.
pub(crate) trait FlagSet {
    /// Each under its heading in the help.
    const GROUPS: &[(&str, &[Flag])];

    fn flags() -> impl Iterator<Item = (&'static str, &'static Flag)> {
        Self::GROUPS.iter().flat_map(|&(heading, flags)| flags.iter().map(move |f| (heading, f)))
    }
}

pub(crate) struct ForProblem;

impl FlagSet for ForProblem {
    const GROUPS: &[(&str, &[Flag])] =
        &[("The problem", PROBLEM), (READING, PROBLEM_SHAPE), (READING, FORMAT)];
}

pub(crate) struct ForMatrix;

impl FlagSet for ForMatrix {
    const GROUPS: &[(&str, &[Flag])] =
        &[("Options", WEIGHTS), (READING, MATRIX_SHAPE), (READING, FORMAT)];
}
