//! Compiled rules against a plain backtracking matcher, on random rules and texts.

use fastrand::Rng;
use iftkit::shape::add_rules;

use crate::shape_fonts::*;

const LOOKUPS: &str = "
    lookup upper { sub [a-d] by [A-D]; } upper;
    lookup rotate { sub [a-d] by [b c d a]; } rotate;
    lookup double { sub [a-d] by [a-d] [a-d]; } double;
    lookup delete { sub [a-d] by NULL; } delete;";

fn apply(lookup: &str, letter: char) -> String {
    match (lookup, letter) {
        ("upper", 'a'..='d') => letter.to_ascii_uppercase().into(),
        ("rotate", 'a'..='c') => char::from(letter as u8 + 1).into(),
        ("rotate", 'd') => 'a'.into(),
        ("double", 'a'..='d') => [letter; 2].iter().collect(),
        ("delete", 'a'..='d') => String::new(),
        _ => letter.into(),
    }
}

enum Pattern {
    /// Its source, the letters that it lists, whether it is negated, and its lookup.
    Glyph(&'static str, &'static str, bool, Option<&'static str>),
    Choice([Vec<Pattern>; 2]),
    /// With the fewest, the most, and whether it is lazy.
    Repeat(Box<Pattern>, usize, Option<usize>, bool),
}

#[derive(Clone, Copy)]
struct Allowed {
    lookups: bool,
    loops: bool,
    groups: bool,
}

fn sequence(random: &mut Rng, length: usize, allowed: Allowed) -> Vec<Pattern> {
    (0..length).map(|_| pattern(random, allowed)).collect()
}

fn pattern(random: &mut Rng, allowed: Allowed) -> Pattern {
    let sets = [
        ("a", "a", false),
        ("b", "b", false),
        ("c", "c", false),
        ("[a b]", "ab", false),
        ("[b c A]", "bcA", false),
        ("[^a]", "a", true),
        (".", "", true),
    ];
    let single = if allowed.groups && random.u8(..6) == 0 {
        let allowed = Allowed {
            groups: false,
            ..allowed
        };
        Pattern::Choice([1, 2].map(|length| sequence(random, length, allowed)))
    } else {
        let (source, letters, negated) = random.choice(sets).unwrap();
        let lookup = random.choice(["upper", "rotate", "double", "delete"]);
        let lookup = lookup.filter(|_| allowed.lookups && random.bool());
        Pattern::Glyph(source, letters, negated, lookup)
    };
    if !allowed.groups || random.u8(..3) != 0 {
        return single;
    }
    let most = Some(random.usize(1..=2)).filter(|_| !allowed.loops || random.bool());
    Pattern::Repeat(
        Box::new(single),
        random.usize(..=1),
        most,
        random.u8(..4) == 0,
    )
}

fn source(patterns: &[Pattern], suffix: &str) -> String {
    let words = patterns.iter().map(|pattern| match pattern {
        Pattern::Glyph(set, _, _, None) => format!("{set}{suffix} "),
        Pattern::Glyph(set, _, _, Some(lookup)) => format!("{set}{suffix} lookup {lookup} "),
        Pattern::Choice([a, b]) => format!("({}| {}){suffix} ", source(a, ""), source(b, "")),
        Pattern::Repeat(inner, least, most, lazy) => {
            let most = most.map_or(String::new(), |most| most.to_string());
            let suffix = format!("{{{least},{most}}}{}{suffix}", if *lazy { "?" } else { "" });
            source(std::slice::from_ref(inner), &suffix)
        }
    });
    words.collect()
}

/// Where a match ends, and the lookups that it applies by position.
type Match = (usize, Vec<(usize, &'static str)>);

/// Every way in which the patterns go on from `so_far`, the preferred one first.
fn matches(patterns: &[Pattern], text: &[char], so_far: Match) -> Vec<Match> {
    let Some((first, rest)) = patterns.split_first() else {
        return vec![so_far];
    };
    let ways = match first {
        Pattern::Glyph(_, letters, negated, lookup) => {
            let (at, mut lookups) = so_far;
            lookups.extend(lookup.map(|lookup| (at, lookup)));
            let fits = text
                .get(at)
                .is_some_and(|&it| letters.contains(it) != *negated);
            Vec::from_iter(fits.then_some((at + 1, lookups)))
        }
        Pattern::Choice(both) => both
            .iter()
            .flat_map(|it| matches(it, text, so_far.clone()))
            .collect(),
        Pattern::Repeat(..) => repetitions(first, 0, text, so_far),
    };
    ways.into_iter()
        .flat_map(|way| matches(rest, text, way))
        .collect()
}

fn repetitions(repeat: &Pattern, done: usize, text: &[char], so_far: Match) -> Vec<Match> {
    let Pattern::Repeat(inner, least, most, lazy) = repeat else {
        unreachable!()
    };
    let mut ways = Vec::new();
    if Some(done) != *most {
        for way in matches(std::slice::from_ref(inner), text, so_far.clone()) {
            ways.extend(repetitions(repeat, done + 1, text, way));
        }
    }
    if done >= *least {
        ways.insert(if *lazy { 0 } else { ways.len() }, so_far);
    }
    ways
}

/// Backtrack, input and lookahead.
type Rule = [Vec<Pattern>; 3];

fn first_match([backtrack, input, lookahead]: &Rule, text: &[char], at: usize) -> Option<Match> {
    let from = |patterns, start| matches(patterns, text, (start, Vec::new()));
    (0..=at).find(|&start| from(backtrack, start).iter().any(|way| way.0 == at))?;
    from(input, at)
        .into_iter()
        .find(|way| !from(lookahead, way.0).is_empty())
}

fn rewrite(rules: &[Rule], text: &str) -> String {
    let mut text: Vec<_> = text.chars().collect();
    let mut at = 0;
    while at < text.len() {
        let found = rules.iter().find_map(|rule| first_match(rule, &text, at));
        let (end, lookups) = found.unwrap_or((at + 1, Vec::new()));
        let remaining = text.len() - end;
        for (index, lookup) in lookups.into_iter().rev() {
            text.splice(index..=index, apply(lookup, text[index]).chars());
        }
        at = text.len() - remaining;
    }
    String::from_iter(text)
}

#[test]
fn compiled_rules_match_what_a_backtracking_matcher_does() {
    let font = tiny_font();
    let (mut compiled, mut changed) = (0, 0);
    for seed in 0..600 {
        let random = &mut Rng::with_seed(seed);
        let mut rules = Vec::new();
        let mut chain = String::new();
        for _ in 0..random.usize(1..=3) {
            let parts = [
                (0..3, false, false),
                (1..4, true, true),
                (0..3, false, true),
            ];
            let rule = parts.map(|(length, lookups, loops)| {
                let length = random.usize(length);
                sequence(
                    random,
                    length,
                    Allowed {
                        lookups,
                        loops,
                        groups: true,
                    },
                )
            });
            chain += &format!(
                "sub {}{}{};\n",
                source(&rule[0], ""),
                source(&rule[1], "'"),
                source(&rule[2], "")
            );
            rules.push(rule);
        }
        let file = format!(
            "{LOOKUPS} chain c {{ lookupflag IgnoreMarks; {chain} }} c; feature ccmp {{ lookup c; }} ccmp;"
        );
        let font = match add_rules(&font, 0, file.as_bytes()) {
            Ok(added) => added.font,
            Err(error) => {
                // What nodes cannot express is refused, never compiled to something else.
                let causes = [
                    "at least one glyph",
                    "keep the classes apart",
                    "pass the limit",
                    "255 later",
                ];
                assert!(
                    causes.iter().any(|it| error.to_string().contains(it)),
                    "{error}\n{chain}"
                );
                continue;
            }
        };
        compiled += 1;
        for _ in 0..20 {
            let marked = random_text(random, "aabbcd1", 12);
            let text = marked.replace('1', "");
            let expected = rewrite(&rules, &text);
            changed += usize::from(expected != text);
            let found = spell(&trace(&font, &marked)).replace('1', "");
            assert_eq!(found, expected, "seed {seed}, {marked}:\n{chain}");
        }
    }
    assert!(
        compiled > 350 && changed > 2000,
        "{compiled} compiled, {changed} changed"
    );
}
