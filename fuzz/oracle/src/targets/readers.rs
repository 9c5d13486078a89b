//! `parse` and `dimacs`: any bytes give a result or a clean error, and a result is stable
//! under printing and reading again.
//!
//! Each input is read as it is, and also as edits to a well-formed document, which gets past the
//! first line without a corpus. `parse` also reads that document in two spellings.

mod spelling;

use apn_engine::{Method, Model, Options, SmtEncoding, Stability, Tuning};
use apn_generators::Cnf;
use apn_generators::testing::{Dice, Draft, Sample, Sorts};

use super::knobs;
use super::stability::{CLASSIC, SORTED};
use crate::mix::Mix;

const APN_WORDS: &str = "signature |places |transition |take |put |initial |equation | over |Z|Z/|^2| x |(|)|,|:|*|+|-|=|@|\\\n|\r\n|\"|#|0|18446744073709551616|X|a|−|·|ℤ|\u{a0}|'|\\u{a}|sort |sort S9 = | = any|..|1..0|4294967296|read |if |var x : S1\n|inequality |<=|>=|!=|<| and | or |not |all|all(S1)|next(|prev(|.1|.0|.3|[|]|S1|P1|X0|dot|\"-1\"|≤|≠";
/// The most variables of a truth table.
const TABLE: usize = 7;
/// It settles a formula with so few.
const WORK: u64 = 200_000;
const DIMACS_WORDS: &str = "p cnf |c |%\n|0|\n|-| |1|\r|9223372036854775808|\t";

pub(super) fn edited(document: &str, words: &str, dice: &mut Dice<'_>) -> Vec<u8> {
    let (mut bytes, words) = (
        document.as_bytes().to_vec(),
        // The separator is a word too.
        Vec::from_iter(words.split('|').chain(["|"])),
    );
    for _ in 0..dice.between(0, 3) {
        let mut start = dice.below(bytes.len() + 1);
        if dice.one_in(2) {
            // Whole words and elements fit best after the end of another.
            start += bytes[start..]
                .iter()
                .position(|byte| b" >\n".contains(byte))
                .map_or(0, |n| n + 1);
        }
        let end = bytes.len().min(start + *dice.pick(&[0, 0, 0, 1, 2, 9]));
        let filling = match dice.below(6) {
            0 => Vec::new(),
            1 => vec![dice.below(256) as u8],
            2 => bytes[dice.below(start + 1)..start].to_vec(),
            _ => dice.pick(&words).as_bytes().to_vec(),
        };
        bytes.splice(start..end, filling);
    }
    bytes
}

pub(super) fn check_both(
    bytes: &[u8],
    edited: &[u8],
    mix: &mut Mix,
    check: fn(&[u8]) -> Result<bool, String>,
) -> Result<(), String> {
    for (input, label) in [(bytes, "read as they are"), (edited, "read as edits")] {
        if check(input)
            .map_err(|problem| format!("{problem}\n\n{}", String::from_utf8_lossy(input)))?
        {
            mix.note_comparison();
            mix.note(label);
        }
    }
    Ok(())
}

fn refusal(message: &str) -> Result<bool, String> {
    let clean = (10..2000).contains(&message.len())
        && !message.contains(|c: char| c.is_control() && c != '\n');
    if clean {
        Ok(false)
    } else {
        Err(format!("the error is not clean: {message:?}"))
    }
}

pub(super) fn check_model(bytes: &[u8]) -> Result<bool, String> {
    let model = match Model::read(bytes) {
        Ok(model) => model,
        Err(error) => return refusal(&error.to_string()),
    };
    let text = model.to_string();
    let again = Model::read(text.as_bytes())
        .map_err(|error| format!("the printed model is refused: {error}"))?;
    if again.to_string() != text {
        return Err(format!(
            "printing and reading changes\n{text}\ninto\n{again}"
        ));
    }
    let options = Options::new().max_work(300).max_markings(8);
    let verdicts = |model: &Model| -> Vec<Option<bool>> {
        let stable =
            |equation: apn_engine::Equation<'_>| match equation.stability(Method::Auto, &options) {
                Ok(decision) => match decision.stability() {
                    Stability::Undecided(_) => None,
                    verdict => Some(matches!(verdict, Stability::Stable(_))),
                },
                Err(apn_engine::Error::Unsupported(_)) => None,
                Err(fault) => panic!("{fault}\n{text}"),
            };
        model.equations().map(stable).collect()
    };
    if verdicts(&model)
        .into_iter()
        .zip(verdicts(&again))
        .any(|(a, b)| a.zip(b).is_some_and(|(a, b)| a != b))
    {
        return Err("printing and reading changes a verdict".to_owned());
    }
    // The other consumers of a model must at least not panic.
    std::hint::black_box((
        model.explore(&options),
        model.dot().to_string(),
        model
            .smtlib(SmtEncoding::Definition)
            .map(|s| s.to_string())
            .ok(),
    ));
    Ok(true)
}

