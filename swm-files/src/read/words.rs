//! All the words that a reader knows in a heading or a label.
//!
//! Words only tip a balance or raise a doubt: what the cells show counts first.

use foldhash::HashSet;

use crate::options::{Role, Word};

/// Words with spaces between them. Each also stands for its plural in `s`.
#[derive(Clone, Copy)]
pub(super) struct Words(&'static str);

pub(super) const NAMES: Words = Words(
    "advertiser agent applicant basket bidder buyer customer email employee id index label machine \
     member name participant person reviewer row shopper source student team transaction user \
     worker",
);
pub(super) const ITEMS: Words = Words(
    "col column course good item job keyword paper product project shift sku slot submission \
     target task topic",
);
/// Items that are the agents where each needs some people.
pub(super) const PAPERS: Words = Words("paper submission");
/// These head the agents who stay together or apart, and those the line that they are on.
pub(super) const FRIENDS: Words = Words("apart avoid friend mate partner pupil together with");
pub(super) const PARTIES: Words = Words("group id index no nr number pair party row team");
pub(super) const VALUES: Words = Words(
    "affinity amount bid cost offer point preference price rank rating score utility value weight",
);
pub(super) const MARGINS: Words = Words(
    "all total totale totaal totalt sum suma summa summe somme gesamt gesamtergebnis razem \
     итого всего 合计 总计 合計 mean average avg mittelwert moyenne promedio \
     maximum minimum",
);

// The words that raise a doubt.
pub(super) const LIMITS: Words = Words(
    "capacity limit maximum minimum quota workload kapazität capacité capacidad limite límite",
);
/// These may as well name an item or a person.
pub(super) const LOOSE_LIMITS: Words =
    Words("cap count load max min most place seat slots spot stock plätze");
pub(super) const NEEDS: Words = Words("demand need needed required requirement");
/// Alone over a column, these are likelier to name a thing than to count some.
pub(super) const THINGS: [&str; 5] = ["cap", "place", "seat", "spot", "stock"];
pub(super) const IDS: Words = Words("id code index no nr num number phone timestamp uid year zip");
pub(super) const COSTS: Words = Words("cost distance expense penalty kosten coût coste costo");
pub(super) const RANKS: Words = Words("rank ranking rang");
/// These turn a cost into a gain.
pub(super) const GAINS: Words = Words("benefit bid click gain reduction saving score");
/// These may as well head a gain.
pub(super) const LOOSE_COSTS: Words = Words("duration effort hour km minute priority time");
pub(super) const CHOICES: Words =
    Words("choice pick pref preference wish choix keuze opción vœu wahl wunsch");

impl Words {
    pub(super) fn has(self, word: &str) -> bool {
        let stems = [Some(word), word.strip_suffix('s')];
        self.0.split(' ').any(|known| stems.contains(&Some(known)))
    }

    /// Whether any word of `heading` is one of these.
    pub(super) fn is_in(self, heading: &str) -> bool {
        parts(heading).iter().any(|part| self.has(part))
    }

    /// Whether the last word of `heading` is one of these.
    pub(super) fn ends(self, heading: &str) -> bool {
        parts(heading).last().is_some_and(|part| self.has(part))
    }

    /// Whether a heading has one of these and no strange word: `item_id` has, and `item 7` not.
    pub(super) fn heads(self, heading: &str) -> bool {
        let has = |words: Self, part: &str| {
            words.has(part) || part.strip_suffix("id").is_some_and(|stem| words.has(stem))
        };
        let parts = parts(heading);
        parts.iter().any(|part| has(self, part))
            && parts.iter().all(|part| [NAMES, ITEMS, VALUES].iter().any(|&all| has(all, part)))
    }
}

/// A heading less any unit: `Budget ($)` is `Budget`.
fn bare(heading: &str) -> &str {
    heading.split(['(', '[']).next().unwrap_or_default().trim_end_matches([' ', ':'])
}

/// A heading in lower case, less any unit.
pub(super) fn keyword(heading: &str) -> String {
    bare(heading).to_lowercase()
}

/// The words and the numbers of a heading, in lower case: `maxLoad_2` has `max`, `load`, `2`.
pub(super) fn parts(heading: &str) -> Vec<String> {
    const LONGEST: usize = 200;
    let letters: Vec<char> = bare(heading).chars().take(LONGEST).collect();
    let runs = letters.chunk_by(|one, next| {
        let same_kind =
            one.is_alphabetic() && next.is_alphabetic() || one.is_numeric() && next.is_numeric();
        same_kind && !(one.is_lowercase() && next.is_uppercase())
    });
    let runs = runs.filter(|run| run[0].is_alphanumeric());
    runs.map(|run| run.iter().flat_map(|letter| letter.to_lowercase()).collect()).collect()
}

/// The role that a heading spells out, as `Budgets ($)` and `item_id` do.
pub(super) fn role(heading: &str) -> Option<Role> {
    let word = keyword(heading);
    let word = match word.strip_suffix("ies") {
        Some(stem) => format!("{stem}y"),
        None => word.strip_suffix('s').unwrap_or(&word).into(),
    };
    let named = |word: &str| Role::WORDS.iter().find(|entry| entry.0 == word).map(|entry| entry.1);
    named(&word).or_else(|| {
        match &parts(heading).iter().map(|part| &**part).collect::<Vec<_>>()[..] {
            [role @ ("agent" | "item"), "id" | "name"] => named(role),
            ["coi" | "clash" | "conflicted"]
            | ["is" | "has", "conflict"]
            | ["conflict", "of", "interest"] => Some(Role::Conflict),
            _ => None,
        }
    })
}

/// The role that a heading is one slip from.
pub(super) fn misspelled(heading: &str, roles: &[Role]) -> Option<Role> {
    let word = keyword(heading);
    let is_near = |role: &&Role| word.len() < 13 && strsim::osa_distance(&word, role.word()) == 1;
    roles.iter().find(is_near).copied().filter(|_| role(heading).is_none())
}

/// Whether a label calls its line a margin, as `Grand totals` does.
pub(super) fn is_margin(label: &str) -> bool {
    let is_filler = |part: &str| Words("grand row column col overall général general").has(part);
    MARGINS.is_in(label) && parts(label).iter().all(|part| MARGINS.has(part) || is_filler(part))
}

/// Whether a heading numbers a choice, as `1st choice`, `Zweitwunsch` and `2nd` do.
pub(super) fn is_choice(heading: &str) -> bool {
    let is_ordinal = |part: &String| {
        Words("st nd rd th first second third fourth fifth").has(part) || part.parse::<u8>().is_ok()
    };
    match &parts(heading)[..] {
        parts if parts.iter().any(is_ordinal) => {
            CHOICES.is_in(heading)
                || parts.iter().all(is_ordinal) && heading.contains(char::is_alphabetic)
        }
        // As in `premier choix`, but not `choice A` or `preference Moss`.
        [one, other] => {
            CHOICES.is_in(heading)
                && [one, other].iter().all(|part| part.len() > 1 && !part.starts_with("pref"))
        }
        [compound] => ["wunsch", "wahl"].iter().any(|end| compound.ends_with(end)),
        _ => false,
    }
}

/// The place that a heading gives its choice, as `Second choice`, `Wunsch 2` and `Q4 [2nd]` do.
pub(super) fn place(heading: &str) -> Option<usize> {
    const ORDINALS: [Words; 10] = [
        Words("first top erste erster erstwunsch erstwahl premier première primera eerste"),
        Words("second zweite zweiter zweitwunsch zweitwahl deuxième segunda tweede"),
        Words("third dritte dritter drittwunsch drittwahl troisième tercera derde"),
        Words("fourth vierte vierter viertwunsch viertwahl quatrième cuarta vierde"),
        Words("fifth fünfte fünfter fünftwunsch fünftwahl cinquième quinta vijfde"),
        Words("sixth"),
        Words("seventh"),
        Words("eighth"),
        Words("ninth"),
        Words("tenth"),
    ];
    let is_place = |part: &String| CHOICES.has(part) || RANKS.has(part);
    let of = |parts: &[String]| {
        let number = |at: usize| parts.get(at)?.parse::<usize>().ok();
        let before = |is_next: &dyn Fn(&String) -> bool| {
            (1..parts.len()).rev().filter(|&at| is_next(&parts[at])).find_map(|at| number(at - 1))
        };
        // In `top 3 choices`, the word is no place.
        let spelled = |at: usize| {
            let place = ORDINALS.iter().position(|words| words.has(&parts[at]))?;
            number(at + 1).is_none().then_some(place + 1)
        };
        before(&|part| Words("st nd rd th").has(part))
            .or_else(|| (0..parts.len()).rev().find_map(spelled))
            .or_else(|| {
                let is_numbered = parts.len() == 1 || parts.iter().any(is_place);
                let after = (0..parts.len()).rev().filter(|&at| is_place(&parts[at]));
                let beside =
                    after.filter_map(|at| number(at + 1)).next().or_else(|| before(&is_place));
                beside.or_else(|| (0..parts.len()).rev().find_map(number)).filter(|_| is_numbered)
            })
    };
    // A form puts its question first, and the place in brackets.
    let bracketed = heading.rsplit_once('[').and_then(|(_, inner)| of(&parts(inner)));
    bracketed.or_else(|| of(&parts(heading))).or_else(|| of(&parts(heading.split_once('(')?.1)))
}

/// Whether a cell is a rank in words, as `1st choice` is.
pub(super) fn is_rank(text: &str) -> bool {
    is_choice(text) && place(text).is_some() && !text.ends_with(|c: char| c.is_ascii_digit())
}

/// The numbers that count `headings` in any language, as those of `Toive 2` and `Toive 1` do.
pub(super) fn numbering(headings: &[&str]) -> Option<Vec<usize>> {
    let numbers = |heading: &&str| -> Vec<usize> {
        heading.split(|c: char| !c.is_ascii_digit()).filter_map(|it| it.parse().ok()).collect()
    };
    let numbers = Vec::from_iter(headings.iter().map(numbers));
    let nth =
        |at: usize| numbers.iter().map(|own| own.get(at).copied()).collect::<Option<Vec<_>>>();
    let counts = |found: &Vec<usize>| found.iter().collect::<HashSet<_>>().len() == found.len();
    (0..numbers.first()?.len()).map_while(nth).find(counts)
}

/// Whether a cell among choices declines to choose.
pub(super) fn is_no_choice(text: &str) -> bool {
    const PHRASES: [&str; 9] = [
        "none",
        "any",
        "no preference",
        "no choice",
        "don't care",
        "don't mind",
        "egal",
        "keine",
        "aucun",
    ];
    PHRASES.iter().any(|phrase| text.trim_end_matches('.').eq_ignore_ascii_case(phrase))
}

/// What a column of names is about: `Reviewer ID`, `reviewers` and `reviewer_name` are the same.
pub(super) fn subject(heading: &str) -> Vec<String> {
    let is_filler = |part: &String| Words("id code index no nr num number name").has(part);
    let stem = |part: String| {
        let stem = part.strip_suffix("id").filter(|stem| NAMES.has(stem) || ITEMS.has(stem));
        stem.or(part.strip_suffix('s')).unwrap_or(&part).into()
    };
    parts(heading).into_iter().filter(|part| !is_filler(part)).map(stem).collect()
}

/// Whether a limit's name makes it a lower one.
pub(super) fn is_least(name: &str) -> bool {
    parts(name).iter().any(|part| part == "min" || part == "minimum")
}

/// Whether a name is that of a kind of budget, as `daily budget` is.
pub(super) fn is_budget(name: &str) -> bool {
    matches!(&parts(name)[..], [_, .., last] if last == "budget")
}

/// Whether a name is `Max` or `Min`, in any letter case, or has it.
pub(super) fn has_bound(name: &str) -> bool {
    parts(name).iter().any(|part| part == "max" || part == "min")
}

/// How a name stands to its neighbours.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kinship {
    /// It is in a series with them, as `p3` is with `p1`, or `pC` with `pA`.
    Alike,
    /// They form a series, and it is not in it.
    Apart,
    Unknown,
}

