//! The time to extend each reference encoding for a first visit: our client, the fontations
//! client, and the Brotli decoding alone that the latter does.
//!
//! Each run starts from the decoded initial font, takes patches from memory, and ends with the
//! bytes of the extended font.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hint::black_box;

use fontations::brotli::decode_error::DecodeError;
use fontations::brotli::{BuiltInBrotliDecoder, SharedBrotliDecoder};
use fontations::{fontations_extend, fontations_extend_with, fontations_target, sfnt};
use iftkit::client::{IncrementalFont, SubsetDefinition};

const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");
/// The folder and initial font of an encoding, its pages, and the weight that they are set in.
const CASES: [(&str, &str, &str, Option<f32>); 5] = [
    ("noto-sans-jp", "NotoSansJP-HighFreq-IFT.woff2", "ja", None),
    (
        "noto-sans-sc",
        "NotoSansSC-HighFreq-IFT.woff2",
        "zh",
        Some(400.0),
    ),
    (
        "noto-serif-sc",
        "NotoSerifSC-HighFreq-IFT.woff2",
        "zh",
        None,
    ),
    ("roboto", "Roboto-IFT.woff2", "multi", None),
    ("roboto", "Roboto-IFT.woff2", "multi", Some(700.0)),
];
/// The fastest of these counts, as the one that other work disturbed least.
const RUNS: usize = 5;

pub struct Host<'a> {
    pub name: &'a str,
    pub read: &'a dyn Fn(&str) -> Option<Vec<u8>>,
    pub milliseconds: &'a dyn Fn() -> f64,
}

/// A stream, its dictionary and its greatest length.
type Stream = (Vec<u8>, Option<Vec<u8>>, usize);

/// Notes every stream that the fontations client decodes.
#[derive(Default)]
struct Recorder(RefCell<Vec<Stream>>);

impl SharedBrotliDecoder for Recorder {
    fn decode(
        &self,
        stream: &[u8],
        dictionary: Option<&[u8]>,
        max_length: usize,
    ) -> Result<Vec<u8>, DecodeError> {
        self.0
            .borrow_mut()
            .push((stream.to_vec(), dictionary.map(<[u8]>::to_vec), max_length));
        BuiltInBrotliDecoder.decode(stream, dictionary, max_length)
    }
}

pub fn report(host: &Host) -> String {
    let mut table = format!(
        "First visit, {}: mean milliseconds\n{:<24}{:>8}{:>12}{:>14}{:>8}{:>10}\n",
        host.name, "encoding", "patches", "fontations", "its Brotli", "iftkit", "speed-up",
    );
    let folders = ["../shared", "shared"].map(|folder| format!("{CHECKOUT}/{folder}"));
    let has_pages = |folder: &&String| (host.read)(&format!("{folder}/pages/ja.txt")).is_some();
    let Some(shared) = folders.iter().find(has_pages) else {
        return format!(
            "First visit, {}: skipped. Run `npm run material`",
            host.name
        );
    };
    for (name, font, pages, weight) in CASES {
        let folder = format!("{shared}/reference/{name}/encoding");
        let font = sfnt(&(host.read)(&format!("{folder}/{font}")).unwrap());
        let pages = String::from_utf8((host.read)(&format!("{shared}/pages/{pages}.txt")).unwrap())
            .unwrap();
        let visits: Vec<_> = pages
            .lines()
            .map(|text| visit(host, &folder, &font, text, weight))
            .collect();
        let mean = |column: usize| {
            visits.iter().map(|visit| visit[column]).sum::<f64>() / visits.len() as f64
        };
        let [patches, theirs, brotli, ours] = [0, 1, 2, 3].map(mean);
        let label = format!(
            "{name} {}",
            weight
                .map(|weight| format!("wght={weight}"))
                .unwrap_or_default()
        );
        table += &format!(
            "{label:<24}{patches:>8.0}{theirs:>12.2}{brotli:>14.2}{ours:>8.2}{:>9.2}x\n",
            theirs / ours
        );
    }
    table
}

/// The number of patches, and the times of the fontations client, its Brotli and our client.
fn visit(host: &Host, folder: &str, font: &[u8], text: &str, weight: Option<f32>) -> [f64; 4] {
    let axes = Vec::from_iter(weight.map(|weight| ("wght", weight)));
    let their_target = fontations_target(text, &[], &axes);
    let mut target = SubsetDefinition::new();
    target.add_text(text);
    for &(tag, value) in &axes {
        target.add_axis(tag, value, value).unwrap();
    }
    let (mut files, recorder) = (HashMap::new(), Recorder::default());
    let extended = fontations_extend_with(&recorder, font, &their_target, |url| {
        let file = (host.read)(&format!("{folder}/{url}")).unwrap();
        files.insert(url.to_owned(), file.clone());
        file
    });

    let jobs: [&dyn Fn(); 3] = [
        &|| {
            drop(black_box(fontations_extend(font, &their_target, |url| {
                files[url].clone()
            })))
        },
        &|| {
            for (stream, dictionary, max_length) in recorder.0.borrow().iter() {
                black_box(
                    BuiltInBrotliDecoder
                        .decode(stream, dictionary.as_deref(), *max_length)
                        .unwrap(),
                );
            }
        },
        &|| {
            let mut font = IncrementalFont::new(font).unwrap();
            font.extend_with(&target, |url| Ok(files[url].clone()))
                .unwrap();
            assert_eq!(black_box(font.to_bytes()).len(), extended.font.len());
        },
    ];
    let mut fastest = [f64::INFINITY; 3];
    for _ in 0..RUNS {
        for (job, fastest) in jobs.iter().zip(&mut fastest) {
            let start = (host.milliseconds)();
            job();
            *fastest = fastest.min((host.milliseconds)() - start);
        }
    }
    let patches: usize = extended.round_trips.iter().map(|trip| trip.len()).sum();
    [patches as f64, fastest[0], fastest[1], fastest[2]]
}
