//! The statements of a rule file: classes, lookups, chains and features.

use std::collections::{BTreeMap, BTreeSet};

use harfrust::Font;
use read_fonts::TableProvider;
use read_fonts::tables::layout::LookupFlag;
use read_fonts::types::Tag;

use super::glyphs::MAX_GLYPHS;
use super::glyphs::Set;
use super::pattern::{Pattern, Rule};
use super::substitution::Substitution;
use super::tokens::{Place, Token, Tokens};
use crate::shape::Error;
use crate::shape::trace::MAX_CONTEXT_LENGTH;
use crate::work::WorkCounter;

/// Lookups in the font and the file together. Many more would not fit 16-bit offsets.
const MAX_LOOKUPS: usize = 3000;
const DEFAULT_MAX_LOOP: u8 = 32;
/// Where lookups go in a file with no feature block. It is on in every script and direction.
const DEFAULT_FEATURE: Tag = Tag::new(b"ccmp");

/// A parsed file. Its lookups take the indices after the font's own.
pub(super) struct Rules {
    pub lookups: Vec<Lookup>,
    pub features: BTreeMap<Tag, BTreeSet<u16>>,
}

pub(super) struct Lookup {
    pub name: String,
    pub place: Place,
    pub flag: LookupFlag,
    pub mark_filtering_set: Option<u16>,
    pub body: Body,
}

pub(super) enum Body {
    /// Subtables of a single, multiple, alternate or ligature lookup.
    Substitutions(Vec<Vec<Substitution>>),
    /// The rules of an ordinary chained context lookup. Their patterns are all plain glyph lists.
    Context(Vec<Rule>),
    /// Subtables of a complex chain, and its `maxLoop`.
    Chain(Vec<Vec<Rule>>, u8),
}

pub(super) struct Parser<'a> {
    pub font: &'a Font,
    pub tokens: Tokens,
    pub classes: BTreeMap<String, Set>,
    pub glyphs_written: WorkCounter,
    /// The lookups that some rule calls.
    pub called: BTreeSet<u16>,
    first_index: u16,
    indices: BTreeMap<String, u16>,
    named: Vec<Lookup>,
    /// The lookups that contextual rules make for their `by`. They come after the named ones.
    unnamed: Vec<Lookup>,
    features: BTreeMap<Tag, BTreeSet<u16>>,
}

impl<'a> Parser<'a> {
    /// Numbers the blocks first, so that a rule can call its own lookup or a later one.
    pub fn new(font: &'a Font, tokens: Tokens, first_index: u16) -> Result<Self, Error> {
        let mut indices = BTreeMap::new();
        for window in tokens.all.windows(3) {
            if let [
                (Token::Word(keyword), _),
                (Token::Word(name), place),
                (Token::Symbol('{'), _),
            ] = window
                && matches!(keyword.as_str(), "lookup" | "chain")
            {
                if name.parse::<u16>().is_ok() {
                    return Err(place.error("a number refers to a lookup of the font: use a name"));
                }
                let index = next_index(first_index, indices.len(), *place)?;
                if indices.insert(name.clone(), index).is_some() {
                    return Err(place.error(format!("the lookup {name} is already defined")));
                }
            }
        }
        Ok(Self {
            font,
            tokens,
            classes: BTreeMap::new(),
            glyphs_written: WorkCounter::new(MAX_GLYPHS),
            called: BTreeSet::new(),
            first_index,
            indices,
            named: Vec::new(),
            unnamed: Vec::new(),
            features: BTreeMap::new(),
        })
    }

    pub fn parse(mut self) -> Result<Rules, Error> {
        while *self.tokens.peek() != Token::End {
            if self.tokens.keyword("feature") {
                self.feature()?;
            } else if self.tokens.is_at("lookup") || self.tokens.is_at("chain") {
                self.block()?;
            } else if !self.class_definition()? {
                return Err(self
                    .tokens
                    .expected("`chain`, `lookup`, `feature` or a class definition"));
            }
        }
        if self.features.is_empty() {
            let uncalled = self.indices.values().filter(|it| !self.called.contains(it));
            self.features
                .insert(DEFAULT_FEATURE, uncalled.copied().collect());
        }
        if self.features.values().all(BTreeSet::is_empty) {
            return Err(self.tokens.expected("a lookup for a feature to run"));
        }
        self.named.append(&mut self.unnamed);
        Ok(Rules {
            lookups: self.named,
            features: self.features,
        })
    }

    /// Reads `@name = [...];` if that is next.
    fn class_definition(&mut self) -> Result<bool, Error> {
        let Token::Class(name) = self.tokens.peek().clone() else {
            return Ok(false);
        };
        self.tokens.advance();
        self.tokens.expect('=')?;
        let set = self.set()?;
        self.classes.insert(name, set);
        self.tokens.expect(';').map(|()| true)
    }

