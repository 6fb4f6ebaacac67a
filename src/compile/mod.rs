//! The compiler: a font and a plan in, an initial font and patches out.
//!
//! Every choice is the plan's. [`scope`] reads the plan against the font, [`nodes`] lays out the
//! graph of table-keyed patches, and [`content`] cuts each node's tables. Their hash gives the
//! [`names`], after which [`glyph_keyed`] and [`table_keyed`] write patches and patch maps.

mod content;
mod definition;
mod diffs;
mod effort;
mod entries;
mod error;
mod glyph_keyed;
mod names;
mod nodes;
mod routes;
mod scope;
mod table_keyed;

use read_fonts::FontRef;
use sha2::Digest as _;

pub(crate) use error::Error;
use error::Result;

use self::content::Content;
use self::effort::{BEST, Progress};
use self::glyph_keyed::{Job, Layout, Set};
use self::names::Names;
use self::nodes::Node;
use self::routes::Routes;
use self::scope::Scope;
use self::table_keyed::{Linker, Refresh};
use crate::cut::Cutter;
use crate::depend::Graph;
use crate::font::{CFF, CFF2, GLYF, GVAR, Sfnt};
use crate::format::IFT;
use crate::outline::Outlines;
use crate::parallel;
use crate::plan::Plan;
use crate::woff2;

/// Raise this when patches come to be compressed differently. Patch maps list patches by size and
/// serve as their dictionaries, so a cached patch of another revision must not have the same name.
const COMPRESSION_REVISION: u8 = 1;

/// A patch's URL, which is also its path from the initial font, and its bytes.
type Patch = (String, Vec<u8>);

pub(crate) struct Compiled {
    /// The initial font, as WOFF2.
    pub font: Vec<u8>,
    pub patches: Vec<Patch>,
    pub warnings: Vec<String>,
}

