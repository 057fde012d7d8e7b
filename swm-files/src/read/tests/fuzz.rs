//! A seeded mutation fuzzer: whatever the bytes, a reader returns and does not panic.
//!
//! Each test tries a fixed number of inputs, or runs for `SWM_FUZZ_SECONDS` from `SWM_FUZZ_SEED`.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use rand::prelude::*;
use rand_pcg::Pcg64;
use swm_core::BigRational;

use super::{
    as_saved, in_repository, matrix, problem, sample, sample_text, sheet, with_files, workbook,
};
use crate::SavedResult;
use crate::error::Result;
use crate::input::Input;
use crate::number;
use crate::options::Mark;
use crate::read::cells::notation;

const QUICK_INPUTS: u64 = 500;
const POOL_SIZE: usize = 300;

/// Separated by `~`.
const TOKENS: &str = "\"~\"\"~,~;~\t~ ~\n~\r~\0~[~]~{~}~:~\\~\\ud800~null~true~\
    -~+~.~/~%~$~€~é~e\u{301}~\
    \u{feff}~\u{a0}~１~0~1~2~-0~0.5~1,234~1e308~1e-320~1e999999999~4294967296~18446744073709551616~\
    NaN~x~weight~Total~budget~capacity~supply~size~room~conflict~max_n~id~cost~1st~\
    sep=;\n~# ~%%~symmetric~array~real~\"0\"~[]~{}~<c r=\"~\
    XFD1048576~<row r=\"~ t=\"s\"~ t=\"b\"~ s=\"1\"~</c>~<v>~&#";

fn mutate(bytes: &mut Vec<u8>, other: &[u8], rng: &mut Pcg64) {
    let mut span = |bytes: &[u8]| {
        let start = rng.random_range(0..=bytes.len());
        let longest = *[1, 4, 16, 200].choose(rng).unwrap();
        start..bytes.len().min(start + rng.random_range(0..=longest))
    };
    let (here, there) = (span(bytes), span(other));
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'.';
    let word = here.start - bytes[..here.start].iter().rev().take_while(|b| is_word(b)).count()
        ..here.start + bytes[here.start..].iter().take_while(|b| is_word(b)).count();
    let token = TOKENS.split('~').choose(rng).unwrap().into();
    let (range, replacement): (_, Vec<u8>) = match rng.random_range(0..8) {
        0 => (here, Vec::new()),
        1 => (here, vec![rng.random()]),
        2 => (here, other[there].into()),
        3 => (here.clone(), bytes[here].repeat(rng.random_range(2..6))),
        4 => (here.start..here.start, token),
        5 => (word, rng.random_range(0..12).to_string().into()),
        _ => (word, token),
    };
    bytes.splice(range, replacement);
}

/// Mutates the `pool`, and adds to it the inputs that `read` accepts, to go deeper from them.
fn fuzz(mut pool: Vec<Vec<u8>>, read: impl Fn(&[u8], &mut Pcg64) -> Result<()>) {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let (seconds, started) = (setting("SWM_FUZZ_SECONDS"), Instant::now());
    let mut rng = Pcg64::seed_from_u64(setting("SWM_FUZZ_SEED").unwrap_or(0));
    let (seeds, mut tried, mut accepted) = (pool.len(), 0, 0);
    while seconds.map_or(tried < QUICK_INPUTS, |seconds| started.elapsed().as_secs() < seconds) {
        let from = if rng.random() { seeds } else { pool.len() };
        let mut input = pool[rng.random_range(0..from)].clone();
        for _ in 0..rng.random_range(1..4) {
            mutate(&mut input, pool.choose(&mut rng).unwrap(), &mut rng);
        }
        let outcome = catch_unwind(AssertUnwindSafe(|| read(&input, &mut rng)));
        tried += 1;
        if outcome.unwrap_or_else(|_| panic!("on the input \"{}\"", input.escape_ascii())).is_ok() {
            accepted += 1;
            if pool.len() == POOL_SIZE {
                pool.swap_remove(rng.random_range(seeds..POOL_SIZE));
            }
            pool.extend((input.len() < 10_000).then_some(input));
        }
    }
    println!("{}: {tried} inputs, {accepted} accepted", std::thread::current().name().unwrap());
    assert!(0 < accepted && accepted < tried, "the inputs should lie on both sides of valid");
}

