//! The bytes of a complex chain subtable, read and written. See `docs/complex-chain.md`.

use read_fonts::tables::layout::ClassDef;
use read_fonts::{FontData, FontRead, ReadError};

use super::{ChainAction, ChainNode, ChainTransition, ClassRange, ComplexChain, Fault};
use crate::font::{self, Reader};
use crate::work::WorkCounter;

const FORMAT: u16 = 1;
/// The class definition format that lists ranges.
const CLASS_RANGES_FORMAT: u16 = 2;
/// The fields before `backupNode`.
const HEADER_SIZE: usize = 8;
/// A node's `actionid`, `numActions` and `numTransitions`.
const NODE_HEADER_SIZE: usize = 5;
const ACTION_SIZE: usize = 4;
const TRANSITION_SIZE: usize = 4;

impl From<font::Error> for Fault {
    fn from(_: font::Error) -> Self {
        Self::Truncated
    }
}

/// Reads a subtable, counting each record in it against `allowance`.
pub(super) fn read(data: &[u8], allowance: &WorkCounter) -> Result<ComplexChain, Fault> {
    let mut fields = Reader::new(data, "a complex chain");
    let format = read_short(&mut fields)?;
    if format != FORMAT {
        return Err(Fault::Invalid(format!("format {format} is unknown")));
    }
    let class_offset = read_short(&mut fields)?;
    let max_backup = fields.u8()?;
    let min_backup = fields.u8()?;
    let max_loop = fields.u8()?;
    let _reserved = fields.u8()?;
    let spread = max_backup.checked_sub(min_backup).ok_or_else(|| {
        Fault::Invalid(format!(
            "minBackup {min_backup} is above maxBackup {max_backup}"
        ))
    })?;
    let backup_nodes = (0..=spread).map(|_| read_short(&mut fields));
    let backup_nodes = backup_nodes.collect::<Result<Vec<_>, _>>()?;
    let node_count = read_short(&mut fields)?;
    spend(allowance, backup_nodes.len() + usize::from(node_count))?;

    let chain = ComplexChain {
        classes: match class_offset {
            0 => Vec::new(),
            offset => read_classes(FontData::new(fields.at(offset.into()).rest()), allowance)?,
        },
        min_backup,
        max_loop,
        backup_nodes,
        nodes: (0..node_count)
            .map(|_| {
                let offset = fields.size(size_of::<u32>())?;
                read_node(fields.at(offset).rest(), allowance)
            })
            .collect::<Result<_, _>>()?,
    };
    let transitions = chain.nodes.iter().flat_map(|node| &node.transitions);
    let mut targets = (transitions.map(|it| it.node)).chain(chain.backup_nodes.iter().copied());
    if let Some(node) = targets.find(|&node| node >= node_count) {
        return Err(Fault::Invalid(format!(
            "it refers to node {node} but has only {node_count}"
        )));
    }
    Ok(chain)
}

fn read_short(fields: &mut Reader) -> font::Result<u16> {
    fields.array().map(u16::from_be_bytes)
}

fn spend(allowance: &WorkCounter, records: usize) -> Result<(), Fault> {
    allowance.spend(records).map_err(|_| Fault::TooManyRecords)
}

fn read_classes(data: FontData, allowance: &WorkCounter) -> Result<Vec<ClassRange>, Fault> {
    let mut ranges: Vec<_> = match ClassDef::read(data) {
        Ok(ClassDef::Format1(table)) => (table.start_glyph_id().to_u16()..=u16::MAX)
            .zip(table.class_value_array())
            .map(|(glyph, class)| ClassRange {
                first: glyph,
                last: glyph,
                class: class.get(),
            })
            .collect(),
        Ok(ClassDef::Format2(table)) => (table.class_range_records().iter())
            .map(|record| ClassRange {
                first: record.start_glyph_id().to_u16(),
                last: record.end_glyph_id().to_u16(),
                class: record.class(),
            })
            .collect(),
        Ok(_) | Err(ReadError::InvalidFormat(_)) => {
            let reason = "its class definition is in neither format 1 nor format 2";
            return Err(Fault::Invalid(reason.into()));
        }
        Err(_) => return Err(Fault::Truncated),
    };
    spend(allowance, ranges.len())?;
    ranges.retain(|range| range.class != 0 && range.first <= range.last);
    if !ranges.is_sorted_by(|a, b| a.last < b.first) {
        let reason = "its class ranges overlap or are out of order";
        return Err(Fault::Invalid(reason.into()));
    }
    Ok(ranges)
}

