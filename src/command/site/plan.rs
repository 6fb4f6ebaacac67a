//! The files of a page: for each face a share of the core and a file of the rest, and a stylesheet.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::cores::Cores;
use super::folder::Folder;
use super::fonts::{Fonts, Setting};
use super::needs::{Face, Needs};
use super::output::{self, Output};
use super::stylesheet::Stylesheet;
use crate::parallel;
use crate::subset::{Format, Selection};

/// The best compression takes a tenth of a second for a page and saves a twentieth of its font, so
/// larger sites have it only for their cores. Either way a file draws the same, and has one name.
const MOST_PAGES_AT_BEST: usize = 500;

/// An ordinary font that is cut from a marked one.
#[derive(Clone)]
pub struct Cut {
    pub name: String,
    font: usize,
    setting: Setting,
    pub chars: BTreeSet<char>,
    names: BTreeSet<String>,
}

/// What a page is given.
pub struct Planned {
    /// Its index among the pages.
    pub page: usize,
    pub stylesheet: String,
    /// The fonts that it needs as it first shows, each with whether it is a core.
    pub fonts: Vec<(String, bool)>,
    /// The words by which a later style would call for more than its fonts have.
    pub words: BTreeSet<String>,
    /// The families whose icons have names, and the names that its fonts have.
    pub icons: (BTreeSet<String>, BTreeSet<String>),
}

pub struct Planner<'a> {
    folder: &'a Folder,
    fonts: &'a Fonts,
    cores: &'a Cores<'a>,
    output: &'a Output<'a>,
}

/// The files of some pages that share them.
struct Plan {
    faces: Vec<Face>,
    /// Each with the index of its face, and whether it is a core.
    cuts: Vec<(Cut, usize, bool)>,
    stylesheet: (String, String),
}

impl Cut {
    pub fn new(
        fonts: &Fonts,
        font: usize,
        setting: &Setting,
        chars: BTreeSet<char>,
        names: BTreeSet<String>,
    ) -> Self {
        let (id, text) = (&fonts.all[font].id, String::from_iter(&chars));
        let rest = format!("{id} {setting:?} {names:?}");
        Self {
            // By this ending the loader knows a part of the font that it extends.
            name: output::hash(&[text.as_bytes(), rest.as_bytes()]) + ".iftkit.woff2",
            setting: setting.clone(),
            font,
            chars,
            names,
        }
    }

    fn bytes(&self, fonts: &Fonts, format: Format) -> Result<Vec<u8>, String> {
        let font = &fonts.all[self.font];
        let axes = font.subsetter.axes().into_iter();
        let fixed = axes.filter(|axis| self.setting.fixed_axes.contains(&axis.tag));
        let selection = Selection {
            chars: self.chars.clone(),
            names: self.names.clone(),
            features: self.setting.features.clone(),
            axes: fixed.map(|it| (it.tag, it.default..=it.default)).collect(),
            is_horizontal: self.setting.is_horizontal,
        };
        let subset = font.subsetter.subset(&selection, format);
        subset.map_err(|error| format!("{}: {error}", font.path.display()))
    }
}

impl<'a> Planner<'a> {
    pub fn new(
        folder: &'a Folder,
        fonts: &'a Fonts,
        cores: &'a Cores<'a>,
        output: &'a Output,
    ) -> Self {
        Self {
            folder,
            fonts,
            cores,
            output,
        }
    }

    /// Sorts the pages into groups that share their files, of which there may be `room`. A page's
    /// group depends only on its path. The error is the fewest files that would do.
    pub fn group(&self, pages: &[Needs], room: Option<usize>) -> Result<Vec<Vec<usize>>, usize> {
        let mut groups = Vec::from_iter((0..pages.len()).map(|page| vec![page]));
        let Some(room) = room else {
            return Ok(groups);
        };
        let keys = parallel::map(&groups, |group| {
            let (page, language) = (&pages[group[0]], self.cores.languages[group[0]]);
            let faces = Vec::from_iter(page.faces.iter().map(|it| (&it.rule, &it.setting)));
            let kind = format!("{faces:?} {language} {}", page.is_plain);
            let place = output::hash(&[self.folder.steps(&page.path).join("/").as_bytes()]);
            let place = u64::from_str_radix(&place, 16).unwrap_or_default();
            (output::hash(&[kind.as_bytes()]), place)
        });
        let mut buckets = 1u64 << room.clamp(1, 2 * pages.len()).ilog2();
        loop {
            let names = parallel::map(&groups, |group| {
                let plan = self.plan(pages, group);
                let cuts = plan.cuts.into_iter().map(|(cut, ..)| cut.name);
                Vec::from_iter(cuts.chain([plan.stylesheet.0]))
            });
            let count = HashSet::<_>::from_iter(names.into_iter().flatten()).len();
            if count <= room {
                return Ok(groups);
            } else if buckets == 0 {
                return Err(count);
            }
            let mut shared: BTreeMap<_, Vec<usize>> = BTreeMap::new();
            for (page, (kind, place)) in keys.iter().enumerate() {
                shared
                    .entry((kind, place % buckets))
                    .or_default()
                    .push(page);
            }
            groups = shared.into_values().collect();
            buckets /= 2;
        }
    }

