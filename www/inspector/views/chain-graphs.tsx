// The node graphs that complex chain rules compile to.

import type { AddedRules, ChainGraph } from "../../encoder/index.ts";
import { count } from "../format.ts";
import { type Arrow, type Box, Diagram } from "../parts/diagram.tsx";

/** In an action, a restart. In a transition, any other class. */
const SPECIAL = 0xffff;
/** Laying out more would stall the page. */
const MAX_ARROWS_DRAWN = 150;

type Rules = Omit<AddedRules, "font">;

function drawing(chain: ChainGraph, lookupName: (index: number) => string) {
  const boxes = chain.nodes.map(({ actionId, actions }, index): Box => {
    const role = actionId ? "final" : chain.backupNodes.includes(index) ? "start" : "";
    const names = actions.map(({ lookup }) =>
      lookup === SPECIAL ? "restart" : lookupName(lookup),
    );
    return {
      id: `node-${index}`,
      title: `Node ${index}${role && `, ${role}`}`,
      detail: [...new Set(names)].join(", ") || "no action",
      classes: actionId ? "lit" : "",
    };
  });
  const arrows = chain.nodes.flatMap(({ transitions }, from) =>
    [...new Set(transitions.map(({ node }) => node))].map((to): Arrow => {
      const classes = transitions.filter(({ node }) => node === to).map((it) => it.class);
      const names = classes.map((it) => (it === SPECIAL ? "any other" : chain.classNames[it]));
      return {
        id: `${from}-${to}`,
        from: `node-${from}`,
        to: `node-${to}`,
        title: names.join(" "),
        classes: "",
      };
    }),
  );
  return { boxes, arrows };
}

export function ChainGraphs({ rules }: { rules: Rules | undefined }) {
  if (!rules?.chains.length) {
    return <p class="empty">The node graph of each chain appears here as you type.</p>;
  }
  const lookupName = (index: number) =>
    rules.lookups.find((lookup) => lookup.index === index)?.name ?? `lookup ${index}`;
  return (
    <div class="controls">
      {rules.chains.map((chain) => {
        const { boxes, arrows } = drawing(chain, lookupName);
        const name = lookupName(chain.lookup);
        return (
          <figure>
            {arrows.length <= MAX_ARROWS_DRAWN ? (
              <Diagram label={`Nodes of ${name}`} boxes={boxes} arrows={arrows} />
            ) : (
              <p class="empty">This graph has too many transitions to draw.</p>
            )}
            <figcaption class="muted small">
              <code>{name}</code> compiles to {count(boxes.length, "node")}. Each arrow consumes a
              glyph, and the actions collected on the way run at a final node.
            </figcaption>
          </figure>
        );
      })}
    </div>
  );
}
