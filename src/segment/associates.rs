//! Which ideographs tend to be on the same pages, because they share words or subjects.
//!
//! The *affinity* of two characters is the correlation between a page's having one and its having
//! the other. `scripts/frequencies/associates.ts` works it out, and keeps the highest for each.

use std::collections::HashMap;

/// The table has the square root of an affinity in thirteenths, as one digit.
const DIGIT_SCALE: f32 = 13.0;

/// For each character, its associates and its affinity with each.
pub(super) struct Associates(HashMap<u32, Vec<(u32, f32)>>);

impl Associates {
    /// Those of some languages. Where several have a pair, its affinity is the first one's.
    pub fn new(languages: &[String]) -> Self {
        let mut associates = HashMap::<u32, Vec<_>>::new();
        // A section is a line with a tag, and then a line for each character that has associates.
        let sections = include_str!("associates.txt").split("\n@").skip(1);
        let sections = sections.filter_map(|section| section.split_once('\n'));
        for (_, lines) in sections.filter(|(tag, _)| languages.iter().any(|it| it == tag)) {
            for line in lines.lines() {
                let mut characters = line.chars();
                let one = characters.next().map_or(0, u32::from);
                while let (Some(other), Some(digit)) = (characters.next(), characters.next()) {
                    let root = digit.to_digit(10).unwrap_or_default() as f32 / DIGIT_SCALE;
                    for (from, to) in [(one, other.into()), (other.into(), one)] {
                        associates.entry(from).or_default().push((to, root * root));
                    }
                }
            }
        }
        Self(associates)
    }

    pub fn of(&self, codepoint: u32) -> &[(u32, f32)] {
        self.0.get(&codepoint).map_or(&[], Vec::as_slice)
    }
}

#[cfg(test)]
mod tests {
    use super::Associates;

    #[test]
    fn the_halves_of_a_word_are_each_others_closest_associates() {
        for (language, word) in [("ja", ['挨', '拶']), ("zh-Hans", ['玻', '璃'])] {
            let associates = Associates::new(&[language.into()]);
            let closest = |character: char| {
                let own = associates.of(character.into()).iter();
                let (closest, _) = own.max_by(|a, b| a.1.total_cmp(&b.1))?;
                char::from_u32(*closest)
            };
            assert_eq!(word.map(closest), [Some(word[1]), Some(word[0])]);
        }
        assert!(Associates::new(&["en".into()]).of('挨'.into()).is_empty());
    }
}
