//! Seeded round trips through each writer and reader, with read-fonts as a second reader.

use fastrand::Rng;
use read_fonts::collections::IntSet;
use read_fonts::tables::ift;
use read_fonts::types::{Fixed, Tag};
use read_fonts::{FontData, FontRead};

use super::*;
use crate::font::{RangeSet, Sfnt};

const FORMATS: [PatchFormat; 3] = [
    PatchFormat::TableKeyedFull,
    PatchFormat::TableKeyedPartial,
    PatchFormat::GlyphKeyed,
];
const QUALITY: u32 = 2;

fn several<T>(rng: &mut Rng, most: usize, mut make: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    (0..rng.usize(..=most)).map(|_| make(rng)).collect()
}

fn any_bytes(rng: &mut Rng) -> Vec<u8> {
    several(rng, 40, |rng| rng.u8(..4))
}

fn any_tag(rng: &mut Rng) -> Tag {
    Tag::new(&[b't', b'a', b'g', rng.u8(b'a'..b'f')])
}

fn any_codepoints(rng: &mut Rng) -> RangeSet {
    let spread = 1 << rng.u32(..20);
    let base = rng.choice([0, 0x4E00, 0x10_FFFF - spread]).unwrap();
    RangeSet::from_ranges(several(rng, 12, |rng| {
        let first = base + rng.u32(..=spread);
        let length = rng.choice([0, 0, 3, 300]).unwrap();
        (first, (first + length).min(0x10_FFFF))
    }))
}

fn any_entry(rng: &mut Rng, index: u32, strings: bool, last_id: &mut u32) -> Entry {
    let mut ids = Vec::new();
    for after in (0..rng.u32(1..4)).rev() {
        // Only the last id of an entry may step back.
        *last_id = rng.u32(if after == 0 { 0 } else { *last_id + 1 }..*last_id + 3);
        ids.push(if strings {
            EntryId::String(any_bytes(rng).into())
        } else {
            EntryId::Numeric(*last_id)
        });
    }
    let children = several(rng, index.min(3) as usize, |rng| rng.u32(..index));
    Entry {
        codepoints: any_codepoints(rng),
        features: several(rng, 2, any_tag),
        design_space: several(rng, 2, |rng| {
            let start = rng.i32(..);
            let (start, end) = (Fixed::from_bits(start), Fixed::from_bits(rng.i32(start..)));
            DesignSpaceSegment {
                tag: any_tag(rng),
                start,
                end,
            }
        }),
        conjunctive: !children.is_empty() && rng.bool(),
        children,
        ids,
        format: rng.choice(FORMATS).unwrap(),
        ignored: rng.bool(),
    }
}

#[test]
fn sparse_bit_sets_round_trip() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let set = any_codepoints(&mut rng);
        let bias = rng.u32(..=set.iter().next().unwrap_or(0));
        let bytes = sparse_bit_set::write(
            &set,
            bias,
            rng.choice([None, Some(2), Some(4), Some(8), Some(32)])
                .unwrap(),
        );
        let read = |bytes: &[u8], bias| {
            let mut reader = Reader::new(bytes, "the set");
            let set = sparse_bit_set::Decoder::default()
                .read(&mut reader, bias)
                .unwrap();
            assert!(reader.rest().is_empty());
            set
        };
        assert_eq!(read(&bytes, bias), set);
        let (theirs, _) =
            IntSet::<u32>::from_sparse_bit_set_bounded(&bytes, bias, u32::MAX).unwrap();
        assert!(theirs.iter().eq(set.iter()));
        let their_bytes = theirs.to_sparse_bit_set();
        assert_eq!(read(&their_bytes, 0), set);
        assert!(sparse_bit_set::write(&set, 0, None).len() <= their_bytes.len());
    }
}