/// Compiles `plan`. `progress` is told how many jobs are done, and of how many.
pub(crate) async fn compile(
    font: &FontRef<'_>,
    graph: &Graph,
    outlines: &Outlines,
    cutter: &Cutter<'_>,
    plan: &Plan,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Compiled> {
    let scope = Scope::new(font, cutter.features(), graph, outlines, plan)?;
    names::check_override(plan)?;
    let nodes = nodes::build(&scope, plan, node_size(font, scope.is_mixed))?;
    let (content, layout) = parallel::join(
        || Content::new(&scope, graph, cutter, outlines, &nodes),
        || Layout::new(plan, &scope, outlines),
    );
    let content = content?;

    let warnings = [
        outlines.warnings(),
        cutter.warnings(),
        &cutter.unused_table_warnings(scope.omits_unused_tables(&scope.initial)),
        &content.warnings,
        &scope.warnings,
        &layout.warnings,
    ]
    .concat();
    let version = font.table_directory().sfnt_version();
    let (font, patches) = write(plan, &scope, &nodes, content, &layout, version, progress).await?;
    Ok(Compiled {
        font,
        patches,
        warnings,
    })
}

/// The size of the whole font as an ordinary WOFF2, at a Brotli quality of up to 11.
pub(crate) fn woff2_size(font: &FontRef, quality: u32) -> Result<usize> {
    Ok(woff2::usual_size(
        &Sfnt::parse(font.data().as_bytes())?,
        quality,
    ))
}

/// The bytes of the tables that table-keyed patches carry.
fn node_size(font: &FontRef, is_mixed: bool) -> usize {
    let records = font.table_directory().table_records().iter();
    let carried =
        records.filter(|record| !(is_mixed && matches!(record.tag(), GLYF | GVAR | CFF | CFF2)));
    carried.fold(0, |size, record| {
        size.saturating_add(record.length() as usize)
    })
}

/// Names and compresses the initial font and the patches.
async fn write(
    plan: &Plan,
    scope: &Scope,
    nodes: &[Node],
    content: Content,
    layout: &Layout,
    sfnt_version: u32,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<(Vec<u8>, Vec<Patch>)> {
    let Content {
        mut fonts,
        outlines,
        initial_outline_tables,
        may_transform,
        hasher,
        ..
    } = content;
    let set_count = if scope.is_mixed { outlines.len() } else { 0 };
    let digest = hasher
        .chain_update(env!("CARGO_PKG_VERSION"))
        .chain_update([COMPRESSION_REVISION])
        .chain_update(plan.to_text())
        .finalize();
    let names = Names::new(plan, digest.into(), set_count > 1);

    let (mut refresh_jobs, mut glyph_jobs) = (Vec::new(), Vec::new());
    for index in 0..set_count {
        let set = Set::new(index, &outlines, layout, scope, &fonts[0].blank_map, &names)?;
        for font in fonts.iter_mut().filter(|font| font.outlines == index) {
            font.tables.insert(IFT, set.map.clone());
        }
        refresh_jobs.push(set.refresh);
        glyph_jobs.extend(set.jobs);
    }
    let routes = Routes::new(nodes, plan.use_prefetch_lists, |jump| {
        table_keyed::replaces_glyph_map(scope, &fonts, jump)
    });
    let diff_jobs = diffs::Jobs::new(
        routes
            .jumps
            .iter()
            .map(|&(from, to)| (&fonts[from], &fonts[to])),
    );
    let progress = Progress::new(
        glyph_jobs.len() + diff_jobs.count() + nodes.len() + 1,
        progress,
    );

    #[cfg(feature = "wasm-full")]
    let [glyphs_compressed, diffs_compressed] = {
        let unseen = Progress::new(0, &|_, _| ());
        crate::format::rehearse([
            &|| drop(Job::run_all(&glyph_jobs, &names, &unseen)),
            &|| drop(diff_jobs.run(&unseen)),
        ])
    };
    #[cfg(feature = "wasm-full")]
    diffs_compressed.wait().await;

    // The initial font's patch map lists the table-keyed patches by size, so those come first.
    let (font, table_keyed) = {
        let (diffs, refreshed) = parallel::join(
            || diff_jobs.run(&progress),
            || {
                parallel::map(&refresh_jobs, |job| {
                    job.as_ref().map(|job| job.run(&names)).transpose()
                })
            },
        );
        let refreshed: Vec<_> = refreshed.into_iter().collect::<Result<_>>()?;
        let refresh = |(job, patch): (&Option<Job>, &Option<Patch>)| {
            Some(Refresh {
                id: job.as_ref()?.id,
                size: patch.as_ref()?.1.len(),
            })
        };
        let linker = Linker {
            scope,
            nodes,
            fonts: &fonts,
            routes: &routes,
            diffs: &diffs?,
            refreshes: &Vec::from_iter(refresh_jobs.iter().zip(&refreshed).map(refresh)),
            names: &names,
            first_id: names.first_id + set_count as u32 * layout.id_count(),
        };
        let (map, mut patches) = linker.link(&progress)?;
        patches.extend(refreshed.into_iter().flatten());

        let mut font = Sfnt::new(sfnt_version);
        let own = fonts[0]
            .tables
            .iter()
            .map(|(&tag, table)| (tag, table.data.to_vec()));
        let map = map.map(|map| (table_keyed::map_tag(scope), map));
        for (tag, data) in own.chain(initial_outline_tables).chain(map) {
            font.insert(tag, data);
        }
        font.check_limits()?;
        (font, patches)
    };
    // Compressing the initial font is one long job, so it starts while there are many short ones.
    let write_font = || progress.count(woff2::write(&font, may_transform, BEST));
    let write_patches = || Job::run_all(&glyph_jobs, &names, &progress);
    #[cfg(not(feature = "wasm-full"))]
    let (font, glyph_keyed) = parallel::join(write_font, write_patches);
    #[cfg(feature = "wasm-full")]
    let (font, glyph_keyed) = {
        let font = write_font();
        glyphs_compressed.wait().await;
        (font, write_patches())
    };
    let mut patches = glyph_keyed?;
    patches.extend(table_keyed);
    Ok((font, patches))
}
