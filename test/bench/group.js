/** Runs one group of rows, in a process of its own so that it gives the same figures alone as among the others. */
const [root, part, group] = process.argv.slice(2);
const groups = await import(`./${part}.js`);
const rows = [];
for await (const [work, ours, against, theirs, target, memory] of groups[group](root)) {
  rows.push({ work, ours, against, theirs, target, memory });
}
console.log(JSON.stringify(rows));
