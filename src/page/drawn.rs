//! What a browser draws that is in no text node: transformed text, `content`, counters and marks.
//!
//! <https://drafts.csswg.org/css-text-3/#text-transform-property>
//! <https://drafts.csswg.org/css-counter-styles-3/#predefined-counters>

use scraper::ElementRef;
use unicode_normalization::UnicodeNormalization;

use super::css::value::{self, Part, Value};

pub(super) const HYPHENS: &str = "-\u{2010}";
const QUOTES: &str = "“”‘’„‚«»‹›「」『』\"'";
const SMALL_KANA: &str =
    "ぁぃぅぇぉゕゖっゃゅょゎァィゥェォヵㇰヶㇱㇲッㇳㇴㇵㇶㇷㇸㇹㇺャュョㇻㇼㇽㇾㇿヮｧｨｩｪｫｯｬｭｮ";
const FULL_SIZE_KANA: &str =
    "あいうえおかけつやゆよわアイウエオカクケシスツトヌハヒフヘホムヤユヨラリルレロワｱｲｳｴｵﾂﾔﾕﾖ";
/// Letters whose other case depends on the language or the place in a word, with those cases.
const SPECIAL_CASES: [(&str, &str); 5] = [
    ("iIİı", "iIİı"),
    ("Σ", "ς"),
    ("ιυίύ", "ΪΫ"),
    ("ÌÍĨ", "\u{300}\u{301}\u{303}\u{307}"),
    ("ǄǆǇǉǊǌǱǳ", "ǅǈǋǲ"),
];

/// The symbols of each predefined counter style, by a part of its name. A `~` joins a range.
const COUNTER_STYLES: &[(&str, &str)] = &[
    ("disc", "•"),
    ("circle", "◦"),
    ("square", "■▪"),
    ("disclosure", "▾▸◂▴"),
    ("decimal", "0~9-"),
    ("lower-roman", "ivxlcdm"),
    ("upper-roman", "IVXLCDM"),
    ("lower-alpha", "a~z"),
    ("lower-latin", "a~z"),
    ("upper-alpha", "A~Z"),
    ("upper-latin", "A~Z"),
    ("greek", "α~ω"),
    ("armenian", "Ա~Քա~ք"),
    ("georgian", "ა~ჵ"),
    ("hebrew", "א~ת׳"),
    ("hiragana", "あ~ん、"),
    ("katakana", "ア~ン、"),
    ("cjk-earthly", "子丑寅卯辰巳午未申酉戌亥"),
    ("cjk-heavenly", "甲乙丙丁戊己庚辛壬癸"),
    ("cjk", "〇零一二三四五六七八九十百千万萬、"),
    ("hangul", "영일이삼사오육칠팔구십백천만,"),
    ("formal", "〇零一二三四五六七八九十百千万萬、,"),
    ("-formal", "壱弐参伍拾阡壹贰貳叁參肆陆陸柒捌玖佰仟"),
    ("ethiopic", "፩~፼/"),
    ("arabic", "٠~٩"),
    ("persian", "۰~۹"),
    ("bengali", "০~৯"),
    ("cambodian", "០~៩"),
    ("khmer", "០~៩"),
    ("devanagari", "०~९"),
    ("gujarati", "૦~૯"),
    ("gurmukhi", "੦~੯"),
    ("kannada", "೦~೯"),
    ("lao", "໐~໙"),
    ("malayalam", "൦~൯"),
    ("mongolian", "᠐~᠙"),
    ("myanmar", "၀~၉"),
    ("oriya", "୦~୯"),
    ("tamil", "௦~௯"),
    ("telugu", "౦~౯"),
    ("thai", "๐~๙"),
    ("tibetan", "༠~༩"),
];

/// The values of a page's `@counter-style` rules, by their names.
pub(super) type Counters<'a> = Vec<&'a (String, Value)>;

/// The ways in which a style may change the characters of its text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Transforms {
    to_upper: bool,
    to_lower: bool,
    to_full_width: bool,
    to_full_size: bool,
    to_math: bool,
}

impl Transforms {
    pub fn note(&mut self, property: &str, value: &[Part]) {
        if property != "text-transform" && !property.starts_with("font") {
            return;
        }
        for part in value {
            // Browsers make small capitals of capitals where a font has none.
            let is_caps = matches!(part, Part::Word(it) if it.to_lowercase().ends_with("-caps"));
            let is_caps = is_caps || part.is("unicase");
            self.to_upper |= is_caps || part.is("uppercase") || part.is("capitalize");
            self.to_lower |= is_caps || part.is("lowercase");
            self.to_full_width |= part.is("full-width") && property == "text-transform";
            self.to_full_size |= part.is("full-size-kana");
            self.to_math |= part.is("math-auto");
        }
    }

