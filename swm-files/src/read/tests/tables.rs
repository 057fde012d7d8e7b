//! Tables as people and programs write them, each with siblings in other words, sizes and order.

use std::path::Path;

use super::{assert_refused, best, matrix, problem};

/// A case's `input` is the name of a file under `tests/tables`, or lines with `/` between them.
fn content(input: &str) -> (&str, Vec<u8>) {
    match std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/tables").join(input)) {
        Ok(bytes) => (input, bytes),
        Err(_) => ("a", input.replace(" / ", "\n").into()),
    }
}

fn read(input: &str, options: &str) -> crate::Result<crate::NamedProblem> {
    let (name, bytes) = content(input);
    problem(format!("{name} {options}").trim(), bytes)
}

#[track_caller]
fn assert_worth(cases: &[(&str, &str, f64)]) {
    for &(input, options, welfare) in cases {
        let named = read(input, options).unwrap_or_else(|error| panic!("{input}: {error}"));
        let found = best(&named).unwrap_or(f64::NAN);
        assert!((found - welfare).abs() < 1e-9, "{input} {options}: {found}, not {welfare}");
    }
}

/// Each stops and suggests its options, which then give the welfare. So does any offer of `wide`.
#[track_caller]
fn assert_asks(cases: &[(&str, &str, f64)]) {
    for &(input, options, welfare) in cases {
        let message =
            read(input, "").err().unwrap_or_else(|| panic!("{input} is read")).to_string();
        assert!(message.contains(&format!("ass {options}")), "{input}: {message}");
        assert_worth(&[(input, options, welfare)]);
        if let Some((_, escape)) = message.split_once("as it stands, pass ") {
            let escape = escape.split('.').next().unwrap();
            assert!(!read(input, escape).unwrap().warnings().is_empty(), "{input}");
        }
    }
}

#[track_caller]
fn assert_warns(cases: &[(&str, &str)]) {
    for (input, warning) in cases {
        let named = read(input, "").unwrap_or_else(|error| panic!("{input}: {error}"));
        assert!(named.warnings().concat().contains(warning), "{input}: {:?}", named.warnings());
    }
}

#[test]
fn an_index_is_no_agent() {
    assert_worth(&[
        ("index-column-long.csv", "", 18.0),
        ("index-column-long-numeric.csv", "", 18.0),
        (",Prüfer,Beitrag,Punkte / 3,Ida,pA,5 / 1,Ida,pB,3 / 8,Omar,pA,6", "", 9.0),
        (
            "\"\",\"who\",\"what\",\"how\" / \"1\",Ida,pA,5 / \"2\",Omar,pB,2 / \"3\",Wen,pA,4",
            "",
            7.0,
        ),
        ("Unnamed: 0,name,Moss,Ferns / 0,Ida,5,1 / 1,Omar,4,2", "", 7.0),
        ("id,student,course,points / 1,Ida,Moss,5 / 2,Omar,Moss,4", "", 5.0),
        ("reviewer paper score / 1 Ida pA 5 / 2 Ida pB 3 / 3 Omar pA 6", "", 9.0),
        // Here it is all that names the agents.
        (",pA,pB,pC / 0,5,3,1 / 1,4,6,2", "", 13.0),
    ]);
    assert_asks(&[(
        ",Prüfer,Beitrag,Punkte / 0,11,101,5 / 1,11,102,3 / 2,12,101,6",
        "--layout long",
        9.0,
    )]);
}

#[test]
fn numbered_items_are_no_values() {
    assert_worth(&[
        ("long-one-row-each.csv", "", 11.0),
        ("worker,shift,bid / Ida,1,5 / Omar,2,6 / Wen,2,2", "", 11.0),
        ("Ida,pA,5 / Omar,pA,6 / Omar,pB,2", "", 8.0),
    ]);
    assert_asks(&[
        ("Schüler,Projekt,Punkte / Ida,203,5 / Omar,201,6 / Wen,201,2", "--layout long", 11.0),
        ("nurse,ward,liking / Ida,310,5 / Omar,120,6 / Wen,120,2", "--layout long", 11.0),
        ("nurse,ward,liking / Ida,3,0.5 / Omar,1,0.75 / Wen,1,0.25", "--layout long", 1.25),
        (",tutor,pupil,fit / 0,1,1,5 / 1,1,2,3 / 2,2,1,4 / 3,3,2,2", "--layout long", 8.0),
        ("kid,club,score / Ida,1,5 / Omar,2,6 / Wen,2,2", "--layout long", 11.0),
    ]);
}

