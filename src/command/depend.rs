//! `iftkit depend`: a font's dependency graph, or a text's closure with its reasons.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;

use super::console;
use super::files::read_file;
use crate::depend::{Edge, Explanation, Graph};

/// Show which glyphs depend on which, or why a text needs each of its glyphs.
#[derive(clap::Args)]
pub struct Args {
    /// A TTF, OTF, WOFF, WOFF2 or collection file.
    font: PathBuf,
    /// Show the glyphs that this text can need, and the rules that bring each one in.
    #[arg(long, allow_hyphen_values = true)]
    text: Option<String>,
    /// Turn on a feature beside the default ones. May be repeated.
    #[arg(long, value_name = "TAG", requires = "text", value_delimiter = ',')]
    feature: Vec<String>,
    /// Show only the edges from this glyph id, or with --text only why it is needed.
    #[arg(long, value_name = "ID")]
    glyph: Option<u32>,
    /// The face of a collection.
    #[arg(long, value_name = "N", default_value_t = 0)]
    face: u32,
    /// Report as JSON.
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> console::Result {
    let path = args.font.display();
    let font = read_file(&args.font)?;
    let graph = Graph::new(&font, args.face).map_err(|error| format!("{path}: {error}"))?;
    for warning in graph.warnings() {
        console::note(format_args!("warning: {warning}"));
    }
    if let Some(glyph) = args.glyph.filter(|&glyph| glyph >= graph.glyph_count()) {
        let last = graph.glyph_count() - 1;
        return Err(format!("{path} has no glyph {glyph}: its last is {last}").into());
    }

    match (&args.text, args.glyph) {
        (Some(text), glyph) => {
            let mut explanation = graph.explain(text, &args.feature)?;
            if let Some(glyph) = glyph {
                explanation.glyphs.retain(|reason| reason.glyph == glyph);
                explanation.approximate = explanation.glyphs.iter().any(|it| it.approximate);
            }
            console::report(&explanation, args.json, describe_closure)
        }
        (None, Some(glyph)) => console::report(&graph.edges_from(glyph), args.json, |edges| {
            let lines = edges.iter().map(|edge| describe_edge(&graph, edge));
            format!("{} edge(s)\n{}", edges.len(), lines.collect::<String>())
        }),
        (None, None) => console::report(&graph, args.json, describe_graph),
    }
}

fn describe_graph(graph: &Graph) -> String {
    let mut counts = BTreeMap::<&str, usize>::new();
    for edge in graph.edges() {
        *counts.entry(edge.table.unwrap_or("shaper")).or_default() += 1;
    }
    let mut text = format!(
        "{} glyphs, {} edges\n",
        graph.glyph_count(),
        graph.edges().len()
    );
    for (table, count) in counts {
        let _ = writeln!(text, "  {table:<6} {count:>8}");
    }
    for cycle in graph.color_cycles() {
        let _ = writeln!(text, "PaintColrGlyph cycle through glyphs {cycle:?}");
    }
    text + "Add --glyph ID for a glyph's edges, --text TEXT for a closure, or --json for every edge."
}

fn describe_edge(graph: &Graph, edge: &Edge) -> String {
    /// Larger sets are cut short.
    const MOST_MEMBERS: usize = 4;
    let members = |set| {
        let members = graph.set(set).unwrap_or_default();
        let shown: Vec<_> = members
            .iter()
            .take(MOST_MEMBERS)
            .map(|it| it.to_string())
            .collect();
        match members.len() - shown.len() {
            0 => shown.join(", "),
            more => format!("{} and {more} more", shown.join(", ")),
        }
    };
    let mut text = format!("{edge}\n");
    if let Some(set) = edge.ligature_set {
        let _ = writeln!(text, "    with all of {}", members(set));
    }
    for &set in &edge.context_sets {
        let _ = writeln!(text, "    with one of {}", members(set));
    }
    text
}

fn describe_closure(explanation: &Explanation) -> String {
    let mut text = format!("{} glyph(s)\n", explanation.glyphs.len());
    for reason in &explanation.glyphs {
        let _ = write!(text, "glyph {}", reason.glyph);
        if let Some(name) = &reason.name {
            let _ = write!(text, " {name}");
        }
        text += match (reason.chain.is_empty(), reason.approximate) {
            (true, _) => " (always)\n",
            (false, true) => " (through an edge that may over-approximate)\n",
            (false, false) => "\n",
        };
        for step in &reason.chain {
            let _ = writeln!(text, "    {step}");
        }
    }
    text
}
