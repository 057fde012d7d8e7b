//! Exports of forms as they come. Each file has a sibling in other words and another order.

use swm_core::{Auto, Settings, Solver};

use super::{assert_refused, in_repository, with_files};
use crate::NamedProblem;

/// An `input` is the name of a file under `tests/forms`, or lines with `/` between them.
fn content(input: &str) -> Vec<u8> {
    let file = std::fs::read(in_repository("swm-files/tests/forms").join(input));
    file.unwrap_or_else(|_| input.replace(" / ", "\n").into())
}

/// `table` may end in ` + ` and the input for `--items`.
fn read(table: &str, options: &str) -> crate::Result<NamedProblem> {
    let mut inputs = table.split(" + ").map(content);
    let (table, items) = (inputs.next().unwrap(), inputs.next().map(|items| ("items", items)));
    with_files(format!("a.csv {}", options.trim()).trim(), table, items.as_slice())
}

#[track_caller]
fn assert_worth(tables: &[&str], options: &str, welfare: f64) {
    for table in tables {
        let named = read(table, options).unwrap_or_else(|error| panic!("{table}: {error}"));
        let solution = Auto::new().solve(named.problem(), &Settings::new()).unwrap();
        assert_eq!(*solution.welfare(), welfare, "{table} {options}");
    }
}

/// Each table stops with a short message whose first advice is its own, and gives the welfare.
#[track_caller]
fn assert_asks(cases: &[(&str, &str)], options: &str, welfare: f64) {
    for (table, advice) in cases {
        let error = read(table, options).err().unwrap_or_else(|| panic!("{table} is read"));
        let message = error.to_string();
        let first = message.split_once("ass --").map(|it| it.1.split(". ").next().unwrap());
        assert_eq!(first, advice.strip_prefix("--"), "{message}");
        assert!(message.len() < 600, "{message}");
        assert_worth(&[table], &format!("{options} {}", advice.replace("NUMBER", "1")), welfare);
    }
}

#[track_caller]
fn assert_warns(tables: &[&str], options: &str, warning: &str) {
    for table in tables {
        let warnings = read(table, options).unwrap().warnings().concat();
        assert!(warnings.contains(warning), "{table}: {warnings}");
    }
}

const CHOICES: &str = "--layout choices --per-item ..2";

