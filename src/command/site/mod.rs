//! `iftkit site`: gives each page of a built site ordinary fonts for its own text.
//!
//! It reads the pages ([`needs`]), chooses the fonts ([`cores`] and [`plan`]), and writes the files
//! ([`output`]). Of the site's own files only pages change, each by a few tags ([`edit`]). All new
//! files are there before the first page names one, and old ones go after the last page has stopped
//! naming them, so the site is whole wherever a run ends.

mod cores;
mod edit;
pub(super) mod folder;
mod fonts;
mod needs;
mod next_pages;
mod output;
mod plan;
mod report;
mod stylesheet;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use self::cores::Cores;
use self::folder::Folder;
use self::fonts::Fonts;
use self::needs::Needs;
use self::output::Output;
use self::plan::{Planned, Planner};
use self::report::Report;
use super::console::{self, Result};
use super::files::read_file;
use super::meter::Meter;
use crate::page::{Page, Reader};
use crate::parallel;

/// How many pages' texts are in memory at a time.
const BATCH: usize = 64;

/// Give each page of a built site small ordinary fonts for its own text, with IFT for later text.
#[derive(clap::Args)]
pub struct Args {
    /// The built site, which is changed in place. Its CSS marks fonts with tech(incremental)
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The URL at which the folder is served, such as /blog/
    #[arg(long, value_name = "URL", default_value = "/")]
    base: String,
    /// The most files that the folder may hold in the end. Pages then share their fonts
    #[arg(long, value_name = "N")]
    max_files: Option<usize>,
    /// The main audience of the fonts that are encoded, such as ja [default: guessed from the font]
    #[arg(long, value_name = "TAG")]
    language: Vec<String>,
    /// For a bundler that has added the loader: pages with no text in a marked font stay as they are
    #[arg(long, hide = true)]
    after_bundler: bool,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result {
    let mut folder = Folder::new(&args.folder, &args.base)?;
    folder.guesses_origin = !args.after_bundler;
    let meter = Meter::new(!args.json, String::new());
    let output = Output::new(&folder)?;
    let result = process(&args, &folder, &output, &meter);
    meter.clear();
    let report = result?;
    for warning in &report.warnings {
        console::note(format_args!("warning: {warning}"));
    }
    console::report(&report, args.json, Report::words)
}

fn process(args: &Args, folder: &Folder, output: &Output, meter: &Meter) -> Result<Report> {
    let listing = folder.list()?;
    let mut warnings = BTreeSet::from_iter(listing.warnings);
    let mut fonts = Fonts::default();
    let pages = read_pages(folder, &listing.pages, &mut fonts, &mut warnings, meter)?;
    let (pages, others): (Vec<_>, Vec<_>) = (pages.into_iter())
        .partition(|page| page.has_marks() && (page.has_text() || !args.after_bundler));
    if pages.is_empty() && !output.has_earlier_run() && !args.after_bundler {
        let folder = args.folder.display();
        let causes = String::from_iter(warnings.iter().take(3).map(|it| format!("\n  {it}")));
        return Err(format!(
            "none of the {} pages in {folder} has an @font-face rule with tech(incremental); build \
             the site first, and mark a font as in `src: url(Font.ttf) tech(incremental)`{causes}",
            others.len(),
        )
        .into());
    }

    let mut write = || -> Result<Vec<Planned>> {
        if pages.is_empty() {
            return Ok(Vec::new());
        }
        output.write_loader()?;
        let indexes = next_pages::index_count(pages.len());
        let room = |used| {
            args.max_files
                .map(|cap| cap.saturating_sub(listing.count + indexes + used))
        };
        fonts.encode(&args.language, room(output.count()), output, args.json)?;
        let cores = Cores::choose(&pages, &fonts, output);
        let planner = Planner::new(folder, &fonts, &cores, output);
        let groups = planner
            .group(&pages, room(output.count()))
            .map_err(|fewest| {
                let needed = listing.count + indexes + output.count() + fewest;
                format!("the site needs at least {needed} files; raise --max-files")
            })?;
        let planned = each(&groups, meter, "Cutting fonts", |group| {
            planner.write(&pages, group)
        })?;
        let mut planned = Vec::from_iter(planned.into_iter().flatten());
        planned.sort_by_key(|it| it.page);
        next_pages::write(folder, &pages, &planned, output)?;
        Ok(planned)
    };
    let planned = write().inspect_err(|_| output.take_back())?;

    let edits = Vec::from_iter(planned.iter().map(|it| (&pages[it.page], Some(it))));
    let edits = [edits, others.iter().map(|page| (page, None)).collect()].concat();
    let changed = each(&edits, meter, "Writing pages", |(page, planned)| {
        let tags = planned.map(|it| edit::Tags::new(folder, output, page, it, pages.len()));
        edit::rewrite(page, tags.as_ref())
    })?;
    output.remove_unused(&listing.abandoned)?;
    warnings.extend(fonts.warnings());
    Ok(Report::new(
        &planned, &pages, &changed, &fonts, output, warnings,
    ))
}

/// Reads each page, and opens each font that one of them marks.
fn read_pages(
    folder: &Folder,
    paths: &[PathBuf],
    fonts: &mut Fonts,
    warnings: &mut BTreeSet<String>,
    meter: &Meter,
) -> Result<Vec<Needs>> {
    let reader = Reader::ignoring_own_elements();
    let read = |path: &Path| -> std::result::Result<Page, String> {
        let (url, syntax) = (folder.url_of(path), folder::syntax(path));
        let page = reader.read(&url, &read_file(path)?, syntax, &|url| folder.read(url));
        Ok(page)
    };
    let mut all = Vec::new();
    for (done, batch) in paths.chunks(BATCH).enumerate() {
        meter.step("Reading pages", done * BATCH, paths.len());
        let mut pages = Vec::new();
        for (path, page) in batch.iter().zip(parallel::map(batch, |path| read(path))) {
            match page {
                Ok(page) => {
                    fonts.open_all(folder, path, &page)?;
                    warnings.extend(needs::warnings(folder, path, &page, fonts));
                    pages.push((path, page));
                }
                Err(reason) => drop(warnings.insert(format!("{reason}; it is left as it is"))),
            }
        }
        all.extend(parallel::map(&pages, |(path, page)| {
            Needs::new(folder, path, page, fonts)
        }));
    }
    Ok(all)
}

/// Does a job for each item on all cores, shows how far that has come, and stops at a failure.
fn each<T: Sync, R: Send>(
    items: &[T],
    meter: &Meter,
    doing: &'static str,
    job: impl Fn(&T) -> std::result::Result<R, String> + Sync,
) -> Result<Vec<R>> {
    let (done, mut all) = (AtomicUsize::new(0), Vec::new());
    for batch in items.chunks(4 * BATCH) {
        let results = parallel::map(batch, |item| {
            meter.step(doing, done.fetch_add(1, Ordering::Relaxed), items.len());
            job(item)
        });
        for result in results {
            all.push(result?);
        }
    }
    Ok(all)
}
