//! Judges a font as browsers do before they load it, and mends the faults that have one right answer.
//!
//! Chromium and Firefox pass each web font through the OpenType Sanitizer (OTS), which refuses the
//! whole font for one bad glyph. OTS is written in C++ and does not build for our wasm, so these
//! modules state the rules by which it refuses a font, and the tests hold them to it. Each browser
//! leaves a few tables unchecked. Here all are checked, apart from Graphite's.
//!
//! <https://github.com/khaledhosny/ots>

mod cff;
mod charstring;
mod cmap;
mod color;
mod glyf;
mod headers;
mod layout;
mod lookups;
mod rewrite;
mod structure;
mod table;
mod variations;

use std::fmt;

use read_fonts::types::Tag;

use self::table::{Facts, Mended, Place, Table};
use crate::container;
use crate::font::{self, CFF, CFF2, GLYF, Sfnt};

/// What browsers do with a table that breaks a rule.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// They refuse the font, and also refuse one that lacks the table.
    Required,
    /// They refuse the font.
    Optional,
    /// They discard all the font's variations.
    Variations,
}

type Check = fn(&mut Table) -> font::Result<()>;

/// The tables that can be at fault. A check may rest on what those before it have learnt.
const TABLES: [(&[u8; 4], Role, Check); 32] = [
    (b"maxp", Role::Required, headers::maxp),
    (b"head", Role::Required, headers::head),
    (b"hhea", Role::Required, headers::hhea),
    (b"hmtx", Role::Required, headers::hmtx),
    (b"cmap", Role::Required, cmap::check),
    (b"OS/2", Role::Required, headers::os2),
    (b"name", Role::Required, headers::name),
    (b"post", Role::Required, headers::post),
    (b"fvar", Role::Variations, variations::fvar),
    (b"gvar", Role::Variations, variations::gvar),
    (b"HVAR", Role::Variations, variations::metrics::<3>),
    (b"VVAR", Role::Variations, variations::metrics::<4>),
    (b"MVAR", Role::Variations, variations::mvar),
    (b"glyf", Role::Optional, glyf::check),
    (b"CFF ", Role::Optional, cff::check),
    (b"CFF2", Role::Optional, cff::check),
    (b"cvt ", Role::Optional, headers::cvt),
    (b"fpgm", Role::Optional, headers::program),
    (b"prep", Role::Optional, headers::program),
    (b"gasp", Role::Optional, headers::gasp),
    (b"hdmx", Role::Optional, headers::hdmx),
    (b"LTSH", Role::Optional, headers::ltsh),
    (b"VDMX", Role::Optional, headers::vdmx),
    (b"VORG", Role::Optional, headers::vorg),
    (b"kern", Role::Optional, headers::kern),
    (b"CPAL", Role::Optional, color::cpal),
    (b"COLR", Role::Optional, color::colr),
    (b"GDEF", Role::Optional, layout::gdef),
    (b"GPOS", Role::Optional, layout::check),
    (b"GSUB", Role::Optional, layout::check),
    (b"vhea", Role::Optional, headers::vhea),
    (b"vmtx", Role::Optional, headers::vmtx),
];

/// A rule that a table breaks.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    table: Tag,
    place: Option<Place>,
    cause: font::Error,
}

impl Fault {
    fn new(table: Tag, cause: font::Error) -> Self {
        let place = None;
        Self {
            table,
            place,
            cause,
        }
    }

    /// The glyph that is at fault, if one is.
    pub fn glyph(&self) -> Option<u32> {
        match self.place {
            Some(Place::Glyph(glyph)) => Some(glyph as u32),
            _ => None,
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { table, cause, .. } = self;
        match (self.place, cause) {
            (_, font::Error::MissingTable(tag)) if tag == table => write!(f, "{cause}"),
            (_, font::Error::MissingTable(_)) => write!(f, "{cause} for its '{table}' table"),
            (Some(place), _) => write!(f, "in {place} of the '{table}' table, {cause}"),
            (None, _) => write!(f, "in the '{table}' table, {cause}"),
        }
    }
}

/// Why a source font cannot be used.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Unreadable(#[from] font::Error),
    #[error(
        "browsers would refuse this font: {0}. Repair it in a font editor, or get another copy"
    )]
    Refused(Fault),
}