#[test]
fn a_column_is_a_choice_only_on_evidence() {
    let surnames = [
        (
            "form-surname-as-choice.csv",
            "--column agent=Nom --column agent=Prenom --column choice=Voeux1 --column choice=Voeux2",
        ),
        (
            "Aika,Luokka,Toive 2,Toive 1,Etunimi,Sukunimi / 8:10,3A,Kuoro,Savi,Aino,Niemi / 8:11,3B,Judo,Savi,Eino,Niemi / 8:12,3A,Kuoro,Savi,Aino,Koski / 8:13,3B,Savi,Judo,Eino,Koski / 8:14,3B,Judo,Kuoro,Aino,Laine / 8:15,3A,Judo,Savi,Onni,Koski",
            "--column agent=Etunimi --column agent=Sukunimi --column choice=\"Toive 1\" --column choice=\"Toive 2\"",
        ),
    ];
    assert_asks(&surnames, CHOICES, -8.0);
    let classes = [
        (
            "class-column-as-choice.csv",
            "--column agent=Name --column choice=Option1 --column choice=Option2",
        ),
        (
            "Uczeń,Najlepiej,Ewentualnie,Klasa / Ola,Glina,Chór,7A / Jan,Glina,Judo,7B / Ewa,Glina,Chór,7A / Iga,Judo,Glina,7B",
            "--column agent=Uczeń --column choice=Najlepiej --column choice=Ewentualnie",
        ),
        (
            "Id,Q1,Q2,Q3 / a,7A,x,y / b,7B,x,z / c,7A,x,y / d,7B,z,x",
            "--column agent=Id --column choice=Q2 --column choice=Q3",
        ),
        (
            "Elev,År,Val 1,Val 2 / a,1,1,2 / b,2,1,3 / c,1,1,2 / d,2,3,1",
            "--column agent=Elev --column choice=\"Val 1\" --column choice=\"Val 2\"",
        ),
    ];
    assert_asks(&classes, CHOICES, -5.0);
    let names = [
        ("form-name-read-as-choice.csv", "--column agent=Name --column choice=Workshop"),
        (
            "Hora,Taller,Alumno / 9:15,Barro,Ana / 9:17,Ajedrez,Luis / 9:20,Barro,Eva / 9:21,Tambor,Pau / 9:30,Ajedrez,Sol",
            "--column agent=Alumno --column choice=Taller",
        ),
    ];
    assert_asks(&names, CHOICES, -5.0);
    let counts = [
        (
            "choices-count-column.csv",
            "--column agent=1 --column choice=3 --column choice=4 --column choice=5",
        ),
        (
            "a,x,y,2 / b,y,z,2 / c,x,z,1 / d,x,w,2 / e,z,y,1",
            "--column agent=1 --column choice=2 --column choice=3",
        ),
    ];
    assert_asks(&counts, &format!("{CHOICES} --header no"), -6.0);
    let first_names = "Id,First,1st choice,2nd choice / a,Jo,x,y / b,Lu,y,x";
    assert_refused(read(first_names, CHOICES), "choices in column \"First\"");
    let years =
        "Naam,Jaar,Keus,Reserve / a,1,1,2 / b,2,3,4 / c,1,5,3 / d,1,2,6 / e,2,6,3 / f,2,4,5";
    assert_asks(
        &[(years, "--column agent=Naam --column choice=Keus --column choice=Reserve")],
        CHOICES,
        -6.0,
    );
    let grid =
        "Name,Judo,Chess / a,1st choice,2nd choice / b,2nd choice,1st choice / c,1st choice,";
    let ranks =
        "--layout wide --minimize --map \"1st choice\"=1 --map \"2nd choice\"=2 --per-agent 1";
    assert_asks(&[(grid, ranks)], CHOICES, -3.0);
    let long = "Cognome,Nome,Classe,Prima,Seconda / Ré,Ida,1,x,y / Ré,Leo,2,y,z / Po,Ida,1,z,x";
    let named =
        "--column agent=Cognome --column agent=Nome --column choice=Prima --column choice=Seconda";
    assert_asks(&[(long, &format!("--layout choices {named}"))], "", -3.0);
    let sparse = "Nimi,Paras toive,Toinen toive,Muu toive / a,p,q,r / b,s,t,p / c,u,v,w";
    assert_warns(
        &[sparse, "Nimi,paras,muu / a,P1,P7 / b,P2,P31 / c,P2,P5"],
        CHOICES,
        "few names in common",
    );
    let listed = "Elev,Helst,Ellers / a,x,y / b,x,z / c,x,y + Kurs / x / y / z";
    assert_worth(&[listed], CHOICES, -4.0);
}

#[test]
fn a_cell_may_hold_a_list() {
    let rankings = [
        ("ranking-in-one-cell.csv", "--split \";\""),
        (
            "Naam;Volgorde / An;a | b | c / Bo;a | c | b / Cas;b | a | c / Dirk;c | a | b",
            "--split \"|\"",
        ),
    ];
    assert_asks(&rankings, CHOICES, -4.0);
    let ticks = [
        ("form-ticks-in-one-cell.csv", "--split \",\""),
        (
            "Navn;Timestamp;Klubber / A;9:15;Ler, Skak / B;9:16;Skak, Ler, Kor / C;9:17;Ler / D;9:18;Kor, Ler",
            "--split \",\"",
        ),
    ];
    assert_asks(&ticks, &format!("{CHOICES} --ignore Timestamp --ranks 1"), -4.0);
    // Each of several lists is one rank.
    assert_worth(
        &["who,best,next / a,x+y,z / b,x+y,z / c,y+x,z"],
        "--split + --column choice=best --column choice=next",
        -4.0,
    );
}

#[test]
fn semicolons_in_the_cells_of_a_comma_file_are_no_delimiter() {
    let sibling = "élève,P8,P9,B8,B9 / A,3,3,1,1 / B,3,3,2,2 / C,1,1,3,3 + group,séance / P;8,P8 / 9;P,P9 / B;8,B8 / B;9,B9";
    assert_worth(
        &["sessions-scores.csv + sessions-items.csv", sibling],
        "--per-group ..1 --per-item ..2",
        13.0,
    );
    assert_worth(
        &[
            "Nom, Prénom;a;b / Roux, Ida;1,5;2 / Roy, Jo;3;1,5",
            "Notes, mai / qui;a;b / Ida;1,5;2 / Jo;3;1,5",
        ],
        "",
        5.0,
    );
}

