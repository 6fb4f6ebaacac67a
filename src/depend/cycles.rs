//! Strongly connected components, by Tarjan's algorithm without recursion.

const UNSEEN: u32 = u32::MAX;
/// The rank of a vertex whose component is complete. It is above every real rank.
const DONE: u32 = u32::MAX - 1;

/// Calls `visit` with each component of a graph, after all the components that it points to.
pub(super) fn for_each_component<'a>(
    vertex_count: usize,
    neighbours: impl Fn(u32) -> &'a [u32],
    mut visit: impl FnMut(&mut [u32]),
) {
    // A vertex's rank starts as its place on the stack, and falls to the lowest that it reaches.
    let mut ranks = vec![UNSEEN; vertex_count];
    let mut stack = Vec::new();
    let mut path = Vec::new();
    for root in 0..vertex_count as u32 {
        if ranks[root as usize] != UNSEEN {
            continue;
        }
        ranks[root as usize] = 0;
        stack.push(root);
        path.push((root, 0, neighbours(root)));
        while let Some((vertex, place, remaining)) = path.last_mut() {
            let (vertex, place) = (*vertex as usize, *place);
            let Some((&next, rest)) = remaining.split_first() else {
                path.pop();
                if ranks[vertex] == place {
                    let component = &mut stack[place as usize..];
                    for &member in component.iter() {
                        ranks[member as usize] = DONE;
                    }
                    visit(component);
                    stack.truncate(place as usize);
                }
                continue;
            };
            if ranks[next as usize] == UNSEEN {
                ranks[next as usize] = stack.len() as u32;
                path.push((next, stack.len() as u32, neighbours(next)));
                stack.push(next);
            } else {
                ranks[vertex] = ranks[vertex].min(ranks[next as usize]);
                *remaining = rest;
            }
        }
    }
}
