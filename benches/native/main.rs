//! Native benchmarks: `cargo bench -- SECTION...` runs the sections named, or all of them.

mod client;
mod graph;

const SECTIONS: &[(&str, fn())] = &[("client", client::run), ("graph", graph::run)];

fn main() {
    // Cargo passes flags of its own, such as --bench.
    let wanted: Vec<_> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    for (name, run) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            run();
        }
    }
}