#[test]
fn needs_and_quantities_are_no_agents() {
    let needs = [
        ("staffing-needed-row.csv", "--column supply=Needed"),
        (
            "kuka,ma,ti,ke,to / Tarve,2,2,3,1 / A,1,0,1,1 / B,1,1,0,1 / C,0,1,1,1 / D,1,1,1,0 / E,1,0,1,1",
            "--column supply=Tarve",
        ),
    ];
    assert_asks(&needs, "--per-agent ..2", 8.0);
    assert_worth(&[needs[0].0], "--column supply=Needed --column minimum=Needed", 8.0);
    let sibling = ";Kiel;Ulm;Vorrat / Werk 1;4;6;50 / Werk 2;5;3;70 / Bedarf;80;30;";
    for table in ["transport-tableau.csv", sibling] {
        for options in ["--minimize --transpose --per-item 1", "--minimize --per-item 1", ""] {
            assert_refused(read(table, options), "a transport problem, which swm does not solve");
        }
    }
}

#[test]
fn a_person_is_no_margin() {
    assert_worth(&["margin-person-max-row.csv"], "--per-agent 1 --per-item ..7", 983.0);
    let sibling = "wer,A,B / Ida,90,10 / Jo,12,88 / Kai,70,30 / Lu,24,76 / Min,49,51";
    assert_worth(&[sibling], "--per-agent 1 --per-item ..3", 375.0);
    let total = "who,a,b / Ida,5,3 / Omar,4,6 / Total,9,9";
    assert_warns(&[total], "", "unless \"Total\" is an agent; if so, pass --layout wide");
    assert_worth(&[total], "--layout wide", 18.0);
}

#[test]
fn the_agents_may_not_come_first() {
    let jobs = [
        ("job-before-worker.csv", "--column agent=worker --column item=job"),
        (
            "Auftrag,Kraft,Preis,size,room / a,Ida,10,5,8 / a,Omar,80,6,9 / b,Ida,20,4,8 / b,Omar,30,4,9 / c,Ida,40,3,8 / c,Omar,45,2,9",
            "--column agent=Kraft --column item=Auftrag",
        ),
    ];
    assert_asks(&jobs, "--minimize --per-item 1", -80.0);
    let indices = [
        ("index-column-wide-numeric.csv", "--column agent=reviewer"),
        (",Gutachter,B3,B2,B1 / 1,40,1,3,5 / 2,17,2,,4 / 3,23,7,6,", "--column agent=Gutachter"),
    ];
    assert_asks(&indices, "", 18.0);
    let last = [
        (
            "choices-names-last.csv",
            "--column agent=student --column choice=\"1st choice\" --column choice=\"2nd choice\" --column choice=\"3rd choice\"",
        ),
        (
            "Val2,Val1,Elev / y,x,a / z,x,b / y,x,c / x,y,d / z,x,e",
            "--column agent=Elev --column choice=Val1 --column choice=Val2",
        ),
    ];
    assert_asks(&last, CHOICES, -7.0);
}

#[test]
fn case_and_spacing_make_no_new_item() {
    let sibling = "kto,1st,2nd / a,Klub  1,y / b,klub1,z / c,Klub 1,y / d,y,Klub 1 / e,Klub 1,z";
    assert_worth(&["choices-letter-case.csv", sibling], CHOICES, -7.0);
    assert_warns(&["choices-letter-case.csv"], CHOICES, "\"ROBOTS\" is read as \"Robots\"");
    assert_worth(
        &["kto,1st / a,judo / b,judo / c,JUDO + club,max / Judo,3"],
        "--layout choices",
        -3.0,
    );
}

#[test]
fn a_forced_zero_is_pointed_out() {
    let tables = ["availability-zero-means-no.csv", "wer;Fr;Sa / Jo;0;1 / Lu;0;1"];
    assert_warns(&tables, "--per-item 1 --per-agent 1", "pass --map 0=forbid");
    assert_eq!(read(tables[0], "").unwrap().warnings().len(), 0);
}

