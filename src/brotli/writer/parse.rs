//! Finds the cheapest way to write data as commands, each of some literals and then a copy.

use super::log2;
use crate::brotli::bits::Bracket;
use crate::brotli::commands::{COMMAND_CELLS, COPY_LENGTHS, INITIAL_DISTANCES, INSERT_LENGTHS};
use crate::brotli::header::RECENT_DISTANCE_SYMBOLS;

const COMMAND_SYMBOLS: usize = 704;
const DISTANCE_SYMBOLS: usize = 64;
/// A shorter copy from a new distance costs more than its bytes do as literals.
const MIN_MATCH: usize = 3;
/// A copy this long is taken whole, without a search inside it.
const LONG_MATCH: usize = 48;
const HASH_BITS: u32 = 13;
/// How many earlier places are tried for a match, and how many starts for each command.
const MAX_SOURCES: usize = 32;
const MAX_STARTS: usize = 4;
/// The bits that are usual for a command or distance symbol in outlines.
const USUAL_SYMBOL_BITS: f32 = 4.5;
/// The further bits for a symbol that the code does not have yet.
const NEW_SYMBOL_BITS: f32 = 3.0;

/// A symbol, and the value and width of the bits that follow it.
#[derive(Clone, Copy)]
pub(super) struct Symbol {
    pub index: usize,
    pub extra: (usize, u32),
}

impl Symbol {
    /// The bracket that a length is in.
    pub fn of_length(length: usize, brackets: &[Bracket]) -> Self {
        let index = brackets.partition_point(|&(first, _)| first as usize <= length) - 1;
        let (first, width) = brackets[index];
        Self {
            index,
            extra: (length - first as usize, width.into()),
        }
    }

