//! The styles that an element may have, as far as they choose a font and add to what it draws.

use std::collections::BTreeSet;

use super::cascade::Candidate;
use super::css::font_rule;
use super::css::value::{self, Part, Value, Variables};
use super::drawn::{self, Counters, Transforms};

/// Stands for a list of families that could not be worked out, which may have any.
pub(super) const ANY_FAMILY: &str = "*";
pub(super) const ALL_WEIGHTS: [u16; 9] = [400, 100, 200, 300, 500, 600, 700, 800, 900];
const SIZE_KEYWORDS: [&str; 4] = ["small", "medium", "large", "larger"];

/// Each list has all the values that the element may have, and the likeliest first.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Style {
    /// Lists of names in lower case.
    pub families: Vec<Vec<String>>,
    pub weights: Vec<u16>,
    pub slants: Vec<bool>,
    /// These two are handed down to all descendants, whatever those set.
    pub transforms: Transforms,
    /// What the browser may draw beside the text, such as hyphens and the numbers of a list.
    pub additions: BTreeSet<char>,
}

/// What is known of the whole page.
pub(super) struct Context<'a> {
    pub variables: Variables<'a>,
    pub counters: Counters<'a>,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            families: vec![Vec::new()],
            weights: vec![400],
            slants: vec![false],
            transforms: Transforms::default(),
            additions: BTreeSet::new(),
        }
    }
}

/// A candidate, with the values that it may stand for, if those can be listed.
type Expanded<'a> = (&'a Candidate<'a>, Option<Vec<Value>>);

impl Style {
    /// The style of a child to which these declarations may apply, strongest first.
    pub fn child(&self, candidates: &[&Candidate], context: &Context) -> Self {
        let expand = |it: &Candidate| value::expand(&it.declaration.value, &context.variables);
        let expanded = Vec::from_iter(candidates.iter().map(|it| (*it, expand(it))));
        let (mut transforms, mut additions) = (self.transforms, self.additions.clone());
        for (candidate, values) in &expanded {
            let name = &candidate.declaration.name;
            for value in values.iter().flatten() {
                transforms.note(name, value);
                additions.extend(drawn::additions(name, value, &context.counters).chars());
            }
        }
        let any_family = [vec![ANY_FAMILY.to_owned()]];
        let family = Property {
            name: "font-family",
            inherited: &self.families,
            initial: Vec::new(),
            all: &any_family,
        };
        let weight = Property {
            name: "font-weight",
            inherited: &self.weights,
            initial: 400,
            all: &ALL_WEIGHTS,
        };
        let slant = Property {
            name: "font-style",
            inherited: &self.slants,
            initial: false,
            all: &[false, true],
        };
        Self {
            families: family.values(&expanded, &|value, is_shorthand| {
                let list = if is_shorthand { split(value)?.1 } else { value };
                let names = value::items(list).map(|it| Some(value::family(it)?.to_lowercase()));
                Some(vec![names.collect::<Option<_>>()?])
            }),
            weights: weight.values(&expanded, &|value, is_shorthand| match is_shorthand {
                true => {
                    let mut parts = split(value)?.0.iter().filter(|it| !it.is("normal"));
                    (parts.find_map(|it| self.weights_of(it))).or(Some(vec![400]))
                }
                false => self.weights_of(value.first()?),
            }),
            slants: slant.values(&expanded, &|value, is_shorthand| {
                let parts = if is_shorthand { split(value)?.0 } else { value };
                let is_slanted = parts.iter().any(|it| it.is("italic") || it.is("oblique"));
                let has_angle = parts.iter().any(is_angle);
                let is_valid = is_slanted || is_shorthand || parts.first()?.is("normal");
                is_valid.then(|| [is_slanted, is_slanted && !has_angle].to_vec())
            }),
            transforms,
            additions,
        }
    }

    fn weights_of(&self, part: &Part) -> Option<Vec<u16>> {
        let relative = |weight: &u16| match (part.is("bolder"), *weight) {
            (true, ..350) => 400,
            (true, 350..550) => 700,
            (true, weight) => weight.max(900),
            (false, weight @ ..550) => weight.min(100),
            (false, 550..750) => 400,
            (false, _) => 700,
        };
        match part {
            _ if part.is("bolder") || part.is("lighter") => {
                Some(self.weights.iter().map(relative).collect())
            }
            Part::Function(..) => Some(ALL_WEIGHTS.to_vec()),
            _ => Some(vec![font_rule::weight(part)?]),
        }
    }
}

fn is_angle(part: &Part) -> bool {
    matches!(part, Part::Quantity(_, unit) if ["deg", "grad", "rad", "turn"].contains(&&**unit))
}

/// The parts of a `font` shorthand before its size, and its families.
fn split(value: &[Part]) -> Option<(&[Part], &[Part])> {
    let is_size = |part: &Part| match part {
        Part::Word(word) => {
            let word = word.to_lowercase();
            word == "smaller" || SIZE_KEYWORDS.iter().any(|it| word.ends_with(it))
        }
        Part::Quantity(..) => !is_angle(part),
        _ => matches!(part, Part::Function(..) | Part::Number(0.0)),
    };
    let size = value.iter().position(is_size)?;
    let families = match &value[size + 1..] {
        [Part::Symbol('/'), _line_height, rest @ ..] => rest,
        rest => rest,
    };
    Some((&value[..size], families))
}

/// One of the properties that the `font` shorthand sets.
struct Property<'a, T> {
    name: &'a str,
    inherited: &'a [T],
    initial: T,
    all: &'a [T],
}

/// Gives what a value stands for, or nothing if it is not valid. It is told of a shorthand.
type Read<'a, T> = &'a dyn Fn(&[Part], bool) -> Option<Vec<T>>;

impl<T: Clone + PartialEq> Property<'_, T> {
    fn values(&self, candidates: &[Expanded], read: Read<T>) -> Vec<T> {
        let (mut likely, mut possible) = (None, Vec::new());
        let mut certain: Vec<&Candidate> = Vec::new();
        for (candidate, values) in candidates {
            let name = &*candidate.declaration.name;
            if ![self.name, "font", "all"].contains(&name)
                || certain.iter().any(|it| it.hides(candidate))
            {
                continue;
            }
            let read = |value: &Value| match &value[..] {
                [word] if word.is("inherit") || word.is("unset") => Some(self.inherited.to_vec()),
                [word] if word.is("initial") => Some(vec![self.initial.clone()]),
                // What is left of `revert` is whatever the weaker declarations say.
                [word] if word.is("revert") || word.is("revert-layer") => None,
                _ => read(value, name == "font").filter(|_| name != "all"),
            };
            let mut own = match values {
                Some(values) => values.iter().filter_map(read).flatten().collect(),
                None => self.all.to_vec(),
            };
            let is_literal =
                matches!(values.as_deref(), Some([it]) if *it == candidate.declaration.value);
            // A custom property may have no value at this element, which then inherits.
            if !is_literal {
                own.extend_from_slice(self.inherited);
            }
            if candidate.is_likely {
                likely = likely.or(own.first().cloned());
            }
            if candidate.is_certain && !own.is_empty() {
                certain.push(candidate);
            }
            possible.extend(own);
        }
        let inherited = if certain.is_empty() {
            self.inherited
        } else {
            &[]
        };
        let first = likely.or(inherited.first().cloned());
        let mut values = Vec::new();
        for value in first
            .into_iter()
            .chain(possible)
            .chain(inherited.iter().cloned())
        {
            if !values.contains(&value) {
                values.push(value);
            }
        }
        values
    }
}
