//! The words by which CSS turns on a font's optional layout features.
//!
//! <https://drafts.csswg.org/css-fonts-4/#font-rend-props>

/// A word, and how the tags begin that it may turn on. Browsers set petite capitals and unicase as
/// small capitals where a font has none. What a style set stands for is not followed.
const KEYWORDS: &[(&str, &[&str])] = &[
    ("small-caps", &["smcp"]),
    ("all-small-caps", &["smcp", "c2sc"]),
    ("petite-caps", &["pcap", "smcp"]),
    ("all-petite-caps", &["pcap", "c2pc", "smcp", "c2sc"]),
    ("unicase", &["unic", "smcp", "c2sc"]),
    ("titling-caps", &["titl"]),
    ("discretionary-ligatures", &["dlig"]),
    ("historical-ligatures", &["hlig"]),
    ("lining-nums", &["lnum"]),
    ("oldstyle-nums", &["onum"]),
    ("proportional-nums", &["pnum"]),
    ("tabular-nums", &["tnum"]),
    ("diagonal-fractions", &["frac"]),
    ("stacked-fractions", &["afrc"]),
    ("ordinal", &["ordn"]),
    ("slashed-zero", &["zero"]),
    ("jis78", &["jp78"]),
    ("jis83", &["jp83"]),
    ("jis90", &["jp90"]),
    ("jis04", &["jp04"]),
    ("simplified", &["smpl"]),
    ("traditional", &["trad"]),
    ("full-width", &["fwid"]),
    ("proportional-width", &["pwid"]),
    ("ruby", &["ruby"]),
    ("sub", &["subs"]),
    ("super", &["sups"]),
    ("historical-forms", &["hist"]),
    ("stylistic", &["salt"]),
    ("swash", &["swsh", "cswh"]),
    ("ornaments", &["ornm"]),
    ("annotation", &["nalt"]),
    ("styleset", &["ss"]),
    ("character-variant", &["cv"]),
    ("vertical-rl", &["vert"]),
    ("vertical-lr", &["vert"]),
    ("tb-rl", &["vert"]),
    // Of `text-combine-upright`, and of `text-emphasis`, whose marks are set as ruby.
    ("all", &["hwid", "twid", "qwid"]),
    ("digits", &["hwid", "twid", "qwid"]),
    ("filled", &["ruby"]),
    ("open", &["ruby"]),
    ("dot", &["ruby"]),
    ("sesame", &["ruby"]),
    ("circle", &["ruby"]),
    ("double-circle", &["ruby"]),
    ("triangle", &["ruby"]),
];

/// The words that can turn on a feature or set an axis: its tag, and any keywords.
pub(crate) fn words_for(tag: &str) -> impl Iterator<Item = &str> {
    let turns_on = move |tags: &[&str]| tags.iter().any(|it| tag.starts_with(it));
    let keywords = KEYWORDS.iter().filter(move |(_, tags)| turns_on(tags));
    keywords.map(|(keyword, _)| *keyword).chain([tag])
}

/// A word or a string of a declaration as [`words_for`] would give it, if it can be one of those.
pub(super) fn word(written: &str) -> Option<String> {
    let keyword = KEYWORDS
        .iter()
        .find(|it| it.0.eq_ignore_ascii_case(written));
    let tag = Some(written).filter(|it| it.len() == 4);
    keyword.map(|it| it.0).or(tag).map(str::to_owned)
}