impl Kinship {
    pub(super) fn of<'a>(name: &str, neighbours: impl Iterator<Item = &'a str>) -> Self {
        const SAMPLE: usize = 20;
        let (own, others) = (stem(name), Vec::from_iter(neighbours.take(SAMPLE).map(stem)));
        match &others[..] {
            _ if own.is_some() && others.contains(&own) => Self::Alike,
            [first @ Some(_), rest @ ..]
                if !rest.is_empty() && rest.iter().all(|stem| stem == first) =>
            {
                Self::Apart
            }
            _ => Self::Unknown,
        }
    }
}

/// What the headings of a series have in common, whatever remarks they have in brackets.
pub(super) fn series(heading: &str) -> Option<String> {
    stem(bare(heading)).or_else(|| stem(heading))
}

/// A name less the number or the letter that counts it, if it has one.
fn stem(name: &str) -> Option<String> {
    if name.contains(|c: char| c.is_ascii_digit()) {
        return Some(name.replace(|c: char| c.is_ascii_digit(), ""));
    }
    let mut letters = name.chars();
    let (last, stem) = (letters.next_back()?, letters.as_str());
    let stands_alone = letters.next_back().is_none_or(|before| {
        !before.is_alphabetic() || before.is_lowercase() && last.is_uppercase()
    });
    (last.is_ascii_alphabetic() && stands_alone).then(|| format!("{stem}_"))
}
