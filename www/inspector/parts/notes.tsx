// Small pieces of text that many views share.

import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { number, sentence } from "../format.ts";

const SHOWN_AT_FIRST = 8;
/** Drawing more in one go would stall the page. */
const SHOWN_AT_ONCE = 2000;

/** A list that shows its first few items, and the rest on request. */
export function LongList<T>(props: {
  items: readonly T[];
  draw: (item: T) => ComponentChildren;
  class?: string;
  atFirst?: number;
}) {
  const { items, draw } = props;
  const [shown, setShown] = useState(props.atFirst ?? SHOWN_AT_FIRST);
  const hidden = items.length - shown;
  // The button goes, so the focus moves to what it has brought.
  const firstNew = useRef<HTMLLIElement>(null);
  useLayoutEffect(() => firstNew.current?.focus({ preventScroll: true }), [shown]);
  if (items.length === 0) return null;
  return (
    <ul class={props.class}>
      {items.slice(0, shown).map((item, index) => (
        <li {...(index === shown - SHOWN_AT_ONCE && { ref: firstNew, tabindex: -1 })}>
          {draw(item)}
        </li>
      ))}
      {hidden > 0 && (
        <li key="more" class="more">
          <button onClick={() => setShown(shown + SHOWN_AT_ONCE)}>
            {hidden > SHOWN_AT_ONCE
              ? `Show ${number(SHOWN_AT_ONCE)} more of ${number(items.length)}`
              : `Show all ${number(items.length)}`}
          </button>
        </li>
      )}
    </ul>
  );
}

export function Warnings({ warnings }: { warnings: readonly string[] }) {
  return <LongList class="banner warning" items={warnings} draw={(it) => sentence(it)} />;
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
