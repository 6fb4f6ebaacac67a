//! CFF handling, plans, and `encode` as a whole.

use font_test_data::*;
use iftkit::client::{IncrementalFont, SubsetDefinition};
use iftkit::encode::{Options, encode};
use iftkit::plan::Plan;

use crate::{Target, table, with_table};

/// Fonts, and the tag of their outlines.
const CFF_FONTS: [(&[u8], &str); 4] = [
    (NOTO_SERIF_DISPLAY_TRIMMED, "CFF "),
    (CHARSTRING_PATH_OPS, "CFF "),
    (NOTO_SANS_JP_CFF, "CFF "),
    (CANTARELL_VF_TRIMMED, "CFF2"),
];

/// The first byte picks a font, and the rest takes the place of its outlines.
pub const CFF: Target = Target {
    name: "cff",
    run: |input| {
        let Some((&choice, outlines)) = input.split_first() else {
            return;
        };
        let (font, tag) = CFF_FONTS[usize::from(choice) % CFF_FONTS.len()];
        encode_and_expand(&with_table(font, tag, outlines), &in_segments());
    },
    seeds: || {
        (0..)
            .zip(CFF_FONTS)
            .map(|(choice, (font, tag))| [&[choice], table(font, tag)].concat())
            .collect()
    },
};

/// The input is a plan, which must be written and read back unchanged, and must expand fully.
pub const PLAN: Target = Target {
    name: "plan",
    run: |text| {
        let Ok(plan) = Plan::parse(text) else { return };
        assert_eq!(
            Plan::parse(plan.to_text().as_bytes()).unwrap().to_text(),
            plan.to_text()
        );
        let mut options = Options::default();
        options.plan = Some(plan);
        encode_and_expand(VAZIRMATN_VAR, &options);
    },
    seeds: || {
        let planned = iftkit::encode::plan(VAZIRMATN_VAR, &in_segments())
            .unwrap()
            .to_text();
        let table_keyed = r#"
            jump_ahead: 2 use_prefetch_lists: true max_depth: 2 # A comment.
            initial_design_space { ranges { key: "wght" value { start: 400 end: 4e2 } } }
            non_glyph_codepoint_segmentation { values: [0x41, 96] }
            non_glyph_feature_segmentation < values: 'sm\143p' >
            non_glyph_design_space_segmentation { ranges { key: "wght" value { start: 100 end: 900.0 } } }"#;
        vec![planned.into(), table_keyed.into()]
    },
};

/// The input is a font, whose encoding must expand fully.
pub const ENCODE: Target = Target {
    name: "encode",
    // The parity of the length picks the options, which leaves the input a plain font.
    run: |font| {
        encode_and_expand(
            font,
            &if font.len() % 2 == 0 {
                in_segments()
            } else {
                Options::default()
            },
        )
    },
    seeds: || {
        let fonts = [
            VAZIRMATN_VAR,
            CANTARELL_VF_TRIMMED,
            CMAP14_FONT1,
            COLR_GRADIENT_RECT,
            COLRV1_NO_CLIPLIST,
            GLYF_COMPONENTS,
            MATERIAL_SYMBOLS_SUBSET,
            MPLUS1CODE_VERTICAL_SUBSET,
            NOTOSERIF_AUTOHINT_SHAPING,
            EMBEDDED_BITMAPS,
            ttc::TTC,
        ];
        fonts
            .into_iter()
            .flat_map(|font| [font.to_vec(), [font, &[0]].concat()])
            .collect()
    },
};

fn in_segments() -> Options {
    let mut options = Options::default();
    options.segment_size = Some(2);
    options
}

/// Whatever the encoder accepts, the client must be able to expand, unless it is beyond a limit.
fn encode_and_expand(font: &[u8], options: &Options) {
    let Ok(encoding) = encode(font, options, &|_| ()) else {
        return;
    };
    let mut font = IncrementalFont::new(&encoding.font.bytes).unwrap();
    let outcome = font.extend_with(&SubsetDefinition::all(), |url| {
        let patch = encoding.patches.iter().find(|patch| patch.path == url);
        patch
            .map(|patch| patch.bytes.clone())
            .ok_or("it was not written".to_owned())
    });
    if let Err(error) = outcome {
        assert!(
            matches!(error, iftkit::client::Error::Limit { .. }),
            "{error}"
        );
    }
}
