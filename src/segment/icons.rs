//! Icon fonts: how to know one, what its pages use, and plans that let a client load by name.
//!
//! Such a plan is made as if pages wrote each icon as its key, a code point. Then every segment
//! that has a key gains a letter of each of that icon's names, which is what a client that knows
//! nothing of names asks for.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use read_fonts::FontRef;
use read_fonts::types::GlyphId;

use crate::depend::Graph;
use crate::font::Sfnt;
use crate::font::icon_names::{ICON_NAMES, Letters, Name, Names};
use crate::plan::Plan;

/// A font has at least this many icons to count as an icon font. This and the next two limits are
/// our choices, made so that no text font passes them all.
const MIN_ICONS: usize = 16;
/// Half of an icon font's names are at least this long. A text font's ligatures are shorter.
const MIN_MEDIAN_NAME_LENGTH: usize = 4;
/// The share of private-use characters that makes an icon font of one with no names or letters.
const MIN_PRIVATE_SHARE: f32 = 0.9;
const PRIVATE_USE_AREA: RangeInclusive<u32> = 0xE000..=0xF8FF;
const FIRST_PRIVATE_PLANE: u32 = 0xF_0000;
/// Icons that were withdrawn leave gaps in the numbering. Tabler's widest is about half of this.
const MAX_OVERFLOW_GAP: u32 = 512;
/// The icons on a typical page, and the most that this may be of the font's. No package says
/// which icons are the popular ones, so all are equally likely.
const ICONS_ON_A_PAGE: f32 = 15.0;
const MAX_SHARE_ON_A_PAGE: f32 = 0.1;

/// The icons of an icon font.
pub(crate) struct Icons {
    /// The glyph of each icon, by its key.
    keys: BTreeMap<u32, u32>,
    /// Their names, if a client can work out which a text forms.
    names: Option<Names>,
}

impl Icons {
    /// Gives `None` for a font that is not mainly icons.
    pub(super) fn find(font: &FontRef, graph: &Graph) -> Option<Self> {
        let mapped = graph.nominal_glyphs();
        if let Some(names) = names(font, graph) {
            let mut keys = BTreeMap::from_iter(names.iter().map(|name| (name.key, name.icon)));
            keys.retain(|key, _| !names.glyphs.contains_key(key));
            let names = Some(names);
            return Some(Self { keys, names });
        }
        let mut keys = mapped.clone();
        keys.retain(|&codepoint, _| is_private(codepoint));
        if keys.len() * 2 > mapped.len() {
            keys.extend(overflow(mapped));
        }
        // A text font that has had icons added must still show its text while it loads.
        let has_text = ('a'..='z').all(|letter| mapped.contains_key(&letter.into()));
        let is_mainly_private = keys.len() as f32 >= MIN_PRIVATE_SHARE * mapped.len() as f32;
        (keys.len() >= MIN_ICONS && is_mainly_private && !has_text)
            .then_some(Self { keys, names: None })
    }

    /// How often a page picks each icon, by its key.
    pub(super) fn rates(&self) -> BTreeMap<u32, f32> {
        let rate = (ICONS_ON_A_PAGE / self.keys.len() as f32).min(MAX_SHARE_ON_A_PAGE);
        self.keys.keys().map(|&key| (key, rate)).collect()
    }

    /// The text of a page that names the icons whose keys `appear`, if icons have names.
    pub(super) fn page(&self, appear: impl Fn(&u32) -> bool) -> Option<String> {
        let names = self.names.as_ref()?;
        // The last character of a glyph wins, and so lower case does.
        let characters = names.glyphs.iter();
        let characters = BTreeMap::from_iter(characters.map(|(&c, &glyph)| (glyph, c as u8)));
        let present = names.iter().filter(|name| appear(&name.key));
        let lines = present.map(|name| {
            let letters = name.letters.iter().map(|it| char::from(characters[it]));
            String::from_iter(letters.chain(['\n']))
        });
        Some(lines.collect())
    }

    /// For each key, the rarest letter of one of the icon's names. Icons that share it are best
    /// in one patch, which other clients then load for that letter alone.
    pub(super) fn rarest_letters(&self) -> BTreeMap<u32, usize> {
        let Some(names) = &self.names else {
            return BTreeMap::new();
        };
        let uses = LetterUses::new(names);
        let rarest = |name: &Name| (name.key, uses.rarest(name) as usize);
        names.iter().map(rarest).collect()
    }

    /// The graph to plan on, if the icons have names.
    pub(super) fn keyed_graph(&self, graph: &Graph) -> Option<Graph> {
        let names = self.names.as_ref()?;
        Some(graph.with_keys_for_names(&names.glyphs, &self.keys))
    }

    /// The names of a font's icons and its [keyed graph](Self::keyed_graph), if it has such names.
    pub(crate) fn by_name(font: &FontRef, graph: &Graph) -> Option<(Names, Graph)> {
        let icons = Self::find(font, graph)?;
        let keyed = icons.keyed_graph(graph)?;
        Some((icons.names?, keyed))
    }

