import { Deflate, Z_SYNC_FLUSH } from "pako";
import type { GzipEngine } from "./gzip.js";

/**
 * A gzip engine in JavaScript, for `gzip: { engine: pako() }`. It is slower than the default, but gives
 * the same bytes on Node, Bun and Deno, whose own zlibs differ.
 */
export function pako(): GzipEngine {
  return {
    deflateBlock(block, level) {
      const deflate = new Deflate({ level, raw: true });
      const parts: Uint8Array[] = [];
      deflate.onData = (part): void => void parts.push(part);
      if (!deflate.push(block, Z_SYNC_FLUSH)) throw new Error(`pako failed: ${deflate.msg}`);
      return Buffer.concat(parts);
    },
  };
}
