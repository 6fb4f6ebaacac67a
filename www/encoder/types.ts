// Generated from the Rust types by `cargo test --lib typescript`. Do not edit it.

/**
 * One way for a glyph-keyed patch to load.
 */
export type ActivationCondition = {
/**
 * Groups of segment ids. Every group must have a segment that matches.
 */
requiredSegments: Array<Array<number>>,
/**
 * The id of the patch.
 */
activatedPatch: number, };

/**
 * A GSUB lookup that was compiled from rules.
 */
export type AddedLookup = {
/**
 * Its index in the font.
 */
index: number,
/**
 * Its name in the rules. One that a `by` in a contextual rule made is named after its line.
 */
name: string,
/**
 * Its type in words, as in a `Step`.
 */
kind: string, };

/**
 * A font with rules added to it.
 */
export type AddedRules = {
/**
 * The new lookups.
 */
lookups: Array<AddedLookup>,
/**
 * The subtables of the new complex chain lookups.
 */
chains: Array<ChainGraph>, };

/**
 * An axis of variation, in user coordinates.
 */
export type Axis = {
/**
 * Its tag, such as `wght`.
 */
tag: string,
/**
 * The lowest value.
 */
min: number,
/**
 * The value where none is given.
 */
default: number,
/**
 * The highest value.
 */
max: number, };

/**
 * An inclusive range on an axis, in user coordinates.
 */
export type AxisRange = {
/**
 * The lowest value.
 */
start: number,
/**
 * The highest value.
 */
end: number, };

/**
 * What becomes of a mark after a later output of a multiple substitution. Shapers differ on this.
 * The DirectWrite behaviour is a model made from a published report, and was not tested on Windows.
 */
export type Behaviour = "harfbuzz" | "strict" | "directwrite";

/**
 * A lookup to apply to one glyph of a match.
 */
export type ChainAction = {
/**
 * The action runs only if the match ends at a node with this id.
 */
actionId: number,
/**
 * 1 for the glyph just consumed, 2 for the one before it, 0 for the position after it.
 */
distance: number,
/**
 * A GSUB lookup index, or 0xFFFF to start the next match at this glyph.
 */
lookup: number, };

/**
 * The nodes that one subtable of a complex chain lookup was compiled to.
 */
export type ChainGraph = {
/**
 * The index of its lookup.
 */
lookup: number,
/**
 * For each class, a label made of the names of its first few glyphs.
 */
classNames: Array<string>,
/**
 * The fewest glyphs that a match must back up by.
 */
minBackup: number,
/**
 * How many matches may start without progress.
 */
maxLoop: number,
/**
 * The start node for each amount of backup, from `minBackup` up.
 */
backupNodes: Array<number>,
/**
 * The nodes, by index.
 */
nodes: Array<ChainNode>, };

/**
 * A state of a complex chain.
 */
export type ChainNode = {
/**
 * The action chain that runs when a match ends here, or 0 if none can end here.
 */
actionId: number,
/**
 * What is collected on entering the node.
 */
actions: Array<ChainAction>,
/**
 * Where each class of glyph leads, sorted by class.
 */
transitions: Array<ChainTransition>, };

/**
 * An edge between two nodes.
 */
export type ChainTransition = {
/**
 * The class of glyph that it consumes, or 0xFFFF for every class that has no edge of its own.
 */
class: number,
/**
 * The index of the node that it leads to.
 */
node: number, };

/**
 * What an encoding must do.
 */
export type Check = "patch" | "compatibility" | "order" | "expansion" | "rendering" | "sanitizer";

/**
 * One way in which a code point or a glyph brings in another.
 */