    /// What a text may become, with a line for each form.
    pub fn apply(self, text: &str) -> String {
        let mut lines = Vec::new();
        if self.to_upper {
            let upper = text.to_uppercase();
            // Greek capitals lose their accents.
            let is_greek = |c: &char| matches!(c, '\u{370}'..='\u{3FF}' | '\u{1F00}'..='\u{1FFF}');
            lines.push(
                upper
                    .chars()
                    .filter(is_greek)
                    .nfd()
                    .filter(is_greek)
                    .collect(),
            );
            lines.push(upper);
        }
        if self.to_lower {
            lines.push(text.to_lowercase());
        }
        if self.to_upper || self.to_lower {
            let has = |letters: &&(&str, &str)| text.contains(|c| letters.0.contains(c));
            lines.push(SPECIAL_CASES.iter().filter(has).map(|it| it.1).collect());
        }
        let so_far = lines.concat() + text;
        let mut map = |is_on: bool, change: &dyn Fn(char) -> Option<char>| {
            lines.extend(is_on.then(|| so_far.chars().filter_map(change).collect()));
        };
        let shifted = |c: char, from: char, to: u32| char::from_u32(c as u32 - from as u32 + to);
        map(self.to_full_width, &|c| match c {
            ' ' => Some('\u{3000}'),
            '!'..='~' => shifted(c, '!', 0xFF01),
            '｡'..='ￜ' => c.nfkc().next(),
            _ => None,
        });
        map(self.to_full_size, &|c| {
            let mut pairs = SMALL_KANA.chars().zip(FULL_SIZE_KANA.chars());
            pairs.find(|pair| pair.0 == c).map(|pair| pair.1)
        });
        map(self.to_math, &|c| match c {
            'h' => Some('ℎ'),
            'A'..='Z' => shifted(c, 'A', 0x1D434),
            'a'..='z' => shifted(c, 'a', 0x1D44E),
            'Α'..='Ω' => shifted(c, 'Α', 0x1D6E2),
            'α'..='ω' => shifted(c, 'α', 0x1D6FC),
            _ => None,
        });
        lines.join("\n")
    }
}

/// What a declaration makes the browser draw in or beside an element's text.
pub(super) fn additions(property: &str, value: &[Part], counters: &Counters) -> String {
    if matches!(value, [it] if it.is("none") || it.is("clip") || it.is("manual")) {
        return String::new();
    }
    let usual = match property {
        "list-style" | "list-style-type" => &counter_symbols(value, counters, 0),
        "hyphens" => HYPHENS,
        "text-overflow" | "line-clamp" => "….",
        "text-security" => "•●◦■*",
        "text-emphasis" | "text-emphasis-style" => "•◦●○◉◎▲△﹅﹆",
        "quotes" | "hyphenate-character" => "",
        _ => return String::new(),
    };
    value::strings(value) + usual
}

/// What the value of `content` writes.
pub(super) fn content(value: &[Part], element: ElementRef, counters: &Counters) -> String {
    // After a slash comes the text for screen readers.
    let shown = value.iter().take_while(|it| **it != Part::Symbol('/'));
    let texts = shown.map(|part| match part {
        Part::Text(text) => text.clone(),
        Part::Word(word) if word.to_lowercase().ends_with("-quote") => QUOTES.to_owned(),
        Part::Function(name, inner) => match (&**name, inner.first()) {
            ("attr", Some(Part::Word(attribute))) => {
                let own = element
                    .attr(attribute)
                    .or(element.attr(&attribute.to_lowercase()));
                own.map_or(value::strings(inner), str::to_owned)
            }
            ("counter" | "counters", Some(_)) => {
                "0123456789-".to_owned() + &counter_symbols(&inner[1..], counters, 0)
            }
            _ => value::strings(inner),
        },
        _ => String::new(),
    });
    texts.collect()
}

/// What the counter styles that a value names can write, with a marker's suffix.
fn counter_symbols(value: &[Part], counters: &Counters, depth: usize) -> String {
    let mut symbols = value::strings(value) + ".";
    for part in value {
        match part {
            Part::Function(_, inner) => symbols += &value::strings(inner),
            Part::Word(name) => {
                let predefined = COUNTER_STYLES.iter().filter(|it| name.contains(it.0));
                for (_, listed) in predefined {
                    symbols.extend(listed.chars().filter(|c| *c != '~'));
                    let ends = Vec::from_iter(listed.chars());
                    let ranges = ends.windows(3).filter(|it| it[1] == '~');
                    symbols.extend(ranges.flat_map(|it| it[0]..it[2]));
                }
                // Within a rule, a word may be a symbol, or a style that this one extends.
                symbols += if depth > 0 { name } else { "" };
                for (_, value) in counters.iter().filter(|it| it.0 == *name && depth < 3) {
                    symbols += &counter_symbols(value, counters, depth + 1);
                    symbols += "0123456789-";
                }
            }
            _ => {}
        }
    }
    symbols
}

/// What the browser writes in an element by itself, such as a button's label or a root sign.
pub(super) fn built_in(element: ElementRef) -> String {
    let kind = || element.attr("type").unwrap_or_default().to_lowercase();
    let has_label = |kind: &str| {
        let labelled = ["file", "date", "time", "month", "week", "number"];
        labelled.iter().any(|it| kind.starts_with(it))
            || ["submit", "reset"].contains(&kind) && element.attr("value").is_none()
    };
    match element.value().name() {
        "input" if has_label(&kind()) => String::from_iter('!'..='~') + "年月日時分送信提交",
        "msqrt" | "mroot" => "√".to_owned(),
        "mo" => "−".to_owned(),
        _ => String::new(),
    }
}
