//! Builders of fonts, patch maps and patches. They share no code with the crate's writers.

use std::collections::BTreeMap;

use iftkit::client::{Error, IncrementalFont, SubsetDefinition};
use read_fonts::FontRef;
use read_fonts::collections::IntSet;
use read_fonts::types::Tag;

pub const FULL: u8 = 1;
pub const PARTIAL: u8 = 2;
pub const GLYPH_KEYED: u8 = 3;
/// The number of glyphs in a font.
pub const GLYPHS: usize = 4;

/// A big-endian integer.
pub fn be(value: usize, width: usize) -> Vec<u8> {
    (value as u64).to_be_bytes()[8 - width..].to_vec()
}

/// A Brotli stream of one uncompressed block.
pub fn stored(data: &[u8]) -> Vec<u8> {
    let Some(length) = data.len().checked_sub(1) else {
        return vec![0b110];
    };
    let nibbles = (4..).find(|nibbles| length >> (4 * nibbles) == 0).unwrap();
    let header = ((nibbles - 4) << 2 | length << 4 | 1 << (4 + 4 * nibbles)) as u32;
    [
        &header.to_le_bytes()[..(5 + 4 * nibbles).div_ceil(8)],
        data,
        &[0b11],
    ]
    .concat()
}

/// An entry: its format flags, and its fields in the order of the bits that announce them.
#[derive(Clone, Default)]
pub struct Entry {
    flags: u8,
    fields: BTreeMap<u8, Vec<u8>>,
}

/// An entry for the code points of a text.
pub fn entry(text: &str) -> Entry {
    let codepoints: IntSet<u32> = text.chars().map(u32::from).collect();
    match text {
        "" => Entry::default(),
        _ => Entry::default().field(0x10, &codepoints.to_sparse_bit_set()),
    }
}

impl Entry {
    pub fn field(mut self, flags: u8, bytes: &[u8]) -> Self {
        self.flags |= flags;
        self.fields.insert(flags, bytes.to_vec());
        self
    }

    pub fn layout(self, features: &[&str], design_space: &[(&str, i16, i16)]) -> Self {
        let fixed = |value: i16| (i32::from(value) << 16).to_be_bytes();
        let mut bytes = [
            be(features.len(), 1),
            features.concat().into(),
            be(design_space.len(), 2),
        ]
        .concat();
        for &(tag, start, end) in design_space {
            bytes.extend([tag.as_bytes(), &fixed(start), &fixed(end)].concat());
        }
        self.field(1, &bytes)
    }

    pub fn any_of(self, children: &[usize]) -> Self {
        self.children(0, children)
    }

    pub fn all_of(self, children: &[usize]) -> Self {
        self.children(0x80, children)
    }

    fn children(self, mode: usize, children: &[usize]) -> Self {
        let indices = children.iter().flat_map(|&child| be(child, 3)).collect();
        self.field(2, &[be(mode | children.len(), 1), indices].concat())
    }

    /// The raw 24-bit fields of id deltas or of id string lengths.
    pub fn ids(self, fields: &[i32]) -> Self {
        let bytes: Vec<u8> = fields
            .iter()
            .flat_map(|&field| be(field as usize, 3))
            .collect();
        self.field(4, &bytes)
    }

    pub fn format(self, format: u8) -> Self {
        self.field(8, &[format])
    }

    pub fn ignored(self) -> Self {
        self.field(0x40, &[])
    }
}

#[derive(Clone)]
pub struct Map {
    /// Every byte of the compatibility id.
    pub id: u8,
    pub format: u8,
    pub template: Vec<u8>,
    pub entries: Vec<Entry>,
    pub strings: Option<Vec<u8>>,
    /// The header's flag for a CFF (1) or CFF2 (2) offset, and that offset.
    pub charstrings: Option<(u8, usize)>,
}

/// A map whose entries have the URLs that [`url`] gives, numbered from 1.
pub fn map(id: u8, format: u8, entries: &[Entry]) -> Map {
    let template = vec![2, b'0' + id % 10, b'/', 128];
    Map {
        id,
        format,
        template,
        entries: entries.to_vec(),
        strings: None,
        charstrings: None,
    }
}

/// The URL of a patch of a map, for ids below 65,536.
pub fn url(map: u8, id: usize) -> String {
    let (padded, digits) = if id < 256 { (id << 2, 2) } else { (id << 4, 4) };
    let digits = (0..digits)
        .rev()
        .map(|place| char::from_digit((padded >> (5 * place)) as u32 % 32, 32).unwrap());
    format!("{}/{}", map % 10, digits.collect::<String>().to_uppercase())
}

