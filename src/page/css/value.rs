//! The value of a CSS declaration, as a tree of the tokens that matter to fonts.

use std::collections::HashMap;

use cssparser::{ParseError, Parser, Token};

/// The most parts in all the values that one declaration may stand for.
const MAX_PARTS: usize = 1 << 16;
/// The most custom properties that are looked up for one declaration.
const MAX_LOOKUPS: usize = 256;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Part {
    Word(String),
    /// A quoted string.
    Text(String),
    Number(f32),
    /// A number with a unit, in lower case, or with `%`.
    Quantity(f32, String),
    Url(String),
    /// Its name is in lower case.
    Function(String, Vec<Part>),
    Symbol(char),
    /// A block in braces, which only a custom property may have.
    Braces,
    Other,
}

pub(crate) type Value = Vec<Part>;

impl Part {
    pub fn is(&self, keyword: &str) -> bool {
        matches!(self, Self::Word(word) if word.eq_ignore_ascii_case(keyword))
    }
}

/// Reads all that is left of the input.
pub(super) fn parse(input: &mut Parser) -> Value {
    let mut parts = Vec::new();
    while let Ok(token) = input.next().cloned() {
        parts.push(match token {
            Token::Ident(word) => Part::Word(word.to_string()),
            Token::QuotedString(text) => Part::Text(text.to_string()),
            Token::Number { value, .. } => Part::Number(value),
            Token::Percentage { unit_value, .. } => Part::Quantity(unit_value * 100.0, "%".into()),
            Token::Dimension { value, unit, .. } => Part::Quantity(value, unit.to_lowercase()),
            Token::UnquotedUrl(url) => Part::Url(url.to_string()),
            Token::Function(name) => {
                let inner = input.parse_nested_block(|it| Ok::<_, ParseError<()>>(parse(it)));
                match (name.to_lowercase(), inner.unwrap_or_default()) {
                    (name, inner) if name != "url" => Part::Function(name, inner),
                    (_, inner) => Part::Url(strings(&inner)),
                }
            }
            Token::Comma => Part::Symbol(','),
            Token::Delim(symbol) => Part::Symbol(symbol),
            Token::CurlyBracketBlock => Part::Braces,
            _ => Part::Other,
        });
    }
    parts
}

/// The items of a list with commas.
pub(crate) fn items(value: &[Part]) -> impl Iterator<Item = &[Part]> {
    value.split(|part| *part == Part::Symbol(','))
}

/// The quoted strings of a value, joined.
pub(crate) fn strings(value: &[Part]) -> String {
    let texts = value.iter().filter_map(|part| match part {
        Part::Text(text) => Some(&**text),
        _ => None,
    });
    texts.collect()
}

/// A family's name, which is one string or several words. Names are compared in lower case.
pub(crate) fn family(item: &[Part]) -> Option<String> {
    let words = item.iter().map(|part| match part {
        Part::Word(word) | Part::Text(word) => Some(&**word),
        _ => None,
    });
    Some(words.collect::<Option<Vec<_>>>()?.join(" ")).filter(|name| !name.is_empty())
}

/// Passes on each word, string and function name of a value, at any depth.
pub(super) fn words(value: &[Part], found: &mut impl FnMut(&str)) {
    for part in value {
        match part {
            Part::Word(word) | Part::Text(word) => found(word),
            Part::Function(name, inner) => {
                found(name);
                words(inner, found);
            }
            _ => {}
        }
    }
}

/// Each value that a custom property has anywhere in a page, the likeliest first.
pub(crate) type Variables<'a> = HashMap<&'a str, Vec<&'a [Part]>>;

/// All that a value may stand for once `var()` is replaced, or nothing if that is too much to list.
pub(crate) fn expand(value: &[Part], variables: &Variables) -> Option<Vec<Value>> {
    expand_within(value, variables, &mut Vec::new(), &mut 0)
}

fn expand_within(
    value: &[Part],
    variables: &Variables,
    open: &mut Vec<String>,
    lookups: &mut usize,
) -> Option<Vec<Value>> {
    let mut all = vec![Vec::new()];
    for part in value {
        let (name, fallback) = match part {
            Part::Function(function, inner) if function == "var" => match &inner[..] {
                [Part::Word(name), rest @ ..] => (name, rest.get(1..)),
                _ => return None,
            },
            _ => {
                all.iter_mut().for_each(|it| it.push(part.clone()));
                continue;
            }
        };
        *lookups += 1;
        if *lookups > MAX_LOOKUPS {
            return None;
        }
        let defined = variables.get(&**name).filter(|_| !open.contains(name));
        let mut choices = Vec::new();
        open.push(name.clone());
        for choice in defined.into_iter().flatten().copied().chain(fallback) {
            choices.extend(expand_within(choice, variables, open, lookups)?);
        }
        open.pop();
        let size = |values: &[Value]| values.iter().map(|it| 1 + it.len()).sum::<usize>();
        if size(&all) * choices.len() + size(&choices) * all.len() > MAX_PARTS {
            return None;
        }
        let joined =
            |start: &Value| Vec::from_iter(choices.iter().map(|end| [&start[..], end].concat()));
        all = all.iter().flat_map(joined).collect();
    }
    Some(all)
}
