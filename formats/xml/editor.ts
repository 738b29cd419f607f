/** What the parts of the editor share. */
import type { XmlElement } from "@rgrove/parse-xml";
import type { Change, Schema, Tree } from "../../src/plugin/index.js";
import type { Guide } from "./guide.js";
import type { Splicer } from "./splicer.js";
import type { Part } from "./structure.js";
import type { Writer } from "./write.js";

export interface ElementEditor {
  readonly splicer: Splicer;
  readonly writer: Writer;
  element(element: XmlElement, site: Site, change: Change): void;
  /** False, with nothing done, if an attribute or a text cannot hold the new value. */
  part(holder: XmlElement, part: Part, site: Site, change: Change): boolean;
  /** An element's text with a change made within it, to be put somewhere else. */
  copy(element: XmlElement, site: Site, change: Change | undefined): string;
}

/** What is known of a value in the document. */
export interface Site {
  readonly schema: Schema;
  readonly before: Tree;
  readonly guide: Guide;
}
