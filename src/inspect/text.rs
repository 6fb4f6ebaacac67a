//! Inspections in words, as the command prints them.

use std::fmt::{self, Display, Formatter};

use super::{GlyphPatchSet, Inspection, Node, Patch, Segment};

/// How many problems are spelled out. A font without its folder has one for every patch.
const PROBLEMS_SHOWN: usize = 20;

impl Display for Inspection {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let font = &self.font;
        let mapped = codepoint_count(&font.codepoints);
        writeln!(f, "Family: {}", font.family)?;
        write!(f, "Initial font: {} bytes, ", self.initial_bytes)?;
        writeln!(
            f,
            "{}, {}",
            count(font.glyph_count, "glyph"),
            count(mapped, "code point")
        )?;
        writeln!(
            f,
            "Patches: {}, {} bytes",
            self.patch_count, self.patch_bytes
        )?;
        writeln!(
            f,
            "Patch graph: {}, {}",
            count(self.nodes.len(), "node"),
            count(self.edges.len(), "edge")
        )?;

        if !self.segments.is_empty() {
            writeln!(f, "\nSegments")?;
            self.segments
                .iter()
                .try_for_each(|segment| write_segment(f, segment))?;
        }
        for (index, node) in self.nodes.iter().enumerate() {
            self.write_node(f, index, node)?;
        }
        for (index, set) in self.glyph_patch_sets.iter().enumerate() {
            write_glyph_patches(f, index, set)?;
        }
        if !self.problems.is_empty() {
            writeln!(f, "\nProblems: {}", self.problems.len())?;
        }
        for problem in self.problems.iter().take(PROBLEMS_SHOWN) {
            writeln!(f, "  {}: {}", problem.url, problem.message)?;
        }
        Ok(())
    }
}

impl Inspection {
    fn segment_names(&self, indices: &[usize]) -> String {
        let segments = indices.iter().filter_map(|&index| self.segments.get(index));
        segments
            .map(|segment| format!(" + {}", segment.name))
            .collect()
    }

    fn write_node(&self, f: &mut Formatter, index: usize, node: &Node) -> fmt::Result {
        writeln!(
            f,
            "\nNode {index}: initial font{}",
            self.segment_names(&node.segments)
        )?;
        for map in &node.patch_maps {
            write!(
                f,
                "  Patch map '{}': compatibility id {}",
                map.tag, map.compatibility_id
            )?;
            write!(f, ", entries: {}", map.entry_count)?;
            match map.glyph_patch_set {
                Some(set) => writeln!(f, ", glyph patch set {set}")?,
                None => writeln!(f)?,
            }
        }
        for edge in self.edges.iter().filter(|edge| edge.from == index) {
            let jumps = edge.jumps.iter().filter_map(|&jump| self.jumps.get(jump));
            let jumps: Vec<_> = jumps
                .map(|it| format!("{} ({} bytes)", it.url, it.bytes))
                .collect();
            write!(
                f,
                " {} -> node {}",
                self.segment_names(&edge.segments),
                edge.to
            )?;
            write!(f, ": {}", jumps.join(", then "))?;
            edge.prefetches
                .iter()
                .try_for_each(|url| write!(f, ", prefetching {url}"))?;
            writeln!(f)?;
        }
        Ok(())
    }
}

fn write_segment(f: &mut Formatter, segment: &Segment) -> fmt::Result {
    let mapped = codepoint_count(&segment.codepoints);
    let characters = (mapped > 0).then(|| count(mapped, "code point"));
    let features = segment.features.iter().map(|tag| format!("feature {tag}"));
    let axes = (segment.design_space.iter())
        .map(|(tag, range)| format!("axis {tag} from {} to {}", range.start, range.end));
    let members: Vec<_> = characters.into_iter().chain(features).chain(axes).collect();
    writeln!(f, "  {}: {}", segment.name, members.join(", "))
}

fn write_glyph_patches(f: &mut Formatter, index: usize, set: &GlyphPatchSet) -> fmt::Result {
    writeln!(
        f,
        "\nGlyph patch set {index}: compatibility id {}",
        set.compatibility_id
    )?;
    for patch in &set.patches {
        let glyphs = count(patch.glyphs.len(), "glyph");
        writeln!(
            f,
            "  {} ({} bytes, {glyphs}): {}",
            patch.url, patch.bytes, patch.condition
        )?;
    }
    Ok(())
}

impl Display for Patch {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::TableKeyed {
                bytes,
                compatibility_id,
                tables,
            } => {
                writeln!(
                    f,
                    "Table-keyed patch: {bytes} bytes, compatibility id {compatibility_id}"
                )?;
                (tables.iter()).try_for_each(|it| {
                    writeln!(f, "  {} '{}': {} bytes", it.action, it.tag, it.bytes)
                })
            }
            Self::GlyphKeyed {
                bytes,
                compatibility_id,
                tables,
                glyphs,
            } => {
                writeln!(
                    f,
                    "Glyph-keyed patch: {bytes} bytes, compatibility id {compatibility_id}"
                )?;
                for table in tables {
                    writeln!(f, "  '{}': {} bytes uncompressed", table.tag, table.bytes)?;
                }
                write!(f, "  {}:", count(glyphs.len(), "glyph"))?;
                glyphs.iter().try_for_each(|glyph| write!(f, " {glyph}"))
            }
        }
    }
}

fn codepoint_count(ranges: &[(u32, u32)]) -> usize {
    ranges
        .iter()
        .map(|&(first, last)| (first..=last).count())
        .sum()
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
