//! The complex chain lookup, from bytes that are laid out here and not by the crate's writer.

use iftkit::shape::{Error, shape};

use crate::common::tables;
use crate::shape_fonts::*;

const DEFAULT: u16 = 0xFFFF;
const RESTART: u16 = 0xFFFF;
const IGNORE_MARKS: u16 = 8;

// The lookups that actions call, by index. The chain itself is lookup 0.
const ITSELF: u16 = 0;
const UPPER: u16 = 1;
const DOUBLE: u16 = 2;
const DELETE: u16 = 3;
const LIGATE: u16 = 4;
const NEXT: u16 = 5;

/// An action id, a distance and a lookup.
type Action = (u8, u8, u16);

/// An action id, actions, and transitions from a class to a node. Classes 1 to 3 are a to c.
#[derive(Clone)]
struct Node(u8, Vec<Action>, Vec<(u16, u16)>);

#[derive(Clone)]
struct Chain {
    min_backup: u8,
    backup_nodes: Vec<u16>,
    max_loop: u8,
    nodes: Vec<Node>,
}

impl Chain {
    fn new(nodes: Vec<Node>) -> Self {
        Self {
            min_backup: 0,
            backup_nodes: vec![0],
            max_loop: 5,
            nodes,
        }
    }

    /// Matches the classes in turn, with all actions on the last node.
    fn line(classes: &[u16], actions: &[(u8, u16)]) -> Self {
        let mut nodes: Vec<_> = (classes.iter().zip(1..))
            .map(|(&class, next)| Node(0, vec![], vec![(class, next)]))
            .collect();
        nodes.push(Node(
            1,
            actions.iter().map(|it| (1, it.0, it.1)).collect(),
            vec![],
        ));
        Self::new(nodes)
    }

    fn bytes(&self) -> Vec<u8> {
        let header_size = 10 + 2 * self.backup_nodes.len() + 4 * self.nodes.len();
        let max_backup = self.min_backup + self.backup_nodes.len() as u8 - 1;
        let mut header = shorts(&[1, header_size as u16]);
        header.extend([max_backup, self.min_backup, self.max_loop, 0]);
        header.extend(shorts(&self.backup_nodes));
        header.extend(shorts(&[self.nodes.len() as u16]));
        let mut body = shorts(&[1, id('a'), 3, 1, 2, 3]);
        for Node(action_id, actions, transitions) in &self.nodes {
            header.extend(((header_size + body.len()) as u32).to_be_bytes());
            let first_action = (5 + 2 * actions.len() + 4 * transitions.len()) as u16;
            body.push(*action_id);
            body.extend(shorts(&[actions.len() as u16]));
            body.extend((0..actions.len() as u16).flat_map(|n| shorts(&[first_action + 4 * n])));
            body.extend(shorts(&[transitions.len() as u16]));
            body.extend(transitions.iter().flat_map(|it| shorts(&[it.0, it.1])));
            body.extend(
                actions
                    .iter()
                    .flat_map(|it| [vec![it.0, it.1], shorts(&[it.2])].concat()),
            );
        }
        [header, body].concat()
    }
}

/// A count, offsets to the children, then the children, all after `prefix`.
fn with_offsets(prefix: &[u16], children: &[Vec<u8>]) -> Vec<u8> {
    let mut fields = [prefix, &[children.len() as u16]].concat();
    let mut offset = 2 * (fields.len() + children.len());
    for child in children {
        fields.push(offset as u16);
        offset += child.len();
    }
    [shorts(&fields), children.concat()].concat()
}

/// The tiny font with these subtables as a lookup of type 9, which `ccmp` calls.
fn font_of(flag: u16, subtables: &[Vec<u8>]) -> Vec<u8> {
    let (a, b, c) = (id('a'), id('b'), id('c'));
    let lookup = |kind, subtable: &[u16]| with_offsets(&[kind, 0], &[shorts(subtable)]);
    let lookups = [
        with_offsets(&[9, flag], subtables),
        lookup(1, &[1, 6, id('A') - a, 2, 1, a, id('z'), 0]),
        lookup(
            2,
            &[
                1, 12, 3, 22, 28, 34, 1, 3, a, b, c, 2, a, a, 2, b, b, 2, c, c,
            ],
        ),
        lookup(2, &[1, 12, 3, 22, 22, 22, 1, 3, a, b, c, 0]),
        lookup(4, &[1, 8, 1, 14, 1, 1, a, 1, 4, id('l'), 2, b]),
        lookup(1, &[1, 6, 1, 1, 2, a, b]),
    ];
    let gsub = [
        shorts(&[1, 0, 10, 30, 44, 1]),
        b"DFLT".to_vec(),
        shorts(&[8, 4, 0, 0, 0xFFFF, 1, 0, 1]),
        b"ccmp".to_vec(),
        shorts(&[8, 0, 1, 0]),
        with_offsets(&[], &lookups),
    ];
    with_tables(&tiny_font(), &[("GSUB", &gsub.concat())])
}

#[track_caller]
fn check(chain: &Chain, cases: &[(&str, &str)]) {
    let font = font_of(IGNORE_MARKS, &[chain.bytes()]);
    for (text, expected) in cases {
        assert_eq!(spell(&trace(&font, text)), *expected, "{text}");
    }
}