#[test]
fn values_are_no_names() {
    assert_refused(read("bare-matrix.csv", "--header no"), "Pass --labels no");
    assert_refused(read("5,1 / 5,2 / 1,7", "--header no"), "--labels no");
    assert_asks(&[
        ("bare-matrix.csv", "--header no --labels no", 24.0),
        ("wide-without-names.csv", "--labels no", 18.0),
        ("Moss,Ferns,Lichen / 5,3,1 / 4,0,2 / 0,6,7", "--labels no", 18.0),
        ("left,right / 0.25,0.5 / 0.75,0.125", "--labels no", 1.25),
        ("Moss,Ferns,pupil / 0.5,3,Ida / 4,0,Omar", "--column agent=pupil", 7.0),
        ("t1,t2 / 1,5 / 2,4 / 3,9", "--labels no", 12.0),
    ]);
    assert_worth(&[("Moss,Ferns / 5,3 / 4,0", "--labels yes", 3.0)]);
}

#[test]
fn ids_and_limits_are_no_items() {
    assert_asks(&[
        ("id-column-as-item.csv", "--ignore \"student id\"", 7.0),
        (
            "Name,Moos,Farn,Matrikel / Ida,5,1,48213 / Omar,4,2,33907 / Wen,1,1,51002",
            "--ignore Matrikel",
            7.0,
        ),
        ("name,Jahrgang,Moos,Farn / Ida,2026,5,1 / Omar,2027,4,2", "--ignore Jahrgang", 7.0),
        ("name,No.,Moss,Ferns / Ida,1,5,1 / Omar,2,4,2", "--ignore No.", 7.0),
        ("name,Moss,Ferns,remark / Ida,5,1,late / Omar,4,2,", "--ignore remark", 7.0),
        ("max-papers-column.csv", "--column capacity=max_papers", 9.0),
        (
            "judge,Max Cases,theft,fraud / Ida,1,5,4 / Omar,1,4,1",
            "--column capacity=\"Max Cases\"",
            8.0,
        ),
        ("tutor,Moss,Ferns,quota / Ida,5,4,1 / Omar,1,1,3", "--column capacity=quota", 6.0),
        (
            "who,p1,p2,p3,Obergrenze / Ida,5,3,4,1 / Omar,4,1,2,2",
            "--column capacity=Obergrenze",
            9.0,
        ),
        (
            "who,Moos,Farn,Anzahl / Ida,0.5,0.75,1 / Omar,0.25,0.25,2",
            "--column capacity=Anzahl",
            1.0,
        ),
        (
            "who,a,b,min_load,max_load / Ida,5,4,0,2 / Omar,1,2,1,1",
            "--column minimum=min_load --column capacity=max_load",
            7.0,
        ),
        (
            "shop,noon,night,daily budget / Ida,5,4,6 / Omar,1,2,9",
            "--column budget=\"daily budget\"",
            7.0,
        ),
    ]);
}

#[test]
fn rows_may_describe_the_items() {
    assert_worth(&[
        ("capacity-row.csv", "", 12.0),
        ("student,Moss,Ferns / Supply,2,1 / Ida,5,1 / Omar,4,2 / Wen,3,1", "", 11.0),
        ("supply-column.csv", "", 9.0),
        ("guest,Supplies,dish,rating / Ida,2,soup,5 / Omar,,soup,4 / Wen,2,soup,1", "", 9.0),
    ]);
    assert_asks(&[
        ("transposed-budget-row.csv", "--transpose", 3901.5),
        ("ad,Ida,Omar / Budget ($),6,9 / noon,5,1 / night,4,2", "--transpose", 7.0),
        ("paper,Ida,Omar / pA,5,1 / pB,4,2 / capacity,1,1", "--transpose", 7.0),
        (
            "ad,Ida,Omar / noon,5,1 / night,4,2 / day budget,6,9",
            "--transpose --column budget=\"day budget\"",
            7.0,
        ),
        ("paper,Ida,Omar,supply / pA,5,1,2 / pB,4,2,1", "--transpose", 10.0),
        (
            "student,Moss,Ferns / Ida,5,1 / Omar,4,2 / capacity,2,1",
            "--column supply=capacity",
            11.0,
        ),
        ("student,Moss,Ferns / Ida,5,1 / Omar,4,2 / seats,20,10", "--column supply=seats", 12.0),
    ]);
}

