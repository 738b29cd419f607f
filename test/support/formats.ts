/** The general formats, for tests of what must hold in each. */
import { bincode } from "../../formats/bincode.js";
import { bson } from "../../formats/bson/index.js";
import { fltk } from "../../formats/fltk/index.js";
import { json } from "../../formats/json/index.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { pickle } from "../../formats/pickle/index.js";
import { postcard } from "../../formats/postcard.js";
import { ron } from "../../formats/ron/index.js";
import { toml } from "../../formats/toml/index.js";
import { xml } from "../../formats/xml/index.js";
import { yaml } from "../../formats/yaml/index.js";

export const TEXT_FORMATS = [json(), toml(), yaml(), ron(), xml(), fltk()];
export const NAMED_FORMATS = [...TEXT_FORMATS, messagepack(), bson(), pickle()];
export const NAMELESS_FORMATS = [
  postcard(),
  bincode({ header: new Uint8Array(24), version: 1 }),
  messagepack({ compact: true }),
];