export type DependEdge = {
/**
 * What the rule applies to. For a ligature, that is its first component.
 */
source: DependItem,
/**
 * What the rule brings in.
 */
target: DependItem,
/**
 * The kind of rule.
 */
rule: string,
/**
 * The tag of the table that has the rule, or null for what shapers do by themselves.
 */
table: string | null,
/**
 * The index of the GSUB lookup that makes the substitution.
 */
lookup: number | null,
/**
 * Every feature that reaches the lookup in this way. One of them must be on.
 */
features: Array<string>,
/**
 * The id of a [set](Graph::set) whose members must all be there: a ligature's components.
 */
ligatureSet: number | null,
/**
 * The ids of [sets](Graph::set) that must each have a member there: the rule's context.
 */
contextSets: Array<number>,
/**
 * Whether the edge may over-approximate because the rule that calls its lookup has several
 * positions or lookups, which can change each other's input.
 */
fromContextPosition: boolean,
/**
 * Whether the edge may over-approximate because the context of an outer rule is not recorded.
 */
fromNestedContext: boolean, };

/**
 * A font's whole dependency graph.
 */
export type DependGraph = { glyphCount: number, edges: Array<DependEdge>,
/**
 * The sets that edges name, by id.
 */
sets: { [key in number]: Array<DependItem> },
/**
 * Each group of color glyphs that paint one another, which is invalid.
 */
colorCycles: Array<Array<number>>,
/**
 * What could not be analysed, and what was done instead.
 */
warnings: Array<string>, };

/**
 * One end of an edge. It serialises as `{"codepoint": 102}` or `{"glyph": 74}`.
 */
export type DependItem = { "codepoint": number } | { "glyph": number };

/**
 * An edge that a closure took.
 */
export type DependStep = {
/**
 * What else made it hold: a ligature's other components, and a member of each context set.
 */
with: Array<DependItem>,
/**
 * What the rule applies to. For a ligature, that is its first component.
 */
source: DependItem,
/**
 * What the rule brings in.
 */
target: DependItem,
/**
 * The kind of rule.
 */
rule: string,
/**
 * The tag of the table that has the rule, or null for what shapers do by themselves.
 */
table: string | null,
/**
 * The index of the GSUB lookup that makes the substitution.
 */
lookup: number | null,
/**
 * Every feature that reaches the lookup in this way. One of them must be on.
 */
features: Array<string>,
/**
 * The id of a [set](Graph::set) whose members must all be there: a ligature's components.
 */
ligatureSet: number | null,
/**
 * The ids of [sets](Graph::set) that must each have a member there: the rule's context.
 */
contextSets: Array<number>,
/**
 * Whether the edge may over-approximate because the rule that calls its lookup has several
 * positions or lookups, which can change each other's input.
 */
fromContextPosition: boolean,
/**
 * Whether the edge may over-approximate because the context of an outer rule is not recorded.
 */
fromNestedContext: boolean, };

/**
 * The direction of a text.
 */
export type Direction = "ltr" | "rtl" | "ttb" | "btt";

/**
 * A table-keyed entry: a way from one node to another in one round trip.
 */
export type Edge = {
/**
 * The node whose patch map has the entry.
 */
from: number,
/**
 * The node after the last jump.
 */
to: number,
/**
 * The segments that it adds.
 */
segments: Array<number>,
/**
 * When the entry matches, in words.
 */
condition: string,
/**
 * The jumps in order. There are several where the entry has a prefetch list.
 */
jumps: Array<number>,
/**
 * The entry's other URL strings, which load with the jumps and are not jumps themselves.
 */
prefetches: Array<string>, };

/**
 * Options for `encode` and `plan`. The defaults suit any font.
 */
export type EncodeOptions = {
/**
 * The face of a collection, from 0.
 */
face: number,
/**
 * The name of the font and stylesheet files, without extension. By default, the font's own.
 */
name?: string,
/**
 * The stylesheet's `font-family`. By default, the font's own.
 */
family?: string,
/**
 * The main audience as a BCP 47 tag, such as `ja` or `zh-Hant`, or a list of tags. By default,
 * a guess.
 */
language?: string | string[],
/**
 * How much text the face sets. By default long for a regular face, and short for the others.
 */
textLength?: TextLength,
/**
 * Text that every page has, such as a menu. Its characters go into the initial font.
 */
commonText: string,
/**
 * A plan to compile, in place of making one.
 */
plan?: Plan,
/**
 * For tests and teaching: segments of this many code points, with exact conditions, no
 * merging and no glyph moved into the initial font.
 */
segmentSize?: number,
/**
 * What a request costs, in bytes. 200 by default.
 */
requestCost: number,
/**
 * The fewest characters that a condition groups, so that a request says little about the
 * page. 4 by default.
 */
minGroupSize: number,
/**
 * The most patch files to write, from 10 up. The report says what that costs.
 */
maxPatches?: number,
/**
 * The kinds of patch to use.
 */
mode: Mode,
/**
 * Overrides the plan's `jumpAhead`.
 */
jumpAhead?: number,
/**
 * Overrides the plan's `usePrefetchLists`.
 */
usePrefetchLists?: boolean, };