#[test]
fn headings_give_roles() {
    assert_worth(&[
        ("conflict-column.csv", "--layout long", 7.0),
        ("who,what,how,COI / Ida,pA,9,yes / Omar,pA,4,no / Ida,pB,2,0 / Omar,pB,1,FALSE", "", 6.0),
        ("item-column-first.csv", "", 10.0),
        ("Item ID,bid,buyer,capacity / 7,5,Ida,1 / 8,4,Ida, / 7,6,Omar,2", "", 10.0),
        ("value,agent,item / 5,Ida,pA / 4,Ida,pB / 6,Omar,pA", "", 10.0),
    ]);
    assert_asks(&[
        (
            "hotcrp-allprefs.csv",
            "--column agent=email --column item=paper --column value=preference",
            23.0,
        ),
        (
            "capacity,bid,slot,bidder / 1,5,x,Ida / 1,4,y,Ida / 2,3,x,Omar",
            "--column agent=bidder --column item=slot",
            7.0,
        ),
        (
            "first,last,task,rating / Ida,Brandt,7,2 / Omar,Reyes,7,3",
            "--column agent=first --column item=task --column value=rating",
            3.0,
        ),
    ]);
    assert_warns(&[
        ("float-ids.csv", "item \"101\" and item \"101.0\" look alike"),
        ("student,course,points / 7.00,Moss,5 / 7,Ferns,4", "look alike"),
        (
            "course,student,points / Moss,Ida,5 / Moss,Omar,4",
            "--column agent=student --column item=course",
        ),
    ]);
}

#[test]
fn margins_are_found_by_their_numbers() {
    assert_worth(&[
        ("pivot-margins-mean.csv", "", 18.0),
        ("pivot-grand-totals-plural.csv", "", 11.0),
        ("pivot-rounded-totals.csv", "", 1.0),
        ("kuka,aamu,ilta,Yhteensä / Ida,5,3,8 / Omar,4,6,10 / Yhteensä,9,9,18", "", 11.0),
        ("kuka,aamu,ilta,yö / Ida,5,3,12 / Omar,4,6,7 / Kaikki,9,9,19", "", 23.0),
        (
            "kuka,aamu,ilta,Keskiarvo / Ida,0.52,0.31,0.42 / Omar,0.4,0.66,0.53 / Wen,0.1,0.2,0.15",
            "",
            1.18,
        ),
        ("kuka,a,b,c,Suurin / Ida,5,3,1,5 / Omar,4,6,2,6 / Wen,1,2,7,7 / Suurin,5,6,7,7", "", 18.0),
        ("kim,a,b / Ida,5,3 / Omar,4,6 / Toplam,9,9", "", 11.0),
        ("kim,a,b,c / Ida,5,3,2 / Omar,4,6,1 / Wen,3,3,6 / Ortalama,4,4,3", "", 17.0),
        ("who,a,b / Ida,5,3 / Omar,4,6 / Minimum,4,3", "", 11.0),
        ("who,a,b / Ida,5,3 / Omar,4,6 / Total,9,9 / Average,4.5,4.5", "", 11.0),
        ("who,a,b,All / Ida,5,0,5 / Omar,4,6,5 / All,4.5,6,5", "", 11.0),
        ("who,a,b,Total,capacity / Ida,5,3,8,1 / Omar,4,1,5,1 / Total,9,4,13,2", "", 7.0),
        ("who,what,how / Ida,pA,5 / Ida,pB,3 / Omar,pA,4 / Kaikki,,12", "", 8.0),
    ]);
    assert_warns(&[("who,a,b / Ida,1,2 / Omar,2,1 / Wen,3,3", "pass --ignore Wen")]);
    assert_worth(&[("who,a,b / Ida,1,2 / Omar,2,1 / Wen,3,3", "--ignore Wen", 4.0)]);
}

