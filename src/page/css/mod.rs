//! A stylesheet, reduced to its font rules and to the declarations that decide what text is drawn.

pub(super) mod font_rule;
pub(super) mod selector;
pub(super) mod value;

use std::collections::{BTreeSet, HashMap};

use cssparser::{
    AtRuleParser, CowRcStr, DeclarationParser, ParseError, Parser, ParserState,
    QualifiedRuleParser, RuleBodyItemParser, RuleBodyParser, StyleSheetParser,
};

use self::font_rule::FontRule;
use self::selector::{Key, Selector, SelectorList};
use self::value::{Part, Value};
use super::features;

/// Rules that are nested deeper than this are taken to match anything, since each level of `&` can
/// multiply the work of matching.
const MAX_NESTING: usize = 8;
/// How the names begin of the properties that can turn on a feature or set an axis.
const FEATURE_PROPERTIES: [&str; 5] = [
    "font",
    "--",
    "text-combine",
    "text-emphasis",
    "writing-mode",
];
/// The other properties that are kept.
const PROPERTIES: [&str; 11] = [
    "all",
    "content",
    "hyphenate-character",
    "hyphens",
    "line-clamp",
    "list-style",
    "list-style-type",
    "quotes",
    "text-overflow",
    "text-security",
    "text-transform",
];

#[derive(Default)]
pub(super) struct Sheet {
    pub imports: Vec<Import>,
    pub fonts: Vec<FontRule>,
    pub rules: Vec<Rule>,
    /// The selectors by what their element must have, each with the index of its rule.
    pub selectors: HashMap<Key, Vec<(Selector, usize)>>,
    /// The keywords and tags in its declarations that can turn on a feature or set an axis.
    pub words: BTreeSet<String>,
    /// The values of each `@counter-style`, by its name.
    pub counter_styles: Vec<(String, Value)>,
}

pub(super) struct Import {
    pub href: String,
    pub conditions: Vec<String>,
    pub layer: Option<String>,
}

pub(super) struct Rule {
    pub declarations: Vec<Declaration>,
    /// Whether it applies wherever its selector matches, with no condition around it.
    pub is_certain: bool,
    /// Whether it does so on most screens.
    pub is_likely: bool,
    /// Its cascade layer, or an empty string for none.
    pub layer: String,
}

#[derive(Debug)]
pub(super) struct Declaration {
    /// In lower case and without `-webkit-`, unless it is a custom property.
    pub name: String,
    pub value: Value,
    pub is_important: bool,
}

impl Sheet {
    pub fn parse(text: &str) -> Self {
        let mut sheet = Self::default();
        let mut block = Block::top(&mut sheet);
        StyleSheetParser::new(&mut Parser::new(text), &mut block).for_each(drop);
        sheet
    }

    /// A `style` attribute, as a sheet of at most one rule.
    pub fn of_attribute(text: &str) -> Self {
        let mut sheet = Self::default();
        Block::top(&mut sheet).read(&mut Parser::new(text));
        sheet
    }
}

/// Whether a media query or a `@supports` condition can be expected to hold on a screen.
pub(super) fn is_likely(condition: &str) -> bool {
    let has = |word| condition.to_lowercase().contains(word);
    !(has("print") && !has("screen") || has("prefers-") || has("scripting") || has("forced-"))
}

/// What stands around a block of rules or declarations.
#[derive(Clone, Default)]
struct Context {
    /// Without any, the declarations may apply to anything.
    selectors: Option<SelectorList>,
    conditions: Vec<String>,
    is_uncertain: bool,
    is_unlikely: bool,
    layer: String,
    depth: usize,
}

struct Block<'a> {
    sheet: &'a mut Sheet,
    context: Context,
    declarations: Vec<Declaration>,
    /// The rule whose descriptors these are, if they are a font's.
    font: Option<FontRule>,
    /// The name of the `@counter-style` or `@property` whose descriptors these are.
    subject: Option<String>,
}

impl<'a> Block<'a> {
    fn top(sheet: &'a mut Sheet) -> Self {
        Self {
            sheet,
            context: Context::default(),
            declarations: Vec::new(),
            font: None,
            subject: None,
        }
    }

    fn inner(&mut self) -> Block<'_> {
        self.flush();
        let context = self.context.clone();
        Block {
            context,
            ..Block::top(self.sheet)
        }
    }

    fn read(&mut self, input: &mut Parser) {
        RuleBodyParser::new(input, self).for_each(drop);
        self.flush();
    }

    /// Makes a rule of the declarations so far, so that a nested rule comes after them.
    fn flush(&mut self) {
        if self.declarations.is_empty() {
            return;
        }
        let (context, index) = (&self.context, self.sheet.rules.len());
        let is_known = context.selectors.is_some();
        self.sheet.rules.push(Rule {
            declarations: std::mem::take(&mut self.declarations),
            is_certain: is_known && !context.is_uncertain,
            is_likely: is_known && !context.is_unlikely,
            layer: context.layer.clone(),
        });
        let list = (context.selectors.clone()).or_else(|| selector::parse("*", None));
        for selector in list.iter().flat_map(SelectorList::slice) {
            let known = self.sheet.selectors.entry(selector::key(selector));
            known.or_default().push((selector.clone(), index));
        }
    }

    fn import(&mut self, prelude: &str) -> Option<()> {
        let input = &mut Parser::new(prelude);
        let href = input.expect_url_or_string().ok()?.to_string();
        let mut argument = |name| {
            let argument = input.try_parse(|input| {
                input.expect_function_matching(name)?;
                input.parse_nested_block(|it| Ok::<_, ParseError<()>>(rest(it)))
            });
            argument.ok()
        };
        let (named, supports) = (argument("layer"), argument("supports"));
        let unnamed = input.try_parse(|it| it.expect_ident_matching("layer")).ok();
        let media = Some(rest(input)).filter(|media| !media.is_empty());
        let supports = supports.map(|it| format!("@supports ({it})"));
        let media = media.map(|it| format!("@media {it}"));
        self.sheet.imports.push(Import {
            conditions: supports.into_iter().chain(media).collect(),
            layer: named.or(unnamed.map(|()| href.clone())),
            href,
        });
        Some(())
    }
}