impl Map {
    pub fn bytes(&self) -> Vec<u8> {
        let mut entries = Vec::new();
        for entry in &self.entries {
            entries.push(entry.flags);
            entries.extend(entry.fields.values().flatten());
        }
        let (flags, offset) = self
            .charstrings
            .map_or((0, vec![]), |(flag, offset)| (flag, be(offset, 4)));
        let start = 35 + self.template.len() + offset.len();
        [
            vec![2, 0, 0, 0, flags],
            vec![self.id; 16],
            vec![self.format],
            be(self.entries.len(), 3),
            be(start, 4),
            be(
                self.strings.as_ref().map_or(0, |_| start + entries.len()),
                4,
            ),
            be(self.template.len(), 2),
            self.template.clone(),
            offset,
            entries,
            self.strings.clone().unwrap_or_default(),
        ]
        .concat()
    }
}

/// A font with these tables and, unless they replace them, empty glyphs behind a short loca and a
/// cmap of "a" to "c".
pub fn font_file(tables: &[(&str, &[u8])]) -> Vec<u8> {
    let maxp = [be(0x5000, 4), be(GLYPHS, 2)].concat();
    let cmap = [1, 0x3_000A, 12, 12 << 16, 28, 0, 1, 0x61, 0x63, 1]
        .map(|word| be(word, 4))
        .concat();
    let mut all = BTreeMap::from([
        ("cmap", &cmap[..]),
        ("glyf", &[]),
        ("head", &[0; 54]),
        ("loca", &[0; 2 * (GLYPHS + 1)]),
        ("maxp", &maxp),
    ]);
    all.extend(tables.iter().copied());
    sfnt(&be(0x1_0000, 4), all)
}

pub fn sfnt(version: &[u8], tables: BTreeMap<&str, &[u8]>) -> Vec<u8> {
    let mut file = [version, &be(tables.len(), 2), &[0; 6]].concat();
    let mut offset = file.len() + 16 * tables.len();
    for (tag, data) in &tables {
        file.extend([tag.as_bytes(), &[0; 4], &be(offset, 4), &be(data.len(), 4)].concat());
        offset += data.len();
    }
    file.extend(tables.into_values().flatten());
    file
}

/// A font with an 'IFT ' table, and perhaps an 'IFTX' table.
pub fn open(maps: &[Map]) -> Result<IncrementalFont, Error> {
    let maps: Vec<_> = maps.iter().map(Map::bytes).collect();
    let tables: Vec<_> = ["IFT ", "IFTX"]
        .into_iter()
        .zip(maps.iter().map(Vec::as_slice))
        .collect();
    IncrementalFont::new(&font_file(&tables))
}

pub fn table(font: &IncrementalFont, tag: &str) -> Option<Vec<u8>> {
    let file = font.to_bytes();
    let data = FontRef::new(&file)
        .unwrap()
        .table_data(Tag::new_checked(tag.as_bytes()).unwrap());
    data.map(|data| data.as_bytes().to_vec())
}

/// The decoded part of a glyph-keyed patch. `data` runs through the glyphs for each table in turn.
pub fn glyph_data(id_width: usize, glyphs: &[usize], tables: &[&str], data: &[&[u8]]) -> Vec<u8> {
    let mut bytes = [be(glyphs.len(), 4), be(tables.len(), 1)].concat();
    bytes.extend(glyphs.iter().flat_map(|&glyph| be(glyph, id_width)));
    bytes.extend(tables.concat().bytes());
    let mut offset = bytes.len() + 4 * (data.len() + 1);
    bytes.extend(be(offset, 4));
    for glyph in data {
        offset += glyph.len();
        bytes.extend(be(offset, 4));
    }
    [bytes, data.concat()].concat()
}

pub fn glyph_patch_file(id: u8, flags: u8, decoded: &[u8]) -> Vec<u8> {
    [
        b"ifgk\0\0\0\0",
        &[flags][..],
        &[id; 16],
        &be(decoded.len(), 4),
        &stored(decoded),
    ]
    .concat()
}

pub fn glyph_patch(id: u8, glyphs: &[usize], tables: &[&str], data: &[&[u8]]) -> Vec<u8> {
    glyph_patch_file(id, 0, &glyph_data(2, glyphs, tables, data))
}

/// A glyph-keyed patch that changes nothing.
pub fn empty_patch(id: u8) -> Vec<u8> {
    glyph_patch(id, &[], &[], &[])
}