#[test]
fn other_programs_headers_and_gaps_are_read() {
    assert_worth(&[
        ("pivot-two-header-rows.csv", "", 18.0),
        (",sum,sum / ,bid,bid / slot,101,102 / shop,, / Ida,5,3 / Omar,4,6", "", 11.0),
        (
            "Sum of bid,Column Labels,, / Row Labels,101,102,Grand Total / Ida,5,3,8 / Grand Total,5,3,8",
            "",
            8.0,
        ),
        ("r-write-table.txt", "", 18.0),
        ("Moss\tFerns / Ida\t5\t3 / Omar\t4\t6", "", 11.0),
        ("r-na-cells.csv", "", 9.0),
        ("who,a,b,c / Ida,NaN,-,2 / Omar,#N/A,1,n/a", "--per-agent 1..", 3.0),
        ("negative-preferences.csv", "--layout long", 23.0),
        ("who,a,b / Ida,-1,2 / Omar,-3,-4", "--per-item 1", 1.0),
        ("utf16-no-bom.csv", "", 4.0),
        ("paper-left-unreviewed.csv", "", 9.0),
        ("paper-left-unreviewed.csv", "--per-item 1", 3.0),
    ]);
    let big_endian = "名前\t甲\t乙\n一郎\t1\t2\n".encode_utf16().flat_map(u16::to_be_bytes);
    assert_eq!(best(&problem("a.tsv", Vec::from_iter(big_endian)).unwrap()), Some(3.0));
}

#[test]
fn costs_ranks_and_choices_are_no_gains() {
    assert_asks(&[
        ("cost-column-maximised.csv", "--minimize --per-item 1", -30.0),
        ("van,stop,Distance (km) / a,x,9 / b,x,2 / a,y,3", "--minimize --per-item 1", -5.0),
        ("cost,paint,sand / Ida,10,90 / Omar,80,20", "--minimize --per-item 1", -30.0),
        (
            "kid,club,rank / Ida,x,1 / Ida,y,2 / Omar,x,1 / Wen,x,1",
            "--minimize --per-agent 1 --per-item ..2",
            -4.0,
        ),
        ("choices-are-project-numbers.csv", "--layout choices", -4.0),
        ("Kind,Erstwunsch,Zweitwunsch / Ida,3,1 / Omar,3,2", "--layout choices", -3.0),
        ("who,Rank 1,Rank 2 / Ida,4,7 / Omar,4,1", "--layout choices", -3.0),
        ("who,best,next / Ida,Moss,Ferns / Omar,Moss,", "--layout choices", -3.0),
        ("forms-rank-grid.csv", "--ignore Timestamp --minimize --per-agent 1", -3.0),
        (
            "Zeit,Name,Rang: Moos,Rang: Farn / 9:15,Ida,1,2 / 9:17,Omar,1,2",
            "--ignore Zeit --minimize --per-agent 1",
            -3.0,
        ),
    ]);
    let form = "Timestamp,Name,Choice 1,Choice 2 / 9:15,Ida,Moss,Ferns / 9:17,Omar,Moss,Ferns";
    assert_refused(read(form, "--layout choices"), "Pass --column agent=Name");
    assert_worth(&[(form, "--layout choices --ignore Timestamp", -3.0)]);
    assert_warns(&[("who,a,b,c / Ida,1,2,3 / Omar,3,1,2 / Wen,2,1,3", "may hold ranks")]);
}

