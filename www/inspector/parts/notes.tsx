// Small pieces of text that many views share.

import type { ComponentChildren } from "preact";
import { count, sentence } from "../format.ts";

const WARNINGS_SHOWN = 8;

export function Warnings({ warnings }: { warnings: readonly string[] }) {
  if (warnings.length === 0) return null;
  const hidden = warnings.length - WARNINGS_SHOWN;
  return (
    <ul class="banner warning">
      {warnings.slice(0, WARNINGS_SHOWN).map((warning) => (
        <li>{sentence(warning)}</li>
      ))}
      {hidden > 0 && <li>And {count(hidden, "other")}.</li>}
    </ul>
  );
}

export function Failure({ message }: { message: string | undefined }) {
  return message ? (
    <p class="banner bad" role="alert">
      {message}
    </p>
  ) : null;
}

export function Empty({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <div class="empty">
      <h2>{title}</h2>
      <p>{children}</p>
    </div>
  );
}

/** A card with a heading and a line that says what it shows. */
export function Card(props: {
  title: string;
  lead?: ComponentChildren;
  busy?: boolean;
  children: ComponentChildren;
}) {
  return (
    <section class="card" aria-busy={props.busy}>
      <h2>{props.title}</h2>
      {props.lead && <p class="lead">{props.lead}</p>}
      {props.children}
    </section>
  );
}

/** A condition, with its operators set apart from the characters that they join. */
export function Condition({ words }: { words: string }) {
  const parts = words.split(/( AND | OR )/);
  return (
    <span class="condition">
      {parts.map((part, index) => (index % 2 ? <small>{part}</small> : part))}
    </span>
  );
}
