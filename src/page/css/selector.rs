//! Selectors, matched against a page whose state is not known.
//!
//! A build cannot tell what is hovered, checked or open. So a selector has three answers: it never
//! matches an element, it may, or it always does.

use std::fmt;

use cssparser::{CowRcStr, ParseError, ToCss};
use html5ever::{Namespace, ns};
use scraper::ElementRef;
use scraper::selector::{CssLocalName, CssString};
use selectors::attr::{AttrSelectorOperation, CaseSensitivity, NamespaceConstraint};
use selectors::bloom::BloomFilter;
use selectors::context::{MatchingForInvalidation, NeedsSelectorFlags, QuirksMode, SelectorCaches};
use selectors::matching::{self, ElementSelectorFlags, MatchingContext, MatchingMode};
use selectors::parser::{self, Component, ParseRelative, SelectorParseErrorKind};
use selectors::{Element, OpaqueElement, SelectorImpl};

use super::value::{self, Part};

pub(crate) type Selector = parser::Selector<Selectors>;
pub(super) type SelectorList = parser::SelectorList<Selectors>;
type Parsed<T> = Result<T, ParseError<SelectorParseErrorKind>>;

/// The part of an element that a rule styles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pseudo {
    Before,
    After,
    Marker,
    FirstLetter,
    /// One such as `::first-line` or `::placeholder`, which may restyle any of the element's text.
    Other,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// `:lang()`, with its languages in lower case.
    Language(Vec<String>),
    /// `:hover`, `:checked` and all the others.
    Unknown,
}

/// What an element must have for a selector to match it, by which rules are looked up.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    /// An id, a class or a tag, in lower case. Telling those apart would save little.
    Name(String),
    Any,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Selectors;

/// Parses a list, with `&` standing for the parent's. Nothing if it has syntax that is not known here.
pub(super) fn parse(text: &str, parent: Option<&SelectorList>) -> Option<SelectorList> {
    // A visitor opens a `<details>` element without any script.
    let text = text.replace("[open]", ":open").replace(":scope", "&");
    let relative = parent.map_or(ParseRelative::No, |_| ParseRelative::ForNesting);
    let list =
        SelectorList::parse(&Selectors, &mut cssparser::Parser::new(&text), relative).ok()?;
    Some(parent.map_or(list.clone(), |it| list.replace_parent_selector(it)))
}

pub(super) fn key(selector: &Selector) -> Key {
    let mut parts = selector.iter();
    if selector.has_pseudo_element() {
        parts.by_ref().for_each(drop);
        parts.next_sequence();
    }
    let names = parts.filter_map(|part| match part {
        Component::ID(name) | Component::Class(name) => Some(name),
        Component::LocalName(name) => Some(&name.lower_name),
        _ => None,
    });
    (names.last()).map_or(Key::Any, |name| Key::Name(name.0.to_lowercase()))
}

/// The keys of the selectors that can match an element.
pub(crate) fn keys(element: ElementRef) -> Vec<Key> {
    let element = element.value();
    let names = element
        .classes()
        .chain(element.id())
        .chain([element.name()]);
    let keys = names.map(|name| Key::Name(name.to_lowercase()));
    keys.chain([Key::Any]).collect()
}

/// Matches selectors against the elements of one page.
pub(crate) struct Matcher {
    quirks: QuirksMode,
    /// For each assumption about the unknown states.
    caches: [SelectorCaches; 2],
}

impl Matcher {
    pub fn new(tree: &scraper::Html) -> Self {
        Self {
            quirks: match tree.quirks_mode {
                html5ever::interface::Quirks => QuirksMode::Quirks,
                _ => QuirksMode::NoQuirks,
            },
            caches: Default::default(),
        }
    }

    /// Nothing if the selector never matches, and else whether it always does.
    pub fn matches(&mut self, selector: &Selector, element: ElementRef) -> Option<bool> {
        let mut assuming = |is_hopeful: bool| {
            let mode = match selector.has_pseudo_element() {
                true => MatchingMode::ForStatelessPseudoElement,
                false => MatchingMode::Normal,
            };
            let mut context = MatchingContext::new(
                mode,
                None,
                &mut self.caches[usize::from(is_hopeful)],
                self.quirks,
                NeedsSelectorFlags::No,
                MatchingForInvalidation::No,
            );
            context.extra_data = is_hopeful;
            matching::matches_selector(selector, 0, None, &Subject(element), &mut context)
        };
        assuming(true).then(|| assuming(false))
    }
}

impl SelectorImpl for Selectors {
    /// Whether unknown states are taken to be in the selector's favour.
    type ExtraMatchingData<'a> = bool;
    type AttrValue = CssString;
    type Identifier = CssLocalName;
    type LocalName = CssLocalName;
    type NamespaceUrl = Namespace;
    type NamespacePrefix = CssLocalName;
    type BorrowedNamespaceUrl = Namespace;
    type BorrowedLocalName = CssLocalName;
    type NonTSPseudoClass = State;
    type PseudoElement = Pseudo;
}

impl<'i> parser::Parser<'i> for Selectors {
    type Impl = Self;
    type Error = SelectorParseErrorKind;

    fn parse_nth_child_of(&self) -> bool {
        true
    }

