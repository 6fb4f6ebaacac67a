// The font in the result, its faces, and the encoder's options.
//
// The form holds a draft. Only what the result was encoded with counts as set.

import { useState } from "preact/hooks";
import { count } from "../format.ts";
import { FileButton } from "../parts/file-button.tsx";
import { FaceSelect } from "../parts/job-status.tsx";
import type { Result } from "../project.ts";
import type { Session } from "../session.ts";
import { areSame, FIELDS, inEffect, type Numeric, type Settings } from "../settings.ts";
import { useTyped } from "../typed.ts";

const LANGUAGES = {
  ja: "Japanese",
  "zh-Hans": "Simplified Chinese",
  "zh-Hant": "Traditional Chinese",
  ko: "Korean",
  en: "English",
  vi: "Vietnamese",
  ru: "Russian",
  ar: "Arabic",
  hi: "Hindi",
};

/** The browser refuses any other number at its field. */
const RANGES: Record<Numeric, [min: number, max: number]> = {
  jumpAhead: [1, 1000],
  segmentSize: [1, 1_000_000],
  maxPatches: [10, 1_000_000],
  minGroupSize: [1, 1000],
};

/** What the command passes over in a site's folder. */
const NO_PAGES = /(^|\/)(\.|node_modules\/)/;

interface Props {
  session: Session;
  result: Result;
  applied: Settings;
}

export function SettingsForm({ session, result, applied }: Props) {
  const [draft, setDraft] = useTyped<Settings>("options", {});
  const [open, setOpen] = useState(false);
  const change = (changes: Settings) => setDraft({ ...draft, ...changes });
  const set = Object.keys(applied).length;
  const isApplied = areSame(inEffect(draft), applied);
  const lone = result.projects.length === 1 ? result.projects[0]?.made?.from : undefined;
  const onSubmit = (event: Event) => {
    event.preventDefault();
    setOpen(false);
    session.encodeAgain(inEffect(draft));
  };

  return (
    <section class="settings" aria-label="Encoder">
      <div class="row">
        <span class="file-name">
          <span class="muted">{lone ? "Font" : "Family"}</span> {result.name}
        </span>
        {lone && lone.faces.length > 1 && (
          <FaceSelect
            label="Face"
            faces={lone.faces}
            face={lone.face}
            choose={session.chooseFace}
          />
        )}
        <button class="disclosure" aria-expanded={open} onClick={() => setOpen(!open)}>
          Options{set > 0 && ` (${set} set)`}
        </button>
        {!isApplied && !session.job.running && <span class="tag lit">Changes not applied</span>}
      </div>
      {open && (
        <form onSubmit={onSubmit}>
          <Audience settings={draft} change={change} />
          <Structure settings={draft} change={change} />
          <div class="row end">
            {set > 0 && !isApplied && (
              <button type="button" onClick={() => setDraft(applied)}>
                Undo changes
              </button>
            )}
            <button type="button" onClick={() => setDraft({})}>
              Reset
            </button>
            <button class="primary">Encode again</button>
          </div>
        </form>
      )}
    </section>
  );
}

interface FieldsProps {
  settings: Settings;
  change: (changes: Settings) => void;
}

