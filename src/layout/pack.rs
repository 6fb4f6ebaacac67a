//! Writes a table whose structures refer to each other by offsets. Equal structures are written once.

use std::collections::BTreeMap;

use read_fonts::types::Tag;

use crate::font::push_uint;

/// One structure of a table, with the structures that its offsets point to.
#[derive(Default)]
pub(crate) struct Structure {
    bytes: Vec<u8>,
    links: Vec<Link<Structure>>,
    /// Whether a count did not fit its field.
    overflows: bool,
}

/// An offset field: where it is in its structure, its width in bytes, and what it points to.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Link<Target> {
    position: usize,
    width: usize,
    target: Target,
}

/// The bytes and links of each distinct structure, and a number that is above those of its targets.
type Distinct = BTreeMap<(Vec<u8>, Vec<Link<usize>>), usize>;

impl Structure {
    pub fn bytes(mut self, bytes: &[u8]) -> Self {
        self.bytes.extend(bytes);
        self
    }

    pub fn u16(self, value: u16) -> Self {
        self.bytes(&value.to_be_bytes())
    }

    pub fn tag(self, tag: Tag) -> Self {
        self.bytes(&tag.to_be_bytes())
    }

    /// Adds a 16-bit count.
    pub fn count(mut self, count: usize) -> Self {
        self.overflows |= count > u16::MAX.into();
        self.u16(count as u16)
    }

    /// Adds a 16-bit count, and then each item as `add` writes it.
    pub fn list<T>(
        self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        add: impl FnMut(Self, T) -> Self,
    ) -> Self {
        let items = items.into_iter();
        let counted = self.count(items.len());
        items.fold(counted, add)
    }

    /// Adds a list of 16-bit values.
    pub fn values(self, values: &[u16]) -> Self {
        self.list(values.iter().copied(), Self::u16)
    }

    /// Adds a 16-bit offset, which is null for `None`.
    pub fn offset(self, target: impl Into<Option<Self>>) -> Self {
        self.link(2, target.into())
    }

    /// Adds a 32-bit offset, which is null for `None`.
    pub fn long_offset(self, target: impl Into<Option<Self>>) -> Self {
        self.link(4, target.into())
    }

    fn link(mut self, width: usize, target: Option<Self>) -> Self {
        let position = self.bytes.len();
        self.links.extend(target.map(|target| Link {
            position,
            width,
            target,
        }));
        self.bytes.resize(position + width, 0);
        self
    }

    fn number(self, distinct: &mut Distinct) -> Option<usize> {
        let mut links = Vec::new();
        for link in self.links {
            links.push(Link {
                position: link.position,
                width: link.width,
                target: link.target.number(distinct)?,
            });
        }
        let next = distinct.len();
        (!self.overflows).then(|| *distinct.entry((self.bytes, links)).or_insert(next))
    }

    /// The table that starts with this structure, or `None` if an offset or a count does not fit.
    pub fn pack(self) -> Option<Vec<u8>> {
        let mut distinct = Distinct::new();
        self.number(&mut distinct)?;
        let mut structures = Vec::from_iter(distinct);
        structures.sort_by_key(|(_, number)| *number);
        let structures = Vec::from_iter(structures.into_iter().map(|(structure, _)| structure));

        // Offsets point forwards, so each structure goes a level below all that refer to it.
        let mut levels = vec![0; structures.len()];
        for (number, (_, links)) in structures.iter().enumerate().rev() {
            for link in links {
                levels[link.target] = levels[link.target].max(levels[number] + 1);
            }
        }
        let write = |order: &[usize]| {
            let mut starts = vec![0; structures.len()];
            let mut table = Vec::new();
            for &number in order {
                starts[number] = table.len();
                table.extend(&structures[number].0);
            }
            for (start, (_, links)) in starts.iter().zip(&structures) {
                for link in links {
                    let offset = starts[link.target] - start;
                    if offset as u64 >> (8 * link.width) != 0 {
                        return None;
                    }
                    let mut field = Vec::new();
                    push_uint(&mut field, offset, link.width);
                    table[start + link.position..][..link.width].copy_from_slice(&field);
                }
            }
            Some(table)
        };
        let mut order = Vec::from_iter(0..structures.len());
        order.sort_by_key(|&number| levels[number]);
        write(&order).or_else(|| {
            // An offset has to reach only the start of a structure, so the largest may fit if it is last.
            order.sort_by_key(|&number| (levels[number], structures[number].0.len()));
            write(&order)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Structure;

    fn leaf(byte: u8, length: usize) -> Structure {
        Structure::default().bytes(&vec![byte; length])
    }

    #[test]
    fn a_shared_structure_is_written_once_after_all_that_refer_to_it() {
        let middle = Structure::default().offset(leaf(7, 2));
        let root = Structure::default().offset(leaf(7, 2)).offset(middle);
        let table = root.offset(None).pack().unwrap();
        assert_eq!(table, [0, 8, 0, 6, 0, 0, 0, 2, 7, 7]);
    }

    #[test]
    fn only_a_table_that_cannot_fit_is_refused() {
        let pair = |second| Structure::default().offset(leaf(1, 70_000)).offset(second);
        assert_eq!(pair(leaf(2, 2)).pack().unwrap()[..6], [0, 6, 0, 4, 2, 2]);
        assert_eq!(pair(leaf(2, 70_000)).pack(), None);
        assert_eq!(Structure::default().count(1 << 16).pack(), None);
    }
}
