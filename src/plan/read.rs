//! Reads the messages of the W3C encoder's plan schema.
//!
//! <https://github.com/w3c/ift-encoder/blob/main/ift/config/segmentation_plan.proto>

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use super::error::FieldLines;
use super::syntax::{Fields, Parser};
use super::{ActivationCondition, AxisRange, DesignSpace, Error, Plan, Segment, check};

const PLAN: Fields = Fields {
    single: &[
        "jump_ahead",
        "use_prefetch_lists",
        "max_depth",
        "include_all_segment_patches",
        "initial_codepoints",
        "initial_glyphs",
        "initial_segments",
        "initial_features",
        "initial_design_space",
        "advanced_settings",
    ],
    repeated: &[
        "segments",
        "glyph_patches",
        "glyph_patch_conditions",
        "non_glyph_codepoint_segmentation",
        "non_glyph_segments",
        "non_glyph_feature_segmentation",
        "non_glyph_design_space_segmentation",
    ],
};
const SEGMENT: Fields = Fields {
    single: &["codepoints", "features"],
    repeated: &[],
};
const CONDITION: Fields = Fields {
    single: &["activated_patch"],
    repeated: &["required_segments"],
};
const ADVANCED_SETTINGS: Fields = Fields {
    single: &["override_url_template_prefix"],
    repeated: &[],
};
const DESIGN_SPACE: Fields = Fields {
    single: &[],
    repeated: &["ranges"],
};
const AXIS_RANGE: Fields = Fields {
    single: &["start", "end"],
    repeated: &[],
};
const VALUES: Fields = Fields {
    single: &[],
    repeated: &["values"],
};
const MAP_ENTRY: Fields = Fields {
    single: &["key", "value"],
    repeated: &[],
};

/// A value and where it was.
type Read<T> = Result<(T, FieldLines), Error>;

/// The lines of the fields read so far, by path.
type Record = BTreeMap<String, FieldLines>;

pub(super) fn plan(text: &str) -> Result<Plan, Error> {
    if text.trim().is_empty() {
        return Err(Error::Empty);
    }
    let mut plan = Plan::default();
    Parser::new(text).document(&PLAN, |parser, name| plan_field(parser, name, &mut plan))?;
    Ok(plan)
}

fn plan_field(parser: &mut Parser, name: &str, plan: &mut Plan) -> Result<(), Error> {
    let record = &mut plan.lines.0;
    let item = |index: usize| format!("{name}[{index}]");
    match name {
        "segments" => map_entry(
            parser,
            name,
            &mut plan.segments,
            record,
            Parser::uint32,
            segment,
        )?,
        "glyph_patches" => {
            map_entry(
                parser,
                name,
                &mut plan.glyph_patches,
                record,
                Parser::uint32,
                numbers,
            )?;
        }
        "glyph_patch_conditions" => {
            let list = &mut plan.glyph_patch_conditions;
            list.push(condition(parser, &item(list.len()), record)?);
        }
        "jump_ahead" => plan.jump_ahead = parser.uint32()?,
        "use_prefetch_lists" => plan.use_prefetch_lists = parser.boolean()?,
        "max_depth" => plan.max_depth = parser.uint32()?,
        "include_all_segment_patches" => plan.include_all_segment_patches = parser.boolean()?,
        "initial_codepoints" => plan.initial_codepoints = note(record, name, numbers(parser)?),
        "initial_glyphs" => plan.initial_glyphs = note(record, name, numbers(parser)?),
        "initial_segments" => plan.initial_segments = note(record, name, numbers(parser)?),
        "initial_features" => plan.initial_features = tags(parser)?,
        "initial_design_space" => plan.initial_design_space = design_space(parser, name, record)?,
        "non_glyph_codepoint_segmentation" => {
            let list = &mut plan.non_glyph_codepoint_segmentation;
            list.push(note(record, &item(list.len()), numbers(parser)?));
        }
        "non_glyph_segments" => {
            let list = &mut plan.non_glyph_segments;
            list.push(note(record, &item(list.len()), numbers(parser)?));
        }
        "non_glyph_feature_segmentation" => plan.non_glyph_feature_segmentation.push(tags(parser)?),
        "non_glyph_design_space_segmentation" => {
            let list = &mut plan.non_glyph_design_space_segmentation;
            list.push(design_space(parser, &item(list.len()), record)?);
        }
        _ => {
            parser.message(&ADVANCED_SETTINGS, |parser, setting| {
                let prefix = parser.bytes()?;
                record.insert(format!("{name}.{setting}"), FieldLines::at(parser.line()));
                plan.override_url_template_prefix = (!prefix.is_empty()).then_some(prefix);
                Ok(())
            })?;
        }
    }
    Ok(())
}