#[test]
fn tables_that_only_look_odd_are_read_as_they_stand() {
    assert_worth(&[
        ("heir,house,car,piano / Ann,300000,9000,2000 / Bob,320000,8000,2500", "", 331_500.0),
        ("paper,Ida,Omar,Max / pA,5,3,1 / pB,4,6,2", "", 13.0),
        ("who,Moss,Ferns / Ida,5,3 / Omar,4,6 / Max Jones,1,2", "", 11.0),
        ("firm,a,b / Hertz,5,3 / Budget,4,2 / Sixt,1,6", "", 11.0),
        ("kid,cap,ball / Ida,5,3 / Omar,4,6", "", 11.0),
        ("kid,cap,ball,kite / Ida,1,9,7 / Omar,2,6,8", "", 19.0),
        ("guest,hall,room / Ida,5,3 / Omar,4,6", "", 11.0),
        ("who,option 1,option 2 / Ida,5,3 / Omar,4,6", "", 11.0),
        ("nurse,1st shift,2nd shift / Ida,5,3 / Omar,4,6", "", 11.0),
        ("Mitarbeiter,früh,spät / 1,5,3 / 2,4,6 / 3,1,1", "", 11.0),
        ("Mitarbeiter,früh,spät / 512,5,3 / 107,4,6", "", 11.0),
        ("id,a,b / 7,5,3 / 2,4,6", "", 11.0),
        ("who,t1,t2,t3 / r1,1,2,3 / r2,2,4,6 / r3,3,6,9", "", 18.0),
        ("who,a,b,c,d / Ida,1,2,1,3 / Omar,7,8,6,9 / Wen,7,8,6,9", "", 30.0),
        ("who,a,b,c,d / Ida,4,2,1,3 / Omar,7,8,6,9 / Wen,0,0,0,0", "", 30.0),
        ("who,a,b,c,d / Ida,1,0,1,1 / Omar,0,1,1,0 / Wen,0,1,0,1 / Max,0,1,0,1", "", 4.0),
        ("who,a / Ida,1 / Max,1", "--per-item ..2", 2.0),
        ("shop,car,ball / 396,1,1000 / 220,5,100", "", 1005.0),
        ("who,Preference [Moss],Preference [Ferns] / Ida,5,3 / Omar,4,6", "", 11.0),
        ("plant,fix,cost savings / a,x,5 / a,y,3", "", 8.0),
        ("firm,p / Shell,3 / BP,2 / Total,4", "", 4.0),
        ("student,course,points,room / Ida,Moss,5,B12 / Omar,Moss,4,B12", "", 5.0),
        ("shop,shirt,size / Ida,red,5 / Ida,blue,4", "", 9.0),
        ("id,course,points,budget / 1,Moss,5,3 / 2,Moss,4,9", "", 4.0),
    ]);
}

#[test]
fn workbooks_are_read_as_they_are_shown() {
    assert_worth(&[("merged-agent-cells.xlsx", "", 18.0), ("error-in-notes-sheet.xlsx", "", 12.0)]);
    assert_asks(&[("scores-on-second-sheet.xlsx", "--sheet Scores", 18.0)]);
    assert_warns(&[("hidden-row.xlsx", "the first is row 3")]);
    assert_refused(
        read("formula-without-saved-value.xlsx", ""),
        "cell C2: the formula has no saved",
    );
    assert_worth(&[("formula-without-saved-value.xlsx", "--ignore b --ignore budget", 5.0)]);
    assert_refused(read("damaged.xlsx", ""), "checksum");
    let times = read("time-midnight.xlsx", "").unwrap();
    assert_eq!([0, 1, 2].map(|item| times.item(item)), ["00:00", "01:00", "25:00"]);
}

#[test]
fn matrices_have_headers_dates_and_unsigned_entries() {
    let size = |input, options: &str| {
        let (name, bytes) = content(input);
        let found = matrix::<f64>(format!("{name} {options}").trim(), bytes, None);
        found.map(|found| (found.rows.len(), found.columns.len()))
    };
    assert_eq!(size("baskets-with-header.csv", "").unwrap(), (5, 4));
    assert_eq!(
        size("Ware A,Ware B / tea,jam / tea / jam,tea", "--layout baskets").unwrap(),
        (3, 2)
    );
    assert_refused(
        size("first,second / tea,jam / tea, / jam,tea", "--layout baskets"),
        "--header yes",
    );
    assert_eq!(size("scipy-unsigned.mtx", "").unwrap(), (4, 5));
    assert_eq!(
        size("%%MatrixMarket matrix array unsigned-integer general / 1 2 / 1 / 0", "").unwrap(),
        (1, 2)
    );
    assert_eq!(size("pairs-with-date-column.csv", "--layout pairs --ignore date").unwrap(), (2, 2));
    assert_eq!(size("1,ann,tea / 2,ann,jam", "--layout pairs --ignore 1").unwrap(), (1, 2));
    assert_refused(size("pairs-with-date-column.csv", "--layout pairs"), "--ignore");
}
