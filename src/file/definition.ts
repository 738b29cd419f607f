import { Codec } from "../codec/codec.js";
import { Versions } from "../codec/versions.js";
import { invalidOptions } from "../errors.js";
import { withDot } from "../location/extensions.js";
import { absolutePath, endingFor, locationAt } from "../location/given-path.js";
import { expand, type Location, projectLocation } from "../location/location.js";
import { checkName } from "../location/names.js";
import type { Envelope, Format, Plugin } from "../plugin/contract.js";
import { analyse } from "../schema/analyse.js";
import { deepCopy } from "../schema/copy.js";
import { hasSecret } from "../schema/parts.js";
import type { Schema } from "../schema/schema.js";
import { isStandardSchema } from "../schema/standard-schema.js";
import { backupFolder } from "../storage/backups/folder.js";
import type { BackupStore } from "../storage/backups/store.js";
import type { GzipOptions } from "../storage/gzip/gzip.js";
import { inside } from "../storage/siblings.js";
import { checkFileOptions, type FileOptions, isGitBackups } from "./options.js";

const PLACE = ["project", "name", "dir", "subdirs", "author", "root", "path"] as const;
/** The options that the codec knows nothing of. */
const NAMING = new Set([...PLACE, "extension", "gzip", "formerly"]);

/** A type and its options, checked and resolved. It does no I/O. */
export class Definition {
  /** A class, a `t.*` type or a Standard Schema. */
  readonly type: object;
  readonly options: FileOptions;
  readonly plugin: Plugin;
  readonly location: Location;
  readonly versions: Versions;
  readonly gzip: GzipOptions | undefined;
  readonly backups: BackupStore | undefined;
  readonly formers: readonly Definition[];
  /** The last of `formers`, where a person may have written `.yaml` for `.yml`. */
  readonly misnamed: Definition | undefined;
  /** The definition that `formerly` was given for. Another one that `with` made of it may be a mere export. */
  readonly #formerlyOwner: Definition;
  readonly maxBytes: number;
  readonly lockTimeout: number;
  /** What `handleOf` has made of it. */
  handle: object | undefined;
  #codec: Codec | undefined;
  /** A definition that differs only in its place, and whose codec this one uses. */
  #codecOwner: Definition | undefined;
  #gzipTwin: Definition | undefined;

  /** `original` has the same options but for the name, so it has checked them, and its parts serve here too. */
  constructor(type: object, given: FileOptions, formerlyOwner?: Definition, original?: Definition) {
    if (!original) checkFileOptions(given);
    const added = addsGzipSuffix(given) ? ".gz" : "";
    const path = given.path === undefined ? undefined : absolutePath(given.path).replace(/(?<!\.gz)$/, added);
    const options = path === undefined ? { ...given } : { ...given, path, gzip: given.gzip || path.endsWith(".gz") };
    const { gzip, migrations, versionKey, formerly = [], limits, lockTimeout = 10_000 } = options;
    this.type = type;
    this.options = options;
    this.plugin = formatOf(options) as Plugin;
    this.gzip = gzip === true ? {} : gzip || undefined;
    const { extension } = this.plugin;
    this.location =
      original?.location.renamed?.(options.name) ??
      (path === undefined ? projectLocation(options, extension, added !== "") : locationAt(path, extension));
    this.versions = original?.versions ?? new Versions(this.plugin, migrations, versionKey);
    this.versions.requirePlaceIn(
      typeof type === "function" || isStandardSchema(type) ? { kind: "struct" } : (type as Schema),
    );
    this.backups = original?.backups ?? backupStore(options.backups);
    this.maxBytes = limits?.maxBytes ?? 256 * 2 ** 20;
    this.lockTimeout = lockTimeout;
    this.#formerlyOwner = formerlyOwner ?? this;
    if (original) this.#codecOwner = original.#codecOwner ?? original;
    const mayBeMisnamed = extension === "yml" && options.extension === undefined && path === undefined;
    this.misnamed = mayBeMisnamed ? this.with({ extension: "yaml", formerly: undefined }) : undefined;
    const formers = formerly.map((changes) => this.with({ ...changes, formerly: undefined }));
    this.formers = this.misnamed ? [...formers, this.misnamed] : formers;
  }

  /** False for an export, which has only been handed this former file by `with`. */
  mayRetire(former: Definition): boolean {
    const { location, formers } = this.#formerlyOwner;
    const isInherited = formers.some(({ location: { suffix } }) => suffix === former.location.suffix);
    return location.suffix === this.location.suffix || !isInherited;
  }