fn note<T>(record: &mut Record, path: &str, (value, lines): (T, FieldLines)) -> T {
    record.insert(path.to_owned(), lines);
    value
}

/// Reads one entry of a map. Protobuf lets a repeated key win, but here that would lose data.
fn map_entry<'a, K: Default + Display + Ord, V: Default>(
    parser: &mut Parser<'a>,
    path: &str,
    map: &mut BTreeMap<K, V>,
    record: &mut Record,
    read_key: impl Fn(&mut Parser<'a>) -> Result<K, Error>,
    read_value: impl Fn(&mut Parser<'a>) -> Read<V>,
) -> Result<(), Error> {
    let (mut key, mut value, mut lines) = <(K, V, FieldLines)>::default();
    let mut key_line = None;
    let start = parser.message(&MAP_ENTRY, |parser, name| {
        if name == "key" {
            key = read_key(parser)?;
            key_line = Some(parser.line());
        } else {
            (value, lines) = read_value(parser)?;
        }
        Ok(())
    })?;
    lines.start = key_line.unwrap_or(start);
    if map.contains_key(&key) {
        return Err(parser.error_at(lines.start, format!("the key {key} is used twice")));
    }
    record.insert(format!("{path}[{key}]"), lines);
    map.insert(key, value);
    Ok(())
}

fn numbers(parser: &mut Parser) -> Read<BTreeSet<u32>> {
    let mut numbers = Vec::new();
    let start = parser.message(&VALUES, |parser, _| {
        numbers.push((parser.uint32()?, parser.line()));
        Ok(())
    })?;
    let values = numbers.iter().map(|(value, _)| *value).collect();
    Ok((values, FieldLines { start, numbers }))
}

fn tag(parser: &mut Parser) -> Result<String, Error> {
    let text = String::from_utf8_lossy(&parser.bytes()?).into_owned();
    check::tag(&text).map_err(|reason| parser.error(reason))?;
    Ok(text)
}

fn tags(parser: &mut Parser) -> Result<BTreeSet<String>, Error> {
    let mut tags = BTreeSet::new();
    parser.message(&VALUES, |parser, _| {
        tags.insert(tag(parser)?);
        Ok(())
    })?;
    Ok(tags)
}

fn segment(parser: &mut Parser) -> Read<Segment> {
    let (mut segment, mut lines) = <(Segment, FieldLines)>::default();
    parser.message(&SEGMENT, |parser, name| {
        if name == "codepoints" {
            (segment.codepoints, lines) = numbers(parser)?;
        } else {
            segment.features = tags(parser)?;
        }
        Ok(())
    })?;
    Ok((segment, lines))
}

fn condition(
    parser: &mut Parser,
    path: &str,
    record: &mut Record,
) -> Result<ActivationCondition, Error> {
    let mut condition = ActivationCondition::default();
    let mut patch_line = None;
    let start = parser.message(&CONDITION, |parser, name| {
        if name == "activated_patch" {
            condition.activated_patch = parser.uint32()?;
            patch_line = Some(parser.line());
        } else {
            let groups = &mut condition.required_segments;
            let path = format!("{path}.{name}[{}]", groups.len());
            groups.push(note(record, &path, numbers(parser)?));
        }
        Ok(())
    })?;
    let patch_lines = FieldLines::at(patch_line.unwrap_or(start));
    record.insert(format!("{path}.activated_patch"), patch_lines);
    Ok(condition)
}

fn design_space(
    parser: &mut Parser,
    path: &str,
    record: &mut Record,
) -> Result<DesignSpace, Error> {
    let mut space = DesignSpace::new();
    let path = format!("{path}.ranges");
    parser.message(&DESIGN_SPACE, |parser, _| {
        map_entry(parser, &path, &mut space, record, tag, axis_range)
    })?;
    Ok(space)
}

fn axis_range(parser: &mut Parser) -> Read<AxisRange> {
    let mut range = AxisRange::default();
    let start = parser.message(&AXIS_RANGE, |parser, name| {
        let end = if name == "start" {
            &mut range.start
        } else {
            &mut range.end
        };
        *end = parser.float()?;
        Ok(())
    })?;
    Ok((range, FieldLines::at(start)))
}
