//! The properties of characters that shaping depends on, as HarfBuzz adjusts them.

use harfrust::Script;
use unicode_properties::{GeneralCategory, UnicodeEmoji, UnicodeGeneralCategory};

pub(super) const ZERO_WIDTH_NON_JOINER: char = '\u{200C}';
pub(super) const ZERO_WIDTH_JOINER: char = '\u{200D}';
pub(super) const GRAPHEME_JOINER: char = '\u{34F}';

/// Scripts that HarfBuzz joins or reorders by rules of their own.
const SCRIPTS_WITH_OWN_RULES: &str = "\
    Adlm Ahom Arab Bali Batk Beng Berf Bhks Brah Bugi Buhd Cakm Cham Chrs Deva Diak Dogr Dupl Egyp \
    Gara Gong Gonm Gran Gujr Gukh Guru Hano Hmng Hmnp Java Kali Kawi Khar Khmr Khoj Kits Knda Krai \
    Kthi Lana Lepc Limb Mahj Maka Mand Mani Marc Mlym Modi Mong Mtei Mult Mymr Nagm Nand Newa Nkoo \
    Onao Orya Ougr Phag Phlp Plrd Rjng Rohg Saur Shrd Sidd Sind Sinh Sogd Sogo Soyo Sund Sunu Sylo \
    Syrc Tagb Takr Tale Taml Tavt Tayo Telu Tfng Tglg Tibt Tirh Todr Tols Toto Tutg Wcho Yezi Zanb";

/// Punctuation, and in the same order its forms for vertical text.
const HORIZONTAL_FORMS: &str = "–—‥…、。〈〉《》「」『』【】〔〕〖〗﹏！（），：；？［］＿｛｝";
const VERTICAL_FORMS: &str = "︲︱︰︙︑︒︿﹀︽︾﹁﹂﹃﹄︻︼︹︺︗︘︴︕︵︶︐︓︔︖﹇﹈︳︷︸";

/// A character and its properties.
#[derive(Clone, Copy)]
pub(super) struct Character {
    pub value: char,
    pub category: GeneralCategory,
    /// Marks are sorted by this. It is 0 for those that stay where they are.
    pub combining_class: u8,
    /// Whether it is default ignorable, and no lookup has put another glyph in its place.
    pub ignorable: bool,
    /// Whether it is an ignorable that substitutions must still see.
    pub blocks_substitution: bool,
}

impl Character {
    pub fn new(value: char) -> Self {
        Self {
            value,
            category: value.general_category(),
            combining_class: combining_class(value),
            ignorable: is_ignorable(value),
            blocks_substitution: matches!(value,
                GRAPHEME_JOINER | '\u{180B}'..='\u{180D}' | '\u{180F}' | '\u{E0020}'..='\u{E007F}'),
        }
    }

    pub fn is_mark(self) -> bool {
        use GeneralCategory::{EnclosingMark, NonspacingMark, SpacingMark};
        matches!(self.category, NonspacingMark | SpacingMark | EnclosingMark)
    }

    pub fn is_digit(self) -> bool {
        self.category == GeneralCategory::DecimalNumber
    }

    pub fn is_variation_selector(self) -> bool {
        matches!(self.value, '\u{FE00}'..='\u{FE0F}' | '\u{E0100}'..='\u{E01EF}')
    }

    pub fn is_regional_indicator(self) -> bool {
        unicode_properties::emoji::is_regional_indicator(self.value)
    }

    /// Whether it belongs to the grapheme that `so_far` begins.
    pub fn continues(self, so_far: &[Self]) -> bool {
        let is_pictograph = || self.value.is_emoji_char() && !self.value.is_emoji_component();
        // Skin tones, half-width voicing marks and tags.
        let extends = matches!(self.value, ZERO_WIDTH_JOINER
            | '\u{1F3FB}'..='\u{1F3FF}' | '\u{FF9E}'..='\u{FF9F}' | '\u{E0020}'..='\u{E007F}');
        match so_far {
            [] => false,
            _ if extends || self.is_mark() => true,
            [.., last] if last.value == ZERO_WIDTH_JOINER => is_pictograph(),
            [only] => only.is_regional_indicator() && self.is_regional_indicator(),
            _ => false,
        }
    }

    pub fn vertical_form(self) -> Option<char> {
        let mut forms = HORIZONTAL_FORMS.chars().zip(VERTICAL_FORMS.chars());
        forms.find_map(|(from, to)| (from == self.value).then_some(to))
    }
}

/// Default_Ignorable_Code_Point, less the fillers and format controls that fonts draw.
fn is_ignorable(character: char) -> bool {
    matches!(u32::from(character),
        0xAD | 0x34F | 0x61C | 0x17B4..=0x17B5 | 0x180B..=0x180F | 0x200B..=0x200F
        | 0x202A..=0x202E | 0x2060..=0x206F | 0xFE00..=0xFE0F | 0xFEFF | 0xFFF0..=0xFFF8
        | 0x1D173..=0x1D17A | 0xE0000..=0xE0FFF)
}

/// The canonical combining class, changed where fonts expect marks in another order than Unicode's.
fn combining_class(character: char) -> u8 {
    const FIRST_POINT: u8 = 10;
    const POINTS_IN_ORDER: [u8; 24] = [
        24, 25, 21, 23, 19, 11, 12, 13, 15, 16, 17, 18, 10, 14, 20, 22, 26, 33, 27, 28, 29, 30, 31,
        32,
    ];
    let class = harfrust::unicode::combining_class(character.into());
    match (character, class) {
        // Tai Tham's sakot and Tibetan's padma go last, and Tibetan's tsa-phru before the vowels.
        ('\u{1A60}' | '\u{FC6}', _) => 254,
        ('\u{F39}', _) => 127,
        // Thai vowels below and Telugu length marks go before the virama.
        (_, 103) => 3,
        (_, 84) => 4,
        (_, 91) => 5,
        // Tibetan's u goes before its i.
        (_, 132) => 131,
        (_, 130) => 132,
        // Hebrew and Arabic points.
        _ => (FIRST_POINT..)
            .zip(POINTS_IN_ORDER)
            .find(|&(_, point)| point == class)
            .map_or(class, |(rank, _)| rank),
    }
}

/// The first script in the text whose shaping takes more than running the font's lookups.
pub(super) fn script_with_own_rules(text: &str) -> Option<String> {
    text.chars().find_map(|character| {
        let script = harfrust::unicode::script(character.into());
        let code = || script.tag().to_string();
        let needs_rules = match script {
            Script::LATIN | Script::COMMON => false,
            // Marks, and the vowel AM, which is split and reordered.
            Script::HEBREW | Script::THAI | Script::LAO => {
                Character::new(character).is_mark() || matches!(character, '\u{E33}' | '\u{EB3}')
            }
            // Conjoining jamo and tone marks, as opposed to whole syllables.
            Script::HANGUL => !matches!(character, '\u{3131}'..='\u{327E}' | '가'..='힣'),
            _ => SCRIPTS_WITH_OWN_RULES.contains(&code()),
        };
        needs_rules.then(code)
    })
}