/**
 * How far an encoding has come.
 */
export type EncodeProgress = {
/**
 * The stage under way.
 */
stage: Stage,
/**
 * How many of its jobs are done.
 */
done: number,
/**
 * How many jobs it has.
 */
total: number, };

/**
 * The sizes of an encoding, and what the user should know about it.
 */
export type EncodeReport = {
/**
 * The `font-family` of the stylesheet.
 */
family: string,
/**
 * The main audiences as BCP 47 tags. A font that serves many languages alike has none.
 */
languages: Array<string>,
/**
 * How much text the face is expected to set.
 */
textLength: TextLength,
/**
 * The size of the initial font.
 */
initialBytes: number,
/**
 * The number of patch files.
 */
patchCount: number,
/**
 * The size of all patches together.
 */
patchBytes: number,
/**
 * The font files of a typical first visit, without the loader: the mean over simulated pages
 * of the audience, in the regular style.
 */
expectedVisit: Visit,
/**
 * The loader, which a site needs once for all its fonts. A font without patches needs none.
 */
loader: Visit,
/**
 * A first visit with the loader, from a short page to a long one.
 */
firstVisit: FirstVisit,
/**
 * The size of the whole font as an ordinary WOFF2, estimated for all but small fonts.
 */
wholeWoff2Bytes: number,
/**
 * Whether that is no larger than a typical first visit.
 */
plainWoff2IsBetter: boolean,
/**
 * An estimate of what `maxPatches` adds to a typical visit,
 * with each request counted at its cost.
 */
patchCapBytes: number | null,
/**
 * The same for a `minGroupSize` above 1.
 */
privacyBytes: number | null,
/**
 * What these figures mean for the user's choices, in sentences.
 */
notes: Array<string>,
/**
 * What limits the savings, was left out, or will not work everywhere.
 */
warnings: Array<string>, };

/**
 * A shaping engine. `harfrust` shapes every script. `trace` records steps and runs complex chain
 * lookups.
 */
export type Engine = "harfrust" | "trace";

/**
 * A closure, with a reason for each glyph.
 */
export type Explanation = {
/**
 * In order of glyph id.
 */
glyphs: Array<Reason>,
/**
 * Whether any of the glyphs is approximate.
 */
approximate: boolean, };

/**
 * One face of a font file.
 */
export type Face = {
/**
 * The family, such as "Noto Sans JP".
 */
family: string,
/**
 * The style, such as "Bold Italic".
 */
style: string, };

/**
 * All that a first visit loads: the loader, the initial font and the patches for the page.
 */
export type FirstVisit = {
/**
 * For a page with a line or two of text.
 */
short: Visit,
/**
 * The mean over the audience's pages.
 */
typical: Visit,
/**
 * For a very long page, in the language that costs most among those that the font is for.
 */
long: Visit, };

/**
 * A font's name and coverage.
 */
export type FontSummary = {
/**
 * The family name, or an empty string.
 */
family: string,
/**
 * The number of glyphs, loaded or not.
 */
glyphCount: number,
/**
 * The code points that cmap maps, as inclusive ranges.
 */
codepoints: Array<[number, number]>,
/**
 * The layout features that are off unless asked for.
 */
optionalFeatures: Array<string>,
/**
 * The axes of variation.
 */
axes: Array<Axis>, };

/**
 * A positioned glyph.
 */
export type Glyph = {
/**
 * The glyph id.
 */
glyph: number,
/**
 * The index of the first code point that the glyph stands for.
 */
cluster: number,
/**
 * How far the pen moves right afterwards.
 */
xAdvance: number,
/**
 * How far the pen moves up afterwards.
 */
yAdvance: number,
/**
 * How far right of the pen the glyph is drawn.
 */
xOffset: number,
/**
 * How far above the pen the glyph is drawn.
 */
yOffset: number, };

