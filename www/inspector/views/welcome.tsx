// The first screen: what IFT is, and three ways to start.

import { type Sample, samplePaths } from "../samples.ts";

interface Props {
  samples: Sample[];
  onChoose: () => void;
  onOpen: () => void;
  onSample: (sample: Sample) => void;
}

const STEPS = [
  {
    title: "The initial font",
    text: "A page starts with a small font: the commonest glyphs, and a map of the patches that hold the rest.",
    loaded: "",
  },
  {
    title: "Patches for this page",
    text: "The client looks the page’s text up in the map, and fetches the patches that match, all at once.",
    loaded: "jkKXζη",
  },
  {
    title: "More as it is needed",
    text: "New text extends the same font. Ligatures and kerning work as if it had been whole from the start.",
    loaded: "jkKXζηЖЗQZ",
  },
];

const INITIAL = "etaoinsr";
const PATCHED = "jkKXQZßøðþζηθλЖЗ";

export function Welcome({ samples, onChoose, onOpen, onSample }: Props) {
  return (
    <div class="welcome">
      <section class="hero">
        <h1>Send only the glyphs that a page needs</h1>
        <p>
          Incremental Font Transfer cuts a font into a small start and many patches. Encode a font
          here, then type and watch it load.
        </p>
      </section>

      <section class="dropzone" aria-label="Start with your own font">
        <p>
          <strong>Drop a font or a whole family anywhere on this page</strong>
          <span class="muted">
            TTF, OTF, WOFF, WOFF2 or a collection. It stays on your machine.
          </span>
        </p>
        <div class="row">
          <button class="primary" onClick={onChoose}>
            Choose a font
          </button>
          <button onClick={onOpen}>Open a folder, ZIP or URL</button>
        </div>
      </section>

      <section>
        <h2>Or start with a sample</h2>
        <ul class="samples">
          {samples.map((sample) => (
            <li>
              <button onClick={() => onSample(sample)}>
                <span class="specimen" aria-hidden="true">
                  {sample.specimen}
                </span>
                <strong>{sample.name}</strong> <span class="muted">{sample.about}</span>
              </button>
              <small class="muted">
                By {sample.credit}, under the <a href={samplePaths(sample).licence}>OFL</a>
              </small>
            </li>
          ))}
        </ul>
      </section>

      <section>
        <h2>How it works</h2>
        <ol class="steps">
          {STEPS.map(({ title, text, loaded }) => (
            <li>
              <div class="cells" aria-hidden="true">
                {Array.from(INITIAL, (letter) => (
                  <span class="initial">{letter}</span>
                ))}
                {Array.from(PATCHED, (letter) =>
                  loaded.includes(letter) ? <span class="loaded">{letter}</span> : <span />,
                )}
              </div>
              <h3>{title}</h3>
              <p class="muted">{text}</p>
            </li>
          ))}
        </ol>
      </section>
    </div>
  );
}