#[test]
fn advice_keeps_every_choice_and_is_given_only_if_it_works() {
    let sibling = "Kind,Wahl 2 (nicht die erste),Wahl 1 / a,y,x / b,z,x / c,x,y";
    assert_worth(&["choices-heading-mentions-first.csv", sibling], "--layout choices", -4.0);
    let marks = [
        (
            "text-column-advice.csv",
            "--ignore Timestamp --map Conflict=NUMBER --map Preferred=NUMBER --map Available=NUMBER",
        ),
        (
            "Zeit,Wer,Mo,Di / 9:15,Jo,gut,gut / 9:16,Lu,kaum,gut",
            "--ignore Zeit --map gut=NUMBER --map kaum=NUMBER",
        ),
    ];
    assert_asks(&marks, "", 2.0);
    let form = "Nom,Âge,Vœu 1,Vœu 2 / a,11,x,y / b,12,x,z / c,11,y,x";
    assert_asks(
        &[(
            form,
            "--layout choices --column agent=Nom --column choice=\"Vœu 1\" --column choice=\"Vœu 2\"",
        )],
        "",
        -4.0,
    );
    let message = read("who,a,max_papers / Ida,5,1 / Omar,4,2,7", "").err().unwrap().to_string();
    assert!(!message.contains("--") && message.contains("line 3, column 4"), "{message}");
}

#[test]
fn ordinary_tables_are_read() {
    assert_worth(
        &["numbered-items-unknown-corner.csv", "Helfer;11;12;13 / Jo;5;2;4 / Lu;3;5;1 / Kai;4;3;3"],
        "",
        14.0,
    );
    for headless in [
        "Ana,1,2,3 / Ben,2,1,3 / Cleo,3,1,2",
        "Ana,9,7 / Ben,4,1 / Cleo,3,5",
        "Ana,3,4 / Ben,5,1 / Cleo,2,2",
    ] {
        assert_refused(read(headless, ""), "--header no");
    }
    assert_worth(
        &[
            "close-bids-taken-for-ids.csv",
            "erbe,Uhr,Bild,Auto / Jo,40,82,607 / Lu,41,80,604 / Kai,39,81,601",
        ],
        "",
        730.0,
    );
    let sibling = "qui,a,b,c / Ida,∞,2,9 / Jo,1,Infinity,4 / Lu,+inf,7,3";
    assert_worth(&["inf-cost.csv", sibling], "--minimize --per-agent 1", -6.0);
    assert_worth(&["qui,a,b / Ida,-inf,2 / Jo,1,9"], "--per-agent 1 --fill 20", 3.0);
}

#[test]
fn a_side_file_may_list_what_nobody_chose() {
    let sibling =
        "id,Wahl 2,Wahl 1 / 1,K2,K1 / 2,K3,K1 / 3,K2,K1 + max,Kurs / 1,K13 / 1,K3 / 1,K2 / 1,K1";
    assert_worth(&["unchosen-choices.csv + unchosen-items.csv", sibling], "--layout choices", -5.0);
    for list in ["items-list.csv", "Bees / Kites / Robots / Maps"] {
        let table = format!("choices.csv + {list}");
        assert_worth(&[&table], CHOICES, -7.0);
        assert_eq!(read(&table, CHOICES).unwrap().items.len(), 4);
    }
    let words = [("items", "Robot wars\nOld town maps\n")];
    let named = with_files::<f64, _>("a.csv --layout choices", "who,1st\nIda,Robot wars", &words);
    assert_eq!(named.unwrap().item(1), "Old town maps");
}

#[test]
fn one_of_two_answers_counts() {
    let sibling = "Naam,Timestamp,Keuze 2,Keuze 1 / Bo,9:15,z,x / An,9:16,y,x / An,9:17,z,y";
    let options = "--layout choices --ignore Timestamp";
    assert_asks(
        &[("form-resubmitted.csv", "--duplicates last"), (sibling, "--duplicates last")],
        options,
        -2.0,
    );
    assert_worth(
        &["form-resubmitted.csv", sibling],
        &format!("{options} --duplicates first"),
        -3.0,
    );
    assert_worth(
        &["who,a,b / Ida,9,9 / Ida,1,2", "who,what,bid / Ida,a,9 / Ida,b,2 / Ida,a,1"],
        "--duplicates last",
        3.0,
    );
}