    fn feature(&mut self) -> Result<(), Error> {
        let place = self.tokens.place();
        let name = self.tokens.word("a feature tag")?;
        let tag = (name.parse::<Tag>())
            .map_err(|_| place.error("a feature tag has at most four ASCII characters"))?;
        self.tokens.expect('{')?;
        while !self.tokens.symbol('}') {
            let is_block = *self.tokens.peek_at(2) == Token::Symbol('{');
            let index = if self.tokens.is_at("chain") || (is_block && self.tokens.is_at("lookup")) {
                self.block()?
            } else if self.tokens.keyword("lookup") {
                let index = self.lookup_reference()?;
                self.tokens.expect(';')?;
                index
            } else {
                return Err(self.tokens.expected("`lookup`, `chain` or `}`"));
            };
            self.features.entry(tag).or_default().insert(index);
        }
        self.end_of_block(&name)
    }

    /// The name of a lookup in the file, or the index of one in the font.
    pub fn lookup_reference(&mut self) -> Result<u16, Error> {
        let place = self.tokens.place();
        let name = self.tokens.word("the name of a lookup")?;
        match name.parse::<u16>() {
            Ok(index) if index < self.first_index => Ok(index),
            Ok(_) => Err(place.error(format!(
                "the font has no lookup {name}: it has {}",
                self.first_index
            ))),
            Err(_) => (self.indices.get(&name).copied())
                .ok_or_else(|| place.error(format!("the lookup {name} is not defined"))),
        }
    }

    fn end_of_block(&mut self, name: &str) -> Result<(), Error> {
        if !self.tokens.keyword(name) {
            return Err(self.tokens.expected(&format!("`{name}` to end the block")));
        }
        self.tokens.expect(';')
    }

    /// Reads a `lookup` or `chain` block, and returns its index.
    fn block(&mut self) -> Result<u16, Error> {
        let body = match self.tokens.is_at("chain") {
            true => Body::Chain(vec![Vec::new()], DEFAULT_MAX_LOOP),
            false => Body::Substitutions(vec![Vec::new()]),
        };
        self.tokens.advance();
        let mut lookup = Lookup {
            place: self.tokens.place(),
            name: self.tokens.word("a name for the lookup")?,
            flag: LookupFlag::empty(),
            mark_filtering_set: None,
            body,
        };
        let index = next_index(self.first_index, self.named.len(), lookup.place)?;
        if self.indices.get(&lookup.name) != Some(&index) {
            return Err(self.tokens.expected("`{`"));
        }
        self.tokens.expect('{')?;
        let mut has_rules = false;
        while !self.tokens.symbol('}') {
            if !self.class_definition()? {
                has_rules |= self.statement(&mut lookup, has_rules)?;
                self.tokens.expect(';')?;
            }
        }
        if !has_rules {
            return Err(lookup.place.error("the lookup has no rules"));
        }
        match &mut lookup.body {
            Body::Substitutions(subtables) => subtables.retain(|it| !it.is_empty()),
            Body::Chain(subtables, _) => subtables.retain(|it| !it.is_empty()),
            Body::Context(_) => {}
        }
        self.end_of_block(&lookup.name)?;
        self.named.push(lookup);
        Ok(index)
    }

