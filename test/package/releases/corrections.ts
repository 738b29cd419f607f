/**
 * Where today's code differs from a release on purpose. To add one, give it a `name`, the last release that it differs
 * from (`upTo`), and one of these, as narrow as you can make it:
 *
 * - `explains(difference)` is true for the step at which the runs part. The rest of that script is not compared.
 * - `ignore(record, difference)` gives a step's record without what may differ. The comparison goes on.
 *
 * A difference has the script's `kind` and `setup`, the `step`, the `earlier` steps, the records `old` and `now` as
 * `replay.js` makes them, the `names` of what differs, the files `before` the step as `{ old, now }`, and all of
 * today's `warnings` so far.
 */
export const CORRECTIONS = [
  {
    name: "a kept copy moves with its file, and is encrypted with it",
    upTo: "0.2.0",
    ignore(record, { old, now }) {
      const isEncrypted = (text) => /^\d+ key /.test(text);
      const isStillKept = (was) =>
        copiesIn(now.files).some((is) => plainOf(is) === plainOf(was) && (isEncrypted(is) || !isEncrypted(was)));
      const kept = copiesIn(old.files).filter(isStillKept).map(plainOf);
      return without(record, (name, text) => isKeptCopy(name) && kept.includes(plainOf(text)));
    },
  },
  {
    name: "a save keeps a copy of more that it would lose, with a warning",
    upTo: "0.2.0",
    ignore(record, { step, now, before }) {
      const isWarned = now.warnings.some((code) => /SET_ASIDE|OVERWRITTEN|REWRITTEN/.test(code));
      const mayBeNew = (text) => isWarned && (step.via !== "encrypted" || /key \d|damaged/.test(text));
      const wasThere = (text) => copiesIn(before.now).map(plainOf).includes(plainOf(text));
      return record === now
        ? without(now, (name, text) => isKeptCopy(name) && (wasThere(text) || mayBeNew(text)))
        : record;
    },
  },
  {
    name: "a copy of a value is measured against its original's latest state, or else the last load or save",
    upTo: "0.2.0",
    explains: ({ kind, setup, step, now }) =>
      now.isCopy && (step.call === "isDirty" || ((setup.writes === "changes" || kind === "config") && succeeds(now))),
  },
  {
    name: "a documented field does not make a template of the lines below it",
    upTo: "0.2.0",
    explains({ setup, names, old, now }) {
      const linesOf = (text = "") =>
        text
          .replace(/^\d+ |\)+$/g, "")
          .split("\n")
          .filter((line) => !/^\s*(#|\/\/)\S|^$/.test(line))
          .sort()
          .join();
      return (
        setup.docs && names.every((name) => name in old.files && linesOf(old.files[name]) === linesOf(now.files[name]))
      );
    },
  },
  {
    name: "a conversion keeps the chosen values that equal their defaults, and the text where it can",
    upTo: "0.2.0",
    explains({ setup, step, names, old, now, before }) {
      const converts = step.call === "moveTo" || step.via === "other format" || setup.formerly;
      const keepsChoices = (was, is) => setup.writes === "changes" && is?.length > was?.length;
      const isFuller = (was, is) => keepsChoices(was, is) || keepsMore(was, is, before);
      return converts && names.every((name) => isFuller(old.files[name], now.files[name]));
    },
  },
  {
    name: "a conversion that loses nothing keeps no copy",
    upTo: "0.2.0",
    ignore: (record, { step, earlier, old, now }) =>
      record === old && [...earlier, step].some(({ call }) => call === "moveTo")
        ? without(old, (name) => isNeedless(name, old, now))
        : record,
  },
  {
    name: "list has the names that are still in a former format",
    upTo: "0.2.0",
    explains: ({ setup, step, names, old, now }) =>
      step.call === "list" &&
      setup.formerly &&
      names.length === 1 &&
      wordsOf(old.outcome).every((name) => now.outcome.includes(name)),
  },
  {
    name: "async batches take turns",
    upTo: "0.2.0",
    explains: ({ step, now }) => step.call === "concurrentBatches" && now.outcome === "[ 2, [ undefined, undefined ] ]",
  },
  {
    name: "a save that changes nothing is backed up if no backup has it",
    upTo: "0.2.0",
    explains: ({ names, now, before }) =>
      names.every(isBackup) && isNewestBackupCurrent(now) && wroteNothing(before, now),
  },
  {
    name: "an open store heals a zeroed or binary file",
    upTo: "0.2.0",
    explains: ({ kind, now, old }) =>
      kind === "store" && now.warnings.includes("RECOVERED") && !old.warnings.includes("RECOVERED"),
  },
  {
    name: "a field that is derived from others is not saved",
    upTo: "0.2.0",
    explains: ({ old, now }) =>
      /euros|6575726f73/.test(Object.values(old.files)) && !/euros|6575726f73/.test(Object.values(now.files)),
  },
  {
    name: "a .yaml file that has not been loaded is left alone",
    upTo: "0.2.0",
    explains: ({ old, now, names, before }) =>
      names.some((name) => /\.yaml(\.gz)?$/.test(name) && !(name in old.files) && now.files[name] === before.now[name]),
  },
  {
    name: "a removal in another format puts the former file aside",
    upTo: "0.2.0",
    explains: ({ setup, step, now, names }) =>
      step.call === "rm" &&
      setup.formerly &&
      names.every((name) => !name.includes(".yaml") && (isKeptCopy(name) || !(name in now.files))),
  },
  {
    name: "an export leaves the former file in place",
    upTo: "0.1.0",
    explains: ({ setup, step, old, now, names, before }) =>
      setup.formerly &&
      step.via !== "main" &&
      step.call !== "rm" &&
      now.outcome === old.outcome &&
      names.every((name) => now.files[name] === before.now[name] || name in old.files === name in now.files),
  },
  {
    name: "encrypting a former file takes its backups along",
    upTo: "0.1.0",
    explains: ({ setup, step, old, now, names }) =>
      setup.formerly &&
      (setup.envelope === "encrypted" || [step.via, step.to].includes("encrypted")) &&
      names.some((name) => isBackup(name) && !(name in now.files)) &&
      now.outcome === old.outcome,
  },
  {
    name: "a save that changes nothing writes nothing",
    upTo: "0.1.0",
    explains({ names, old, now, before }) {
      // A file that was left as it was is still someone else's, which the next save backs up.
      const hasMore = names.every((name) => !old.files[name] || Object.values(now.files).includes(old.files[name]));
      return names.every(isBackup) && isNewestBackupCurrent(now) && (wroteNothing(before, now) || hasMore);
    },
  },
  {
    name: "a file with a wrong value is set aside, and not backed up",
    upTo: "0.1.0",
    explains: ({ names, now }) => names.every(isBackup) && now.warnings.includes("SET_ASIDE"),
  },
  {
    name: "a save keeps more of the old text: its layout, comments and unknown keys",
    upTo: "0.1.0",
    explains({ names, old, now, before }) {
      const files = names.filter((name) => !isBackup(name));
      return files.length > 0 && files.every((name) => keepsMore(old.files[name], now.files[name], before));
    },
  },
  {
    name: "an open store waits for half-typed text",
    upTo: "0.1.0",
    explains: ({ kind, setup, earlier, old, now }) =>
      kind === "store" &&
      earlier.some(({ how }) => how === "cut short") &&
      !setup.gzip &&
      !setup.envelope &&
      old.warnings.includes("RECOVERED") &&
      !now.warnings.includes("RECOVERED"),
  },
  {
    name: "isDirty is true for a value that another handle saved last",
    upTo: "0.1.0",
    explains: ({ step, earlier, now }) =>
      step.call === "isDirty" &&
      now.outcome === "true" &&
      earlier.some(({ call, via }) => call.startsWith("save") && via !== step.via),
  },
  {
    name: "a .yaml file stands in for a missing .yml",
    upTo: "0.1.0",
    explains: ({ warnings }) => warnings.includes("OTHER_EXTENSION"),
  },
];

const isKeptCopy = (name) => /-\d+$/.test(name);
const copiesIn = (files) => Object.keys(files).flatMap((name) => (isKeptCopy(name) ? files[name] : []));
const isBackup = (name) => name.endsWith(".bak");
const succeeds = ({ outcome }) => !outcome.startsWith("throws");
/** Without its mode and its encryption. */
const plainOf = (text) => text.replace(/^\d+ (key \d\()*|\)+$/g, "");

/** With one spelling for each number and time. */
const wordsOf = (text) =>
  text
    .replace(/sealed \w+|\.000(?=Z)/g, "")
    .replace(/\d+\.\d+/g, Number)
    .match(/\w+/g) ?? [];

/** Today's text has all the words of the release's, and no others but those that the files had before. */
function keepsMore(released, current, before) {
  if (!released || !current || current.includes("hex ")) return false;
  const [was, is, earlier] = [released, current, Object.values(before.now).join(" ")].map(wordsOf);
  return was.every((word) => is.includes(word)) && is.every((word) => was.includes(word) || earlier.includes(word));
}

/** Only the release kept this copy, and a person's comment, if it has one, is in today's files. */
function isNeedless(name, old, now) {
  const hasComment = (text) => text.includes(" mine");
  if (!name.includes(".edited-") || name in now.files) return false;
  return !hasComment(old.files[name]) || Object.values(now.files).some(hasComment);
}

function without(record, isDropped) {
  const files = Object.entries(record.files).filter(([name, text]) => !isDropped(name, text));
  return { ...record, files: Object.fromEntries(files) };
}

function wroteNothing(before, { files }) {
  return Object.keys(files).every((name) => isBackup(name) || isKeptCopy(name) || files[name] === before.now[name]);
}

function isNewestBackupCurrent({ files }) {
  const newest = new Map(
    Object.keys(files)
      .filter(isBackup)
      .map((name) => [name.replace(/\.backups.*/, ""), files[name]]),
  );
  return [...newest].some(([name, text]) => files[name] === text || name.endsWith(".git.bak"));
}
