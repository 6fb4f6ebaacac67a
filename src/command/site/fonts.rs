//! The fonts that a site marks: each is opened once, and encoded if it is not an encoding yet.

use std::collections::{BTreeSet, HashMap};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use url::Url;

use super::folder::Folder;
use super::output::{self, Output};
use crate::client::IncrementalFont;
use crate::command::console::Result;
use crate::command::meter::Meter;
use crate::command::planning;
use crate::container;
use crate::encode::{self, Options};
use crate::page::{Page, features};
use crate::segment::MIN_PATCH_CAP;
use crate::subset::Subsetter;

/// The axes that browsers set by themselves, from sizes and from styles that any script may change.
const STANDARD_AXES: [&[u8; 4]; 5] = [b"wght", b"wdth", b"opsz", b"slnt", b"ital"];
const VERTICAL: &[u8; 4] = b"vert";
/// How many ranges may outline a font's characters in each page's stylesheet.
const MAX_OUTLINE_RANGES: usize = 16;

#[derive(Default)]
pub struct Fonts {
    pub all: Vec<Font>,
    /// The index of each URL's font, unless that is on another site.
    by_url: HashMap<Url, Option<usize>>,
}

pub struct Font {
    pub path: PathBuf,
    face: u32,
    /// A hash of its content.
    pub id: String,
    pub subsetter: Subsetter,
    /// A few ranges that hold all of its characters.
    pub outline: Vec<RangeInclusive<u32>>,
    /// Its bytes, if it is a source font and not an encoding.
    source: Option<Vec<u8>>,
    /// The initial font that was made from those, by its name in the output.
    pub encoded: Option<String>,
    warnings: Vec<String>,
}

/// The optional parts of a font that a page's styles may call for.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Setting {
    pub features: BTreeSet<[u8; 4]>,
    /// The axes that stay at their defaults.
    pub fixed_axes: BTreeSet<[u8; 4]>,
    pub is_horizontal: bool,
}

impl Fonts {
    pub fn open_all(&mut self, folder: &Folder, page_path: &Path, page: &Page) -> Result {
        for font in &page.fonts {
            let Some(url) = font
                .incremental()
                .filter(|it| !self.by_url.contains_key(it))
            else {
                continue;
            };
            let index = self.open(folder, &url).map_err(|error| {
                let (page, family) = (page_path.display(), &font.rule.family);
                format!("{error} (the font of \"{family}\" in {page})")
            })?;
            self.by_url.insert(url, index);
        }
        Ok(())
    }

    fn open(&mut self, folder: &Folder, url: &Url) -> Result<Option<usize>> {
        if !folder.is_own(url) && folder.path_of(url).is_none() {
            return Ok(None);
        }
        let (bytes, path) = (folder.read(url)?, folder.path_of(url).unwrap_or_default());
        let in_file = |error: &dyn std::fmt::Display| format!("{}: {error}", path.display());
        let face = face(&bytes, url).map_err(|error| in_file(&error))?;
        let id = output::hash(&[&bytes, &face.to_le_bytes()]);
        if let Some(known) = self.all.iter().position(|font| font.id == id) {
            return Ok(Some(known));
        }
        let is_encoding = IncrementalFont::new(&bytes).is_ok_and(|it| it.is_incremental());
        let subsetter = match is_encoding {
            true => Subsetter::from_encoding(&bytes, |patch| {
                folder.read(&url.join(patch).map_err(|it| it.to_string())?)
            }),
            false => Subsetter::new(&bytes, face),
        };
        let subsetter = subsetter.map_err(|error| in_file(&error))?;
        self.all.push(Font {
            outline: outline(subsetter.chars()),
            warnings: subsetter.warnings().to_vec(),
            source: Some(bytes).filter(|_| !is_encoding),
            encoded: None,
            path,
            face,
            id,
            subsetter,
        });
        Ok(Some(self.all.len() - 1))
    }

    /// The font of a marked rule, unless it is on another site.
    pub fn find(&self, url: &Url) -> Option<usize> {
        *self.by_url.get(url)?
    }

