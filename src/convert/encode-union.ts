import { unlessFaulty, valueFault } from "../errors.js";
import { describeSchema } from "../schema/describe.js";
import type { UnionSchema } from "../schema/schema.js";
import { memberHolding, requireMember, variantName } from "../schema/union.js";
import { decoders } from "./decode.js";
import { chooser, namedMemberIn, trialsFor } from "./decode-union.js";
import { asParsed, type Encoder, type EncoderOf, type Target } from "./encode-any.js";

/** Formats and the diff do not know the member, so its tree is made like the one that will be parsed. */
export function unionEncoder(schema: UnionSchema, target: Target, compile: EncoderOf): Encoder {
  const isCompact = target.traits.positional === "write";
  if (schema.tag !== undefined) {
    return (value, depth, inherited) => {
      const member = requireMember(schema, value);
      const isSame = inherited !== undefined && memberHolding(schema, inherited) === member;
      const tree = compile(member)(value, depth, isSame ? inherited : undefined);
      return target.traits.untyped || (target.traits.typedKeys && !isCompact)
        ? asParsed(tree, schema, target.traits)
        : tree;
    };
  }
  const choose = chooser(schema, target, trialsFor(target, decoders));
  return (value, depth) => {
    const member = requireMember(schema, value);
    const own = compile(member)(value, depth);
    const tree = asParsed(own, schema, target.traits);
    const other = unlessFaulty(() => choose(tree, depth).member);
    if (isCompact)
      return other === member && !namedMemberIn(schema, tree, target) ? own : { [variantName(schema, member)]: own };
    if (other === member) return tree;
    const loss = `would come back from ${target.name} as another member of its t.union, ${describeSchema(other ?? schema)}`;
    throw valueFault("UNSUPPORTED", `${loss}. Put the narrower member first, or tell them apart with t.tagged`);
  };
}