fn saved(names: &[&str]) -> Vec<Vec<u8>> {
    let forms = names.iter().flat_map(|name| as_saved(&sample_text(name)));
    forms.filter(|(form, _)| *form != "xlsx").map(|(_, bytes)| bytes).collect()
}

fn read_problem(commands: &[&str], bytes: &[u8], rng: &mut Pcg64) -> Result<()> {
    let command = commands.choose(rng).unwrap();
    match rng.random() {
        true => problem::<f64>(command, bytes).map(drop),
        false => problem::<BigRational>(command, bytes).map(drop),
    }
}

fn read_matrix(
    commands: &[&str],
    bytes: &[u8],
    weights: Option<&[u8]>,
    rng: &mut Pcg64,
) -> Result<()> {
    let command = commands.choose(rng).unwrap();
    match rng.random() {
        true => matrix::<f64>(command, bytes, weights).map(drop),
        false => matrix::<BigRational>(command, bytes, weights).map(drop),
    }
}

#[test]
fn json_problems() {
    let pool = ["office.json", "families.json", "rules.json"].map(sample);
    fuzz(pool.into(), |bytes, rng| read_problem(&["a.json"], bytes, rng));
}

#[test]
fn offer_tables() {
    let commands = ["a", "a.csv", "a --layout wide", "a --layout long", "a --header no"];
    fuzz(saved(&["slots-wide.csv", "slots-long.csv"]), |bytes, rng| {
        read_problem(&commands, bytes, rng)
    });
}

/// The files under `tests/tables` and `tests/forms` that are workbooks, or those that are not.
fn tables(are_workbooks: bool) -> Vec<Vec<u8>> {
    let folders = ["tables", "forms"].map(|name| in_repository("swm-files/tests").join(name));
    let folder = folders.iter().flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let mut files: Vec<_> =
        folder.map(|file| std::fs::read(file.unwrap().path()).unwrap()).collect();
    files.retain(|bytes| bytes.starts_with(b"PK") == are_workbooks);
    files.sort();
    files
}

#[test]
fn peoples_tables() {
    let options = [
        "--transpose",
        "--labels no",
        "--header no",
        "--layout choices",
        "--layout long",
        "--layout wide",
        "--ignore 1",
        "--ignore 2",
        "--ignore Ida",
        "--column agent=2",
        "--column value=3",
        "--column item=1",
        "--column room=4",
        "--column size=3",
        "--column supply=Omar",
        "--column group=4 --per-group 1",
        "--minimize --per-item 1",
        "--map x=2",
        "--fill -1",
        "--curve sqrt",
        "--per-agent 2..",
        "--objective nash",
        "--column choice=3 --column choice=2",
        "--column agent=3 --column agent=1",
        "--column item=2 --column item=4",
        "--split ;",
        "--ranks 1,4",
        "--range B2:E",
        "--header-rows 2",
        "--duplicates last",
    ];
    fuzz(tables(false), |bytes, rng| {
        let count = rng.random_range(0..4);
        let chosen: String =
            options.choose_multiple(rng, count).map(|option| format!(" {option}")).collect();
        read_problem(&[&format!("a{chosen}")], bytes, rng)
    });
}

#[test]
fn side_files() {
    let files = [
        "who,capacity,minimum,budget,room\nIda,2,1,5,3\nOmar,,0,,9",
        "what,supply,size,group\na,2,0.5,x\nb,1,3,x",
        "agent,item\nIda,a\nOmar,b",
        "what\na\nb",
    ];
    let pool = files.iter().flat_map(|text| as_saved(text)).map(|(_, bytes)| bytes);
    fuzz(pool.collect(), |bytes, rng| {
        let option = *["agents", "items", "forbidden", "required"].choose(rng).unwrap();
        let sides = [("items", files[1].as_bytes()), (option, bytes)];
        with_files::<f64, _>("a --per-group ..2", "who,a,b\nIda,1,2\nOmar,3,4", &sides).map(drop)
    });
}

#[test]
fn grids() {
    let mut pool = saved(&["shoppers.csv"]);
    pool.extend(["1 0\n0 1\n", "x,,\n,,\n,x,x\n", ",a,Total\np,1,1\nTotal,1,1\n"].map(Vec::from));
    let commands = ["m", "m.csv", "m --header yes", "m --header no --labels yes", "m --labels no"];
    fuzz(pool, |bytes, rng| read_matrix(&commands, bytes, None, rng));
}