function Audience({ settings, change }: FieldsProps) {
  const { language = "", textLength = "", commonText = "", siteFiles = [], plan } = settings;
  const addFiles = (files: File[]) => {
    const pages = files.filter((it) => !NO_PAGES.test(it.webkitRelativePath));
    if (pages.length > 0) change({ siteFiles: [...siteFiles, ...pages] });
  };
  return (
    <fieldset disabled={plan !== undefined}>
      <legend>Audience</legend>
      <div class="pairs">
        <label class="field">
          {FIELDS.language}
          <input
            list="languages"
            placeholder="Guessed from the font"
            value={language}
            onInput={(event) => change({ language: event.currentTarget.value })}
          />
          <datalist id="languages">
            {Object.entries(LANGUAGES).map(([tag, name]) => (
              <option value={tag}>{name}</option>
            ))}
          </datalist>
        </label>
        <label class="field">
          {FIELDS.textLength}
          <select
            value={textLength}
            onChange={({ currentTarget: { value } }) =>
              change({ textLength: (value || undefined) as Settings["textLength"] })
            }
          >
            <option value="">Long text if it is the regular face</option>
            <option value="long">Long text: the body of pages</option>
            <option value="short">Short text: headings and emphasis</option>
          </select>
        </label>
      </div>
      <label class="field">
        {FIELDS.commonText}
        <textarea
          rows={3}
          placeholder="Such as your site’s name and menu"
          value={commonText}
          onInput={(event) => change({ commonText: event.currentTarget.value })}
        />
        <small>Its characters go into the initial font, which every visitor loads.</small>
      </label>
      <div class="row">
        <FileButton pick="files" onFiles={addFiles}>
          Add site files
        </FileButton>
        <FileButton pick="folder" onFiles={addFiles}>
          Add a site folder
        </FileButton>
        {siteFiles.length > 0 && (
          <button type="button" onClick={() => change({ siteFiles: undefined })}>
            Remove {count(siteFiles.length, "file")}
          </button>
        )}
      </div>
      <small class="muted">
        HTML, Markdown or text, one file for each page. They are taken for the whole site, so give
        all of it or some dozens of its pages.
      </small>
    </fieldset>
  );
}

function Structure({ settings, change }: FieldsProps) {
  const { family = "", mode = "", usePrefetchLists, plan } = settings;
  const planned = plan !== undefined;
  const numberField = (key: Numeric, about: string) => (
    <label class="field">
      {FIELDS[key]}
      <input
        type="number"
        min={RANGES[key][0]}
        max={RANGES[key][1]}
        placeholder="Automatic"
        disabled={planned && key !== "jumpAhead"}
        value={settings[key] ?? ""}
        onInput={({ currentTarget: { value } }) =>
          change({ [key]: value ? Number(value) : undefined })
        }
      />
      <small>{about}</small>
    </label>
  );
  return (
    <fieldset>
      <legend>Files</legend>
      <div class="pairs">
        <label class="field">
          {FIELDS.family}
          <input
            placeholder="The font’s own"
            value={family}
            onInput={(event) => change({ family: event.currentTarget.value })}
          />
          <small>What your CSS calls it in font-family.</small>
        </label>
        {numberField("maxPatches", "For hosts that limit the number of files.")}
        {numberField("minGroupSize", "A request hides among this many characters.")}
        <label class="field">
          {FIELDS.mode}
          <select
            disabled={planned}
            value={mode}
            onChange={(event) =>
              change({ mode: (event.currentTarget.value || undefined) as Settings["mode"] })
            }
          >
            <option value="">Mixed</option>
            <option value="table-keyed">Table-keyed only</option>
          </select>
          <small>Whether outlines have patches of their own.</small>
        </label>
        {numberField("jumpAhead", "The most segments in one round trip.")}
        <label class="field">
          {FIELDS.usePrefetchLists}
          <select
            value={usePrefetchLists === undefined ? "" : String(usePrefetchLists)}
            onChange={({ currentTarget: { value } }) =>
              change({ usePrefetchLists: value ? value === "true" : undefined })
            }
          >
            <option value="">Automatic</option>
            <option value="true">On</option>
            <option value="false">Off</option>
          </select>
          <small>Long jumps reuse the short ones’ patches.</small>
        </label>
        {numberField("segmentSize", "Characters in each segment, for teaching.")}
      </div>
      <div class="row">
        <FileButton onFiles={([file]) => change({ plan: file })}>Use a plan file</FileButton>
        {plan && (
          <button type="button" onClick={() => change({ plan: undefined })}>
            Remove {plan.name}
          </button>
        )}
      </div>
      <small class="muted">
        A plan, in the W3C encoder’s text format, decides the segments and the mode.
      </small>
    </fieldset>
  );
}
