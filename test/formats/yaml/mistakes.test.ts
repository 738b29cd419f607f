import { describe, expect, it } from "vitest";
import { yaml } from "../../../formats/yaml/index.js";
import { t } from "../../../src/index.js";
import { editorOf } from "../../support/editing.js";
import { collectWarnings, errorOf, fileOf, plant } from "../../support/files.js";

class Settings {
  static types = { shape: t.optional(t.variants({ Circle: t.u8 })), token: t.optional(t.string), extra: t.any };
  name = "box";
  port = 80;
  debug = true;
  tags = ["a"];
  window = { width: 800 };
}

const load = (text) => plant(fileOf(Settings, yaml()), text).loadSync();

describe("yaml: what a person did not mean", () => {
  it.each([
    ["name: #ff8800", "a # starts a comment"],
    ["token: #general # where to post", "a # starts a comment"],
    ["tags:\n- #fff", "a # starts a comment"],
    ["extra: #ff8800", "a # starts a comment"],
    ["name: !Winter25", "a ! starts a tag"],
    ["name: !secret Winter25", "a tag is ignored"],
    ["tags: [a,!Ref Winter25]", "a tag is ignored"],
    ["name: &a !secret Winter25", "a tag is ignored"],
    ["window: {width:900}", "no space after it"],
    ["<<: Winter25", "no map to merge"],
  ])("warns of %j, with its line and no value", (text, reason) => {
    const warnings = collectWarnings();
    load(`port: 1\n${text}\n`);
    expect(warnings).toEqual([{ code: "DISK_FILE_DOUBTFUL_VALUE", message: expect.stringContaining(reason) }]);
    expect(warnings[0].message).toContain(`data.yml:${text.split("\n").length + 1}`);
    expect(warnings[0].message).not.toMatch(/ff8800|general|Winter25/);
  });

  it.each([
    "name: # to be filled in",
    "name: #to be filled in",
    "name: #TODO",
    "name: x #ff8800",
    "name: '#ff8800'",
    "name: '!secret x'",
    "name: !!str 1",
    "name: |\n  a: #ff8800\n  b: !c",
    "name: host:80",
    "port: #8080",
    "window: #size\n  width: 1",
    "window: !Window\n  width: 1",
    "shape: !Circle 3",
    "extra: !Ref x",
    "other: !Ref x\nmore:\n  color: #ff8800\n  list: [!Ref y]",
  ])("does not warn of %j", (text) => {
    const warnings = collectWarnings();
    load(`${text}\n`);
    expect(warnings).toEqual([]);
  });

  it.each(["window:\n  width:900\n", "window:\n  width:900\n  height:600\n", "# c\nport:8080\n"])(
    "names the missing space in %j",
    (text) => {
      expect(errorOf(() => load(text))).toMatchObject({
        code: "TYPE",
        line: 2,
        message: expect.stringContaining("no space"),
      });
    },
  );
});

it("yaml: never advises removing a tag, which another program may need", () => {
  const warnings = collectWarnings();
  load("name: !include name.txt\n");
  const { message } = errorOf(() => load("window: !include window.yml\n"));
  for (const each of [warnings[0].message, message]) expect(each).toMatch(/^(?!.*remove).*a tag is ignored/i);
});

describe("yaml: special spaces", () => {
  it.each([
    "window:\n\u00A0\u00A0width: 900\n",
    "window:\n \u2003width: 900\n",
    "tags:\n\u00A0\u00A0- b\nport: 1\n",
    "tags:\n  \u00A0- b\n",
    "name: a\n \u00A0port: 1\n",
    "name: a\n\u00A0# note\nport: 1\n",
  ])("are named where they indent %j", (text) => {
    expect(errorOf(() => load(text))).toMatchObject({
      code: "PARSE",
      line: 2,
      message: expect.stringContaining("no-break"),
    });
  });

  it("are text inside a scalar, and in the keys that we write", () => {
    expect(load("name: |-\n  \u00A0a\n").name).toBe("\u00A0a");
    expect(load("name: \u00A0a\n  \u3000b\n").name).toBe("\u00A0a \u3000b");
    const file = fileOf(t.any, yaml());
    expect(file.fromText(file.toText({ "\u00A0a": ["\u2003"] }))).toEqual({ "\u00A0a": ["\u2003"] });
  });
});

describe("yaml: a key with no value", () => {
  it("takes the default where its type has no empty value", () => {
    expect(load("port: # 8080\ndebug:\nwindow:\n  width:\n")).toEqual(new Settings());
  });

  it("is still wrong as an explicit null, and missing where there is no default", () => {
    expect(errorOf(() => load("port: null\n"))).toMatchObject({ code: "TYPE", field: "port" });
    const error = errorOf(() => fileOf(t.object({ port: t.u16 }), yaml()).fromText("# c\nport:\n"));
    expect(error).toMatchObject({ code: "TYPE", field: "port", line: 2 });
  });

  it("gets its value where it stands", () => {
    class Server {
      port = 80;
      name = "";
    }
    const change = (server) => Object.assign(server, { port: 1 });
    expect(editorOf(yaml())(Server, "port: # 8080\nname: box\n", change)).toBe("port: 1 # 8080\nname: box\n");
  });
});

describe("yaml: an empty last document", () => {
  it.each([
    ["---\nport: 1\n---\n", "---\nport: 1\nname: x\n---\n"],
    ["port: 1\n...\n---\n# end\n", "port: 1\nname: x\n...\n---\n# end\n"],
    ["---\n---\n", "---\nname: x\n---\n"],
  ])("is passed over in %j, and kept", (text, saved) => {
    expect(editorOf(yaml())(t.object({}), text, (value) => Object.assign(value, { name: "x" }))).toBe(saved);
  });

  it.each(["port: 1\n--- ~\n", "port: 1\n---\n---\nport: 2\n", "---\n---\nport: 2\n"])("does not excuse %j", (text) => {
    expect(errorOf(() => load(text)).code).toBe("UNSUPPORTED");
  });
});
