//! Tells one font from another, and recognises the files that the encoder wrote.

use read_fonts::types::Tag;
use read_fonts::{FontRef, TableProvider};

use crate::container;
use crate::encode::descriptors::Descriptors;
use crate::encode::face::file_stem;
use crate::encode::fingerprint::{self, fingerprint};
use crate::encode::{Error, Face};
use crate::format::{
    CompatibilityId, EntryId, GlyphKeyedPatch, IFT, MARK, PatchMap, TableKeyedPatch, url_template,
};

/// The compatibility ids of one encoding agree in this many bytes.
const SHARED_ID_BYTES: usize = 12;
/// Both kinds of patch have their compatibility id within this many bytes.
pub(crate) const PATCH_HEADER_BYTES: usize =
    GlyphKeyedPatch::ID_OFFSET + size_of::<CompatibilityId>();

/// Which font a source or an initial font is.
pub(crate) struct Identity {
    face: Face,
    /// Those of a static font. A new version of a variable one may well have longer axes.
    descriptors: Option<Descriptors>,
    /// The font's revision and its number of glyphs.
    edition: Option<(i32, u16)>,
    /// Initial fonts from before fingerprints were recorded have none.
    fingerprint: Option<u32>,
}

impl Identity {
    pub fn of_source(file: &[u8], face: u32) -> Result<Self, Error> {
        let sfnt = container::decode(file, face).map_err(Error::font)?;
        let font = FontRef::new(&sfnt).map_err(Error::font)?;
        Ok(Self::new(&font, Some(fingerprint(&font))))
    }

    fn new(font: &FontRef, fingerprint: Option<u32>) -> Self {
        let revision = font.head().map(|head| head.font_revision().to_bits());
        let glyph_count = font.maxp().map(|maxp| maxp.num_glyphs());
        Self {
            face: Face::new(font),
            descriptors: font.fvar().is_err().then(|| Descriptors::new(font)),
            edition: revision.ok().zip(glyph_count.ok()),
            fingerprint,
        }
    }

    pub fn is_same_font(&self, other: &Self) -> bool {
        match self.fingerprint.zip(other.fingerprint) {
            Some((own, other)) => own == other,
            None => self.face == other.face && self.edition == other.edition,
        }
    }

    /// Whether the two are at most different versions of one face.
    pub fn is_same_face(&self, other: &Self) -> bool {
        self.face.has_name()
            && self.face.family == other.face.family
            && self.name() == other.name()
            && self.descriptors == other.descriptors
    }

    /// The name that the font's files have by default.
    pub fn name(&self) -> String {
        self.face.file_stem()
    }

    /// A name for where a different font has that one.
    pub fn unique_name(&self) -> String {
        file_stem(&format!(
            "{:.64}-{:08x}",
            self.name(),
            self.fingerprint.unwrap_or(0)
        ))
    }
}

/// An initial font that the encoder wrote.
pub(crate) struct InitialFont {
    pub identity: Identity,
    /// The folder that the URLs of all its patches start with, which may be empty.
    pub patch_folder: String,
    shared_id: Vec<u8>,
}

impl InitialFont {
    /// Gives `None` for any other file.
    pub fn read(file: &[u8]) -> Option<Self> {
        let sfnt = container::decode(file, 0).ok()?;
        let font = FontRef::new(&sfnt).ok()?;
        let map = PatchMap::read(font.table_data(IFT)?.as_bytes()).ok()?;
        // These ids differ in every digit that a template can make a folder of.
        let url = |id| url_template::expand(&map.url_template, &EntryId::Numeric(id)).ok();
        let (first, second) = (url(1)?, url(u32::MAX)?);
        let steps = first.split_inclusive('/').zip(second.split_inclusive('/'));
        let shared = steps.take_while(|(a, b)| a == b && a.ends_with('/'));
        let recorded = u32::from_be_bytes(file.get(fingerprint::FIELD)?.try_into().ok()?);
        map.compatibility_id.starts_with(MARK).then(|| Self {
            identity: Identity::new(&font, Some(recorded).filter(|&it| it != 0)),
            patch_folder: shared.map(|(step, _)| step).collect(),
            shared_id: map.compatibility_id[..SHARED_ID_BYTES].to_vec(),
        })
    }

    pub fn has_patches_of(&self, other: &Self) -> bool {
        self.shared_id == other.shared_id
    }

    /// Whether a patch, or its header, belongs to this font's encoding.
    pub fn has_patch(&self, patch: &[u8]) -> bool {
        id_of_patch(patch).is_some_and(|id| id.starts_with(&self.shared_id))
    }
}

/// Whether a file is a patch of any encoding of ours.
pub(crate) fn is_our_patch(file: &[u8]) -> bool {
    id_of_patch(file).is_some_and(|id| id.starts_with(MARK))
}

fn id_of_patch(patch: &[u8]) -> Option<&CompatibilityId> {
    let offset = match Tag::new(patch.first_chunk()?) {
        TableKeyedPatch::TAG => TableKeyedPatch::ID_OFFSET,
        GlyphKeyedPatch::TAG => GlyphKeyedPatch::ID_OFFSET,
        _ => return None,
    };
    patch.get(offset..)?.first_chunk()
}
