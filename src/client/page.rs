//! What only the page loader asks of the client.

use super::{IncrementalFont, SubsetDefinition, features};
use crate::font::{CFF, CFF2, FVAR, GLYF, GSUB, Pieces, RangeSet, Reader, cmap};
use crate::format::MARK;

/// Gives the module Brotli's built-in dictionary. Returns false if the data is something else.
pub fn set_brotli_dictionary(words: Vec<u8>) -> bool {
    crate::brotli::words::supply(words)
}

impl IncrementalFont {
    /// A number that changes whenever the font does.
    pub(crate) fn revision(&self) -> u32 {
        self.revision
    }

    /// Whether iftkit encoded the font. The names of its patches then change with their content.
    pub(crate) fn is_ours(&self) -> bool {
        let first = self.subset.maps.first();
        first.is_some_and(|table| table.map.compatibility_id.starts_with(MARK))
    }

    /// The code points of a target that have a part in its needing a patch.
    pub(crate) fn pending_codepoints(&self, target: &SubsetDefinition) -> RangeSet {
        let mut pending = Vec::new();
        for table in &self.subset.maps {
            let entries = &table.map.entries;
            let matches = target.matches(entries);
            let mut has_part = vec![false; entries.len()];
            // Children come before their parents.
            for (index, entry) in entries.iter().enumerate().rev() {
                if matches[index] && (has_part[index] || !entry.ignored) {
                    pending.extend(target.codepoints.shared(&entry.codepoints));
                    for &child in &entry.children {
                        has_part[child as usize] = true;
                    }
                }
            }
        }
        RangeSet::from_ranges(pending)
    }

    /// The mapped code points whose glyphs have outline data now. Any other would draw as a blank.
    ///
    /// Where no outlines are left to come, that is every mapped code point.
    pub(crate) fn outlined_codepoints(&self) -> RangeSet {
        let (subset, mut tables) = (&self.subset, Vec::new());
        let mut tags = [GLYF, CFF2, CFF].into_iter();
        let has_outlines = self.is_incremental()
            && tags.any(|tag| subset.lay_out_table(tag, &mut 0, &mut tables).is_ok());
        let outlines = tables.last().filter(|_| has_outlines);
        let outlined = |glyph: u32| {
            outlines.is_none_or(|(tag, table)| match table.glyphs().get(glyph as usize) {
                // A CFF placeholder is the one byte of `endchar`, and no outline is that short.
                None | Some([] | [_]) => false,
                // The stand-ins for autohinters have one contour, from x = 0 to x = 0.
                Some([0, 1, 0, 0, _, _, 0, 0, ..]) => *tag != GLYF,
                Some(_) => true,
            })
        };
        cmap::codepoints(&subset.sfnt, &outlined).unwrap_or_default()
    }

    /// Writes the font with the substitutions of features outside a target out of reach. Their
    /// glyphs may not be loaded. Text that turns one on then draws plainly, not blank.
    ///
    /// `create` makes a file of so many zeros, and `write` puts bytes at an offset in it.
    pub(crate) fn write_for<File>(
        &self,
        target: &SubsetDefinition,
        create: impl FnOnce(usize) -> File,
        write: impl Fn(&File, &[u8], usize),
    ) -> File {
        let sfnt = &self.subset.sfnt;
        let gsub = sfnt.get(GSUB).map(|gsub| features::only(gsub, target));
        let mut tables = self.subset.replacements();
        tables.extend(gsub.map(|gsub| (GSUB, Pieces::whole(gsub))));
        let file = create(sfnt.size_with(&tables));
        sfnt.write(&tables, &mut |offset, bytes| write(&file, bytes, offset));
        file
    }

    /// The minimum, the default and the maximum of an axis, or nothing if the font lacks it.
    ///
    /// <https://learn.microsoft.com/en-us/typography/opentype/spec/fvar>
    pub(crate) fn axis(&self, tag: u32) -> Option<Vec<u32>> {
        let mut header = Reader::new(self.subset.sfnt.get(FVAR)?, "");
        // Each is two 16-bit fields: the records' offset first, and then their count and size.
        let [_version, start, sizes] = [(); 3].map(|()| header.size(4).unwrap_or(0));
        (0..sizes >> 16).find_map(|index| {
            let mut record = header.at((start >> 16) + index * (sizes & 0xFFFF));
            let [found, values @ ..] = [(); 4].map(|()| record.uint(4).unwrap_or(0));
            (found == tag).then(|| values.to_vec())
        })
    }
}
