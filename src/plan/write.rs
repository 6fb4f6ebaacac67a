//! Writes a plan in protobuf text format, one field a line so that it can be searched and edited.

use std::collections::BTreeSet;

use super::{DesignSpace, Plan};

/// Tells editors and formatters which schema the file follows.
const HEADER: &str = "# proto-file: ift/config/segmentation_plan.proto\n\
                      # proto-message: ift.config.SegmentationPlan\n";

pub(super) fn plan(plan: &Plan) -> String {
    let mut lines = vec![HEADER.to_owned()];
    lines.extend(settings(plan));

    let initial = [
        ("initial_codepoints", codepoints(&plan.initial_codepoints)),
        ("initial_glyphs", numbers(&plan.initial_glyphs)),
        ("initial_segments", numbers(&plan.initial_segments)),
        ("initial_features", tags(&plan.initial_features)),
        (
            "initial_design_space",
            design_space(&plan.initial_design_space),
        ),
    ];
    lines.extend(given(initial));

    let mut repeat = |name, bodies: &mut dyn Iterator<Item = String>| {
        lines.extend(bodies.map(|body| message(name, &body)));
    };
    repeat(
        "non_glyph_codepoint_segmentation",
        &mut plan.non_glyph_codepoint_segmentation.iter().map(codepoints),
    );
    repeat(
        "non_glyph_segments",
        &mut plan.non_glyph_segments.iter().map(numbers),
    );
    repeat(
        "non_glyph_feature_segmentation",
        &mut plan.non_glyph_feature_segmentation.iter().map(tags),
    );
    repeat(
        "non_glyph_design_space_segmentation",
        &mut plan
            .non_glyph_design_space_segmentation
            .iter()
            .map(design_space),
    );
    repeat(
        "segments",
        &mut plan.segments.iter().map(|(id, segment)| {
            let fields = [
                ("codepoints", codepoints(&segment.codepoints)),
                ("features", tags(&segment.features)),
            ];
            map_entry(id, &given(fields).collect::<Vec<_>>().join(" "))
        }),
    );
    repeat(
        "glyph_patches",
        &mut plan
            .glyph_patches
            .iter()
            .map(|(id, glyphs)| map_entry(id, &numbers(glyphs))),
    );
    repeat(
        "glyph_patch_conditions",
        &mut plan.glyph_patch_conditions.iter().map(|condition| {
            let groups = condition.required_segments.iter();
            let groups: String = groups
                .map(|ids| message("required_segments", &numbers(ids)) + " ")
                .collect();
            format!("{groups}activated_patch: {}", condition.activated_patch)
        }),
    );
    lines.join("\n") + "\n"
}

fn settings(plan: &Plan) -> Vec<String> {
    let mut lines = Vec::new();
    for (name, value) in [
        ("jump_ahead", plan.jump_ahead),
        ("max_depth", plan.max_depth),
    ] {
        if value != 0 {
            lines.push(format!("{name}: {value}"));
        }
    }
    for (name, is_set) in [
        ("use_prefetch_lists", plan.use_prefetch_lists),
        (
            "include_all_segment_patches",
            plan.include_all_segment_patches,
        ),
    ] {
        if is_set {
            lines.push(format!("{name}: true"));
        }
    }
    if let Some(prefix) = &plan.override_url_template_prefix {
        let setting = format!("override_url_template_prefix: {}", quoted(prefix));
        lines.push(message("advanced_settings", &setting));
    }
    lines
}

/// The messages that are not empty.
fn given<const N: usize>(fields: [(&'static str, String); N]) -> impl Iterator<Item = String> {
    let filled = fields.into_iter().filter(|(_, body)| !body.is_empty());
    filled.map(|(name, body)| message(name, &body))
}

fn message(name: &str, body: &str) -> String {
    format!("{name} {{ {body} }}")
}

fn map_entry(key: impl std::fmt::Display, value: &str) -> String {
    format!("key: {key} {}", message("value", value))
}

fn values(values: impl Iterator<Item = String>) -> String {
    let list = values.collect::<Vec<_>>().join(", ");
    if list.is_empty() {
        list
    } else {
        format!("values: [{list}]")
    }
}

fn numbers(set: &BTreeSet<u32>) -> String {
    values(set.iter().map(u32::to_string))
}

fn codepoints(set: &BTreeSet<u32>) -> String {
    values(set.iter().map(|codepoint| format!("0x{codepoint:04X}")))
}

fn tags(set: &BTreeSet<String>) -> String {
    values(set.iter().map(|tag| quoted(tag.as_bytes())))
}

fn design_space(space: &DesignSpace) -> String {
    let ranges = space.iter().map(|(axis, range)| {
        let value = format!("start: {} end: {}", range.start, range.end);
        message("ranges", &map_entry(quoted(axis.as_bytes()), &value))
    });
    ranges.collect::<Vec<_>>().join(" ")
}

fn quoted(bytes: &[u8]) -> String {
    let escape = |&byte: &u8| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        // Octal, because a hex escape can swallow a digit that follows it.
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", bytes.iter().map(escape).collect::<String>())
}
