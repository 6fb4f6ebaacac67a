//! A DICT, whose entries pass through untouched unless they hold an offset or a string id.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/cff2#dict-data>

use crate::font::{Error, Reader, Result};

/// An operator. One that follows the escape byte has that as its high byte.
pub(super) type Operator = u16;

pub(super) const ESCAPE: u8 = 12;

pub(super) const UNIQUE_ID: Operator = 13;
pub(super) const XUID: Operator = 14;
pub(super) const CHARSET: Operator = 15;
pub(super) const ENCODING: Operator = 16;
pub(super) const CHARSTRINGS: Operator = 17;
pub(super) const PRIVATE: Operator = 18;
pub(super) const SUBRS: Operator = 19;
pub(super) const VSINDEX: Operator = 22;
pub(super) const VSTORE: Operator = 24;
pub(super) const FONT_MATRIX: Operator = 0x0C07;
pub(super) const ROS: Operator = 0x0C1E;
pub(super) const CID_COUNT: Operator = 0x0C22;
pub(super) const UID_BASE: Operator = 0x0C23;
pub(super) const FD_ARRAY: Operator = 0x0C24;
pub(super) const FD_SELECT: Operator = 0x0C25;
/// The operators that take one string id: version, Notice, FullName, FamilyName, Weight,
/// Copyright, PostScript, BaseFontName and FontName.
pub(super) const STRING_OPERATORS: [Operator; 9] = [0, 1, 2, 3, 4, 0x0C00, 0x0C15, 0x0C16, 0x0C26];

const LAST_OPERATOR: u8 = 27;
const SHORT_INTEGER: u8 = 28;
const LONG_INTEGER: u8 = 29;
const REAL: u8 = 30;
const END_OF_REAL: u8 = 0xF;

#[derive(Clone, Default)]
pub(super) struct Dict {
    entries: Vec<Entry>,
}

#[derive(Clone)]
struct Entry {
    operator: Operator,
    operands: Vec<u8>,
    /// The operands that are integers.
    integers: Vec<i32>,
}

/// Reads the rest of an integer in the forms that DICTs and charstrings share.
pub(crate) fn read_integer(first: u8, rest: &mut Reader) -> Result<Option<i32>> {
    let lead = i32::from(first);
    Ok(Some(match first {
        SHORT_INTEGER => i16::from_be_bytes(rest.array()?).into(),
        32..=246 => lead - 139,
        247..=250 => (lead - 247) * 256 + i32::from(rest.u8()?) + 108,
        251..=254 => -(lead - 251) * 256 - i32::from(rest.u8()?) - 108,
        _ => return Ok(None),
    }))
}

impl Dict {
    pub fn read(data: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(data, "a DICT");
        let (mut entries, mut integers, mut start) = (Vec::new(), Vec::new(), 0);
        while !reader.rest().is_empty() {
            let end = reader.position();
            match reader.u8()? {
                first @ ..=LAST_OPERATOR => {
                    let operator = match first {
                        ESCAPE => u16::from_be_bytes([first, reader.u8()?]),
                        _ => first.into(),
                    };
                    let (operands, integers) =
                        (data[start..end].to_vec(), std::mem::take(&mut integers));
                    entries.push(Entry {
                        operator,
                        operands,
                        integers,
                    });
                    start = reader.position();
                }
                LONG_INTEGER => integers.push(i32::from_be_bytes(reader.array()?)),
                REAL => while reader.u8()? & END_OF_REAL != END_OF_REAL {},
                first => {
                    let integer = read_integer(first, &mut reader)?;
                    integers.push(integer.ok_or(Error::Invalid("a DICT has a reserved byte"))?);
                }
            }
        }
        Ok(Self { entries })
    }

    pub fn has(&self, operator: Operator) -> bool {
        self.entries.iter().any(|entry| entry.operator == operator)
    }

    /// The operands of an operator that takes `N` offsets, sizes or indices.
    pub fn get<const N: usize>(&self, operator: Operator) -> Option<[usize; N]> {
        let entry = self
            .entries
            .iter()
            .rfind(|entry| entry.operator == operator)?;
        // A negative value becomes one that is out of every bound.
        Some(
            entry
                .integers
                .last_chunk()?
                .map(|value| value as u32 as usize),
        )
    }

    pub fn remove(&mut self, operators: &[Operator]) {
        self.entries
            .retain(|entry| !operators.contains(&entry.operator));
    }

    /// Sets an entry. Every operand takes five bytes, so values do not change the DICT's size.
    pub fn set(&mut self, operator: Operator, values: &[usize]) {
        let integers: Vec<i32> = values.iter().map(|&value| value as i32).collect();
        let operands = integers
            .iter()
            .flat_map(|value| [LONG_INTEGER].into_iter().chain(value.to_be_bytes()));
        let entry = Entry {
            operator,
            operands: operands.collect(),
            integers,
        };
        self.remove(&[operator]);
        // A CID-keyed font is known by its first operator.
        let place = if operator == ROS {
            0
        } else {
            self.entries.len()
        };
        self.entries.insert(place, entry);
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        for entry in &self.entries {
            let [escape, operator] = entry.operator.to_be_bytes();
            out.extend_from_slice(&entry.operands);
            out.extend((escape == ESCAPE).then_some(escape));
            out.push(operator);
        }
        out
    }
}
