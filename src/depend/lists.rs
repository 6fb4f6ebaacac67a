//! Sets of integers, each stored once and named by a number.

use std::collections::HashMap;
use std::ops::Index;
use std::sync::Arc;

use foldhash::fast::RandomState;

/// Names a list. Equal lists have equal ids.
pub(super) type ListId = u32;

/// The id of the empty list.
pub(super) const EMPTY: ListId = 0;

/// Sorted lists without repeats.
pub(super) struct Lists {
    lists: Vec<Arc<[u32]>>,
    ids: HashMap<Arc<[u32]>, ListId, RandomState>,
}

impl Default for Lists {
    fn default() -> Self {
        let empty: Arc<[u32]> = Arc::new([]);
        Self {
            lists: vec![empty.clone()],
            ids: HashMap::from_iter([(empty, EMPTY)]),
        }
    }
}

impl Lists {
    /// The id of the list that has these members, given in any order.
    pub fn intern(&mut self, members: impl IntoIterator<Item = u32>) -> ListId {
        self.intern_sorted(&sorted(members))
    }

    /// The same for members that are in order, each once.
    pub fn intern_sorted(&mut self, members: &[u32]) -> ListId {
        if members.is_empty() {
            return EMPTY;
        }
        if let Some(&id) = self.ids.get(members) {
            return id;
        }
        let id = self.lists.len() as ListId;
        let list: Arc<[u32]> = members.into();
        self.lists.push(list.clone());
        self.ids.insert(list, id);
        id
    }

    /// The id of the list that has the members of all these lists.
    pub fn union(&mut self, ids: &[ListId]) -> ListId {
        let members: Vec<u32> = ids.iter().flat_map(|&id| &self[id]).copied().collect();
        self.intern(members)
    }

    /// A list that can be kept while others are added.
    pub fn share(&self, id: ListId) -> Arc<[u32]> {
        self.lists[id as usize].clone()
    }

    pub fn contains(&self, id: ListId, member: u32) -> bool {
        self[id].binary_search(&member).is_ok()
    }

    pub fn count(&self) -> usize {
        self.lists.len()
    }
}

impl Index<ListId> for Lists {
    type Output = [u32];

    fn index(&self, id: ListId) -> &[u32] {
        &self.lists[id as usize]
    }
}

/// The members in order, each once.
pub(super) fn sorted(members: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let mut members: Vec<u32> = members.into_iter().collect();
    // The stable sort is quick on runs, and most input is a few sorted lists end to end.
    members.sort();
    members.dedup();
    members
}