#[test]
fn stacked_headings_are_joined() {
    let survey = "survey-two-header-rows.csv";
    let stacks = [
        (survey, "--header-rows 3"),
        (
            "V1,V2,V3,V4 / Wer,Bienen,Karten,Roboter / a,3,2,1 / b,2,3,1 / c,3,1,2",
            "--header-rows 2",
        ),
        (",Mo,,Di, / Wer,9,10,9,10 / a,1,2,3,4 / b,1,3,2,4 / c,2,1,3,4", "--header-rows 2"),
        ("Wer,Mo,Mo,Di / ,früh,spät,früh / a,1,2,3 / b,1,3,2 / c,2,1,3", "--header-rows 2"),
    ];
    let questions = "Q1,Q2,Q3 / Your name,Which club is best?,Which is next best? / a,x,y / b,y,x / c,x,z / d,z,x / e,y,z / f,x,y / g,z,y";
    assert_asks(&[(questions, "--header-rows 2")], "--layout choices --per-item ..3", -7.0);
    assert_worth(&["who,a,b / group,Mo,Di / Ida,1,2 / Jo,3,1"], "--per-group ..1", 5.0);
    assert_asks(&stacks, "--minimize --per-agent 1", -4.0);
    assert_eq!(read(stacks[2].0, "--header-rows 2").unwrap().item(3), "Di 10");
    let named = read(survey, "--header-rows 3 --ignore Q1_1 --minimize --per-item 1").unwrap();
    assert_eq!(named.item(0), "Q1_2 Rank the projects - Maps");
    assert_worth(&["shop,noon,night,budget / ,EUR,EUR,EUR / Ida,5,4,6"], "--header-rows 2", 6.0);
    assert_refused(read(survey, "--header-rows 6"), "no row below");
}

#[test]
fn a_range_is_counted_as_a_spreadsheet_does() {
    let sibling = "sep=; / \"two\nlines\";;;note /  / ;;x;y;z;9 / ;A;13;16;12;9 / ;B;15;40;13 / ;C;5;7;10 / end";
    assert_worth(&["solver-sheet-blocks.csv"], "--minimize --per-agent 1 --range C2:F5", -33.0);
    assert_worth(&[sibling], "--minimize --per-agent 1 --range $b$3:E6", -33.0);
    assert_refused(read(sibling, "--range X1:Z9"), "no filled cell");
    assert_refused(read(sibling, "--range F5:C2"), "as in C2:F5");
}

#[test]
fn a_name_may_take_several_columns() {
    let rules = "--column agent=Day --column agent=Time --per-agent 1 --per-item ..2";
    let sibling = "Jo,Time,Lu,Day,Kai / 1,9,0,Mo,1 / 1,10,1,Mo,0 / 0,9,1,Di,0 / 0,10,0,Di,1";
    assert_worth(&["when2meet-day-time.csv", sibling], rules, 4.0);
    assert_eq!(read(sibling, rules).unwrap().agent(1), "Mo 10");
    let long =
        read("who,day,hour,bid / Ida,Mo,9,5 / Ida,Mo,10,3", "--column item=day --column item=hour");
    assert_eq!(long.unwrap().item(1), "Mo 10");
    let loads = [("agents", "Time,Day,capacity\n9,Mo,0")];
    let named =
        with_files::<f64, _>("a --column agent=Day --column agent=Time", content(sibling), &loads);
    assert_eq!(named.unwrap().problem.agents()[0].capacity(), Some(0));
}

#[test]
fn ranks_have_their_costs() {
    let sibling = "kto,Wybór 3,Wybór 1,Wybór 2 / a,z,x,y / b,y,x,z / c,,x,y / d,z,y,x / e,z,x,y";
    assert_worth(&["choices.csv", sibling], &format!("{CHOICES} --ranks 1,4,9"), -11.0);
    let grid = "form-grid-long-headings.csv";
    assert_worth(&[grid], "--minimize --per-agent 1 --ranks 0,5", -5.0);
    assert_refused(read("who,a / Ida,0.5", "--minimize --per-agent 1 --ranks 1"), "ranks from 1");
    assert_refused(read("who,a / Ida,1", "--ranks 1"), "--ranks applies to choices");
}

#[test]
fn long_names_that_start_alike_keep_their_ends() {
    let named = read("form-grid-long-headings.csv", "--minimize --per-agent 1").unwrap();
    assert_eq!(named.items.short(1, 18), "…preference [Maps]");
}