#[test]
fn class_0_starts_no_match_but_the_default_transition_takes_it() {
    check(
        &Chain::line(&[DEFAULT, DEFAULT], &[(1, UPPER)]),
        &[("xyaxya", "xyaXya")],
    );
    let chain = Chain::new(vec![
        Node(0, vec![], vec![(2, 1), (DEFAULT, 2)]),
        Node(0, vec![], vec![]),
        Node(1, vec![(1, 1, UPPER)], vec![]),
    ]);
    check(&chain, &[("abcx", "AbCx")]);
}

#[test]
fn each_amount_of_backup_has_its_start_node() {
    // After one glyph of backup it wants "a b", and after two "a any c".
    let mut chain = Chain::new(vec![
        Node(0, vec![], vec![(1, 1)]),
        Node(0, vec![], vec![(2, 5)]),
        Node(0, vec![], vec![(1, 3)]),
        Node(0, vec![], vec![(DEFAULT, 4)]),
        Node(0, vec![], vec![(3, 5)]),
        Node(1, vec![(1, 1, UPPER)], vec![]),
    ]);
    (chain.min_backup, chain.backup_nodes) = (1, vec![0, 2]);
    check(
        &chain,
        &[
            ("ab", "aB"),
            ("xab", "xab"),
            ("xaxc", "xaxC"),
            ("1a2b3c", "1a2B3C"),
        ],
    );
}

#[test]
fn a_match_falls_back_to_its_last_final_node_and_runs_only_that_chain() {
    // Chain 1 is "a", and chain 2 is "a b* c" with an action on each b.
    let chain = Chain::new(vec![
        Node(0, vec![], vec![(1, 1)]),
        Node(1, vec![(1, 1, UPPER), (2, 1, DOUBLE)], vec![(2, 2), (3, 3)]),
        Node(0, vec![(2, 1, UPPER), (1, 1, DELETE)], vec![(2, 2), (3, 3)]),
        Node(2, vec![], vec![]),
    ]);
    check(
        &chain,
        &[("abbbc", "aaBBBc"), ("abbbx", "Abbbx"), ("ac", "aac")],
    );
}

#[test]
fn distances_count_the_glyphs_that_the_lookup_sees() {
    let chain = Chain::line(&[1, 2, 3], &[(3, UPPER), (0, UPPER), (4, UPPER)]);
    check(&chain, &[("xa12b3c4x", "xA12b3c4X"), ("abc", "Abc")]);
    assert_eq!(spell(&trace(&font_of(0, &[chain.bytes()]), "a1bc")), "a1bc");
}

#[test]
fn positions_stick_to_their_glyphs() {
    for (actions, expected) in [
        (&[(3, DOUBLE), (3, UPPER), (2, UPPER)][..], "AaBc"),
        (&[(3, DELETE), (3, UPPER), (1, UPPER)], "bC"),
        (&[(3, LIGATE), (2, UPPER)], "lc"),
        (&[(3, LIGATE), (3, UPPER), (1, UPPER)], "LC"),
    ] {
        check(&Chain::line(&[1, 2, 3], actions), &[("abc", expected)]);
    }
}

#[test]
fn matching_restarts_after_the_match_or_at_the_last_restart_action() {
    for (actions, expected) in [
        (&[(2, UPPER)][..], "AaAa"),
        (&[(2, UPPER), (1, RESTART)], "AAAa"),
        (&[(1, RESTART), (2, UPPER), (0, RESTART)], "AaAa"),
        (&[(1, RESTART), (2, DELETE)], "a"),
        (&[(2, DELETE), (2, RESTART)], "aa"),
        (&[(1, DOUBLE)], "aaaaaa"),
    ] {
        check(&Chain::line(&[1, 1], actions), &[("aaaa", expected)]);
    }
    // With the restart on the backed-up glyph, b spreads to the left.
    let mut chain = Chain::line(&[1, 2], &[(2, NEXT), (2, RESTART)]);
    (chain.min_backup, chain.max_loop) = (1, 20);
    check(&chain, &[("xaaaab", "xbbbbb")]);
    chain.max_loop = 2;
    check(&chain, &[("xaaaabab", "xaabbbbb")]);
}

#[test]
fn max_loop_and_the_growth_limit_end_a_pass() {
    let mut chain = Chain::line(&[1], &[(1, DOUBLE), (1, RESTART)]);
    let shaped = trace(&font_of(0, &[chain.bytes()]), "axa");
    assert_eq!(spell(&shaped), "aaaaaaxaaaaaa");
    assert!(shaped.warnings[0].contains("maxLoop"));

    chain.max_loop = 255;
    let shaped = trace(&font_of(0, &[chain.bytes()]), "axa");
    assert_eq!(spell(&shaped), "a".repeat(87) + "xa");
    assert!(shaped.warnings[0].contains("growth limit of 88 glyphs"));
}

