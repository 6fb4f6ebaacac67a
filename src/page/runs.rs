//! Walks a page, and sorts its text by the font rules that a browser may try for it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use scraper::ElementRef;

use super::Font;
use super::cascade::{self, Applied, Candidate, Cascade};
use super::css::font_rule::Traits;
use super::css::selector::Pseudo;
use super::css::value;
use super::document::{self, Document};
use super::drawn;
use super::style::{ALL_WEIGHTS, ANY_FAMILY, Context, Style};

/// A first letter has its marks, and the punctuation around it.
const FIRST_LETTER_LENGTH: usize = 8;

/// Text that may be drawn with some font rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    /// Indexes of the page's fonts, in the order that a browser tries them.
    pub fonts: Vec<usize>,
    /// How many of those are tried as the page first shows. None are where the style is only a
    /// possible one, and those after an installed font may never be.
    pub likely: usize,
    /// A line break parts pieces that do not touch.
    pub text: String,
}

/// The fonts of a run, and how many are likely.
type Choice = (Vec<usize>, usize);

/// What to assume of stylesheets that could not be read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unseen {
    Nothing,
    AnyFace,
    AnyFamily,
}

struct Walk<'a> {
    fonts: &'a [Font],
    traits: Vec<Traits>,
    unseen: Unseen,
    context: Context<'a>,
    choices: HashMap<(Vec<String>, u16, bool), Choice>,
    texts: BTreeMap<Choice, String>,
}

/// A style, and the fonts that it may choose.
struct Styled {
    style: Style,
    choices: BTreeSet<Choice>,
}

/// The page's text by font, and the words of its `style` attributes that may turn on features.
pub(super) fn find(
    document: &Document,
    sheets: &[Applied],
    fonts: &[Font],
    unseen: Unseen,
) -> (Vec<Run>, BTreeSet<String>) {
    let elements = Vec::from_iter(document.elements());
    let own = Vec::from_iter(elements.iter().map(|it| cascade::own_styles(*it)));
    let mut cascade = Cascade::new(sheets, &document.tree);
    let mut templated = BTreeSet::new();
    let candidates = Vec::from_iter(elements.iter().zip(&own).map(|(element, own)| {
        let is_in_template = element
            .parent()
            .is_some_and(|parent| parent.value().is_fragment() || templated.contains(&parent.id()));
        templated.extend(is_in_template.then_some(element.id()));
        cascade.candidates(*element, own, is_in_template)
    }));
    let counters = sheets.iter().flat_map(|it| &it.sheet.counter_styles);
    let mut walk = Walk {
        fonts,
        traits: fonts.iter().map(|font| font.rule.traits()).collect(),
        unseen,
        context: Context {
            variables: cascade.variables(),
            counters: counters.collect(),
        },
        choices: HashMap::new(),
        texts: BTreeMap::new(),
    };

    let root = walk.styled(Style::default());
    let mut styles: HashMap<_, Rc<Styled>> = HashMap::new();
    for (element, candidates) in elements.iter().zip(&candidates) {
        let parent = element.ancestors().find_map(|it| styles.get(&it.id()));
        let styled = walk.visit(*element, parent.unwrap_or(&root), candidates);
        // The host's children may show in any slot of its shadow tree, and then inherit from that.
        if element.value().name() == "slot"
            && let Some(template) = element.ancestors().find(|it| it.value().is_fragment())
        {
            let host = template.ancestors().nth(1);
            let children = host.iter().flat_map(|it| it.descendants());
            for child in children.filter_map(ElementRef::wrap) {
                walk.add(&styled, &document::own_text(child), false);
            }
        }
        styles.insert(element.id(), styled);
    }
    let run = |((fonts, likely), text)| Run {
        fonts,
        likely,
        text,
    };
    let words = own.iter().flatten().flatten().flat_map(|it| &it.words);
    (
        walk.texts.into_iter().map(run).collect(),
        words.cloned().collect(),
    )
}