fn read_node(data: &[u8], allowance: &WorkCounter) -> Result<ChainNode, Fault> {
    let mut fields = Reader::new(data, "a node");
    let mut node = ChainNode {
        action_id: fields.u8()?,
        ..ChainNode::default()
    };
    for _ in 0..read_short(&mut fields)? {
        let offset = read_short(&mut fields)?;
        let mut action = fields.at(offset.into());
        node.actions.push(ChainAction {
            action_id: action.u8()?,
            distance: action.u8()?,
            lookup: read_short(&mut action)?,
        });
    }
    for _ in 0..read_short(&mut fields)? {
        node.transitions.push(ChainTransition {
            class: read_short(&mut fields)?,
            node: read_short(&mut fields)?,
        });
    }
    spend(allowance, node.actions.len() + node.transitions.len())?;
    if !node.transitions.is_sorted_by(|a, b| a.class < b.class) {
        let reason = "the transitions of a node are not sorted by class";
        return Err(Fault::Invalid(reason.into()));
    }
    Ok(node)
}

impl ComplexChain {
    /// The subtable's bytes: its header, the class definition, then each node with its actions.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Fault> {
        let max_backup = u8::try_from(self.max_backup())
            .map_err(|_| Fault::Invalid("it backs up by more than 255 glyphs".into()))?;
        let class_offset = HEADER_SIZE
            + (self.backup_nodes.len() + 1) * size_of::<u16>()
            + self.nodes.len() * size_of::<u32>();

        let mut body = Vec::new();
        let range_count = short(self.classes.len(), "class ranges")?;
        push(&mut body, &[CLASS_RANGES_FORMAT, range_count]);
        for range in &self.classes {
            push(&mut body, &[range.first, range.last, range.class]);
        }

        let mut bytes = Vec::new();
        push(&mut bytes, &[FORMAT, short(class_offset, "nodes")?]);
        bytes.extend([max_backup, self.min_backup, self.max_loop, 0]);
        push(&mut bytes, &self.backup_nodes);
        push(&mut bytes, &[short(self.nodes.len(), "nodes")?]);
        for node in &self.nodes {
            let offset = u32::try_from(class_offset + body.len());
            bytes.extend(offset.map_err(|_| Fault::Overflow("nodes"))?.to_be_bytes());
            write_node(&mut body, node)?;
        }
        bytes.append(&mut body);
        Ok(bytes)
    }
}

fn write_node(bytes: &mut Vec<u8>, node: &ChainNode) -> Result<(), Fault> {
    let first_action = NODE_HEADER_SIZE
        + node.actions.len() * size_of::<u16>()
        + node.transitions.len() * TRANSITION_SIZE;
    bytes.push(node.action_id);
    push(bytes, &[short(node.actions.len(), "actions")?]);
    for index in 0..node.actions.len() {
        let offset = short(first_action + index * ACTION_SIZE, "actions")?;
        push(bytes, &[offset]);
    }
    push(bytes, &[short(node.transitions.len(), "transitions")?]);
    for transition in &node.transitions {
        push(bytes, &[transition.class, transition.node]);
    }
    for action in &node.actions {
        bytes.extend([action.action_id, action.distance]);
        push(bytes, &[action.lookup]);
    }
    Ok(())
}

fn short(value: usize, what: &'static str) -> Result<u16, Fault> {
    u16::try_from(value).map_err(|_| Fault::Overflow(what))
}

fn push(bytes: &mut Vec<u8>, values: &[u16]) {
    bytes.extend(values.iter().flat_map(|value| value.to_be_bytes()));
}
