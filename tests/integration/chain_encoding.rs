//! A font with a complex chain lookup, through the encoder and the client.

use std::fs;

use iftkit::shape::{add_rules, outlines, shape};

use crate::common::{iftkit, initial_font, succeeds};
use crate::shape_fonts::*;

#[test]
fn an_extended_font_previews_as_its_source_does() {
    // No text below has an omega, so only the chain can bring that glyph in.
    let rules = format!(
        "{REORDER} chain omega {{ sub q [a-z]{{0,8}} \"ж\"' by \"Ω\"; }} omega;
        feature calt {{ lookup omega; }} calt;"
    );
    let source = add_rules(&font(ROBOTO), 0, rules.as_bytes()).unwrap().font;
    let folder = tempfile::tempdir().unwrap();
    let [font, encoding, extended] =
        ["chain.ttf", "encoding", "extended.ttf"].map(|name| folder.path().join(name));
    fs::write(&font, &source).unwrap();

    let output = iftkit(&[&"encode", &font, &"-o", &encoding, &"--segment-size=64"]);
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.success(), "{printed}");
    let warns =
        |line: &str| line.contains("complex chain") && line.to_lowercase().contains("browsers");
    assert!(printed.lines().any(warns), "{printed}");
    let initial = initial_font(&encoding);
    succeeds(&[&"verify", &font, &initial]);

    let preview = options(|it| (it.steps, it.outlines) = (true, true));
    let omega = trace(&source, "Ω").glyphs[0].glyph;
    for (text, has_omega) in [("xwzzy x\u{301}y", false), ("quiteж", true)] {
        succeeds(&[&"extend", &initial, &"--text", &text, &"-o", &extended]);
        let extended = fs::read(&extended).unwrap();
        let expected = shape(&source, text, &preview).unwrap();
        assert!(expected.steps.iter().any(|it| it.kind == "complex chain"));
        assert_eq!(shape(&extended, text, &preview).unwrap(), expected);
        let path = &outlines(&extended, &[omega], &preview).unwrap()[0].path;
        assert_eq!(!path.is_empty(), has_omega, "{text}");
    }
}
