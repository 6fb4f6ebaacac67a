//! Which of a page's letters go to which font. Each letter of a case stands for one kind of text.

use super::*;

const FONTS: &str = r#"
    @font-face { font-family: Text; src: url(regular.ttf) tech(incremental) }
    @font-face { font-family: "text"; font-weight: bold; src: url("bold.ttf") tech(incremental) }
    @font-face { font-family: Text; font-style: italic; src: url(italic.ttf) tech(incremental) }
    @font-face { font-family: Other Font; src: url(other.ttf) tech(incremental) }
    body { font-family: Text, serif }"#;

fn read(css: &str, body: &str) -> Page {
    let html = format!("<!doctype html><link rel=stylesheet href=/css/a.css><body>{body}");
    let load = |url: &Url| match url.path() {
        "/css/a.css" => Ok(format!("@import 'fonts.css'; @import 'a.css'; {css}").into()),
        "/css/fonts.css" => Ok(FONTS.into()),
        _ => Err("not found".to_owned()),
    };
    let url = Url::parse("https://example.com/posts/a.html").unwrap();
    Reader::default().read(&url, html.as_bytes(), Syntax::Html, &load)
}

/// The characters of the regular, bold, italic and other font, with `|` between them.
fn letters(page: &Page, only_likely: bool) -> String {
    let of = |font: usize| {
        let has = |run: &&Run| match only_likely {
            true => run.fonts[..run.likely].contains(&font),
            false => run.fonts.contains(&font),
        };
        let all = page
            .runs
            .iter()
            .filter(has)
            .flat_map(|run| run.text.chars());
        String::from_iter(BTreeSet::from_iter(all.filter(|it| !it.is_whitespace())))
    };
    [0, 1, 2, 3].map(of).join("|")
}

#[test]
fn text_goes_to_each_font_that_may_draw_it() {
    #[rustfmt::skip]
    let cases = [
        ("", "a<h1>b</h1><em>c</em><code>d</code><script>e</script><!--f-->", "a|b|c|"),
        ("h1 { font-weight: 400 } p { font: 600 1em/2 other   font }", "<h1>a</h1><p>b", "a|||b"),
        ("a:hover { font-weight: bold }", "<a>a</a>b", "ab|a||"),
        ("p:not(:focus) { font-weight: bold }", "<p>a", "a|a||"),
        ("details[open] { font-style: italic }", "<details>a</details>", "a||a|"),
        ("@media (width > 9em) { p { font-weight: 900 } }", "<p>a", "a|a||"),
        ("#p { font-weight: 700 } p { font-weight: 400 }", "<p id=p>a", "|a||"),
        ("#p { font-weight: 700 } p { font-weight: 400 !important }", "<p id=p>a", "a|||"),
        ("@layer a { #p { font-weight: 700 } } p { font-weight: 400 }", "<p id=p>a", "a|||"),
        ("p { font-weight: 700 } p { font-weight: heavy }", "<p>a", "|a||"),
        ("p { font-weight: 500 } b { font-weight: inherit }", "<p>a<b>b</b>", "ab|||"),
        ("div { a:hover { font-weight: 700 } > i { font: inherit } }", "<div><a>a</a><i>b", "ab|a||"),
        (":root { --a: var(--b, 'Other Font') } p { font-family: var(--a) }", "<p>a", "a|||a"),
        (":root { --a: var(--a) } p { font-family: var(--a) }", "<p>a", "a|||"),
        (":lang(ja) { font-family: Other Font }", "<html lang=en>a<p lang=ja-JP>b", "a|||b"),
        ("p { font-family: Other Font, Text }", "<p>a", "a|||a"),
        ("", "<p style='font-weight:bold'>a<svg><text font-family='Other Font'>b", "|ab||b"),
        ("p::before { content: 'b' attr(x) / 'z'; font-weight: 700 }", "<p x=c>a", "a|bc||"),
        (".a { --i: 'b' } .z { --i: 'z' } p:after { content: var(--i) }", "<p class=a>", "b|||"),
        ("p::first-letter { font-family: Other Font }", "<p>aaaaaaaab", "ab|||a"),
        ("p { text-transform: uppercase }", "<p>aß", "ASaß|||"),
        ("p { font-variant: small-caps; text-overflow: ellipsis }", "<p>a", ".Aa…|||"),
        ("li { list-style: upper-roman }", "<li>", ".CDILMVX|||"),
        ("input { font: inherit }", "<input value=a placeholder=b><input type=hidden value=z>", "ab|||"),
        ("", "<input value=z><img alt=a><noscript>b</noscript><template>c</template>", "abc|||"),
        ("", "<div><template><b><slot></slot></b></template>a</div>", "a|a||"),
        ("x|p { font-weight: bold }", "a", "a|a||"),
        ("", "<link rel=stylesheet href=//cdn.example/x.css>a", "a|a|a|"),
    ];
    for (css, body, expected) in cases {
        assert_eq!(letters(&read(css, body), false), expected, "{css} {body}");
    }
}

#[test]
fn only_what_shows_at_first_is_likely() {
    let css = "a:hover { font-weight: bold } @media print { p { font-style: italic } }
        u { font-family: Arial, Other Font }";
    assert_eq!(
        letters(&read(css, "<p><a>a</a><b>b</b><u>c"), true),
        "a|b||"
    );
}

#[test]
fn a_page_tells_its_files_policy_and_features() {
    let page = read(
        "p { font-variant-numeric: TABULAR-NUMS } .unused { font-feature-settings: 'ss01' }",
        "<meta http-equiv=Content-Security-Policy content='default-src *'>
        <script type=module src=a.js></script><p style='font-variation-settings:\"FILL\" 1'>",
    );
    let bold = page.fonts[1].incremental().unwrap();
    assert_eq!(bold.as_str(), "https://example.com/css/bold.ttf");
    assert_eq!(page.scripts[0].url.as_ref().unwrap().path(), "/posts/a.js");
    assert_eq!(page.policies, ["default-src *"]);
    assert_eq!(page.stylesheets.len(), 2);
    for word in ["tabular-nums", "ss01", "FILL"] {
        assert!(page.words.contains(word), "{word}");
    }
}

#[test]
fn deep_and_circular_input_ends() {
    let variables = (0..40).map(|n| format!("--v{n}: var(--v{0}) var(--v{0});", n + 1));
    let css = format!(
        ":root {{ {} --v40: a }} p {{ font-family: var(--v0) }} {} font-weight: bold",
        String::from_iter(variables),
        "& & p {".repeat(5000),
    );
    let page = read(&css, &format!("{}<p>a", "<div>".repeat(2000)));
    assert!(letters(&page, false).starts_with('a'));
}