    fn parse_is_and_where(&self) -> bool {
        true
    }

    fn parse_has(&self) -> bool {
        true
    }

    fn parse_parent_selector(&self) -> bool {
        true
    }

    fn allow_forgiving_selectors(&self) -> bool {
        false
    }

    fn parse_non_ts_pseudo_class(&self, _: CowRcStr<'i>) -> Parsed<State> {
        Ok(State::Unknown)
    }

    fn parse_non_ts_functional_pseudo_class(
        &self,
        name: CowRcStr<'i>,
        input: &mut cssparser::Parser<'i>,
        _after_part: bool,
    ) -> Parsed<State> {
        let arguments = value::parse(input);
        let languages = value::items(&arguments).map(|item| match item {
            [Part::Word(tag) | Part::Text(tag)] if !tag.contains('*') => Some(tag.to_lowercase()),
            _ => None,
        });
        let languages = languages.collect::<Option<_>>();
        let languages = languages.filter(|_| name.eq_ignore_ascii_case("lang"));
        Ok(languages.map_or(State::Unknown, State::Language))
    }

    fn parse_pseudo_element(&self, name: CowRcStr<'i>) -> Parsed<Pseudo> {
        Ok(match &*name.to_lowercase() {
            "before" => Pseudo::Before,
            "after" => Pseudo::After,
            "marker" => Pseudo::Marker,
            "first-letter" => Pseudo::FirstLetter,
            _ => Pseudo::Other,
        })
    }
}

impl parser::PseudoElement for Pseudo {}

impl parser::NonTSPseudoClass for State {
    fn is_active_or_hover(&self) -> bool {
        false
    }

    fn is_user_action_state(&self) -> bool {
        false
    }
}

// Selectors are never written out again.
impl ToCss for Pseudo {
    fn to_css<W: fmt::Write>(&self, out: &mut W) -> fmt::Result {
        write!(out, "::{self:?}")
    }
}

impl ToCss for State {
    fn to_css<W: fmt::Write>(&self, out: &mut W) -> fmt::Result {
        write!(out, ":{self:?}")
    }
}

/// An element for our kind of selector. All but its states are as `scraper` has them.
#[derive(Clone, Debug)]
struct Subject<'a>(ElementRef<'a>);

macro_rules! as_scraper_has_them {
    ($($method:ident($($name:ident: $kind:ty),*) -> $result:ty;)*) => {
        $(fn $method(&self, $($name: $kind),*) -> $result {
            self.0.$method($($name),*)
        })*
    };
}

impl Element for Subject<'_> {
    type Impl = Selectors;

    as_scraper_has_them! {
        opaque() -> OpaqueElement;
        parent_node_is_shadow_root() -> bool;
        is_pseudo_element() -> bool;
        is_html_element_in_html_document() -> bool;
        has_local_name(name: &CssLocalName) -> bool;
        has_namespace(namespace: &Namespace) -> bool;
        attr_matches(
            namespace: &NamespaceConstraint<&Namespace>,
            name: &CssLocalName,
            operation: &AttrSelectorOperation<&CssString>
        ) -> bool;
        apply_selector_flags(flags: ElementSelectorFlags) -> ();
        is_link() -> bool;
        is_html_slot_element() -> bool;
        has_id(id: &CssLocalName, case: CaseSensitivity) -> bool;
        has_class(name: &CssLocalName, case: CaseSensitivity) -> bool;
        has_custom_state(name: &CssLocalName) -> bool;
        imported_part(name: &CssLocalName) -> Option<CssLocalName>;
        is_part(name: &CssLocalName) -> bool;
        is_empty() -> bool;
        is_root() -> bool;
        add_element_unique_hashes(filter: &mut BloomFilter) -> bool;
    }

    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn containing_shadow_host(&self) -> Option<Self> {
        None
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn next_sibling_element(&self) -> Option<Self> {
        self.0.next_sibling_element().map(Self)
    }

    fn first_element_child(&self) -> Option<Self> {
        self.0.first_element_child().map(Self)
    }

    fn is_same_type(&self, other: &Self) -> bool {
        self.0.is_same_type(&other.0)
    }

    fn match_pseudo_element(&self, _: &Pseudo, _: &mut MatchingContext<Selectors>) -> bool {
        false
    }

    fn match_non_ts_pseudo_class(
        &self,
        state: &State,
        context: &mut MatchingContext<Selectors>,
    ) -> bool {
        let lineage = [*self.0].into_iter().chain(self.0.ancestors());
        let attributes = lineage
            .filter_map(|it| it.value().as_element())
            .flat_map(|it| &it.attrs);
        let mut languages = attributes
            .filter(|(name, _)| &*name.local == "lang" && [ns!(), ns!(xml)].contains(&name.ns));
        if let State::Language(wanted) = state
            && let Some((_, language)) = languages.next()
        {
            let language = language.to_lowercase();
            // `de-DE` also matches `de-Latn-DE`.
            return wanted.iter().any(|wanted| {
                let (mut own, mut wanted) = (language.split('-'), wanted.split('-'));
                own.next() == wanted.next() && wanted.all(|tag| own.any(|it| it == tag))
            });
        }
        context.extra_data != context.in_negation()
    }
}