/// The text of all that is left of the input.
fn rest(input: &mut Parser) -> String {
    let start = input.position();
    while input.next().is_ok() {}
    input.slice_from(start).trim().to_owned()
}

impl<'i> DeclarationParser<'i> for Block<'_> {
    type Declaration = ();
    type Error = ();

    fn parse_value(
        &mut self,
        name: CowRcStr<'i>,
        input: &mut Parser<'i>,
        _: &ParserState,
    ) -> Result<(), ParseError<()>> {
        let is_custom = name.starts_with("--");
        let mut name = match is_custom {
            true => name.to_string(),
            false => name.to_lowercase().replace("-webkit-", ""),
        };
        let start = input.state();
        let mut value = value::parse(input);
        if !is_custom && value.contains(&Part::Braces) {
            // It is a nested rule such as `a:hover {}`.
            return Err(ParseError::unexpected_token());
        }
        let sets_features = FEATURE_PROPERTIES.iter().any(|it| name.starts_with(it));
        if sets_features {
            value::words(&value, &mut |word| {
                self.sheet.words.extend(features::word(word))
            });
        }
        if let Some(font) = &mut self.font {
            input.reset(&start);
            font.set(name, input);
            return Ok(());
        }
        match &self.subject {
            Some(property) if name == "initial-value" => name = property.clone(),
            Some(style) => self
                .sheet
                .counter_styles
                .push((style.clone(), value.clone())),
            None => {}
        }
        let is_important = matches!(&value[..], [.., Part::Symbol('!'), it] if it.is("important"));
        value.truncate(value.len() - 2 * usize::from(is_important));
        if sets_features || name.starts_with("--") || PROPERTIES.contains(&&*name) {
            self.declarations.push(Declaration {
                name,
                value,
                is_important,
            });
        }
        Ok(())
    }
}

impl<'i> QualifiedRuleParser<'i> for Block<'_> {
    type Prelude = String;
    type QualifiedRule = ();
    type Error = ();

    fn parse_prelude(&mut self, input: &mut Parser<'i>) -> Result<String, ParseError<()>> {
        Ok(rest(input))
    }

    fn parse_block(
        &mut self,
        prelude: String,
        _: &ParserState,
        input: &mut Parser<'i>,
    ) -> Result<(), ParseError<()>> {
        let mut block = self.inner();
        block.context.select(&prelude);
        block.read(input);
        Ok(())
    }
}

impl Context {
    fn select(&mut self, selectors: &str) {
        let is_lost = self.depth > MAX_NESTING || self.depth > 0 && self.selectors.is_none();
        self.selectors = selector::parse(selectors, self.selectors.as_ref()).filter(|_| !is_lost);
        // A browser drops the whole rule if one selector is for another browser.
        self.is_uncertain |= selectors.contains(":-");
        self.depth += 1;
    }
}

impl<'i> AtRuleParser<'i> for Block<'_> {
    type Prelude = (String, String);
    type AtRule = ();
    type Error = ();

    fn parse_prelude(
        &mut self,
        name: CowRcStr<'i>,
        input: &mut Parser<'i>,
    ) -> Result<Self::Prelude, ParseError<()>> {
        Ok((name.to_lowercase(), rest(input)))
    }

    fn rule_without_block(&mut self, rule: Self::Prelude, _: &ParserState) -> Result<(), ()> {
        if rule.0 == "import" {
            self.import(&rule.1);
        }
        Ok(())
    }

    fn parse_block(
        &mut self,
        (name, prelude): Self::Prelude,
        start: &ParserState,
        input: &mut Parser<'i>,
    ) -> Result<(), ParseError<()>> {
        let mut block = self.inner();
        let context = &mut block.context;
        context.is_uncertain |= name != "layer";
        match &*name {
            "layer" if prelude.is_empty() => context.layer += &format!("/{:?}", start.position()),
            "layer" => context.layer += &format!("/{prelude}"),
            "media" | "supports" => {
                context.is_unlikely |= !is_likely(&prelude);
                context.conditions.push(format!("@{name} {prelude}"));
            }
            "container" | "starting-style" => {}
            "scope" => {
                let root = prelude.split(" to ").next().unwrap_or_default();
                context.select(&format!(":where{root}"));
            }
            "counter-style" | "property" => block.subject = Some(prelude),
            "font-face" => {
                block.font = Some(FontRule {
                    conditions: context.conditions.clone(),
                    ..FontRule::default()
                });
            }
            // Keyframes and the margins of printed pages have no selectors of the usual kind.
            _ => (context.selectors, context.depth) = (None, context.depth + 1),
        }
        block.read(input);
        let is_whole = |font: &FontRule| !font.family.is_empty() && !font.sources.is_empty();
        block.sheet.fonts.extend(block.font.take().filter(is_whole));
        Ok(())
    }
}

impl RuleBodyItemParser<'_, (), ()> for Block<'_> {
    fn parse_declarations(&self) -> bool {
        true
    }

    fn parse_qualified(&self) -> bool {
        true
    }
}