    fn of_distance(distance: usize) -> Self {
        let biased = distance + 3;
        let width = biased.ilog2() - 1;
        Self {
            index: RECENT_DISTANCE_SYMBOLS + 2 * (width as usize - 1) + (biased >> width & 1),
            extra: (biased & ((1 << width) - 1), width),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Command {
    pub symbol: usize,
    pub insert: usize,
    /// The last command's copy may lie past the end of the data, where decoders ignore it.
    pub copy: usize,
    /// None if the command's symbol implies the last distance, or the copy is ignored.
    pub distance: Option<Symbol>,
}

/// The command symbol for two brackets, if there is one. Section 5.
fn command_symbol(insert: usize, copy: usize, implies_distance: bool) -> Option<usize> {
    const CELLS_THAT_IMPLY: usize = 2;
    let cell = ((insert & !7) as u8, (copy & !7) as u8);
    let (first, last) = match implies_distance {
        true => (0, CELLS_THAT_IMPLY),
        false => (CELLS_THAT_IMPLY, COMMAND_CELLS.len()),
    };
    let position = (first..last).find(|&index| COMMAND_CELLS[index] == cell)?;
    Some(position << 6 | (insert & 7) << 3 | copy & 7)
}

/// The bytes that commands insert, in order.
pub(super) fn literals(data: &[u8], commands: &[Command]) -> Vec<u8> {
    let (mut literals, mut position) = (Vec::new(), 0);
    for command in commands {
        literals.extend(&data[position..][..command.insert]);
        position += command.insert + command.copy;
    }
    literals
}

/// For each position, the nearest earlier match of each length: by rising length and distance.
pub(super) struct Matches {
    starts: Vec<u32>,
    /// Lengths and distances.
    found: Vec<(u16, u16)>,
}

impl Matches {
    pub fn find(data: &[u8]) -> Self {
        let (mut starts, mut found) = (Vec::with_capacity(data.len() + 1), Vec::new());
        // Positions count from 1 here, so that 0 ends a chain.
        let (mut latest, mut earlier) = (vec![0u16; 1 << HASH_BITS], vec![0u16; data.len()]);
        let mut searched_to = 0;
        for (position, bytes) in data.windows(MIN_MATCH).enumerate() {
            starts.push(found.len() as u32);
            let word = u32::from_be_bytes([0, bytes[0], bytes[1], bytes[2]]);
            let slot = &mut latest[(word.wrapping_mul(0x9E37_79B1) >> (32 - HASH_BITS)) as usize];
            earlier[position] = std::mem::replace(slot, position as u16 + 1);
            let (mut next, mut longest) = (earlier[position], MIN_MATCH - 1);
            for _ in 0..if position < searched_to {
                0
            } else {
                MAX_SOURCES
            } {
                let Some(source) = usize::from(next).checked_sub(1) else {
                    break;
                };
                next = earlier[source];
                // One byte tells of most sources that they give no longer match.
                if data.get(source + longest) != data.get(position + longest) {
                    continue;
                }
                let length = match_length(data, source, position);
                if length > longest {
                    longest = length;
                    found.push((length as u16, (position - source) as u16));
                }
            }
            if longest >= LONG_MATCH {
                searched_to = position + longest;
            }
        }
        starts.resize(data.len() + 1, found.len() as u32);
        Self { starts, found }
    }

    fn at(&self, position: usize) -> &[(u16, u16)] {
        &self.found[self.starts[position] as usize..self.starts[position + 1] as usize]
    }
}

fn match_length(data: &[u8], source: usize, position: usize) -> usize {
    let pairs = data[source..].iter().zip(&data[position..]);
    pairs.take_while(|(a, b)| a == b).count()
}

/// Whether the two bytes at a position were also there a distance earlier.
fn repeats_a_pair(data: &[u8], position: usize, distance: u16) -> bool {
    let pair = |at: usize| data.get(at..).and_then(<[u8]>::first_chunk::<2>);
    pair(position.wrapping_sub(distance.into())).is_some_and(|it| Some(it) == pair(position))
}

/// What everything costs, in bits.
pub(super) struct Costs {
    /// For each position, all the bytes before it as literals.
    literals: Vec<f32>,
    /// By whether it implies the last distance, insert bracket and copy bracket, with extra bits.
    commands: [[[f32; 24]; 24]; 2],
    distances: Vec<f32>,
}

impl Costs {
    /// Costs for a first draft, from the bytes alone.
    pub fn guess(data: &[u8]) -> Self {
        let mut counts = [0.0; 256];
        data.iter()
            .for_each(|&byte| counts[usize::from(byte)] += 1.0);
        let all = log2(data.len() as f32);
        let literals = data
            .iter()
            .map(|&byte| all - log2(counts[usize::from(byte)]));
        let commands = [USUAL_SYMBOL_BITS; COMMAND_SYMBOLS];
        Self::new(
            literals,
            &commands,
            vec![USUAL_SYMBOL_BITS; DISTANCE_SYMBOLS],
        )
    }

    /// The costs that these commands would give to their symbols.
    pub fn learn(commands: &[Command], literals: Vec<f32>) -> Self {
        let (symbols, distances) = histograms(commands);
        let costs = |counts: Vec<u32>| -> Vec<f32> {
            let all = log2(counts.iter().sum::<u32>() as f32 + 1.0);
            let cost = |count: u32| match count as f32 {
                0.0 => all + NEW_SYMBOL_BITS,
                count => all - log2(count),
            };
            counts.into_iter().map(cost).collect()
        };
        Self::new(literals.into_iter(), &costs(symbols), costs(distances))
    }

    fn new(literals: impl Iterator<Item = f32>, symbols: &[f32], distances: Vec<f32>) -> Self {
        let sums = literals.scan(0.0, |sum, cost| {
            *sum += cost;
            Some(*sum)
        });
        let cost = |implies: usize, insert: usize, copy: usize| {
            let extra = f32::from(INSERT_LENGTHS[insert].1 + COPY_LENGTHS[copy].1);
            let symbol = command_symbol(insert, copy, implies == 1);
            symbol.map_or(f32::INFINITY, |symbol| symbols[symbol] + extra)
        };
        use std::array::from_fn;
        Self {
            literals: [0.0].into_iter().chain(sums).collect(),
            commands: from_fn(|implies| {
                from_fn(|insert| from_fn(|copy| cost(implies, insert, copy)))
            }),
            distances,
        }
    }
}

/// How often commands use each command symbol, and each distance symbol.
pub(super) fn histograms(commands: &[Command]) -> (Vec<u32>, Vec<u32>) {
    let (mut symbols, mut distances) = (vec![0; COMMAND_SYMBOLS], vec![0; DISTANCE_SYMBOLS]);
    for command in commands {
        symbols[command.symbol] += 1;
        if let Some(distance) = command.distance {
            distances[distance.index] += 1;
        }
    }
    (symbols, distances)
}

/// How a copy says where it is from.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    Implied,
    Recent(u8),
    New,
}

/// The cheapest commands found so far that end at a position, by the last of them.
#[derive(Clone, Copy)]
struct Path {
    cost: f32,
    /// Where that command starts, and where its copy does.
    start: u16,
    copy_start: u16,
    source: Source,
    /// The four last distances, the latest first.
    recent: [u16; 4],
}

/// A shortest-path search over the positions at which a command can end.
pub(super) fn cheapest(data: &[u8], matches: &Matches, costs: &Costs) -> Vec<Command> {
    let unreached = Path {
        cost: f32::INFINITY,
        start: 0,
        copy_start: 0,
        source: Source::New,
        recent: INITIAL_DISTANCES.map(|distance| distance as u16),
    };
    let mut paths = vec![unreached; data.len() + 1];
    paths[0].cost = 0.0;
    // The best places for a command to start, with their costs less that of literals up to there.
    let mut starts: Vec<(f32, usize)> = Vec::new();
    let mut position = 0;
    while position < data.len() {
        let lead = paths[position].cost - costs.literals[position];
        let rank = starts.partition_point(|(other, _)| *other < lead);
        if lead.is_finite() && rank < MAX_STARTS {
            starts.insert(rank, (lead, position));
            starts.truncate(MAX_STARTS);
        }
        let mut longest = 0;
        let has_matches = !matches.at(position).is_empty();
        for &(lead, start) in &starts {
            // No copy begins at most positions, and this finds that out much faster.
            let repeats = |&distance: &u16| repeats_a_pair(data, position, distance);
            if !has_matches && !paths[start].recent.iter().any(repeats) {
                continue;
            }
            let before = lead + costs.literals[position];
            longest = longest.max(extend(
                &mut paths,
                data,
                matches,
                costs,
                (start, position),
                before,
            ));
        }
        position += if longest >= LONG_MATCH { longest } else { 1 };
    }

    // The data may end in literals, whose command has a copy of any length.
    let endings = starts.iter().flat_map(|&(lead, start)| {
        let insert = Symbol::of_length(data.len() - start, &INSERT_LENGTHS).index;
        let before = lead + costs.literals[data.len()];
        (0..8).map(move |copy| {
            (
                before + costs.commands[0][insert][copy],
                start,
                insert,
                copy,
            )
        })
    });
    let ending = endings.min_by(|a, b| a.0.total_cmp(&b.0));
    let (mut commands, mut end) = (Vec::new(), data.len());
    if let Some((_, start, insert, copy)) = ending.filter(|it| it.0 < paths[end].cost) {
        commands.push(Command {
            symbol: command_symbol(insert, copy, false).unwrap_or_default(),
            insert: end - start,
            copy: COPY_LENGTHS[copy].0 as usize,
            distance: None,
        });
        end = start;
    }
    while end > 0 {
        commands.push(paths[end].command(end));
        end = paths[end].start.into();
    }
    commands.reverse();
    commands
}

/// Tries each copy after the literals from `start` to `position`, and gives the longest's length.
fn extend(
    paths: &mut [Path],
    data: &[u8],
    matches: &Matches,
    costs: &Costs,
    (start, position): (usize, usize),
    before: f32,
) -> usize {
    let recent = paths[start].recent;
    let (mut longest, mut insert) = (0, None);
    let mut offer = |lengths: std::ops::RangeInclusive<usize>, source, cost: f32, recent| {
        let insert = *insert
            .get_or_insert_with(|| Symbol::of_length(position - start, &INSERT_LENGTHS).index);
        let commands = &costs.commands[usize::from(source == Source::Implied)][insert];
        let (shortest, last) = lengths.into_inner();
        longest = longest.max(last);
        for length in if last >= LONG_MATCH { last } else { shortest }..=last {
            let copy = if length < 10 {
                length - 2
            } else {
                Symbol::of_length(length, &COPY_LENGTHS).index
            };
            let cost = before + cost + commands[copy];
            if cost < paths[position + length].cost {
                paths[position + length] = Path {
                    cost,
                    start: start as u16,
                    copy_start: position as u16,
                    source,
                    recent,
                };
            }
        }
    };
    let after = |distance| [distance, recent[0], recent[1], recent[2]];
    for (index, distance) in recent.into_iter().enumerate() {
        let source = position.checked_sub(distance.into());
        let length = source.map_or(0, |source| match_length(data, source, position));
        if length >= 2 && index == 0 {
            offer(2..=length, Source::Implied, 0.0, recent);
            offer(2..=length, Source::Recent(0), costs.distances[0], recent);
        } else if length >= 2 {
            offer(
                2..=length,
                Source::Recent(index as u8),
                costs.distances[index],
                after(distance),
            );
        }
    }
    let mut shortest = MIN_MATCH;
    for &(length, distance) in matches.at(position) {
        let symbol = Symbol::of_distance(distance.into());
        let cost = costs.distances[symbol.index] + symbol.extra.1 as f32;
        offer(shortest..=length.into(), Source::New, cost, after(distance));
        shortest = usize::from(length) + 1;
    }
    longest
}

impl Path {
    fn command(&self, end: usize) -> Command {
        let insert = usize::from(self.copy_start - self.start);
        let copy = end - usize::from(self.copy_start);
        let symbol = command_symbol(
            Symbol::of_length(insert, &INSERT_LENGTHS).index,
            Symbol::of_length(copy, &COPY_LENGTHS).index,
            self.source == Source::Implied,
        );
        Command {
            symbol: symbol.unwrap_or_default(),
            insert,
            copy,
            distance: match self.source {
                Source::Implied => None,
                Source::Recent(index) => Some(Symbol {
                    index: index.into(),
                    extra: (0, 0),
                }),
                Source::New => Some(Symbol::of_distance(self.recent[0].into())),
            },
        }
    }
}