/// A glyph-keyed patch of map 1, of a hundred bytes, that decodes to 144 MiB.
pub fn bomb() -> Vec<u8> {
    // A meta-block of 16 MiB of one literal, from codes of one symbol each.
    let block = [
        (0, 1),
        (2, 2),
        (0xFF_FFFF, 24),
        (0, 14),
        (1, 4),
        (0, 8),
        (1, 4),
        (504, 10),
        (1, 4),
        (0, 6),
        (0xFF_A7BE, 24),
    ];
    let bits = [(0, 1)].into_iter().chain(block.repeat(9));
    let bits: Vec<u8> = bits
        .flat_map(|(value, count)| (0..count).map(move |bit| (value >> bit & 1) as u8))
        .collect();
    let mut patch = empty_patch(1)[..25].to_vec();
    patch.extend([0xFF; 4]);
    patch.extend(
        bits.chunks(8)
            .map(|bits| bits.iter().rev().fold(0, |byte, bit| byte << 1 | bit)),
    );
    patch
}

pub const DIFF: u8 = 0;
pub const REPLACE: u8 = 1;
pub const REMOVE: u8 = 2;

/// A table-keyed patch, from the tag, flags and new content of each table.
pub fn table_patch(id: u8, tables: &[(&str, u8, &[u8])]) -> Vec<u8> {
    let mut header = [b"iftk\0\0\0\0", &[id; 16][..], &be(tables.len(), 2)].concat();
    let start = header.len() + 4 * (tables.len() + 1);
    let mut body = Vec::new();
    header.extend(be(start, 4));
    for &(tag, flags, data) in tables {
        body.extend([tag.as_bytes(), &[flags], &be(data.len(), 4), &stored(data)].concat());
        header.extend(be(start + body.len(), 4));
    }
    [header, body].concat()
}

/// A table-keyed patch for the map `id`, which puts `next` in the place of 'IFT '.
pub fn jump(id: u8, next: &Map) -> Vec<u8> {
    table_patch(id, &[("IFT ", REPLACE, &next.bytes())])
}

pub fn text(text: &str) -> SubsetDefinition {
    let mut target = SubsetDefinition::new();
    target.add_text(text);
    target
}

/// Extends a font, and returns the URLs of each round trip. A patch that is not listed is a 404.
pub fn extend(
    font: &mut IncrementalFont,
    target: &SubsetDefinition,
    patches: &[(String, Vec<u8>)],
) -> Result<Vec<Vec<String>>, Error> {
    let patches: BTreeMap<_, _> = patches
        .iter()
        .map(|(url, patch)| (url.as_str(), patch))
        .collect();
    let trips = font.extend_with(target, |url| {
        patches.get(url).copied().cloned().ok_or("404".to_owned())
    })?;
    Ok(trips
        .into_iter()
        .map(|trip| trip.into_iter().map(|patch| patch.url).collect())
        .collect())
}

/// The URLs of the first round trip.
pub fn first_loads(maps: &[Map], target: &SubsetDefinition) -> Vec<String> {
    use iftkit::client::{Extension, Step};
    match open(maps)
        .unwrap()
        .step(&mut Extension::new(target))
        .unwrap()
    {
        Step::Load(urls) => urls,
        step => {
            assert_eq!(step, Step::Done);
            Vec::new()
        }
    }
}

/// Applies one patch of a format to a font with some tables. On an error the font must not change.
pub fn apply(
    mut map: Map,
    tables: &[(&str, &[u8])],
    patch: &[u8],
) -> Result<IncrementalFont, Error> {
    map.entries = vec![entry("a")];
    let file = font_file(&[tables, &[("IFT ", &map.bytes()[..])]].concat());
    let mut font = IncrementalFont::new(&file).unwrap();
    let before = font.to_bytes();
    let outcome = extend(&mut font, &text("a"), &[(url(map.id, 1), patch.to_vec())]);
    if let Err(error) = &outcome {
        assert_eq!(error.url(), Some(url(map.id, 1).as_str()));
        assert!(font.to_bytes() == before, "{error} changed the font");
    }
    outcome.map(|_| font)
}

/// Asserts an error whose message has `words` in it, and returns it.
#[track_caller]
pub fn refused<T>(outcome: Result<T, Error>, words: &str) -> Error {
    let error = outcome.err().expect("an error");
    assert!(error.to_string().contains(words), "{error}");
    error
}

/// A map in which each entry has the one before it as its child, twice.
pub fn ladder(depth: usize) -> Map {
    let rungs = (0..depth).map(|below| entry("").all_of(&[below, below]));
    map(
        1,
        FULL,
        &Vec::from_iter([entry("a")].into_iter().chain(rungs)),
    )
}
