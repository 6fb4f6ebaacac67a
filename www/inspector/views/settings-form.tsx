// The font being encoded, its faces, and the encoder's options.

import { useState } from "preact/hooks";
import { count } from "../format.ts";
import { FileButton } from "../parts/file-button.tsx";
import { DEFAULT_SETTINGS, type Settings } from "../project.ts";
import type { Session } from "../session.ts";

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

export function SettingsForm({ session }: { session: Session }) {
  const { font, settings, setSettings, encode } = session;
  const [open, setOpen] = useState(false);
  if (!font) return null;
  const change = (changes: Partial<Settings>) => setSettings({ ...settings, ...changes });
  const changed = Object.entries(settings).filter(([, value]) =>
    Array.isArray(value) ? value.length > 0 : value !== undefined && value !== "",
  ).length;
  const onSubmit = (event: Event) => {
    event.preventDefault();
    setOpen(false);
    encode(font);
  };

  return (
    <section class="settings" aria-label="Encoder">
      <div class="row">
        <span class="file-name">
          <span class="muted">{font.files.length > 1 ? "Family" : "Font"}</span> {font.name}
        </span>
        {font.faces.length > 1 && (
          <label class="row">
            <span class="muted">Face</span>
            <select
              value={font.face}
              onChange={(event) => encode({ ...font, face: event.currentTarget.selectedIndex })}
            >
              {font.faces.map((name, index) => (
                <option value={index}>{name}</option>
              ))}
            </select>
          </label>
        )}
        <button class="disclosure" aria-expanded={open} onClick={() => setOpen(!open)}>
          Options{changed > 0 && ` (${changed} set)`}
        </button>
      </div>
      {open && (
        <form onSubmit={onSubmit}>
          <Audience settings={settings} change={change} />
          <Structure settings={settings} change={change} />
          <div class="row end">
            <button type="button" onClick={() => setSettings(DEFAULT_SETTINGS)}>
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
  change: (changes: Partial<Settings>) => void;
}

function Audience({ settings, change }: FieldsProps) {
  const { language, textLength, text, siteFiles, plan } = settings;
  const addFiles = (files: File[]) => change({ siteFiles: [...siteFiles, ...files] });
  return (
    <fieldset disabled={plan !== undefined}>
      <legend>Audience</legend>
      <label class="field">
        Language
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
        Used for
        <select
          value={textLength ?? ""}
          onChange={({ currentTarget: { value } }) =>
            change({ textLength: (value || undefined) as Settings["textLength"] })
          }
        >
          <option value="">Long text if it is the regular face</option>
          <option value="long">Long text: the body of pages</option>
          <option value="short">Short text: headings and emphasis</option>
        </select>
      </label>
      <label class="field">
        Your own text
        <textarea
          rows={3}
          placeholder="Paste a typical page, and its characters will be the cheapest to load"
          value={text}
          onInput={(event) => change({ text: event.currentTarget.value })}
        />
      </label>
      <div class="row">
        <FileButton pick="files" onFiles={addFiles}>
          Add site files
        </FileButton>
        <FileButton pick="folder" onFiles={addFiles}>
          Add a site folder
        </FileButton>
        {siteFiles.length > 0 && (
          <button type="button" onClick={() => change({ siteFiles: [] })}>
            Remove {count(siteFiles.length, "file")}
          </button>
        )}
      </div>
      <small class="muted">HTML, Markdown or text, one file for each page.</small>
    </fieldset>
  );
}

function Structure({ settings, change }: FieldsProps) {
  const { mode, usePrefetchLists, plan } = settings;
  const planned = plan !== undefined;
  const numberInput = (key: "jumpAhead" | "segmentSize" | "maxPatches", min = 1) => (
    <input
      type="number"
      min={min}
      placeholder="Automatic"
      disabled={planned && key !== "jumpAhead"}
      value={settings[key] ?? ""}
      onInput={({ currentTarget }) => change({ [key]: currentTarget.valueAsNumber || undefined })}
    />
  );
  return (
    <fieldset>
      <legend>Structure</legend>
      <div class="pairs">
        <label class="field">
          Mode
          <select
            disabled={planned}
            value={mode ?? ""}
            onChange={(event) =>
              change({ mode: (event.currentTarget.value || undefined) as Settings["mode"] })
            }
          >
            <option value="">Mixed</option>
            <option value="table-keyed">Table-keyed only</option>
          </select>
          <small>Whether outlines have patches of their own.</small>
        </label>
        <label class="field">
          Segment size
          {numberInput("segmentSize")}
          <small>Characters in each segment, for teaching.</small>
        </label>
        <label class="field">
          Jump ahead
          {numberInput("jumpAhead")}
          <small>The most segments in one round trip.</small>
        </label>
        <label class="field">
          Prefetch lists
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
        <label class="field">
          Most patches
          {numberInput("maxPatches", 10)}
          <small>For hosts that limit the number of files.</small>
        </label>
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