/**
 * A glyph-keyed patch of an encoding.
 */
export type GlyphPatch = {
/**
 * Its URL string.
 */
url: string,
/**
 * The size of its file.
 */
bytes: number,
/**
 * When it loads, in words such as `f AND i`. Long lists are cut short.
 */
condition: string,
/**
 * The glyph ids that it has data for.
 */
glyphs: Array<number>, };

/**
 * The glyph-keyed patches of one patch map. An encoding has a set for each design space.
 */
export type GlyphPatchSet = {
/**
 * In hexadecimal.
 */
compatibilityId: string,
/**
 * In the order of the patch map.
 */
patches: Array<GlyphPatch>, };

/**
 * An encoding. Its `Display` form is the same in words.
 */
export type Inspection = {
/**
 * What the initial font says of itself.
 */
font: FontSummary,
/**
 * The size of the initial font's file.
 */
initialBytes: number,
/**
 * How many patch files were read.
 */
patchCount: number,
/**
 * Their sizes together.
 */
patchBytes: number,
/**
 * What the edges add.
 */
segments: Array<Segment>,
/**
 * The states that table-keyed patches take the font through. The first is the initial font.
 */
nodes: Array<Node>,
/**
 * One for each table-keyed entry of each node.
 */
edges: Array<Edge>,
/**
 * One for each table-keyed patch at each node that lists it.
 */
jumps: Array<Jump>,
/**
 * The glyph-keyed patches, by patch map.
 */
glyphPatchSets: Array<GlyphPatchSet>,
/**
 * The patches that could not be read or applied.
 */
problems: Array<Problem>, };

/**
 * The application of one table-keyed patch.
 */
export type Jump = {
/**
 * The node that the patch applies to.
 */
from: number,
/**
 * The node that it makes.
 */
to: number,
/**
 * The segments that `to` has and `from` lacks.
 */
segments: Array<number>,
/**
 * The patch's URL string.
 */
url: string,
/**
 * The size of its file.
 */
bytes: number,
/**
 * In hexadecimal.
 */
compatibilityId: string,
/**
 * Whether it invalidates both patch maps, and not only the one that lists it.
 */
fullInvalidation: boolean,
/**
 * What it does to each table.
 */
tables: Array<TableChange>, };

/**
 * The kinds of patch that an encoding uses.
 */
export type Mode = "mixed" | "table-keyed";

/**
 * A state of the font.
 */
export type Node = {
/**
 * The segments that it has beyond the initial font.
 */
segments: Array<number>,
/**
 * Its tables, uncompressed and before any glyph-keyed patch.
 */
tables: Array<TableSize>,
/**
 * Its patch maps. A node with nothing left to add may have none.
 */
patchMaps: Array<PatchMap>, };

/**
 * The name and shape of a glyph.
 */
export type Outline = {
/**
 * The glyph id.
 */
glyph: number,
/**
 * The glyph's name in the font, else one such as `a`, `uni0301` or `gid12`, as rules take.
 */
name: string,
/**
 * SVG path data. It is empty for a blank glyph, and for one that is not loaded yet.
 */
path: string, };

/**
 * A patch file on its own. Its `Display` form is the same in words.
 */
export type Patch = { "format": "tableKeyed",
/**
 * The size of the file.
 */
bytes: number,
/**
 * In hexadecimal.
 */
compatibilityId: string,
/**
 * What it does to each table.
 */
tables: Array<TableChange>, } | { "format": "glyphKeyed",
/**
 * The size of the file.
 */
bytes: number,
/**
 * In hexadecimal.
 */
compatibilityId: string,
/**
 * How much data it has for each table.
 */
tables: Array<TableSize>,
/**
 * The glyph ids that it has data for.
 */
glyphs: Array<number>, };

/**
 * A patch map of a node.
 */