    fn plan(&self, pages: &[Needs], group: &[usize]) -> Plan {
        let (first, language) = (&pages[group[0]], self.cores.languages[group[0]]);
        let mut faces = first.faces.clone();
        for page in &group[1..] {
            for (face, other) in faces.iter_mut().zip(&pages[*page].faces) {
                face.text.merge(&other.text);
            }
        }
        let mut stylesheet = Stylesheet::new(self.folder, self.output);
        let mut cuts = Vec::new();
        for (index, face) in faces.iter().enumerate() {
            let Some(font) = face.font.map(|font| &self.fonts.all[font]) else {
                stylesheet.repeat(&face.rule);
                continue;
            };
            let is_encoded_here = |other: &Face| {
                other.rule.is_same_face(&face.rule)
                    && other
                        .font
                        .is_some_and(|it| self.fonts.all[it].encoded.is_some())
            };
            if faces.iter().any(is_encoded_here) {
                stylesheet.replace_incremental(&face.rule, font.encoded.as_deref());
            }
            let parts = self.parts(face, language);
            if !first.is_plain {
                let covered = parts.iter().flat_map(|(_, range, _)| range);
                stylesheet.tripwire(&face.rule, font, covered.chain(&face.text.lacking));
            }
            for (cut, range, is_core) in parts {
                stylesheet.part(&face.rule, &cut.name, &range);
                cuts.push((cut, index, is_core));
            }
        }
        let text = stylesheet.text;
        Plan {
            faces,
            cuts,
            stylesheet: (output::hash(&[text.as_bytes()]) + ".css", text),
        }
    }

    /// A face's files, each with the characters that it draws on this page and whether it is a core.
    fn parts(&self, face: &Face, language: usize) -> Vec<(Cut, BTreeSet<char>, bool)> {
        let Some(font) = face.font else {
            return Vec::new();
        };
        let range = |chars: &BTreeSet<char>| {
            let mut range = self.fonts.all[font].subsetter.unicode_range(chars);
            range.retain(|it| face.rule.covers(*it));
            range
        };
        let page = BTreeSet::from_iter(face.text.chars.iter().copied());
        let (mut parts, mut rest) = (Vec::new(), page.clone());
        if let Some((core, groups)) = self.cores.get(face, language) {
            let own = groups.split(
                &core.chars,
                &(&page | &face.text.lacking.iter().copied().collect()),
            );
            // Later text must not get a character from the core that is tied to one of the page's own.
            let tied = groups.split(&core.chars, &(&core.chars | &own));
            let shared = &(&(&core.chars - &tied) | &page) - &own;
            if page
                .iter()
                .any(|it| shared.contains(it) && !it.is_whitespace())
            {
                parts.push((core.clone(), range(&shared), true));
                rest = own;
            }
        }
        if !rest.is_empty() {
            let (range, names) = (range(&rest), face.text.names.clone());
            parts.push((
                Cut::new(self.fonts, font, &face.setting, rest, names),
                range,
                false,
            ));
        }
        // A line takes its height from the face whose range has the space, even if the font has none.
        if face.text.lacking.contains(&' ') {
            if parts.is_empty() {
                let any = self.fonts.all[font].subsetter.chars().take(1).collect();
                let cut = Cut::new(self.fonts, font, &face.setting, any, BTreeSet::new());
                parts.push((cut, BTreeSet::new(), false));
            }
            parts[0].1.insert(' ');
        }
        parts
    }

    /// Writes the files of a group of pages.
    pub fn write(&self, pages: &[Needs], group: &[usize]) -> Result<Vec<Planned>, String> {
        let plan = self.plan(pages, group);
        for (cut, _, is_core) in &plan.cuts {
            let format = match *is_core || pages.len() <= MOST_PAGES_AT_BEST {
                true => Format::Woff2,
                false => Format::QuickWoff2,
            };
            self.output
                .add(&cut.name, || cut.bytes(self.fonts, format))?;
        }
        let (name, text) = &plan.stylesheet;
        self.output.add(name, || Ok(text.clone().into_bytes()))?;

        let (mut words, mut icons) = (BTreeSet::new(), (BTreeSet::new(), BTreeSet::new()));
        for face in plan.faces.iter().filter(|it| !it.text.chars.is_empty()) {
            let font = face.font.map(|font| &self.fonts.all[font]);
            words.extend(font.iter().flat_map(|it| it.words_beyond(&face.setting)));
            if font.is_some_and(|it| it.subsetter.has_icon_names()) {
                icons.0.insert(face.rule.family.to_lowercase());
                let is_in_word = |it: char| it.is_ascii_alphanumeric() || "_-".contains(it);
                let names = face
                    .text
                    .names
                    .iter()
                    .flat_map(|it| it.split(|it| !is_in_word(it)));
                icons
                    .1
                    .extend(names.filter(|it| !it.is_empty()).map(str::to_owned));
            }
        }
        let planned = |&page: &usize| {
            // An installed font may make the download needless.
            let is_needed =
                |face: &Face| face.text.is_likely && face.rule.locals().next().is_none();
            let needed = plan
                .cuts
                .iter()
                .filter(|it| is_needed(&pages[page].faces[it.1]));
            let mut fonts =
                Vec::from_iter(needed.map(|(cut, _, is_core)| (cut.name.clone(), *is_core)));
            let mut seen = HashSet::new();
            fonts.retain(|it| seen.insert(it.0.clone()));
            Planned {
                page,
                stylesheet: name.clone(),
                fonts,
                words: words.clone(),
                icons: icons.clone(),
            }
        };
        Ok(group.iter().map(planned).collect())
    }
}