#[test]
fn patch_maps_round_trip() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..200 {
        let (strings, mut last_id) = (rng.bool(), 0);
        let map = PatchMap {
            compatibility_id: rng.u128(..).to_be_bytes(),
            url_template: [url_template::literal("fonts/"), vec![url_template::ID32]].concat(),
            entries: (0..rng.u32(..12))
                .map(|index| any_entry(&mut rng, index, strings, &mut last_id))
                .collect(),
            cff_charstrings_offset: rng.bool().then(|| rng.u32(..)),
            cff2_charstrings_offset: rng.bool().then(|| rng.u32(..)),
        };
        let bytes = map
            .to_bytes(SetStyle {
                branch_factor: rng.bool().then_some(8),
                unbiased: rng.bool(),
            })
            .unwrap();
        assert_eq!(PatchMap::read(&bytes).unwrap(), map);
        let theirs = ift::IftPatchMap::read(FontData::new(&bytes)).unwrap();
        assert_eq!(
            theirs.cff2_charstrings_offset(),
            map.cff2_charstrings_offset
        );
        let mut font = Sfnt::new(0x1_0000);
        font.insert(IFT, bytes);
        let everything = fontations::patchmap::SubsetDefinition::all();
        let theirs = fontations::patch_map(&font.to_bytes());
        let theirs = theirs.intersecting_patches(&everything).unwrap();
        let urls = map
            .entries
            .iter()
            .filter(|entry| !entry.ignored)
            .map(|entry| map.url(&entry.ids[0]).unwrap());
        assert!(urls.eq(theirs.iter().map(|entry| entry.url().as_str())));
    }
}

#[test]
fn the_writer_refuses_ids_that_clients_would_read_differently() {
    let with_ids = |ids: &[u32]| {
        let entries = vec![Entry {
            ids: ids.iter().map(|&id| EntryId::Numeric(id)).collect(),
            ..Entry::default()
        }];
        PatchMap {
            entries,
            ..PatchMap::default()
        }
        .to_bytes(SetStyle::default())
    };
    assert!(with_ids(&[5, 9, 2]).is_ok());
    assert!(with_ids(&[5, 2, 9]).is_err());
    assert!(with_ids(&[1 << 23]).is_err());
}

#[test]
fn long_literals_split_between_characters() {
    let text = "日本語".repeat(40);
    assert_eq!(
        url_template::expand(&url_template::literal(&text), &EntryId::Numeric(0)),
        Ok(text)
    );
}

#[test]
fn glyph_keyed_patches_round_trip() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..100 {
        let id_limit = rng.choice([50, 1 << 16, 1 << 24]).unwrap();
        let mut glyph_ids = several(&mut rng, 20, |rng| rng.u32(..id_limit));
        let (tables, data) = (
            several(&mut rng, 3, any_tag),
            [(); 7].map(|()| any_bytes(&mut rng)),
        );
        let glyph = |tag: Tag, id: u32| {
            &data[(id as usize + usize::from(tag.to_be_bytes()[3])) % data.len()][..]
        };
        let id = rng.u128(..).to_be_bytes();
        let patch = GlyphKeyedPatch::read(
            &GlyphKeyedPatch::write(id, &tables, &glyph_ids, glyph, QUALITY).unwrap(),
        )
        .unwrap();
        glyph_ids.sort();
        glyph_ids.dedup();
        assert_eq!((patch.compatibility_id, &patch.glyph_ids), (id, &glyph_ids));
        for &tag in &tables {
            assert!(
                patch
                    .glyphs(tag)
                    .eq(glyph_ids.iter().map(|&id| (id, glyph(tag, id))))
            );
        }
    }
}

#[test]
fn table_keyed_patches_round_trip() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..100 {
        let [old, new] = [(); 2].map(|()| {
            let mut font = Sfnt::new(0x1_0000);
            several(&mut rng, 5, |rng| font.insert(any_tag(rng), any_bytes(rng)));
            font
        });
        assert_eq!(Sfnt::parse(&old.to_bytes()).unwrap(), old);
        let tags = old.tables().chain(new.tables()).map(|(tag, _)| tag);
        let patch = TableKeyedPatch {
            compatibility_id: rng.u128(..).to_be_bytes(),
            tables: tags
                .map(|tag| TablePatch::new(tag, old.get(tag), new.get(tag), QUALITY))
                .collect(),
        };
        let bytes = patch.to_bytes().unwrap();
        assert_eq!(TableKeyedPatch::read(&bytes).unwrap(), patch);
        assert_eq!(patch.apply(&old).unwrap(), new);
    }
}
