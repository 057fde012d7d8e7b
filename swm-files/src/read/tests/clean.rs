//! Clean tables in several languages are read as they were written, and hardly ever stopped.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::problem;
use crate::NamedProblem;

/// Lists of words, with commas between them.
struct Language {
    corners: &'static str,
    people: &'static str,
    things: &'static str,
    /// What an item, a value and a choice are called.
    nouns: [&'static str; 3],
    has_decimal_comma: bool,
}

const LANGUAGES: [Language; 6] = [
    Language {
        corners: "Volunteer,student,Nurse,Name,Judge",
        people: "Ana,Max,Min,Grant,Bill,Penny,Mark,Eli,Omar,Wen,Zoe,Price",
        things: "History,Robotics,Biology,Tennis,Chess,Drama,Choir,Maps",
        nouns: ["Project", "score", "Choice"],
        has_decimal_comma: false,
    },
    Language {
        corners: "Schüler,Helferin,Name,Kind",
        people: "Jürgen,Max,Lena,Uwe,Jörg,Mia,Finn,Ida,Kai,Ute,Tim,Ole",
        things: "Töpfern,Chor,Schach,Fußball,Theater,Kochen,Garten,Tanz",
        nouns: ["Kurs", "Punkte", "Wunsch"],
        has_decimal_comma: true,
    },
    Language {
        corners: "Élève,Bénévole,Nom",
        people: "Hugo,Maëlle,Zoé,Léa,Jean,Max,Lise,Anne,Henri,Manon,Léo,Noa",
        things: "Poterie,Chorale,Judo,Échecs,Cirque,Radio,Danse,Jardin",
        nouns: ["Projet", "Note", "Voeu"],
        has_decimal_comma: true,
    },
    Language {
        corners: "Oppilas,Nimi,Tekijä",
        people: "Aino,Eino,Onni,Helmi,Väinö,Sanna,Olli,Kaisa,Juho,Outi,Ilta,Aatos",
        things: "Savi,Kuoro,Shakki,Sähly,Teatteri,Kokkaus,Tanssi,Luonto",
        nouns: ["Ryhmä", "Pisteet", "Toive"],
        has_decimal_comma: true,
    },
    Language {
        corners: "Студент,Имя,Участник",
        people: "Иван,Оля,Пётр,Маша,Макс,Вера,Глеб,Нина,Олег,Юля,Лев,Зоя",
        things: "Хор,Шахматы,Театр,Танцы,Химия,Футбол,Лепка,Радио",
        nouns: ["Тема", "Балл", "Выбор"],
        has_decimal_comma: true,
    },
    Language {
        corners: "氏名,学生,担当者",
        people: "佐藤,鈴木,高橋,田中,伊藤,渡辺,山本,中村,小林,加藤,吉田,山田",
        things: "合唱,将棋,演劇,柔道,書道,料理,園芸,写真",
        nouns: ["課題", "点数", "希望"],
        has_decimal_comma: false,
    },
];

/// A table, and what it says: each agent's name, item's name and value.
struct Sample {
    rows: Vec<Vec<String>>,
    options: &'static str,
    offers: Vec<(String, String, f64)>,
}

/// Words, numbers from 1, larger ids, or a numbered series.
fn names(random: &mut Pcg64, count: usize, words: &str, stem: &str) -> Vec<String> {
    let mut words = Vec::from_iter(words.split(',').map(String::from));
    words.shuffle(random);
    let first_id = *[101, 2041, 730_112].choose(random).unwrap();
    match random.random_range(0..6) {
        0 => (1..=count).map(|number| number.to_string()).collect(),
        1 => (0..count).map(|number| (first_id + number).to_string()).collect(),
        2 => (1..=count).map(|number| format!("{stem} {number}")).collect(),
        _ => words[..count].to_vec(),
    }
}

fn sample(random: &mut Pcg64, language: &Language) -> Sample {
    let corner = *Vec::from_iter(language.corners.split(',')).choose(random).unwrap();
    let [item_noun, value_noun, choice_noun] = language.nouns;
    let (agent_count, item_count) = (random.random_range(3..=12), random.random_range(3..=8));
    let agents = names(random, agent_count, language.people, corner);
    let mut items = names(random, item_count, language.things, item_noun);
    let (top, unit) = *[(5, 1), (10, 1), (100, 1), (1000, 1), (40, 4)].choose(random).unwrap();
    let is_numbered = items[0].parse::<usize>().is_ok();
    let layout = random.random_range(0..4);
    let (is_long, are_choices) = (layout == 0, layout == 1);
    let headings = match layout {
        0 => vec![item_noun.into(), value_noun.into()],
        1 => (1..=3).map(|rank| format!("{choice_noun} {rank}")).collect(),
        _ => items.clone(),
    };
    let (mut rows, mut offers) = (vec![[vec![corner.into()], headings].concat()], Vec::new());
    for agent in agents {
        let mut row = vec![agent.clone()];
        if are_choices {
            items.shuffle(random);
        }
        for (rank, item) in (1..).zip(&items).take(if are_choices { 3 } else { item_count }) {
            let value = f64::from(random.random_range(1..=top)) / f64::from(unit);
            let cell =
                value.to_string().replace('.', if language.has_decimal_comma { "," } else { "." });
            offers.push((
                agent.clone(),
                item.clone(),
                if are_choices { -f64::from(rank) } else { value },
            ));
            rows.extend(is_long.then(|| vec![agent.clone(), item.clone(), cell.clone()]));
            row.push(if are_choices { item.clone() } else { cell });
        }
        rows.extend((!is_long).then_some(row));
    }
    // Three columns of which the second has numbers may be wide too, so the user says which.
    let options = match layout {
        0 if is_numbered => " --layout long",
        1 => " --layout choices",
        _ => "",
    };
    Sample { rows, options, offers }
}

fn is_read_as_written(named: &NamedProblem, sample: &Sample) -> bool {
    let says = |(agent, item, value): &(String, String, f64)| {
        let (agent, item) =
            (&named.problem.agents()[named.agents.find(agent)?], named.items.find(item)?);
        Some(agent.valuation().value(&[item]) - agent.cost(&[item]) == *value)
    };
    let open =
        |agent: &swm_core::Agent| (0..named.items.len()).filter(|&it| agent.may_take(it)).count();
    named.problem.agents().iter().map(open).sum::<usize>() == sample.offers.len()
        && sample.offers.iter().all(|offer| says(offer) == Some(true))
}

#[test]
fn of_2000_clean_tables_none_is_misread_and_at_most_10_are_stopped() {
    let seed = std::env::var("SWM_FUZZ_SEED").map_or(1, |seed| seed.parse().unwrap());
    let (mut random, mut stops) = (Pcg64::seed_from_u64(seed), Vec::new());
    for language in LANGUAGES.iter().cycle().take(2000) {
        let sample = sample(&mut random, language);
        let delimiter = if language.has_decimal_comma { ";" } else { "," };
        let text = Vec::from_iter(sample.rows.iter().map(|row| row.join(delimiter))).join("\n");
        match problem::<f64>(&format!("a.csv{}", sample.options), &text) {
            Ok(named) => assert!(is_read_as_written(&named, &sample), "{text}"),
            Err(error) => stops.push(format!("{text}\n{error}\n")),
        }
    }
    println!("{} stops\n{}", stops.len(), stops.join("\n"));
    assert!(stops.len() <= 10);
}