    /// Makes a plan for the [keyed graph](Self::keyed_graph) right for every client, and marks it.
    pub(super) fn add_letters(&self, plan: &mut Plan, graph: &Graph) {
        // An empty plan keeps the font whole.
        let (Some(names), false) = (&self.names, plan.glyph_patches.is_empty()) else {
            return;
        };
        let uses = LetterUses::new(names);
        let spellings = uses.0.keys().map(|&glyph| (glyph, graph.spellings(glyph)));
        let spellings = BTreeMap::from_iter(spellings);
        let mut by_key: BTreeMap<u32, Vec<&Name>> = BTreeMap::new();
        for name in names.iter() {
            by_key.entry(name.key).or_default().push(name);
        }
        for segment in plan.segments.values_mut() {
            let own = segment.codepoints.iter().filter_map(|key| by_key.get(key));
            let mut own: Vec<&Name> = own.flatten().copied().collect();
            // The name that is hardest to tell goes first, since its letter may serve the others.
            own.sort_by_key(|name| std::cmp::Reverse(uses.0[&uses.rarest(name)]));
            let mut chosen = BTreeSet::new();
            for name in own {
                if !name.letters.iter().any(|letter| chosen.contains(letter)) {
                    chosen.insert(uses.rarest(name));
                }
                // A client that loads by name matches only ASCII, and asks for the rest as it is.
                let others = name.letters.iter().flat_map(|letter| &spellings[letter]);
                let others = others.filter(|it| !names.glyphs.contains_key(it));
                segment.codepoints.extend(others);
            }
            let letters = chosen.iter().flat_map(|letter| &spellings[letter]);
            segment.codepoints.extend(letters);
        }
        plan.initial_features.insert(ICON_NAMES.to_string());
        for segment in plan.segments.values() {
            for codepoint in &segment.codepoints {
                plan.initial_codepoints.remove(codepoint);
            }
        }
    }

    /// The table that lets clients load by name, for a plan that asks for it.
    ///
    /// # Errors
    ///
    /// Why an edited plan cannot keep the table's promise.
    pub(crate) fn table(&self, plan: &Plan, graph: &Graph) -> Result<Option<Vec<u8>>, String> {
        let is_asked_for = plan.initial_features.contains(&ICON_NAMES.to_string());
        let (Some(names), true) = (&self.names, is_asked_for) else {
            return Ok(None);
        };
        let keyed = graph.with_keys_for_names(&names.glyphs, &self.keys);
        let always = keyed.closure_of(&Default::default(), &BTreeSet::new());
        let is_initial = |id: GlyphId| plan.initial_glyphs.contains(&id.to_u32());
        let is_mixed = !plan.glyph_patches.is_empty();
        let reason = if !is_mixed || !always.glyphs.iter().all(is_initial) {
            "the plan must have glyph patches, and the names' letters among its initial_glyphs"
        } else if !plan.non_glyph_segments.is_empty()
            || !plan.non_glyph_codepoint_segmentation.is_empty()
        {
            "the plan must have no non-glyph segments of code points"
        } else {
            return Ok(Some(letters(names.glyphs.keys().copied()).to_table()));
        };
        Err(format!(
            "a page will load every icon that its letters could spell: to load by name, {reason}"
        ))
    }
}

fn is_private(codepoint: u32) -> bool {
    PRIVATE_USE_AREA.contains(&codepoint) || codepoint >= FIRST_PRIVATE_PLANE
}

/// The icons of a font that filled the Private Use Area and counted on, as Tabler's did.
fn overflow(mapped: &BTreeMap<u32, u32>) -> impl Iterator<Item = (u32, u32)> {
    let last = mapped.range(PRIVATE_USE_AREA).next_back();
    let mut last = last.map_or(0, |(&codepoint, _)| codepoint);
    let beyond = mapped.range(PRIVATE_USE_AREA.end() + 1..);
    beyond.map_while(move |(&codepoint, &glyph)| {
        (codepoint - std::mem::replace(&mut last, codepoint) <= MAX_OVERFLOW_GAP)
            .then_some((codepoint, glyph))
    })
}

fn letters(codepoints: impl IntoIterator<Item = u32>) -> Letters {
    let mut letters = Letters::default();
    codepoints.into_iter().for_each(|it| letters.insert(it));
    letters
}

/// The names of a font that is mainly named icons, read as a client reads them.
fn names(font: &FontRef, graph: &Graph) -> Option<Names> {
    let mapped = graph.nominal_glyphs();
    let components = graph.ligature_counts();
    let mut glyphs = BTreeMap::from_iter(mapped.range(..0x80).map(|(&c, &glyph)| (c, glyph)));
    glyphs.retain(|_, glyph| components.contains_key(glyph));
    let letter_glyphs = BTreeSet::from_iter(glyphs.values().copied());
    let icons = graph.plain_ligatures_of(&letter_glyphs)?;
    let others = BTreeSet::from_iter(mapped.values().copied());
    let others = &(&others - &icons) - &letter_glyphs;
    if icons.len() < MIN_ICONS.max(others.len()) {
        return None;
    }

    let sfnt = Sfnt::parse(font.data().as_bytes()).ok()?;
    let names = Names::read(&sfnt, letters(glyphs.keys().copied())).ok()?;
    let mut lengths = Vec::from_iter(names.iter().map(|name| name.letters.len()));
    lengths.sort_unstable();
    // The client's small reader must find just what shapers do. It would miss a legacy cmap, and
    // take a lookup that no feature uses for a real one.
    let is_same = names.glyphs == glyphs
        && BTreeSet::from_iter(names.iter().map(|name| name.icon)) == icons
        && names.iter().all(|name| {
            let mut letters = name.letters.iter();
            letters.all(|letter| letter_glyphs.contains(letter))
        });
    (is_same && lengths[lengths.len() / 2] >= MIN_MEDIAN_NAME_LENGTH).then_some(names)
}

/// The number of names that each letter's glyph is in.
struct LetterUses(BTreeMap<u32, usize>);

impl LetterUses {
    fn new(names: &Names) -> Self {
        let mut uses = BTreeMap::new();
        for name in names.iter() {
            for letter in BTreeSet::from_iter(&name.letters) {
                *uses.entry(*letter).or_default() += 1;
            }
        }
        Self(uses)
    }

    fn rarest(&self, name: &Name) -> u32 {
        let letters = name.letters.iter().copied();
        letters.min_by_key(|it| (self.0[it], *it)).unwrap_or(0)
    }
}