    /// Reads a statement up to its semicolon, and returns whether it was a rule.
    fn statement(&mut self, lookup: &mut Lookup, has_rules: bool) -> Result<bool, Error> {
        let place = self.tokens.place();
        if self.tokens.keyword("lookupflag") {
            if has_rules {
                return Err(place.error("lookupflag must come before the lookup's rules"));
            }
            self.flags(lookup)?;
        } else if self.tokens.keyword("subtable") {
            match &mut lookup.body {
                Body::Substitutions(subtables) => subtables.push(Vec::new()),
                Body::Chain(subtables, _) => subtables.push(Vec::new()),
                Body::Context(_) => {}
            }
        } else if self.tokens.keyword("maxloop") {
            let Body::Chain(_, max_loop) = &mut lookup.body else {
                return Err(place.error("only a `chain` block has a maxloop"));
            };
            *max_loop = self.tokens.byte()?;
        } else {
            let is_exception = self.tokens.keyword("ignore");
            if !self.tokens.keyword("sub") && !self.tokens.keyword("substitute") {
                return Err(self
                    .tokens
                    .expected("`sub`, `ignore sub`, `lookupflag`, `subtable` or `}`"));
            }
            self.rule(lookup, is_exception)?;
            while is_exception && self.tokens.symbol(',') {
                self.rule(lookup, is_exception)?;
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn flags(&mut self, lookup: &mut Lookup) -> Result<(), Error> {
        (lookup.flag, lookup.mark_filtering_set) = (LookupFlag::empty(), None);
        while *self.tokens.peek() != Token::Symbol(';') {
            let unknown = self.tokens.expected("a flag such as IgnoreMarks");
            match self.tokens.word("a flag or `;`")?.as_str() {
                "0" => {}
                "RightToLeft" => lookup.flag |= LookupFlag::RIGHT_TO_LEFT,
                "IgnoreBaseGlyphs" => lookup.flag |= LookupFlag::IGNORE_BASE_GLYPHS,
                "IgnoreLigatures" => lookup.flag |= LookupFlag::IGNORE_LIGATURES,
                "IgnoreMarks" => lookup.flag |= LookupFlag::IGNORE_MARKS,
                "MarkAttachmentType" => lookup
                    .flag
                    .set_mark_attachment_class(self.tokens.byte()?.into()),
                "UseMarkFilteringSet" => {
                    let (place, set) = (self.tokens.place(), self.tokens.byte()?.into());
                    let gdef = self.font.tables().gdef().ok();
                    let sets = gdef.and_then(|gdef| gdef.mark_glyph_sets_def()?.ok());
                    if sets.is_none_or(|sets| set >= sets.mark_glyph_set_count()) {
                        return Err(place.error(format!("the font's GDEF has no mark set {set}")));
                    }
                    lookup.flag |= LookupFlag::USE_MARK_FILTERING_SET;
                    lookup.mark_filtering_set = Some(set);
                }
                _ => return Err(unknown),
            }
        }
        Ok(())
    }

    /// Reads what follows `sub`.
    fn rule(&mut self, lookup: &mut Lookup, is_exception: bool) -> Result<(), Error> {
        const MIXED: &str = "a lookup has either plain or contextual rules: mark the input with ', \
            or start another lookup";
        let place = self.tokens.place();
        let terms = self.terms(0)?;
        let has_actions = terms.iter().any(|term| term.pattern.has_action(|_| true));
        let is_contextual = is_exception || has_actions || terms.iter().any(|term| term.marked);
        let mut rule = Rule::new(terms, place)?;
        if !matches!(lookup.body, Body::Chain(..)) {
            self.make_ordinary(&mut rule)?;
        }
        let substitutions = if is_exception {
            None
        } else {
            self.replacement(&rule.input)?
        };
        if is_exception && has_actions {
            return Err(place.error("an `ignore` rule has no actions"));
        } else if !is_contextual && substitutions.is_none() {
            return Err(self.tokens.expected("`by`, `from`, or a lookup to apply"));
        }

        if let Body::Substitutions(subtables) = &mut lookup.body {
            if !is_contextual {
                let last = subtables.len() - 1;
                subtables[last].extend(substitutions.into_iter().flatten());
                return Ok(());
            } else if subtables.iter().any(|it| !it.is_empty()) {
                return Err(place.error(MIXED));
            }
            lookup.body = Body::Context(Vec::new());
        }
        if let Some(substitutions) = substitutions {
            let count = self.indices.len() + self.unnamed.len();
            rule.input[0].add_action(next_index(self.first_index, count, place)?);
            self.unnamed.push(Lookup {
                name: format!("line {}", place.line),
                place,
                body: Body::Substitutions(vec![substitutions]),
                ..*lookup
            });
        }
        match &mut lookup.body {
            Body::Chain(subtables, _) => {
                let last = subtables.len() - 1;
                subtables[last].push(rule);
            }
            Body::Context(rules) if is_contextual => rules.push(rule),
            _ => return Err(place.error(MIXED)),
        }
        Ok(())
    }

    /// Checks that a rule needs no complex chain, and writes out its negated classes.
    fn make_ordinary(&mut self, rule: &mut Rule) -> Result<(), Error> {
        let parts = [&mut rule.backtrack, &mut rule.input, &mut rule.lookahead];
        if parts.iter().any(|part| part.len() > MAX_CONTEXT_LENGTH) {
            return Err(rule.place.error(format!("the rule passes the limit of {MAX_CONTEXT_LENGTH} glyphs in a row: use a `chain` block")));
        }
        for pattern in parts.into_iter().flatten() {
            let has_restart = pattern.restarts();
            match pattern {
                Pattern::Glyph(set, _) if !has_restart => {
                    let glyphs = self.list(set, rule.place)?.into();
                    *set = Set {
                        glyphs,
                        negated: false,
                    };
                }
                _ => {
                    return Err(rule.place.error(
                        "repetition, groups and restart need a `chain` block, not a `lookup`",
                    ));
                }
            }
        }
        Ok(())
    }
}

/// The index of the lookup that comes after `count` others of the file.
fn next_index(first_index: u16, count: usize, place: Place) -> Result<u16, Error> {
    let index = usize::from(first_index) + count;
    (u16::try_from(index).ok().filter(|_| index < MAX_LOOKUPS)).ok_or_else(|| {
        place.error(format!(
            "the font would pass the limit of {MAX_LOOKUPS} lookups"
        ))
    })
}
