import { XmlElement } from "@rgrove/parse-xml";
import type { Trail } from "../../src/plugin/index.js";
import { parseRoot } from "./document.js";
import { fieldsOf, type Part } from "./structure.js";
import { tagsOf } from "./tags.js";

export function locateInXml(text: string, trail: Trail): number | undefined {
  const root = parseRoot(text, { withLayout: true });
  if (!root) return undefined;
  const { holder, part } = partAt(root, trail);
  if (part instanceof XmlElement) return part.start;
  return part.attribute ? tagsOf(text, holder).attributes.get(part.attribute)?.valueStart : holder.start;
}

/** The part at `trail`, or else the nearest one that holds it. `holder` is the element that it is or lies in. */
export function partAt(root: XmlElement, trail: Trail): { holder: XmlElement; part: Part; isExact: boolean } {
  let holder = root;
  for (let step = 0; step < trail.length; step++) {
    const key = trail[step] as string | number;
    let part: Part | undefined;
    if (typeof key === "number") {
      part = holder.children.filter((child) => child instanceof XmlElement)[key];
    } else {
      const parts = fieldsOf(holder).get(key)?.parts ?? [];
      // Where one value was expected and there are several, the second is the mistake.
      part = typeof trail[step + 1] === "number" ? parts[trail[++step] as number] : (parts[1] ?? parts[0]);
    }
    if (part instanceof XmlElement) holder = part;
    else return { holder, part: part ?? holder, isExact: part !== undefined && step === trail.length - 1 };
  }
  return { holder, part: holder, isExact: true };
}
