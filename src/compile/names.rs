//! Compatibility ids and the names of patches, all of which change when the content does.

use super::Result;
use crate::format::url_template::{self, ID32, literal};
use crate::format::{CompatibilityId, EntryId, MARK};
use crate::plan::Plan;

const FOLDER_DIGITS: usize = 8;
const OVERRIDE_FIELD: &str = "advanced_settings.override_url_template_prefix";

/// A plan's own template has no place for a hash, so its ids start at one. They stay within three
/// bytes, which base64 writes with no padding to escape, and within reach of one delta.
const HASHED_FIRST_IDS: std::ops::Range<u32> = 1 << 16..1 << 21;

/// The SHA-256 of some content.
pub(super) type Digest = [u8; 32];

#[derive(Clone, Copy)]
pub(super) enum Kind {
    GlyphKeyed,
    TableKeyed,
}

pub(super) struct Names {
    digest: Digest,
    /// The URL template, up to the file extension.
    prefix: Vec<u8>,
    /// The lowest id of a patch. Both kinds are numbered in one sequence.
    pub first_id: u32,
    /// Whether both kinds have one template, so that either patch map can name any patch.
    pub is_shared: bool,
}

impl Names {
    /// `digest` is that of the whole encoding. A plan's own template is never shared, since the
    /// schema gives each kind its extension.
    pub fn new(plan: &Plan, digest: Digest, wants_shared: bool) -> Self {
        let [a, b, c, d, ..] = digest;
        let hash = u32::from_be_bytes([a, b, c, d]);
        match override_of(plan) {
            Some(prefix) => {
                let first_id = HASHED_FIRST_IDS.start + hash % HASHED_FIRST_IDS.len() as u32;
                Self {
                    digest,
                    prefix: prefix.to_vec(),
                    first_id,
                    is_shared: false,
                }
            }
            None => {
                let prefix = [literal(&format!("{hash:0FOLDER_DIGITS$x}/")), vec![ID32]].concat();
                Self {
                    digest,
                    prefix,
                    first_id: 1,
                    is_shared: wants_shared,
                }
            }
        }
    }

    pub fn template(&self, kind: Kind) -> Vec<u8> {
        let extension = match kind {
            _ if self.is_shared => ".ift",
            Kind::GlyphKeyed => ".ift_gk",
            Kind::TableKeyed => ".ift_tk",
        };
        [&self.prefix[..], &literal(extension)].concat()
    }

    pub fn url(&self, kind: Kind, id: u32) -> Result<String> {
        Ok(url_template::expand(
            &self.template(kind),
            &EntryId::Numeric(id),
        )?)
    }

    /// The id of the patch map of a glyph patch set or a node: the mark, six bytes that stand for
    /// the encoding, the kind and the index.
    pub fn compatibility_id(&self, kind: Kind, index: usize) -> CompatibilityId {
        let mut id = CompatibilityId::default();
        id[..6].copy_from_slice(MARK);
        id[6..12].copy_from_slice(&self.digest[..6]);
        id[12..].copy_from_slice(&(index as u32).to_be_bytes());
        id[12] = kind as u8;
        id
    }
}

fn override_of(plan: &Plan) -> Option<&[u8]> {
    plan.override_url_template_prefix
        .as_deref()
        .filter(|prefix| !prefix.is_empty())
}

/// Checks that the plan's own URL template gives each patch a file inside the encoding's folder.
pub(super) fn check_override(plan: &Plan) -> Result<()> {
    let Some(prefix) = override_of(plan) else {
        return Ok(());
    };
    let is_plain = |part: &str| {
        let is_special = |c: char| c.is_control() || r#"\:?#%*"<>|"#.contains(c);
        !matches!(part, "" | "." | "..") && !part.contains(is_special) && part == part.trim()
    };
    let name = |id| url_template::expand(prefix, &EntryId::Numeric(id));
    // These differ in their highest digit, which only the op codes for a whole id insert.
    let reason = match name(1 << 20) {
        Err(error) => format!(
            "{error}; write text as its length and then its bytes, as in \"\\004ift/\\200\""
        ),
        Ok(start) if name(1 << 21).is_ok_and(|other| other == start) => {
            "the template gives patches the same name; add \\200, which inserts the id".into()
        }
        Ok(start) if !format!("{start}.ift").split('/').all(is_plain) => {
            format!(
                "the template gives the name {start:?}, which is not a plain path inside the encoding's folder"
            )
        }
        Ok(_) => return Ok(()),
    };
    Err(plan.mistake(OVERRIDE_FIELD, None, reason).into())
}