  /** Made at first use, since a class does not exist yet when `defineFile` runs. */
  get codec(): Codec {
    if (this.#codecOwner) return this.#codecOwner.codec;
    const { default: start, limits, keys, invalidValues, unknownKeys, validate, schemaUrl } = this.options;
    this.#codec ??= new Codec(this.plugin, analyse(this.type), {
      maxBytes: this.maxBytes,
      maxDepth: limits?.maxDepth ?? 256,
      rejectUnknownKeys: unknownKeys === "reject",
      omitsUndefined: this.options.undefinedValues === "omit",
      defaultsForInvalid: invalidValues === "default",
      keys,
      schemaUrl,
      versions: this.versions,
      validate,
      // `default: () => DEFAULTS` must not let one value change another.
      start: start && ((): unknown => deepCopy(start(), analyse(this.type))),
    });
    return this.#codec;
  }

  /** The permission bits of a file that does not exist yet, unless the umask is to give them. */
  get modeWhenNew(): number | undefined {
    return this.options.mode ?? (hasSecret(this.codec.schema) ? 0o600 : undefined);
  }

  /** The file itself is text, which a person may have edited. */
  get isPlainText(): boolean {
    return this.plugin.kind === "text" && !this.plugin.envelopes && !this.gzip;
  }

  /** The envelope that encrypts the file, if it has one. */
  get cipher(): Envelope | undefined {
    return this.plugin.envelopes?.findLast(({ conceals }) => conceals);
  }

  /** A save must not undo someone else's edit in silence. */
  get guardsEdits(): boolean {
    return this.options.writes === "changes" || (this.options.writes === undefined && this.isPlainText);
  }

  /** The most bytes on disk. gzip makes what it cannot compress a little larger. */
  get maxStoredBytes(): number {
    return this.gzip ? Math.ceil(this.maxBytes * 1.1) + 1024 : this.maxBytes;
  }

  /** Otherwise a key whose value is null is left out. */
  get holdsNull(): boolean {
    return this.plugin.kind === "direct" || this.plugin.traits.null;
  }

  /** The entries of `formerly` that name no place, and so hold under every name and in every folder. */
  get formerlyAnywhere(): FileOptions["formerly"] {
    const { formerly } = this.options;
    const entries = formerly?.filter((entry) => !PLACE.some((option) => option in entry));
    // An empty list says that there never was another format.
    return entries?.length || formerly?.length === 0 ? entries : undefined;
  }

  get gzipTwin(): Definition {
    this.#gzipTwin ??= this.gzip ? this : this.with({ gzip: true });
    return this.#gzipTwin;
  }

  /** The `.gz` twin's path for this file's, or the plain one's if this is the `.gz` file. */
  twinPathOf(path: string): string {
    return addsGzipSuffix(this.options) ? path.slice(0, -".gz".length) : `${path}.gz`;
  }

  with(changes: Partial<FileOptions>, type = this.type): Definition {
    if (typeof changes !== "object" || changes === null)
      throw invalidOptions('the changes must be an object, such as { name: "slot-1" }');
    const { formerly, extension } = this.options;
    const changed = Object.keys(changes);
    const isRenamed = changed.length === 1 && changes.name !== undefined && changes.name !== this.options.name;
    if (isRenamed && type === this.type && this.options.path === undefined)
      return this.#renamed(changes.name as string);
    const isMoved = PLACE.some(
      (option) => changes[option] !== this.options[option] && (option === "path" ? changes.path : option in changes),
    );
    const { name, extension: usual } = changes.format ?? this.plugin;
    const isReformatted = name !== this.plugin.name || usual !== this.plugin.extension;
    const inherited = {
      formerly: !isMoved ? formerly : changes.path ? undefined : this.formerlyAnywhere,
      extension: isReformatted ? undefined : extension,
    };
    const derived = new Definition(
      type,
      { ...this.options, ...inherited, ...changes, ...this.#placeWith(changes) },
      "formerly" in changes ? undefined : this.#formerlyOwner,
    );
    if (type === this.type && derived.plugin === this.plugin && changed.every((key) => NAMING.has(key)))
      derived.#codecOwner = this.#codecOwner ?? this;
    return derived;
  }

  /** What `with({ name })` gives, at a cost that a loop over many files can bear. */
  #renamed(name: string): Definition {
    const options = { ...this.options };
    options.name = name;
    if (options.formerly) options.formerly = this.formerlyAnywhere;
    return new Definition(this.type, options, this.#formerlyOwner, this);
  }

  /** A given path follows a change of name, format or gzip, as a path that is put together does. */
  #placeWith(changes: Partial<FileOptions>): Partial<FileOptions> {
    if (changes.path !== undefined)
      return "gzip" in changes || String(changes.path).endsWith(".gz") || !addsGzipSuffix(this.options)
        ? {}
        : { gzip: false };
    const { path, project } = this.options;
    const leavesPath =
      PLACE.some((option) => option !== "name" && changes[option] !== undefined) ||
      ("path" in changes && project !== undefined);
    if (path === undefined || leavesPath) return { path: undefined };

    const ending = this.location.suffix.slice(0, addsGzipSuffix(this.options) ? -".gz".length : undefined);
    const { format, name = this.location.name } = changes;
    const followsFormat = format && endingFor(path, this.plugin.extension) && !endingFor(path, format.extension);
    const extension = changes.extension ?? (followsFormat ? format.extension : ending);
    if (changes.name !== undefined) checkName("name", name);
    return { path: inside(this.location.basePath(), name + withDot(extension)) };
  }
}

function addsGzipSuffix({ gzip }: FileOptions): boolean {
  return typeof gzip === "object" ? gzip.suffix !== false : Boolean(gzip);
}

/** The longest extension that fits wins, so that `.json.enc` is not taken for another format's `.enc`. */
function formatOf({ path, format, formats = [] }: FileOptions): Format {
  if (path === undefined) return format;
  const fit = ({ extension }: Format): number => endingFor(path, extension).length;
  return formats.reduce((best, other) => (fit(other) > fit(best) ? other : best), format);
}

function backupStore(option: FileOptions["backups"]): BackupStore | undefined {
  if (!option) return undefined;
  if (typeof option === "object" && isGitBackups(option)) return option as BackupStore;
  const { keep, maxAge, directory, extension = "bak" } = typeof option === "number" ? { keep: option } : option;
  return backupFolder({
    keep: keep ?? (maxAge === undefined ? 3 : Number.POSITIVE_INFINITY),
    maxAge: maxAge ?? Number.POSITIVE_INFINITY,
    directory: () => directory && expand(directory),
    extension: withDot(extension),
  });
}