    /// Encodes the source fonts. Of the room for files, their patches may take half.
    pub fn encode(
        &mut self,
        languages: &[String],
        room: Option<usize>,
        output: &Output,
        is_quiet: bool,
    ) -> Result {
        let count = self.all.iter().filter(|font| font.source.is_some()).count();
        for font in &mut self.all {
            let Some(source) = font.source.take() else {
                continue;
            };
            // Rounding keeps a few more pages from changing the encoding.
            let share = room.map(|room| 1 << (room / 2 / count).clamp(1, 1 << 20).ilog2());
            let options = Options {
                face: font.face,
                language: Some(languages.to_vec().into()),
                max_patches: share.map(|share: u32| share.max(MIN_PATCH_CAP)),
                ..Options::default()
            };
            let choices = format!("{languages:?} {:?}", options.max_patches);
            let folder = format!(
                "font-{}",
                output::hash(&[font.id.as_bytes(), choices.as_bytes()])
            );
            let initial = format!("{folder}/initial.woff2");
            if output.has(&initial) {
                output.keep_folder(&folder);
            } else {
                let name = font.path.file_name().unwrap_or_default().to_string_lossy();
                let meter = Meter::new(!is_quiet, format!("{name}: "));
                let encoding = encode::encode(&source, &options, &|it| meter.show(it))
                    .map_err(|error| planning::explain(&font.path, error))?;
                for patch in encoding.patches {
                    output.add(&format!("{folder}/{}", patch.path), || Ok(patch.bytes))?;
                }
                // It comes last, so that a later run knows the encoding to be whole.
                output.add(&initial, || Ok(encoding.font.bytes))?;
                font.warnings.extend(encoding.report.warnings);
            }
            font.encoded = Some(initial);
        }
        Ok(())
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.all.iter().flat_map(|font| {
            (font.warnings.iter()).map(|warning| format!("{}: {warning}", font.path.display()))
        })
    }
}

impl Font {
    /// The features that are off by default, and the axes that only `font-variation-settings` sets.
    fn options(&self) -> [BTreeSet<[u8; 4]>; 2] {
        let mut features = self.subsetter.features();
        features.retain(|tag| !crate::format::DEFAULT_FEATURES.iter().any(|it| it == tag));
        let axes = self.subsetter.axes().into_iter().map(|axis| axis.tag);
        [
            features,
            axes.filter(|tag| !STANDARD_AXES.contains(&tag)).collect(),
        ]
    }

    /// What the words of a page's styles may call for.
    pub fn setting(&self, words: &BTreeSet<String>) -> Setting {
        let is_named = |tag: &[u8; 4]| words_for(tag).iter().any(|it| words.contains(it));
        let [mut features, mut fixed_axes] = self.options();
        features.retain(is_named);
        fixed_axes.retain(|tag| !is_named(tag));
        Setting {
            features,
            fixed_axes,
            is_horizontal: !is_named(VERTICAL),
        }
    }

    /// The words by which a later style would call for more than that.
    pub fn words_beyond(&self, setting: &Setting) -> Vec<String> {
        let [features, _] = self.options();
        let left_out = features
            .difference(&setting.features)
            .chain(&setting.fixed_axes);
        left_out
            .chain(setting.is_horizontal.then_some(VERTICAL))
            .flat_map(words_for)
            .collect()
    }
}

fn words_for(tag: &[u8; 4]) -> Vec<String> {
    let tag = String::from_utf8_lossy(tag);
    features::words_for(&tag).map(str::to_owned).collect()
}

/// The face of a collection that a URL's fragment names, by its family and style.
fn face(file: &[u8], url: &Url) -> Result<u32> {
    let count = container::face_count(file).unwrap_or(1);
    let Some(fragment) = url.fragment().filter(|_| count > 1) else {
        return Ok(0);
    };
    let letters = |name: &str| name.to_lowercase().replace([' ', '-'], "");
    let wanted = percent_decode_str(fragment).decode_utf8_lossy();
    let faces = encode::faces(file)?;
    let names = Vec::from_iter(faces.iter().map(|it| format!("{}-{}", it.family, it.style)));
    let index = names.iter().position(|it| letters(it) == letters(&wanted));
    let index = index.ok_or(format!(
        "it has no face {wanted}, only {}",
        names.join(", ")
    ))?;
    Ok(index as u32)
}

/// The ranges of some characters, with all but the widest gaps between them filled.
fn outline(characters: impl Iterator<Item = char>) -> Vec<RangeInclusive<u32>> {
    let mut all = Vec::from_iter(characters.filter(|it| !it.is_control()).map(u32::from));
    all.sort_unstable();
    let mut gaps = Vec::from_iter(all.windows(2).map(|pair| pair[1] - pair[0]));
    gaps.sort_unstable_by(|a, b| b.cmp(a));
    let widest_filled = gaps.get(MAX_OUTLINE_RANGES).copied().unwrap_or(1);
    let runs = all.chunk_by(|a, b| b - a <= widest_filled);
    runs.map(|run| run[0]..=run[run.len() - 1]).collect()
}
