/** Sets, lists and reads back one number of records, in a process of its own, and prints the time and the memory for each. */
import { openFolder } from "disk-file/folder";
import { json } from "disk-file/json";
import { Row, row } from "./data.js";
import { peakKilobytes } from "./peak.js";

const [root, count] = [process.argv[2], Number(process.argv[3])];
const folder = openFolder(Row, { root, project: "bench", format: json() });

const [before, start] = [peakKilobytes(), performance.now()];
for (let index = 0; index < count; index++) folder.setSync(`row-${index}`, row(index));
let read = 0;
for await (const _entry of folder.entries()) read++;
console.log(JSON.stringify([(performance.now() - start) / read, (peakKilobytes() - before) / read]));