/// Another spelling of a document must give the same model.
fn check_spelling(document: &str, dice: &mut Dice<'_>) -> Result<(), String> {
    let printed = |bytes: &[u8]| match Model::read(bytes) {
        Ok(model) => Ok(model.to_string()),
        Err(error) => Err(format!(
            "a valid model is refused: {error}\n\n{}",
            String::from_utf8_lossy(bytes)
        )),
    };
    let other = spelling::respelled(document, dice);
    let (expected, found) = (printed(document.as_bytes())?, printed(&other)?);
    if found != expected {
        let other = String::from_utf8_lossy(&other);
        return Err(format!(
            "the spelling changes a model\n\n{other}\nis read as\n{found}\nand not as\n{expected}"
        ));
    }
    Ok(())
}

pub fn check_apn(bytes: &[u8], mix: &mut Mix) -> Result<(), String> {
    let dice = &mut Dice::from_bytes(bytes);
    let seeded = &mut Dice::seeded(dice.number(1 << 40));
    let sorts = [
        Sorts::Small,
        Sorts::Open,
        Sorts::Infinite,
        Sorts::Signature,
        Sorts::Large,
    ];
    if seeded.one_in(8) {
        seeded.stretch(&[CLASSIC, SORTED].concat());
    }
    let sample = match sorts.get(seeded.below(8)) {
        Some(&sorts) => Sample::sorted(seeded, sorts),
        None => Sample::small(seeded),
    };
    let draft = Draft {
        comments: Vec::new(),
        ..sample.draft
    };
    let document = draft.to_string();
    check_spelling(&document, seeded)?;
    mix.note_comparison();
    check_both(bytes, &edited(&document, APN_WORDS, dice), mix, check_model)
}

/// Whether the formula is read, and if so whether its net is unstable, within some work.
fn reduce(bytes: &[u8], tuning: Tuning, work: u64) -> Result<(bool, Option<bool>), String> {
    let text = match Cnf::read(bytes) {
        Ok(formula) => formula.reduce(),
        Err(error) => return Ok((refusal(&error.to_string())?, None)),
    };
    if text.len() > 1_000_000 {
        return Ok((true, None));
    }
    let model =
        Model::parse(&text).map_err(|error| format!("the reduction is refused: {error}"))?;
    let equation = model
        .equations()
        .next()
        .ok_or("the reduction has no equation")?;
    let decision = equation
        .stability(Method::Auto, &Options::new().max_work(work).tuning(tuning))
        .map_err(|e| e.to_string())?;
    Ok(match decision.stability() {
        Stability::Undecided(_) => (true, None),
        verdict => (true, Some(matches!(verdict, Stability::Unstable(_)))),
    })
}

pub fn check_dimacs(bytes: &[u8], mix: &mut Mix) -> Result<(), String> {
    let dice = &mut Dice::from_bytes(bytes);
    // Beyond the truth table, each clause is made true under one hidden assignment.
    let variables = if dice.one_in(24) {
        dice.tail(8, 120)
    } else {
        dice.between(1, TABLE)
    };
    let hidden = Vec::from_iter((0..variables).map(|_| dice.one_in(2)));
    let count = dice.below(5 * variables);
    let mut clause = |_| {
        let length = *dice.pick(&[1, 2, 2, 3, 3, 3, 3, 4]);
        let length = match variables > TABLE {
            true if dice.one_in(16) => dice.tail(1, 70),
            true => 3,
            false => length,
        };
        let mut clause =
            Vec::from_iter((0..length).map(|_| (dice.between(1, variables), dice.one_in(2))));
        if variables > TABLE
            && clause
                .iter()
                .all(|&(v, positive)| hidden[v - 1] != positive)
        {
            clause[dice.below(length)].1 ^= true;
        }
        clause
    };
    let clauses: Vec<Vec<(usize, bool)>> = (0..count).map(&mut clause).collect();
    let mut document = format!("c sample\np cnf {variables}  {count}\n");
    for clause in &clauses {
        document.extend(clause.iter().map(|&(variable, positive)| {
            format!("{}{variable} ", if positive { "" } else { "-" })
        }));
        document.push_str("0\n");
    }
    let satisfies = |bits: usize| {
        clauses.iter().all(|c| {
            c.iter()
                .any(|&(v, positive)| (bits >> (v - 1) & 1 == 1) == positive)
        })
    };
    let satisfiable = variables > TABLE || (0..1 << variables).any(satisfies);
    mix.note_comparison();
    mix.note(if satisfiable {
        "satisfiable"
    } else {
        "unsatisfiable"
    });
    let tuning = Tuning {
        memory: usize::MAX,
        ..knobs::random(dice)
    };
    let work = match variables > TABLE {
        true => knobs::work(dice, 4 * WORK),
        false => WORK,
    };
    let answer = reduce(document.as_bytes(), tuning, work)?.1;
    if answer.map_or(variables <= TABLE, |answer| answer != satisfiable) {
        return Err(format!(
            "the reduction disagrees with the known answer\n\n{document}"
        ));
    }
    check_both(
        bytes,
        &edited(&document, DIMACS_WORDS, dice),
        mix,
        |bytes| Ok(reduce(bytes, Tuning::default(), WORK / 200)?.0),
    )
}