/// A source font that browsers accept.
pub(crate) struct Opened {
    /// The plain font.
    pub bytes: Vec<u8>,
    /// The plain font as it came, if that is another.
    pub unmended: Option<Vec<u8>>,
    /// What was mended, and what browsers will discard.
    pub warnings: Vec<String>,
}

/// Reads one face of any font file. It mends the font if browsers would refuse it, or else fails.
pub(crate) fn open(file: &[u8], face: u32) -> Result<Opened, Error> {
    let mut font = container::open(file, face)?;
    let mut verdict = Verdict::default();
    verdict.judge(&mut font).map_err(Error::Refused)?;
    let mended = verdict.mended.iter().map(|(fault, remedy)| {
        format!("the font was mended, since browsers would refuse it: {fault}; {remedy}")
    });
    let discarded = verdict.discarded.iter().map(|fault| {
        format!("Firefox will discard the font's variations, and show its default style: {fault}")
    });
    Ok(Opened {
        warnings: mended.chain(discarded).collect(),
        bytes: font.to_bytes(),
        unmended: (verdict
            .mended
            .first()
            .map(|_| container::decode(file, face)))
        .transpose()?,
    })
}

/// Why browsers would refuse a font as it is. The search ends at a fault that cannot be mended.
pub(crate) fn faults(font: &Sfnt) -> Vec<Fault> {
    let mut verdict = Verdict::default();
    let last = verdict.judge(&mut font.clone()).err();
    let mended = verdict.mended.into_iter().map(|(fault, _)| fault);
    mended.chain(last).collect()
}

#[derive(Default)]
struct Verdict {
    facts: Facts,
    mended: Mended,
    discarded: Option<Fault>,
}

impl Verdict {
    /// Mends a font, and fails with the first fault that has no one right answer.
    fn judge(&mut self, font: &mut Sfnt) -> Result<(), Fault> {
        let empty = font.tables().filter(|(_, data)| data.is_empty());
        for tag in Vec::from_iter(empty.map(|(tag, _)| tag)) {
            // A font of bitmaps, or of spaces, has no glyph data. Browsers want a byte of it.
            let (padding, remedy) = match tag {
                GLYF => (Some(vec![0]), "it was padded"),
                _ => (None, "it was left out"),
            };
            font.exchange(&mut [(tag, padding)]);
            let fault = Fault::new(tag, font::Error::Invalid("there is no data"));
            self.mended.push((fault, remedy.into()));
        }
        for (tag, role, check) in TABLES {
            let tag = Tag::new(tag);
            if font.get(tag).is_none() && role != Role::Required {
                continue;
            }
            let Err(fault) = self.check(font, tag, check) else {
                continue;
            };
            if role == Role::Variations {
                self.facts.axis_count = None;
                self.discarded.get_or_insert(fault);
                continue;
            }
            // Other tables need the variations, so the font cannot do without them.
            if fault.cause == variations::NO_AXES {
                return Err(self.discarded.take().unwrap_or(fault));
            }
            let remedy = rewrite::table(font, tag).ok_or_else(|| fault.clone())?;
            self.mended.push((fault, remedy));
            if font.get(tag).is_some() {
                self.check(font, tag, check)?;
            }
        }
        let has = |tag: &Tag| font.get(*tag).is_some();
        let bitmaps = [b"CBDT", b"CBLC"].map(Tag::new);
        match [GLYF, CFF, CFF2].iter().any(has) || bitmaps.iter().all(has) {
            true => Ok(()),
            false => Err(Fault::new(GLYF, font::Error::MissingTable(GLYF))),
        }
    }

    /// Checks one table, and keeps the small corrections that the check makes.
    fn check(&mut self, font: &mut Sfnt, tag: Tag, check: Check) -> Result<(), Fault> {
        let data = font.require(tag).map_err(|cause| Fault::new(tag, cause))?;
        let mut table = Table::new(font, tag, data, &mut self.facts);
        check(&mut table).map_err(|cause| table.fault(cause))?;
        if let Some((data, mended)) = table.into_corrections() {
            font.insert(tag, data);
            self.mended.extend(mended);
        }
        Ok(())
    }
}
