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
    ("range", "C2:F5", "Read only these cells, in a CSV file too"),
    ("ignore", "HEADING...", "Leave out a column, by its heading or its position from 1"),
];

const RULES: &[Flag] = &[
    (
        "objective",
        "sum|nash|max-min|leximin",
        "The greatest total, geometric mean or least value; leximin then raises the next least",
    ),
    (
        "per-agent",
        "RANGE",
        "Items for an agent, or even, where the files give no number [default: any]",
    ),
    (
        "per-item",
        "RANGE",
        "Agents for an item, or even, where the files give no number [default: ..1]",
    ),
    ("per-group", "RANGE", "Items of one group for an agent"),
    (
        "agents",
        "FILE",
        "Names with any of capacity, minimum, budget, room, entitlement, group and optional",
    ),
    ("items", "FILE", "Names with any of supply, minimum, size, group, pool and optional"),
    ("forbidden", "FILE", "Pairs that may not be assigned: an agent and an item on each line"),
    ("required", "FILE", "Pairs that must be assigned"),
];

const JOINT_RULES: &[Flag] = &[
    ("per-pool", "RANGE", "Pairs in one pool of items, such as a supervisor's, over all agents"),
    ("pools", "FILE", "Names of pools with any of capacity and minimum"),
    ("mix", "RANGE", "Agents of one group for an item"),
    ("together", "FILE", "Agents that get the same items: two or more on each line"),
    ("apart", "FILE", "Agents that share no item: two or more on each line"),
    ("optional", "items|agents...", "Each may also stay empty, whatever its minimum"),
];

const AIMS: &[Flag] = &[
    ("best-effort", "", "Miss the minimums by as little as can be, and say who is short"),
    ("keep", "FILE", "Drop as few pairs as can be of this earlier result: JSON, CSV or xlsx"),
    ("change-cost", "X", "With --keep: drop a pair wherever that gains more than X"),
];

const CELLS: &[Flag] = &[
    ("minimize", "", "The cells are costs or ranks"),
    ("map", "WORD=NUMBER...", "What a word in a cell stands for; WORD=forbid forbids its pair"),
    ("fill", "NUMBER", "The value of a pair that has none [default: it is never assigned]"),
    ("split", "TEXT", "A cell of choices holds a list, with this text between the names"),
    ("ranks", "1,4,9", "What the first, second, … choice costs; the last holds for the rest"),
    ("curve", "sqrt|log1p", "Each agent's value is this curve of its sum"),
];

const PROBLEM_SHAPE: &[Flag] = &[
    ("layout", "wide|long|choices", "An agent's row has all its values, one, or its choices"),
    ("column", "ROLE=HEADING...", COLUMN_HELP),
    ("transpose", "", "Agents run across the header, and items down the side"),
    ("labels", "yes|no", "Whether a wide table has a column of names"),
    ("header-rows", "N", "The first N rows are headings, and are joined"),
    ("duplicates", "first|last", "Which row counts, of an agent who answered twice"),
];

const COLUMN_HELP: &str = "What a column holds: agent, item, value, choice, conflict, size, \
    capacity, minimum, budget, room, supply, entitlement, group, pool or optional. Repeat choice, \
    best first; repeat agent or item to join a name";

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
    const GROUPS: &[(&str, &[Flag])] = &[
        ("Rules (a RANGE is 3, 2..4, ..4 or 2..)", RULES),
        ("Rules over several agents", JOINT_RULES),
        ("Before the objective", AIMS),
        ("A table's cells", CELLS),
        (READING, PROBLEM_SHAPE),
        (READING, FORMAT),
    ];
}

pub(crate) struct ForMatrix;

impl FlagSet for ForMatrix {
    const GROUPS: &[(&str, &[Flag])] =
        &[("Options", WEIGHTS), (READING, MATRIX_SHAPE), (READING, FORMAT)];
}
