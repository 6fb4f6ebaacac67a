//! Corpus files, as people really save them.

use std::fs;

use encoding_rs::{EUC_JP, Encoding, ISO_2022_JP, SHIFT_JIS};
use iftkit::encode::Corpus;

use crate::common::{fails, package, succeeds};

const TEXT: &str = "吾輩は猫である。\n名前はまだ無い。\n";

fn corpus_of(name: &str, bytes: &[u8]) -> Corpus {
    let mut corpus = Corpus::default();
    assert!(corpus.add(name, bytes).unwrap(), "{name} was passed over");
    corpus
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn legacy(charset: &'static Encoding, head: &str) -> Vec<u8> {
    charset.encode(&format!("{head}<p>{TEXT}")).0.into_owned()
}

#[test]
fn every_way_of_saving_a_page_reads_the_same() {
    let marked = format!("\u{FEFF}{TEXT}");
    let entities = String::from_iter(TEXT.chars().map(|c| format!("&#{};", c as u32)));
    let hidden = format!("<script>'犬<p>'</script><!-- 鳥 --><style>/*魚*/</style><p>{TEXT}");
    let http_equiv = r#"<META http-equiv="Content-Type" content="text/html; charset=EUC-JP">"#;
    for (name, bytes) in [
        ("bom.txt", marked.clone().into_bytes()),
        ("crlf.txt", TEXT.replace('\n', "\r\n").into_bytes()),
        ("le.txt", utf16(&marked, u16::to_le_bytes)),
        ("be.md", utf16(&marked, u16::to_be_bytes)),
        ("entities.html", entities.clone().into_bytes()),
        ("entities.md", format!("`<script>` {entities}").into_bytes()),
        (
            "no-extension",
            format!("<!DOCTYPE html>{entities}").into_bytes(),
        ),
        ("hidden.HTM", hidden.into_bytes()),
        ("sjis.html", legacy(SHIFT_JIS, "<meta charset=Shift_JIS>")),
        ("euc.html", legacy(EUC_JP, http_equiv)),
        (
            "jis.html",
            legacy(ISO_2022_JP, "<meta charset='iso-2022-jp'>"),
        ),
        (
            "xml.xhtml",
            legacy(EUC_JP, r#"<?xml version="1.0" encoding="euc-jp"?>"#),
        ),
        (
            "closed.xhtml",
            format!("<html><head><script src='a.js'/></head><body>{TEXT}</body></html>").into(),
        ),
    ] {
        let clean = corpus_of("clean.txt", TEXT.as_bytes());
        assert_eq!(corpus_of(name, &bytes), clean, "{name}");
    }
}

#[test]
fn an_ambiguous_page_is_refused_with_its_cause() {
    for (bytes, cause) in [
        (legacy(SHIFT_JIS, "\n"), "line 2 is not UTF-8"),
        (legacy(SHIFT_JIS, "<meta charset=klingon>"), "\"klingon\""),
        (legacy(SHIFT_JIS, "<meta charset=utf-8>"), "not valid UTF-8"),
        (utf16("No byte order mark", u16::to_le_bytes), "zero bytes"),
    ] {
        let error = Corpus::default()
            .add("a.html", &bytes)
            .unwrap_err()
            .to_string();
        assert!(error.contains("a.html") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_folder_gives_its_pages_and_nothing_else() {
    let root = tempfile::tempdir().unwrap();
    let font = package("@expo-google-fonts/roboto/400Regular/Roboto_400Regular.ttf");
    let (site, plan) = (root.path().join("site"), root.path().join("plan"));
    fs::create_dir_all(site.join("posts")).unwrap();
    fs::write(site.join("logo.png"), b"\x89PNG\r\n\x1A\n\xFF\xFE").unwrap();
    for name in ["app.js", "app.ts", "style.scss"] {
        fs::write(site.join(name), "// привет").unwrap();
    }
    for name in ["film.mkv", "film"] {
        let video = fs::File::create(site.join(name)).unwrap();
        video.set_len(300 << 20).unwrap();
    }
    fs::write(site.join("empty.txt"), "").unwrap();
    fs::copy(&font, site.join("font.ttf")).unwrap();
    assert!(fails(&[&"plan", &font, &"-o", &plan, &"--corpus", &site]).contains("no page"));

    let page = site.join("posts/a.md");
    fs::write(&page, "# Καλημέρα").unwrap();
    let plans = [&site, &page].map(|corpus| {
        succeeds(&[&"plan", &font, &"-o", &plan, &"--corpus", corpus]);
        fs::read(&plan).unwrap()
    });
    assert!(plans[0] == plans[1]);

    let empty = root.path().join("empty");
    fs::create_dir(&empty).unwrap();
    let error = fails(&[
        &"plan",
        &font,
        &"-o",
        &plan,
        &"--corpus",
        &site,
        &"--corpus",
        &empty,
    ]);
    assert!(error.contains("empty has no page"), "{error}");
}
