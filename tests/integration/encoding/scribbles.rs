//! Small fonts of random polygons, which compress as badly as real glyphs do.

use read_fonts::FontRef;
use read_fonts::types::{GlyphId, NameId, Tag};
use write_fonts::FontBuilder;
use write_fonts::tables::{cmap, gpos, head, hhea, hmtx, layout, name, os2};

/// What to make a font of.
pub struct Scribbles {
    pub characters: Vec<char>,
    pub family: &'static str,
    pub style: &'static str,
    pub os2: os2::Os2,
    /// A feature of GPOS, with no lookups.
    pub feature: Option<&'static [u8; 4]>,
    pub points: usize,
}

impl Scribbles {
    pub fn of(characters: impl IntoIterator<Item = char>) -> Self {
        Self {
            characters: characters.into_iter().collect(),
            family: "Mini",
            style: "Regular",
            os2: os2::Os2::default(),
            feature: None,
            points: 40,
        }
    }

    /// The first ideographs of Unicode.
    pub fn han(count: usize) -> Self {
        Self::of(('一'..).take(count))
    }

    /// Each glyph is 1,000 units wide and has its ink between 400 and 600, as centred punctuation.
    pub fn build(&self) -> Vec<u8> {
        let count = self.characters.len() + 1;
        let mut random = fastrand::Rng::with_seed(1);
        let (mut glyf, mut loca) = (Vec::new(), vec![0; 4]);
        for _ in 0..count {
            let mut points = vec![[400, 0], [600, 800]];
            points.resize_with(self.points, || [random.i16(400..600), random.i16(0..800)]);
            let header = [1, 400, 0, 600, 800, self.points as i16 - 1, 0];
            glyf.extend(header.into_iter().flat_map(i16::to_be_bytes));
            glyf.extend(vec![1; self.points]);
            for axis in 0..2 {
                let mut last = 0;
                let deltas = points
                    .iter()
                    .map(|it| it[axis] - std::mem::replace(&mut last, it[axis]));
                glyf.extend(deltas.flat_map(i16::to_be_bytes));
            }
            loca.extend((glyf.len() as u32).to_be_bytes());
        }

        let mut font = FontBuilder::new();
        font.add_raw(Tag::new(b"glyf"), glyf)
            .add_raw(Tag::new(b"loca"), loca);
        let glyphs = (1..).map(GlyphId::new);
        let mappings = self.characters.iter().copied().zip(glyphs);
        font.add_table(&cmap::Cmap::from_mappings(mappings).unwrap())
            .unwrap();
        let head = head::Head {
            units_per_em: 1000,
            index_to_loc_format: 1,
            ..Default::default()
        };
        font.add_table(&head).unwrap();
        let mut maxp = [[0, 1, 0, 0].as_slice(), &(count as u16).to_be_bytes()].concat();
        maxp.resize(32, 0);
        font.add_raw(Tag::new(b"maxp"), maxp);
        font.add_raw(Tag::new(b"post"), [[0, 3].as_slice(), &[0; 30]].concat());
        let hhea = hhea::Hhea {
            number_of_h_metrics: 1,
            ..Default::default()
        };
        font.add_table(&hhea).unwrap();
        let metrics = hmtx::Hmtx::new(vec![hmtx::LongMetric::new(1000, 400)], vec![400; count - 1]);
        font.add_table(&metrics).unwrap();
        font.add_table(&self.os2).unwrap();
        let names = [
            (NameId::FAMILY_NAME, self.family),
            (NameId::SUBFAMILY_NAME, self.style),
        ];
        let names =
            names.map(|(id, text)| name::NameRecord::new(3, 1, 0x409, id, text.to_owned().into()));
        font.add_table(&name::Name::new(names.into())).unwrap();
        if let Some(tag) = self.feature {
            let script = layout::Script::new(Some(layout::LangSys::new(vec![0])), Vec::new());
            let scripts = vec![layout::ScriptRecord::new(Tag::new(b"DFLT"), script)];
            let features = vec![layout::FeatureRecord::new(
                Tag::new(tag),
                Default::default(),
            )];
            let (scripts, features) = (
                layout::ScriptList::new(scripts),
                layout::FeatureList::new(features),
            );
            font.add_table(&gpos::Gpos::new(scripts, features, Default::default()))
                .unwrap();
        }
        font.build()
    }
}

/// A font with some tables replaced, or removed where there is no data.
pub fn with_tables(font: &[u8], changes: &[(&[u8; 4], Option<&[u8]>)]) -> Vec<u8> {
    let font = FontRef::new(font).unwrap();
    let mut builder = FontBuilder::new();
    for tag in font
        .table_directory()
        .table_records()
        .iter()
        .map(|it| it.tag())
    {
        if changes.iter().all(|(changed, _)| Tag::new(changed) != tag) {
            builder.add_raw(tag, font.table_data(tag).unwrap().as_bytes());
        }
    }
    for (tag, data) in changes
        .iter()
        .filter_map(|(tag, data)| Some((tag, (*data)?)))
    {
        builder.add_raw(Tag::new(tag), data);
    }
    builder.build()
}