export type PatchMap = {
/**
 * `IFT ` or `IFTX`.
 */
tag: "IFT " | "IFTX",
/**
 * In hexadecimal.
 */
compatibilityId: string,
/**
 * The number of entries, with those that serve only as children.
 */
entryCount: number,
/**
 * The set of its glyph-keyed patches, if it lists any.
 */
glyphPatchSet: number | null, };

/**
 * A colour glyph.
 */
export type Picture = { glyph: number,
/**
 * A whole SVG document. It may hold markup from the font, so show it only as an image.
 */
svg: string,
/**
 * Its left, top, width and height in font units, with y pointing down from the baseline.
 */
frame: [number, number, number, number], };

/**
 * How a font is cut into an initial font and patches.
 *
 * A plan with glyph patches is in mixed mode: they carry the outlines, and table-keyed patches
 * carry the other tables. Whatever its segments name and no non-glyph segment adds has its
 * non-glyph data in the initial font. A plan without glyph patches is table-keyed only.
 */
export type Plan = {
/**
 * The segments that the other fields refer to, by id.
 */
segments: { [key in number]: PlanSegment },
/**
 * The glyph ids of each glyph-keyed patch, by patch id.
 */
glyphPatches: { [key in number]: Array<number> },
/**
 * When each glyph-keyed patch loads. Any one of a patch's conditions is enough.
 */
glyphPatchConditions: Array<ActivationCondition>,
/**
 * The most non-glyph segments that one edge adds. 0 means 1.
 */
jumpAhead: number,
/**
 * Whether a multi-segment edge lists single-segment patches instead of having its own.
 */
usePrefetchLists: boolean,
/**
 * The most edges between the initial font and any node. 0 means no limit.
 */
maxDepth: number,
/**
 * Whether every node has an edge that adds all remaining segments.
 */
includeAllSegmentPatches: boolean,
/**
 * Code points that the initial font covers.
 */
initialCodepoints: Array<number>,
/**
 * Glyphs whose outlines are in the initial font, beyond those that it needs.
 */
initialGlyphs: Array<number>,
/**
 * Ids of segments that the initial font covers.
 */
initialSegments: Array<number>,
/**
 * Features that the initial font covers, beyond the default ones.
 */
initialFeatures: Array<string>,
/**
 * The design space of the initial font. An axis that is not named is covered whole.
 */
initialDesignSpace: { [key in string]: AxisRange },
/**
 * Non-glyph segments, as sets of code points.
 */
nonGlyphCodepointSegmentation: Array<Array<number>>,
/**
 * Non-glyph segments, as unions of `segments`.
 */
nonGlyphSegments: Array<Array<number>>,
/**
 * Non-glyph segments, as sets of features.
 */
nonGlyphFeatureSegmentation: Array<Array<string>>,
/**
 * Non-glyph segments, as parts of the design space.
 */
nonGlyphDesignSpaceSegmentation: Array<{ [key in string]: AxisRange }>,
/**
 * URL template bytes for patch names, without the file extension.
 */
overrideUrlTemplatePrefix: Array<number> | null, };

/**
 * Code points and features. A subset definition matches if it has any one of them.
 */
export type PlanSegment = {
/**
 * Unicode code points.
 */
codepoints: Array<number>,
/**
 * Layout feature tags.
 */
features: Array<string>, };

/**
 * A patch that an encoding lists and that is of no use.
 */
export type Problem = {
/**
 * The patch's URL string.
 */
url: string,
/**
 * What is wrong with it.
 */
message: string, };

/**
 * Why a glyph is in a closure.
 */
export type Reason = {
/**
 * The glyph id.
 */
glyph: number,
/**
 * The glyph's name, if the font has one.
 */
name: string | null,
/**
 * Whether the glyph is there only through an edge that may over-approximate.
 */
approximate: boolean,
/**
 * The rules that lead to the glyph, from a character of the text or from `.notdef`, which is
 * always there. Only the last 64 of a longer chain are given.
 */
chain: Array<DependStep>, };

/**
 * A subset definition that edges add whole. It is inferred from the entries' conditions.
 */
export type Segment = {
/**
 * A short name that no other segment has, such as `Greek` or `smcp`.
 */
name: string,
/**
 * Code points, as inclusive ranges.
 */
codepoints: Array<[number, number]>,
/**
 * Layout feature tags.
 */
features: Array<string>,
/**
 * A range for each axis named.
 */
designSpace: { [key in string]: AxisRange }, };

