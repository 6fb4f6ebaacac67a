//! The time to build a dependency graph, and its closures against read-fonts' closure of GSUB.

use std::hint::black_box;
use std::time::{Duration, Instant};

use iftkit::depend::Graph;
use read_fonts::collections::IntSet;
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;

const FONTS: [(&str, &str); 2] = [
    (
        "Noto Nastaliq Urdu",
        concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/node_modules/@expo-google-fonts/noto-nastaliq-urdu",
            "/400Regular/NotoNastaliqUrdu_400Regular.ttf"
        ),
    ),
    (
        "Amiri",
        concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/node_modules/@expo-google-fonts/amiri/400Regular/Amiri_400Regular.ttf"
        ),
    ),
];
const CLOSURES: usize = 1000;
/// The most Arabic characters in one subset.
const MAX_CHARACTERS: usize = 40;

pub fn run() {
    println!(
        "Dependency graph: {CLOSURES} closures of random Arabic subsets, with every feature on"
    );
    println!("Targets: a build in under 1000 ms, and a ratio of at most 0.2");
    println!(
        "{:<20} {:>8} {:>9} {:>12} {:>14} {:>6}",
        "font", "edges", "build ms", "closures ms", "read-fonts ms", "ratio"
    );
    for (name, path) in FONTS {
        let font = std::fs::read(path).unwrap_or_else(|error| panic!("{path}: {error}"));
        measure(name, &font);
    }
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (work(), start.elapsed())
}

fn measure(name: &str, bytes: &[u8]) {
    let (graph, build) = timed(|| Graph::new(bytes, 0).unwrap());

    let font = FontRef::new(bytes).unwrap();
    let (charmap, gsub) = (font.charmap(), font.gsub().unwrap());
    let arabic: Vec<char> = ('\u{600}'..='\u{6FF}')
        .filter(|&it| charmap.map(it).is_some())
        .collect();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut text = || -> String {
        let length = rng.usize(1..=MAX_CHARACTERS);
        (0..length).filter_map(|_| rng.choice(&arabic)).collect()
    };
    let texts: Vec<String> = (0..CLOSURES).map(|_| text()).collect();

    let records = gsub.feature_list().unwrap().feature_records();
    let tags: IntSet<Tag> = records.iter().map(|record| record.feature_tag()).collect();
    let features: Vec<String> = tags.iter().map(|tag| tag.to_string()).collect();
    let ((), ours) = timed(|| {
        for text in &texts {
            black_box(graph.closure(text, &features).unwrap());
        }
    });

    // Finding the lookups is left out of read-fonts' time, as building the graph is out of ours.
    let indices = gsub
        .collect_features(&IntSet::all(), &IntSet::all(), &tags)
        .unwrap();
    let lookups = gsub.collect_lookups(&indices).unwrap();
    let ((), theirs) = timed(|| {
        for text in &texts {
            let mapped = text.chars().filter_map(|it| charmap.map(it));
            let mut glyphs: IntSet<GlyphId> = mapped.chain([GlyphId::NOTDEF]).collect();
            gsub.closure_glyphs(&lookups, &mut glyphs).unwrap();
            black_box(glyphs);
        }
    });

    println!(
        "{name:<20} {:>8} {:>9} {:>12} {:>14} {:>6.3}",
        graph.edges().len(),
        build.as_millis(),
        ours.as_millis(),
        theirs.as_millis(),
        ours.as_secs_f64() / theirs.as_secs_f64(),
    );
}
