//! Complex chain lookups, as tables and as rules.

use font_test_data::NOTOSERIF_AUTOHINT_SHAPING as FONT;
use iftkit::depend::Graph;
use iftkit::shape::{Engine, Options, add_rules, shape};

use crate::{Target, table, with_table};

const TEXT: &str = "HfiHHffi ifHf";
const RULES: [&str; 3] = [
    r"@some = [\1 - \3];
      lookup up { sub @some by \4; } up;
      lookup more { sub \1 by \2 \1; sub \2 by NULL; } more;
      chain reorder { lookupflag IgnoreMarks; sub \1' lookup more [\3 - \7]*' \2' lookup up; } reorder;
      feature ccmp { lookup reorder; } ccmp;",
    r#"lookup join { sub \2 \3 by \4; } join;
      chain loops {
        maxloop 4; ignore sub \1 \2', \2' \1;
        sub \1{0,2} (\2 lookup join | [^\1 \2])+' \1' restart .*? "H"; subtable; sub \3' by \1 \2;
      } loops; # A comment."#,
    r"lookup pick { sub \1 from [\2 \3]; } pick;
      feature liga { lookup context { sub \1 \2' lookup pick lookup 0 gid3; } context; } liga;",
];

/// The input is a GSUB table, at first one with complex chain lookups.
pub const CHAIN_TABLE: Target = Target {
    name: "chain_table",
    run: |gsub| use_font(&with_table(FONT, "GSUB", gsub)),
    seeds: || {
        let fonts = RULES.map(|rules| add_rules(FONT, 0, rules.as_bytes()).unwrap().font);
        fonts
            .iter()
            .map(|font| table(font, "GSUB").to_vec())
            .collect()
    },
};

/// The input is a rule file, which is compiled and then used as that table is.
pub const CHAIN_RULES: Target = Target {
    name: "chain_rules",
    run: |rules| {
        if let Ok(added) = add_rules(FONT, 0, rules) {
            use_font(&added.font);
        }
    },
    seeds: || RULES.map(Vec::from).into(),
};

fn use_font(font: &[u8]) {
    let mut options = Options::default();
    options.engine = Some(Engine::Trace);
    options.steps = true;
    let _ = shape(font, TEXT, &options);
    if let Ok(graph) = Graph::new(font, 0) {
        let _ = graph.explain(TEXT, &[]);
    }
}
