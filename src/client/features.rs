//! Switches off the substitution features whose glyphs may not be loaded.
//!
//! A shaper finds a feature through the list that each language system has. Taking it off those
//! lists changes no offset and leaves the FeatureList in order, so the table stays valid.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/chapter2#language-system-table>

use super::SubsetDefinition;
use crate::font::{Limit, Reader, Result};

/// Lists may overlap, so a small table can name a vast number of features.
const MAX_VISITS: Limit = Limit::new(1 << 22, "language systems and features");
const SCRIPT_LIST_FIELD: usize = 4;
/// A script, a language system and a feature each have a record of a tag and an offset.
const RECORD_SIZE: usize = 6;
/// Where a language system has the length of its list, which follows.
const FEATURE_COUNT_FIELD: usize = 4;

/// A copy of a GSUB table in which only the features of a target can be turned on.
pub(super) fn only(gsub: &[u8], target: &SubsetDefinition) -> Vec<u8> {
    let mut copy = gsub.to_vec();
    // Whether a table that cannot be read is still of use is for the browser to say.
    let _ = shorten_lists(&Reader::new(gsub, ""), target, &mut copy);
    copy
}

fn shorten_lists(table: &Reader, target: &SubsetDefinition, copy: &mut [u8]) -> Result<()> {
    let mut header = table.at(SCRIPT_LIST_FIELD);
    let (script_list, feature_list) = (header.size(2)?, header.size(2)?);
    let mut scripts = table.at(script_list);
    let mut visits = 0;
    for _ in 0..scripts.size(2)? * usize::from(script_list != 0) {
        let _tag = scripts.tag()?;
        let script = script_list + scripts.size(2)?;
        // The default language system's offset comes first, and then a count of the others.
        for index in 0..=table.at(script + 2).size(2)? {
            let field = if index == 0 {
                0
            } else {
                2 + index * RECORD_SIZE
            };
            let offset = table.at(script + field).size(2)?;
            if offset == 0 {
                continue;
            }
            let start = script + offset + FEATURE_COUNT_FIELD;
            let mut features = table.at(start);
            let count = features.size(2)?;
            visits += 1 + count;
            MAX_VISITS.check(visits)?;
            let mut list = vec![0, 0];
            for _ in 0..count {
                let feature = features.array::<2>()?;
                let record =
                    feature_list + 2 + RECORD_SIZE * usize::from(u16::from_be_bytes(feature));
                if target.has_feature(table.at(record).tag()?) {
                    list.extend_from_slice(&feature);
                }
            }
            let kept = (list.len() / 2 - 1) as u16;
            list[..2].copy_from_slice(&kept.to_be_bytes());
            copy[start..][..list.len()].copy_from_slice(&list);
        }
    }
    Ok(())
}
