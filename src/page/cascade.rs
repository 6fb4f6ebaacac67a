//! Which declarations may apply to each element of a page, and in what order.

use std::collections::HashSet;
use std::sync::{Arc, LazyLock};

use scraper::ElementRef;

use super::css::selector::{self, Matcher, Pseudo};
use super::css::value::Variables;
use super::css::{Declaration, Sheet};

/// What browsers do with no stylesheet, as far as it decides which text is in which font.
const BROWSER_STYLES: &str = r#"
    b, strong { font-weight: bolder }
    h1, h2, h3, h4, h5, h6, th, optgroup { font-weight: bold }
    i, em, cite, var, dfn, address { font-style: italic }
    code, kbd, samp, pre, tt { font-family: monospace }
    input, button, select, textarea { font: 1em system-ui }
    q::before { content: open-quote }
    ol, ol[type] { list-style-type: decimal }
    ol[type=a], li[type=a] { list-style-type: lower-alpha upper-alpha }
    ol[type=i], li[type=i] { list-style-type: lower-roman upper-roman }
    ul, menu { list-style-type: disc circle square }
    summary { list-style-type: disclosure-open }
    input[type=password] { text-security: disc }
    mi { text-transform: math-auto }
"#;
const BROWSER_LAYER: &str = "the browser's";
/// Attributes that style text: SVG's, and that of `<font>`.
const STYLE_ATTRIBUTES: [(&str, &str); 6] = [
    ("font-family", "font-family"),
    ("font-weight", "font-weight"),
    ("font-style", "font-style"),
    ("font-variant", "font-variant"),
    ("writing-mode", "writing-mode"),
    ("face", "font-family"),
];

/// A stylesheet as one page uses it.
#[derive(Clone)]
pub(super) struct Applied {
    pub sheet: Arc<Sheet>,
    pub is_certain: bool,
    pub is_likely: bool,
    pub layer: String,
    /// Whether it is in a `<template>`, which may be a shadow tree.
    pub is_in_template: bool,
}

/// A declaration that may apply to an element.
pub(super) struct Candidate<'a> {
    pub declaration: &'a Declaration,
    pub pseudo: Option<Pseudo>,
    pub is_certain: bool,
    /// Whether it applies as the page first shows, on most screens.
    pub is_likely: bool,
    /// The layer of its sheet, and its own within that.
    layer: (&'a str, &'a str),
    /// Orders the candidates, but for the order of layers.
    rank: (bool, u8, u32, usize, usize),
}

impl Candidate<'_> {
    /// Whether a candidate of a lower rank has no chance beside this one.
    pub fn hides(&self, other: &Self) -> bool {
        let is_important = |it: &Self| it.declaration.is_important;
        self.is_certain
            && (self.layer == other.layer
                || other.layer.0 == BROWSER_LAYER
                || !is_important(other) && (is_important(self) || self.layer == ("", "")))
    }
}

/// The styles in an element's attributes: those that stand in for the browser's, and its `style`.
pub(super) fn own_styles(element: ElementRef) -> [Option<Sheet>; 2] {
    let hints = STYLE_ATTRIBUTES.iter().filter_map(|(attribute, property)| {
        Some(format!("{property}:{};", element.attr(attribute)?))
    });
    let hints = Some(String::from_iter(hints)).filter(|it| !it.is_empty());
    [hints.as_deref(), element.attr("style")].map(|text| text.map(Sheet::of_attribute))
}

pub(super) struct Cascade<'a> {
    sheets: &'a [Applied],
    matcher: Matcher,
    /// The custom properties that have been met, each once.
    custom: Vec<Candidate<'a>>,
    seen: HashSet<*const Declaration>,
}

impl<'a> Cascade<'a> {
    pub fn browser_sheet() -> Applied {
        static SHEET: LazyLock<Arc<Sheet>> = LazyLock::new(|| Sheet::parse(BROWSER_STYLES).into());
        Applied {
            sheet: SHEET.clone(),
            is_certain: true,
            is_likely: true,
            layer: BROWSER_LAYER.to_owned(),
            is_in_template: false,
        }
    }

    pub fn new(sheets: &'a [Applied], tree: &scraper::Html) -> Self {
        Self {
            sheets,
            matcher: Matcher::new(tree),
            custom: Vec::new(),
            seen: HashSet::new(),
        }
    }

    /// What may apply to an element and its pseudo-elements, strongest first. Selectors do not reach
    /// into a shadow tree, so in a template nothing is certain.
    pub fn candidates(
        &mut self,
        element: ElementRef,
        own: &'a [Option<Sheet>; 2],
        is_in_template: bool,
    ) -> Vec<Candidate<'a>> {
        let mut found = Vec::new();
        let keys = selector::keys(element);
        for (position, applied) in self.sheets.iter().enumerate() {
            let selectors = keys.iter().filter_map(|it| applied.sheet.selectors.get(it));
            for (selector, index) in selectors.flatten() {
                let Some(always) = self.matcher.matches(selector, element) else {
                    continue;
                };
                let rule = &applied.sheet.rules[*index];
                let pseudo = selector.pseudo_element().copied();
                let always = always && pseudo != Some(Pseudo::Other);
                let is_plain = !is_in_template && !applied.is_in_template;
                let layer = (&*applied.layer, &*rule.layer);
                let origin = u8::from(layer.0 != BROWSER_LAYER) + u8::from(layer == ("", ""));
                let specificity = selector.specificity();
                found.extend(rule.declarations.iter().map(|declaration| Candidate {
                    declaration,
                    pseudo: pseudo.filter(|it| *it != Pseudo::Other),
                    is_certain: always && is_plain && applied.is_certain && rule.is_certain,
                    is_likely: always && applied.is_likely && rule.is_likely,
                    layer,
                    rank: (
                        declaration.is_important,
                        origin,
                        specificity,
                        position,
                        *index,
                    ),
                }));
            }
        }
        for (sheet, origin, layer) in [(&own[0], 0, BROWSER_LAYER), (&own[1], 3, "")] {
            let rules = sheet.iter().flat_map(|sheet| &sheet.rules);
            let declarations = rules.flat_map(|rule| &rule.declarations);
            found.extend(declarations.map(|declaration| Candidate {
                declaration,
                pseudo: None,
                is_certain: origin > 0,
                is_likely: true,
                layer: (layer, ""),
                rank: (declaration.is_important, origin, u32::MAX, 0, 0),
            }));
        }
        for it in found.extract_if(.., |it| it.declaration.name.starts_with("--")) {
            if self.seen.insert(it.declaration) {
                self.custom.push(it);
            }
        }
        found.sort_by_key(|it| it.rank);
        found.reverse();
        found
    }

    /// The custom properties of all elements so far. Which element has which value is not followed.
    pub fn variables(mut self) -> Variables<'a> {
        self.custom.sort_by_key(|it| (it.is_likely, it.rank));
        let mut variables = Variables::new();
        for Candidate { declaration, .. } in self.custom.into_iter().rev() {
            let values = variables.entry(&declaration.name).or_default();
            if !values.contains(&&declaration.value[..]) {
                values.push(&declaration.value);
            }
        }
        variables
    }
}
