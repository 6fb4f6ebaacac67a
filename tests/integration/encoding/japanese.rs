//! What the encoder makes of knowing Japanese: which characters share a patch, and the stylesheet's
//! index of the likely patches.

use std::collections::BTreeSet;

use iftkit::encode::{Options, plan};

use super::{encoded, visit};
use crate::common::google_font;

fn noto_sans_jp() -> Vec<u8> {
    std::fs::read(google_font("noto-sans-jp", "NotoSansJP")).unwrap()
}

/// The characters of each patch whose condition is one set of them.
fn groups(request_cost: u32) -> Vec<String> {
    let mut options = Options::default();
    options.request_cost = request_cost;
    let plan = plan(&noto_sans_jp(), &options).unwrap();
    let conditions = plan.glyph_patch_conditions.iter();
    let sets = conditions.filter_map(|it| match &it.required_segments[..] {
        [ids] => Some(&plan.segments[ids.first()?].codepoints),
        _ => None,
    });
    let texts = sets.map(|set| String::from_iter(set.iter().flat_map(|it| char::from_u32(*it))));
    texts.collect()
}

#[test]
fn kanji_of_one_subject_share_patches_but_the_halves_of_a_word_count_as_one() {
    // Any change of the costs moves where patches begin, and the swaps then end elsewhere. That
    // alone takes the count below from 10 to 14, so it is the mean of several plans.
    let plans = [190, 200, 210].map(groups);
    let all = plans.concat();

    // Few of these 21 have the same radical. Without the table of associates they take 18 patches.
    let subjects = "夏秋冬 父母兄 医師 税費額 患療診 犯罪刑盗 牧畑農耕".split(' ');
    let patches = Vec::from_iter(subjects.flat_map(|subject| {
        (all.iter()).filter(move |group| subject.chars().any(|it| group.contains(it)))
    }));
    assert!(patches.len() <= 14 * plans.len(), "{patches:?}");
    for word in ["挨拶", "犠牲", "宇宙", "曖昧"] {
        let has_all = |group: &&String| word.chars().all(|it| group.contains(it));
        if let Some(group) = plans[1].iter().find(has_all) {
            let usual = group.chars().filter(|it| ('一'..='鿿').contains(it));
            assert!(usual.count() > 4, "{group}");
        }
    }
}

#[test]
fn the_index_names_only_patches_that_the_fontations_client_loads() {
    let encoding = encoded(&noto_sans_jp(), |_| {});
    let css = String::from_utf8(encoding.stylesheet.bytes.clone()).unwrap();
    let (_, index) = css.split_once("--iftkit-patches: \"").unwrap();
    let (index, _) = index.split_once('"').unwrap();
    assert!(index.len() < 4_000, "{} bytes", index.len());
    let (template, patches) = index.split_once("||").unwrap();

    // Each text has the first, second or later character of every patch.
    let mut texts = vec![(String::new(), BTreeSet::new()); 4];
    for patch in patches.split(' ') {
        let (name, gaps) = patch.split_once(',').unwrap();
        let mut codepoint = 0;
        for (gap, (text, urls)) in gaps.split(',').zip(&mut texts) {
            codepoint += u32::from_str_radix(gap, 36).unwrap();
            text.extend(char::from_u32(codepoint));
            urls.insert(template.replace('*', name));
        }
    }
    assert!(texts[0].1.len() > 100);
    for (text, urls) in texts {
        let loaded = visit(&encoding, &text).round_trips.into_iter().flatten();
        assert!(urls.is_subset(&loaded.map(|(url, _)| url).collect()));
    }
}