#[test]
fn each_subtable_is_a_pass_of_its_own() {
    let first = Chain::line(&[1], &[(1, NEXT)]);
    let second = Chain::line(&[2, 2], &[(2, UPPER)]);
    let font = font_of(0, &[first.bytes(), second.bytes()]);
    assert_eq!(spell(&trace(&font, "ba")), "Bb");
}

#[test]
fn the_writer_gives_the_documented_layout() {
    let font = tiny_font_with("lookup up { sub b by B; } up; chain c { sub a' b' lookup up; } c;");
    let expected: [&[u8]; 6] = [
        &[0, 1, 0, 24, 0, 0, 32, 0, 0, 0, 0, 3],
        &[0, 0, 0, 40, 0, 0, 0, 49, 0, 0, 0, 58],
        &shorts(&[2, 2, id('a'), id('a'), 1, id('b'), id('b'), 2]),
        &[0, 0, 0, 0, 1, 0, 1, 0, 1],
        &[0, 0, 0, 0, 1, 0, 2, 0, 2],
        &[1, 0, 1, 0, 7, 0, 0, 1, 1, 0, 0],
    ];
    assert!(tables(&font)["GSUB"].ends_with(&expected.concat()));
}

#[test]
fn a_malformed_subtable_is_an_error_that_names_its_lookup() {
    let good = Chain::line(&[1], &[(1, UPPER)]).bytes();
    let patched = |at: usize, byte| {
        let mut bytes = good.clone();
        bytes[at] = byte;
        bytes
    };
    // Every node shares one list of transitions, so 200 KB stand for 250 million.
    let count = 16_000;
    let mut bomb = shorts(&[1, 0, 0, 0, 0, count]);
    bomb.extend(
        (12 + 4 * u32::from(count))
            .to_be_bytes()
            .repeat(count.into()),
    );
    bomb.extend([vec![0], shorts(&[0, count])].concat());
    bomb.extend((0..count).flat_map(|class| shorts(&[class, 0])));
    for (bytes, cause) in [
        (patched(1, 2), "format 2"),
        (patched(5, 1), "minBackup 1 is above maxBackup 0"),
        (patched(9, 7), "node 7 but has only 2"),
        (patched(12, 1), "cut short"),
        (
            Chain::new(vec![Node(0, vec![], vec![(2, 0), (1, 0)])]).bytes(),
            "not sorted",
        ),
        (bomb, "limit of 2000000 records"),
    ] {
        let error = shape(&font_of(0, &[bytes]), "a", &options(|_| ())).unwrap_err();
        let message = error.to_string();
        assert!(
            message.contains("GSUB lookup 0") && message.contains(cause),
            "{message}"
        );
    }
}

fn random_chain(random: &mut fastrand::Rng) -> Chain {
    let count = random.u16(1..6);
    let lookups = [
        RESTART, RESTART, DOUBLE, DOUBLE, DELETE, LIGATE, NEXT, UPPER, 77,
    ];
    let mut nodes = Vec::new();
    for _ in 0..count {
        let mut node = Node(random.u8(..3), vec![], vec![]);
        for _ in 0..random.u8(..4) {
            let lookup = if random.u8(..60) == 0 {
                ITSELF
            } else {
                random.choice(lookups).unwrap()
            };
            node.1.push((random.u8(1..3), random.u8(..4), lookup));
        }
        for class in [0, 1, 2, 3, DEFAULT] {
            if random.bool() {
                node.2.push((class, random.u16(..count)));
            }
        }
        nodes.push(node);
    }
    Chain {
        min_backup: random.u8(..2),
        backup_nodes: (0..random.u8(1..4)).map(|_| random.u16(..count)).collect(),
        max_loop: random.choice([0, 1, 3, 10, 255]).unwrap(),
        nodes,
    }
}

#[test]
fn arbitrary_node_graphs_end_within_the_stated_bounds() {
    let steps = options(|it| it.steps = true);
    let (mut looped, mut grew) = (0, 0);
    for seed in 0..2000 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let chain = random_chain(random);
        let text = random_text(random, "aabbcx1", 10);
        let font = font_of(random.choice([0, IGNORE_MARKS]).unwrap(), &[chain.bytes()]);
        let calls_itself = (chain.nodes.iter().flat_map(|it| &it.1)).any(|it| it.2 == ITSELF);
        let shaped = match shape(&font, &text, &steps) {
            Err(Error::Limit(_)) if calls_itself => continue,
            result => result.unwrap(),
        };
        let matches = shaped.steps.iter().filter(|step| step.depth == 0).count();
        assert!(
            matches <= text.len() * usize::from(chain.max_loop.max(1)),
            "seed {seed}"
        );
        // The action that passes the growth limit is the last, and here adds one glyph.
        assert!(
            calls_itself || shaped.glyphs.len() <= 8 * text.len() + 64 + 1,
            "seed {seed}"
        );
        assert!(
            shaped.glyphs.is_sorted_by_key(|it| it.cluster),
            "seed {seed}"
        );
        looped += usize::from(shaped.warnings.concat().contains("maxLoop"));
        grew += usize::from(shaped.warnings.concat().contains("growth"));
    }
    assert!(
        looped > 50 && grew > 10,
        "too few reached a guard: {looped}, {grew}"
    );
}
