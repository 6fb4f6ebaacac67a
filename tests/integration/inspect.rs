//! `iftkit inspect`, judged by the reference encodings' plans and by the fontations client.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use fontations::patchmap::SubsetDefinition;
use iftkit::inspect::{self, Inspection};
use iftkit::plan::Plan;

use crate::common::{fails, files_under, initial_font, package, sfnt, shared, succeeds};

fn inspect_folder(folder: &Path, change: impl Fn(&str, Vec<u8>) -> Option<Vec<u8>>) -> Inspection {
    let font = fs::read(initial_font(folder)).unwrap();
    let fetch = |url: &str| change(url, fs::read(folder.join(url)).unwrap()).ok_or("gone".into());
    inspect::inspect(&font, fetch).unwrap()
}

fn intact(folder: &Path) -> Inspection {
    inspect_folder(folder, |_, patch| Some(patch))
}

#[test_with(shared = "reference")]
fn finds_every_file_and_glyph_of_the_reference_encodings() {
    for name in ["noto-serif-sc", "roboto"] {
        let reference = shared(&format!("reference/{name}"));
        let folder = reference.join("encoding");
        let inspection = intact(&folder);
        assert_eq!(inspection.problems, [], "{name}");

        let files = files_under(&folder);
        let bytes: u64 = files
            .iter()
            .map(|file| file.metadata().unwrap().len())
            .sum();
        assert_eq!(inspection.patch_count + 1, files.len(), "{name}");
        assert_eq!(
            inspection.patch_bytes + inspection.initial_bytes as u64,
            bytes,
            "{name}"
        );

        let plan = Plan::parse(&fs::read(reference.join("plan.txtpb")).unwrap()).unwrap();
        let planned: BTreeSet<Vec<u32>> = plan
            .glyph_patches
            .into_values()
            .map(Vec::from_iter)
            .collect();
        for set in &inspection.glyph_patch_sets {
            let found: BTreeSet<_> = set.patches.iter().map(|it| it.glyphs.clone()).collect();
            assert_eq!(found, planned, "{name}");
        }
    }
}

#[test_with(shared = "reference")]
fn robotos_graph_has_every_combination_of_its_six_segments() {
    let folder = shared("reference/roboto/encoding");
    let Inspection {
        segments,
        nodes,
        edges,
        jumps,
        glyph_patch_sets,
        ..
    } = intact(&folder);
    assert_eq!(segments.len(), 6);
    let combinations: BTreeSet<_> = nodes.iter().map(|node| &node.segments).collect();
    assert_eq!((nodes.len(), combinations.len()), (64, 64));
    // Its plan jumps two ahead with prefetch lists: an edge for each missing segment and pair.
    let missing = nodes.iter().map(|node| 6 - node.segments.len());
    assert_eq!(jumps.len(), missing.clone().sum::<usize>());
    assert_eq!(
        edges.len(),
        missing.map(|count| count * (count + 1) / 2).sum::<usize>()
    );
    for edge in &edges {
        let mut by_jumps: Vec<_> = edge
            .jumps
            .iter()
            .flat_map(|&it| &jumps[it].segments)
            .collect();
        by_jumps.sort();
        assert_eq!(by_jumps, Vec::from_iter(&edge.segments));
        assert_eq!(edge.jumps.len(), edge.segments.len());
    }

    let initial = sfnt(&fs::read(initial_font(&folder)).unwrap());
    let map = fontations::patch_map(&initial);
    let listed = map.intersecting_patches(&SubsetDefinition::all()).unwrap();
    let listed: BTreeSet<_> = listed.iter().map(|it| it.url().as_str()).collect();
    let first_jumps = jumps
        .iter()
        .filter(|jump| jump.from == 0)
        .map(|jump| &*jump.url);
    let glyph_patches = glyph_patch_sets[0].patches.iter().map(|patch| &*patch.url);
    assert_eq!(
        first_jumps.chain(glyph_patches).collect::<BTreeSet<_>>(),
        listed
    );
}