/**
 * How to shape a text. The default shapes as a browser would.
 */
export type ShapeOptions = {
/**
 * The face of a collection.
 */
face: number,
/**
 * By default the tracing engine runs when `steps` or `behaviour` asks for it or the font has
 * a complex chain lookup, and harfrust otherwise.
 */
engine?: Engine,
/**
 * Features in HarfBuzz's syntax: `smcp`, `-liga`, `salt=2`, or `smcp[3:5]` for some clusters.
 */
features: Array<string>,
/**
 * A position in the design space, in user units by axis tag.
 */
axes: { [key in string]: number },
/**
 * By default, that of the script.
 */
direction?: Direction,
/**
 * An ISO 15924 code such as `Latn`. By default, that of the first letter.
 */
script?: string,
/**
 * A BCP 47 tag such as `tr`.
 */
language?: string,
/**
 * How ligature components are numbered, and which of them take marks.
 */
behaviour: Behaviour,
/**
 * Whether to record each lookup that applies.
 */
steps: boolean,
/**
 * Whether to return names and outlines of glyphs.
 */
outlines: boolean, };

/**
 * A shaped text.
 */
export type Shaped = {
/**
 * The engine that ran.
 */
engine: Engine,
/**
 * The direction that was given or guessed.
 */
direction: Direction,
/**
 * The size of the em square.
 */
unitsPerEm: number,
/**
 * The top of a line, above the baseline.
 */
ascender: number,
/**
 * The bottom of a line, negative where it is below the baseline.
 */
descender: number,
/**
 * The glyphs in the order in which they are drawn: left to right, or top to bottom.
 */
glyphs: Array<Glyph>,
/**
 * What each lookup did, if steps were asked for.
 */
steps: Array<Step>,
/**
 * Every glyph of the result and of the steps, sorted by id, if outlines were asked for.
 */
outlines: Array<Outline>,
/**
 * Reasons why the result may not be what was meant.
 */
warnings: Array<string>, };

/**
 * The stages of an encoding, in order.
 */
export type Stage = "depend" | "segment" | "compile" | "measure";

/**
 * One lookup applied at one place. Its strings are in the order in which lookups read them.
 */
export type Step = {
/**
 * `GSUB`, `GPOS` or `kern`.
 */
table: "GSUB" | "GPOS" | "kern",
/**
 * The lookup's index in its table. For `kern`, the subtable's.
 */
lookup: number,
/**
 * The lookup's type in words, such as `ligature` or `complex chain`.
 */
kind: string,
/**
 * The feature that turned the lookup on, or the lookup that called it.
 */
feature: string,
/**
 * How many lookups called this one in turn. A step comes before the steps that it calls.
 */
depth: number,
/**
 * The indices in `before` of the glyphs that matched.
 */
matched: Array<number>,
/**
 * The whole string before the step.
 */
before: Array<StepGlyph>,
/**
 * The whole string after the step and those that it called.
 */
after: Array<StepGlyph>,
/**
 * What the strings do not show, such as why a mark did not attach.
 */
note: string | null, };

/**
 * A glyph in the course of shaping.
 */
export type StepGlyph = {
/**
 * The number that a ligature shares with the marks on it, or 0.
 */
ligatureId: number,
/**
 * For an output of a multiple substitution, its place among them from 0. For a mark that a
 * ligature skipped, the component that it belongs to from 1. Otherwise 0.
 */
component: number,
/**
 * Whether it was formed from more than one glyph.
 */
ligatureBase: boolean,
/**
 * The index of the glyph that it is attached to, as a mark or cursively.
 */
attachedTo: number | null,
/**
 * The glyph id.
 */
glyph: number,
/**
 * The index of the first code point that the glyph stands for.
 */
cluster: number,
/**
 * How far the pen moves right afterwards.
 */
xAdvance: number,
/**
 * How far the pen moves up afterwards.
 */
yAdvance: number,
/**
 * How far right of the pen the glyph is drawn.
 */
xOffset: number,
/**
 * How far above the pen the glyph is drawn.
 */
yOffset: number, };