impl Walk<'_> {
    /// Adds all that an element and its pseudo-elements draw, and gives its style.
    fn visit(&mut self, element: ElementRef, parent: &Rc<Styled>, all: &[Candidate]) -> Rc<Styled> {
        let mut own = parent.clone();
        let pseudos = BTreeSet::from_iter(all.iter().map(|it| it.pseudo));
        // The element itself comes first, and the others inherit from it.
        for pseudo in pseudos {
            let candidates = Vec::from_iter(all.iter().filter(|it| it.pseudo == pseudo));
            let styled = match own.style.child(&candidates, &self.context) {
                style if style == own.style => own.clone(),
                style => self.styled(style),
            };
            for candidate in candidates
                .iter()
                .filter(|it| it.declaration.name == "content")
            {
                let values = value::expand(&candidate.declaration.value, &self.context.variables);
                for value in values.iter().flatten() {
                    let text = drawn::content(value, element, &self.context.counters);
                    self.add(&styled, &text, candidate.is_likely);
                }
            }
            match pseudo {
                None => own = styled,
                Some(Pseudo::FirstLetter) => {
                    let letters = element.text().flat_map(str::chars);
                    let letters = letters.filter(|it| !it.is_whitespace());
                    self.add(
                        &styled,
                        &String::from_iter(letters.take(FIRST_LETTER_LENGTH)),
                        true,
                    );
                }
                Some(_) => {}
            }
        }
        if !own.choices.is_empty() {
            let text = document::own_text(element);
            self.add(&own, &text, true);
            self.add(&own, &drawn::built_in(element), false);
            if text.contains('\u{AD}') {
                self.add(&own, drawn::HYPHENS, false);
            }
        }
        own
    }

    fn add(&mut self, styled: &Styled, text: &str, is_likely: bool) {
        if text.is_empty() {
            return;
        }
        let is_likely = is_likely && !text.trim().is_empty();
        let transformed = styled.style.transforms.apply(text);
        for (fonts, likely) in &styled.choices {
            let choice = (fonts.clone(), likely * usize::from(is_likely));
            let all = self.texts.entry(choice).or_default();
            all.extend([text, "\n", &transformed, "\n"]);
        }
    }

    /// Finds the fonts of a style, and gives them what the browser adds to its text.
    fn styled(&mut self, style: Style) -> Rc<Styled> {
        let (mut families, mut weights) = (style.families.clone(), style.weights.clone());
        let mut slants = style.slants.clone();
        if self.unseen >= Unseen::AnyFace {
            weights.extend(ALL_WEIGHTS);
            slants.extend([false, true]);
        }
        if self.unseen == Unseen::AnyFamily {
            families.push(vec![ANY_FAMILY.to_owned()]);
        }
        let mut choices = BTreeSet::new();
        let mut is_first = true;
        for families in &families {
            for (weight, is_slanted) in weights
                .iter()
                .flat_map(|w| slants.iter().map(move |s| (*w, *s)))
            {
                let key = (families.clone(), weight, is_slanted);
                if !self.choices.contains_key(&key) {
                    let choice = self.choose(families, weight, is_slanted);
                    self.choices.insert(key.clone(), choice);
                }
                let (fonts, likely) = self.choices[&key].clone();
                if !fonts.is_empty() && !choices.iter().any(|it: &Choice| it.0 == fonts) {
                    choices.insert((fonts, likely * usize::from(is_first)));
                }
                is_first = false;
            }
        }
        let styled = Styled { style, choices };
        // Even with no text, an element takes its line height from the font that has the space.
        let additions = styled.style.additions.iter().chain(&[' ']);
        self.add(&styled, &String::from_iter(additions), false);
        Rc::new(styled)
    }

    fn choose(&self, families: &[String], weight: u16, is_slanted: bool) -> Choice {
        let (mut chosen, mut likely) = (Vec::new(), None);
        let name = |index: usize| self.fonts[index].rule.family.to_lowercase();
        for family in families {
            let all = (0..self.fonts.len()).rev();
            let own = Vec::from_iter(all.filter(|it| family == ANY_FAMILY || name(*it) == *family));
            if own.is_empty() || family == ANY_FAMILY {
                likely = likely.or(Some(chosen.len()));
            }
            // A rule under a condition may not be there, so it rules out no other.
            let is_beaten = |index: usize| {
                own.iter().any(|&other| {
                    self.traits[other].beats(&self.traits[index], weight, is_slanted)
                        && self.fonts[other].is_unconditional()
                        && name(other) == name(index)
                })
            };
            let mut best = Vec::from_iter(own.iter().copied().filter(|it| !is_beaten(*it)));
            best.sort_by_key(|it| !self.traits[*it].has_normal_width());
            chosen.extend(best);
        }
        let likely = likely.unwrap_or(chosen.len());
        (chosen, likely)
    }
}