#[test_with(shared = "reference")]
fn a_damaged_table_is_found_on_every_way_to_a_node_and_hides_no_other_patch() {
    let folder = shared("reference/noto-serif-sc/encoding");
    let whole = intact(&folder);
    let ways_to = |node| Vec::from_iter(whole.jumps.iter().filter(|jump| jump.to == node));
    let mut ways = (0..whole.nodes.len()).map(ways_to);
    for damaged in &ways.find(|ways| ways.len() > 1).unwrap()[..2] {
        let broken = inspect_folder(&folder, |url, mut patch| {
            // The last table is no patch map, and now its stream does not end.
            let end = patch.len();
            if url == damaged.url {
                patch[end - 4..].fill(0);
            }
            Some(patch)
        });
        let problems = Vec::from_iter(broken.problems.iter().map(|it| &it.url));
        assert_eq!(problems, [&damaged.url]);
        assert_eq!(broken.patch_count, whole.patch_count);
    }
}

#[test_with(shared = "reference")]
fn a_bad_patch_is_a_problem_and_the_rest_is_still_described() {
    let folder = shared("reference/noto-serif-sc/encoding");
    let whole = intact(&folder);
    let [missing, cut, ..] = &whole.glyph_patch_sets[0].patches[..] else {
        panic!()
    };
    let swapped = &whole.jumps[0];
    let of_another_node = whole.jumps.iter().find(|jump| jump.from != 0).unwrap();

    let broken = inspect_folder(&folder, |url, patch| match url {
        _ if url == missing.url => None,
        _ if url == cut.url => Some(patch[..patch.len() / 2].to_vec()),
        _ if url == swapped.url => fs::read(folder.join(&of_another_node.url)).ok(),
        _ => Some(patch),
    });
    let problem = |url: &str| {
        &broken
            .problems
            .iter()
            .find(|it| it.url == url)
            .unwrap()
            .message
    };
    assert_eq!(broken.problems.len(), 3);
    assert_eq!(problem(&missing.url), "gone");
    assert!(
        problem(&cut.url).contains("cut off"),
        "{}",
        problem(&cut.url)
    );
    assert!(problem(&swapped.url).contains("compatibility id"));
    let count = |inspection: &Inspection| inspection.glyph_patch_sets[0].patches.len();
    assert_eq!(count(&broken), count(&whole) - 2);
    assert!(broken.jumps.iter().all(|jump| jump.url != swapped.url) && !broken.jumps.is_empty());
}

#[test_with(shared = "reference")]
fn the_command_describes_a_font_and_each_kind_of_patch() {
    let folder = shared("reference/roboto/encoding");
    let font = initial_font(&folder);
    let words = succeeds(&[&"inspect", &font]);
    for line in [
        "Family: Roboto",
        "64 nodes, 432 edges",
        "axis wght from 400 to 900",
        ", then ",
    ] {
        assert!(words.contains(line), "{line}");
    }

    let json = |path: &Path| -> serde_json::Value {
        serde_json::from_str(&succeeds(&[&"inspect", &path, &"--json"])).unwrap()
    };
    let inspection = json(&font);
    for (listed, format, field, heading) in [
        (
            &inspection["jumps"][0],
            "tableKeyed",
            "tables",
            "Table-keyed patch",
        ),
        (
            &inspection["glyphPatchSets"][0]["patches"][0],
            "glyphKeyed",
            "glyphs",
            "Glyph-keyed patch",
        ),
    ] {
        let path = folder.join(listed["url"].as_str().unwrap());
        let alone = json(&path);
        assert_eq!(alone["format"], format);
        assert_eq!(alone[field], listed[field]);
        assert!(succeeds(&[&"inspect", &path]).starts_with(heading));
    }
}

#[test]
fn the_command_refuses_other_files() {
    let font = package("source-sans/TTF/SourceSans3-Regular.ttf");
    assert!(fails(&[&"inspect", &font]).contains("not incremental"));
    let text = package("source-sans/LICENSE.md");
    assert!(fails(&[&"inspect", &text]).contains("not an OpenType"));
}