/**
 * A kind of font file.
 */
export type SubsetFormat = "woff2" | "quick-woff2" | "opentype";

/**
 * What to keep of a font.
 */
export type SubsetOptions = {
/**
 * The face of a collection.
 */
face: number,
/**
 * The text to draw. Its characters may then stand in any order, except in the names of icons.
 */
text: string,
/**
 * Layout features beside the default ones, such as `smcp`. Name `vert` for vertical text.
 */
features: Array<string>,
/**
 * The range of each axis that text will be set in. An axis that is not named stays whole.
 */
axes: { [key in string]: AxisRange },
/**
 * The kind of file.
 */
format: SubsetFormat, };

/**
 * A subset, and what its user should know.
 */
export type SubsetReport = {
/**
 * The size of the file.
 */
bytes: number,
/**
 * How many distinct characters of the text it draws.
 */
characterCount: number,
/**
 * How many of the source's glyphs it has.
 */
glyphCount: number,
/**
 * The characters of the text that the source lacks.
 */
missing: string,
/**
 * What was asked for in vain, what was mended, and what limits the savings.
 */
warnings: Array<string>, };

/**
 * What a table-keyed patch does to one table.
 */
export type TableChange = {
/**
 * The table's tag.
 */
tag: string,
/**
 * `change`, `replace` or `remove`.
 */
action: "change" | "replace" | "remove",
/**
 * The size compressed.
 */
bytes: number, };

/**
 * The size of a table, or of a patch's data for it.
 */
export type TableSize = {
/**
 * The table's tag.
 */
tag: string,
/**
 * The size uncompressed.
 */
bytes: number, };

/**
 * How much of a page's text a face sets.
 */
export type TextLength = "long" | "short";

/**
 * A fault in an encoding.
 */
export type VerifyFailure = {
/**
 * The check that failed.
 */
check: Check,
/**
 * All of the fault, in words.
 */
message: string,
/**
 * The text that shows it.
 */
text?: string,
/**
 * The features that the text was shaped with.
 */
features: Array<string>,
/**
 * The position in the design space.
 */
axes: { [key in string]: number },
/**
 * The text's direction, unless it is that of its script.
 */
direction?: Direction,
/**
 * The text's language, as a BCP 47 tag.
 */
language?: string,
/**
 * The id in the source of the glyph that differs.
 */
glyph?: number,
/**
 * The URL of the patch that is at fault, or that should have loaded.
 */
patch?: string, };

/**
 * What to try, beyond every character of the source.
 */
export type VerifyOptions = {
/**
 * Texts of your own. Each is shaped as one run.
 */
texts: Array<string>,
/**
 * The features for those texts, such as `smcp`, `-liga` or `salt=2`.
 */
features: Array<string>,
/**
 * The position of those texts in the design space, in user units by axis tag.
 */
axes: { [key in string]: number },
/**
 * The most texts to make from the source's rules. The default is 3,000.
 */
maxTexts: number,
/**
 * Whether to list every failure, and not just the first five of each kind.
 */
allFailures: boolean, };

/**
 * What `verify` found, and how much it tried.
 */
export type VerifyReport = {
/**
 * Whether nothing failed.
 */
passed: boolean,
/**
 * The first few failures of each kind, or all if the options ask for that.
 */
failures: Array<VerifyFailure>,
/**
 * The number of failures, listed or not.
 */
failureCount: number,
/**
 * The patches that can be reached from the initial font.
 */
patchCount: number,
/**
 * The fonts that table-keyed patches lead to, and the initial font.
 */
nodeCount: number,
/**
 * The texts that were compared, single characters among them.
 */
textCount: number,
/**
 * How many times the initial font was extended for some of those texts.
 */
extensionCount: number,
/**
 * The glyphs that the source draws for those texts.
 */
glyphCount: number,
/**
 * What is worth knowing but does not change how text looks.
 */
warnings: Array<string>, };

/**
 * Files that a visit loads.
 */
export type Visit = {
/**
 * The bytes of all files.
 */
bytes: number,
/**
 * The number of files.
 */
requests: number, };