#[test]
fn pairs_and_baskets() {
    let commands = [
        "m",
        "m --layout pairs",
        "m --layout baskets",
        "m --layout baskets --header yes",
        "m --layout pairs --ignore 1",
    ];
    let pool = saved(&["shoppers-pairs.csv", "shoppers-baskets.csv"]);
    fuzz(pool, |bytes, rng| read_matrix(&commands, bytes, None, rng));
}

#[test]
fn matrix_market() {
    let others = [
        "array real symmetric\n2 2\n1\n0.0\n1e0\n",
        "coordinate integer skew-symmetric\n3 3 1\n2 1 0",
    ];
    let mut pool = others.map(|rest| format!("%%MatrixMarket matrix {rest}").into_bytes()).to_vec();
    pool.push(sample("shoppers.mtx"));
    fuzz(pool, |bytes, rng| read_matrix(&["m.mtx"], bytes, None, rng));
}

#[test]
fn weights() {
    let mut pool = saved(&["shoppers-weights.csv", "shoppers.weights"]);
    pool.extend(["[1, 2, \"1/3\", 4, 5]", "bread,crème,tea,rice,soap\n1,2,3,4,5"].map(Vec::from));
    let matrices = ["shoppers.csv", "shoppers-baskets.csv", "shoppers.mtx"].map(sample);
    fuzz(pool, |bytes, rng| read_matrix(&["m"], matrices.choose(rng).unwrap(), Some(bytes), rng));
}

#[test]
fn workbooks() {
    let sheets = ["slots-wide.csv", "slots-long.csv", "shoppers.csv"].map(sample_text);
    let mut pool = sheets.map(|text| sheet(&text).into_bytes()).to_vec();
    pool.push(br#"<row r="2"><c r="B2" t="b"><v>1</v></c><c r="D2"><v>0</v></c></row>"#.into());
    let formulas =
        r#"<row hidden="1"><c><v>1</v></c><c><f>A1</f><v>0</v></c><c><f>A1</f></c></row>"#;
    let merged =
        r#"</sheetData><col min="1" max="2" hidden="1"/><mergeCell ref="A1:B3"/><sheetData>"#;
    pool.push((sheet("who,a\nIda,1") + formulas + merged).into());
    pool.push(sample("slots.xlsx"));
    pool.extend(tables(true));
    // Mutated archives rarely pass their checksums, so most inputs are sheets, packed afterwards.
    fuzz(pool, |bytes, rng| {
        let packed = if bytes.starts_with(b"PK") { bytes.into() } else { workbook(bytes) };
        read_problem(&["a"], &packed, rng).or_else(|_| read_matrix(&["m"], &packed, None, rng))
    });
}

#[test]
fn results() {
    let fixture = |name| std::fs::read(in_repository("swm-cli/tests/fixtures").join(name)).unwrap();
    let input = problem::<f64>("a.json", fixture("problem.json")).unwrap();
    let grid = matrix::<f64>("m", fixture("matrix.mtx"), None).unwrap();
    fuzz(["problem.result.json", "matrix.result.json"].map(fixture).into(), |bytes, _| {
        let saved = SavedResult::from_input(&Input::memory("result.json", bytes))?;
        saved.verify_allocation(&input).or_else(|_| saved.verify_scheme(&grid)).map(drop)
    });
}

#[test]
fn numbers() {
    let pool = ["1,234.5", "-1.5e-3", "4/3", "12 345,5 %", "€1'000"].map(Vec::from);
    fuzz(pool.into(), |bytes, rng| {
        let text = String::from_utf8_lossy(bytes);
        let _ = (notation::truth(&text), number::whole(&text), number::fraction(&text));
        let mark = *[Mark::Point, Mark::Comma].choose(rng).unwrap();
        let plain = notation::plain(&text, mark).unwrap_or(text.clone());
        let (float, exact) = (number::signed::<f64>(&plain), number::signed::<BigRational>(&plain));
        assert_eq!(
            float.as_ref().ok(),
            exact.as_ref().ok().map(swm_core::Number::to_float).as_ref()
        );
        float.map(drop)
    });
}
