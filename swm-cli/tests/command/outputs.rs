//! Files, pipes, signals and names that try to be more than names.

use std::fs;

use serde_json::{Value, json};

use crate::Folder;

/// Agents that all want every item, so that no search ends soon.
fn crowded(agents: usize, items: usize) -> Value {
    let agent = |i: usize| {
        let values: Vec<usize> =
            (0..items).map(|j| 1 + (i * 7919 + j * j * 31 + i * j) % 997).collect();
        let valuation = json!({"type": "concave", "curve": "sqrt", "values": values});
        json!({"name": format!("a{i}"), "valuation": valuation})
    };
    json!({"items": items, "agents": (0..agents).map(agent).collect::<Vec<_>>()})
}

#[test]
fn csv_lists_every_item_and_every_sale() {
    let folder = Folder::new();
    folder.run("solve slots-wide.csv --output result.csv");
    let lines = "\u{feff}agent,item,agent_value\nCafé Noir,morning,1200.5\n\
        Bike Barn,noon,2050.25\nBike Barn,evening,\nNight Owl,night,650.75\n";
    assert_eq!(folder.read("result.csv"), lines);

    folder.write("m.csv", "who,tea,jam\nann,1,0\nbob,1,0\nweight,1,3");
    folder.run("abmp solve m.csv --solver greedy --rational --output result.csv");
    let lines = "column,probability,probability_exact,buyer,bundle,price,price_exact\n\
        tea,0.25,1/4,ann,0,1,1\njam,0.75,3/4,bob,0,0.25,1/4\n";
    assert_eq!(folder.read("result.csv"), lines);
}

#[test]
fn the_trace_improves_and_ends_with_the_result() {
    let folder = Folder::new();
    folder.write("big.json", crowded(5, 40));
    let result = folder.json("solve big.json --time-limit 0.2 --trace trace.csv");
    let trace = folder.read("trace.csv");
    let (header, lines) = trace.split_once('\n').unwrap();
    let numbers = |line: &str| line.split(',').map(|cell| cell.parse().ok()).collect();
    let lines: Vec<Vec<Option<f64>>> = lines.lines().map(numbers).collect();
    assert_eq!(header, "seconds,value,bound");
    assert!(lines.len() > 1 && lines.is_sorted_by_key(|line| line[0]));
    assert_eq!(
        lines[lines.len() - 1],
        ["seconds", "welfare", "upper_bound"].map(|f| result[f].as_f64())
    );
}

#[test]
fn names_stay_text_everywhere() {
    let folder = Folder::new();
    let (agent, item) = ("=<script>\u{1b}[2J", "\"><img src=x>");
    let valuation = json!({"type": "additive", "values": [1]});
    folder.write(
        "a.json",
        json!({"items": [item], "agents": [{"name": agent, "valuation": valuation}]}),
    );
    folder.write("m.csv", format!("who,<img src=x>\n{agent},1"));
    for command in ["solve a.json", "abmp solve m.csv"] {
        let shown = folder.run(&format!("{command} --report page.html --output result.csv"));
        let (page, table) = (folder.read("page.html"), folder.read("result.csv"));
        assert!([&shown, &page, &table].iter().all(|text| !text.contains('\u{1b}')));
        assert!(
            page.contains("=&lt;script&gt;") && !page.contains("<script") && !page.contains("<img")
        );
        assert!(table.contains("'=<script>"), "{table}");
    }
    assert_eq!(folder.json("solve a.json")["allocation"][0]["agent"], agent);
}

#[test]
fn the_report_compares_with_telling_all_and_nothing() {
    let folder = Folder::new();
    folder.run("abmp solve shoppers.csv --report page.html");
    let page = folder.read("page.html");
    assert!(page.contains("Telling buyers nothing<td class=number>0.5<"));
    assert!(page.contains("Telling buyers everything<td class=number>0.65<"));
}

#[test]
fn the_report_stays_small() {
    let folder = Folder::new();
    let entries: String = (1..=5000).map(|row| format!("{row} {}\n", row % 900 + 1)).collect();
    folder.write(
        "m.mtx",
        format!("%%MatrixMarket matrix coordinate pattern general\n5000 9000 5000\n{entries}"),
    );
    folder.write("big.json", crowded(3000, 5));
    for command in ["abmp solve m.mtx", "solve big.json"] {
        folder.run(&format!("{command} --solver greedy --report page.html"));
        assert!(folder.read("page.html").len() < 60_000);
    }
}

#[test]
fn a_bad_output_is_refused_before_the_input_is_read() {
    let folder = Folder::new();
    for (options, message) in [
        ("--output absent/result.json", "absent/result.json: cannot be written"),
        ("--report .", "cannot be written"),
        ("--output result.xls", "written as .json, .csv or .xlsx"),
        ("--output same --trace ./same", "two outputs"),
        ("--json --report -", "two outputs"),
    ] {
        folder.assert_fails(&format!("solve absent.json {options}"), 2, message);
    }
    folder.assert_fails("solve office.json --output ./office.json", 2, "would replace this input");
}

#[test]
fn a_failed_run_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::new();
    folder.write("result.json", "old");
    let files = || fs::read_dir(&folder.0).unwrap().count();
    let before = files();
    folder.assert_fails(
        "solve absent.json --output result.json --report new.html",
        2,
        "absent.json",
    );
    assert_eq!((&*folder.read("result.json"), files()), ("old", before));
}

#[cfg(unix)]
#[test]
fn a_file_is_replaced_whole_behind_its_link_and_keeps_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    let path = |name| folder.0.path().join(name);
    folder.write("result.json", "old");
    fs::set_permissions(path("result.json"), fs::Permissions::from_mode(0o640)).unwrap();
    fs::hard_link(path("result.json"), path("held")).unwrap();
    symlink("result.json", path("link")).unwrap();
    folder.run("solve office.json --output link");
    assert!(path("link").is_symlink() && folder.read("result.json").contains("welfare"));
    assert_eq!(folder.read("held"), "old");
    assert_eq!(fs::metadata(path("result.json")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn descriptors_and_dangling_links_are_written_through() {
    let folder = Folder::new();
    let path = |name| folder.0.path().join(name);
    folder.write("log", "earlier\n");
    std::os::unix::fs::symlink("later.json", path("link")).unwrap();
    let log = fs::File::options().append(true).open(path("log")).unwrap();
    let mut command = folder.command("solve office.json --trace /dev/stderr --output link");
    assert!(command.stderr(log).output().unwrap().status.success());
    assert!(folder.read("log").starts_with("earlier\nseconds,value,bound\n"));
    assert!(path("link").is_symlink() && folder.read("later.json").contains("welfare"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = folder.command("solve office.json --json --output result.json");
    let output = command.stdout(writer).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
    assert!(folder.read("result.json").contains("welfare"));
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_writes_the_best_result_so_far() {
    let folder = Folder::new();
    folder.write("big.json", crowded(20, 200));
    let child = folder
        .command("solve big.json --solver local-search --time-limit 600 -o result.json")
        .spawn()
        .unwrap();
    let catches_interrupts = || {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        assert!(!status.contains("zombie"));
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & 2 != 0
    };
    while !catches_interrupts() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    let kill = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert!(child.wait_with_output().unwrap().status.success());
    assert!(folder.read("result.json").contains("\"termination\": \"cancelled\""));
    assert_eq!(folder.json("verify big.json result.json")["verified"], true);
}
