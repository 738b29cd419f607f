const [ROW, LABELS, PLOT, TOP] = [22, 480, 330, 44];
/** The axis is logarithmic, so that half and double are as far from 1. */
const [LEAST, MOST] = [1 / 512, 4];

const xOf = (ratio) =>
  Math.round(LABELS + (PLOT * Math.log(Math.min(Math.max(ratio, LEAST), MOST) / LEAST)) / Math.log(MOST / LEAST));

/** One bar for each result, from "as fast" to its ratio. */
export function chart(results) {
  const [width, height, even] = [LABELS + PLOT + 40, TOP + results.length * ROW + 12, xOf(1)];
  const bars = results.map(({ work, against, ratio }, index) => {
    const [x, y, wins] = [xOf(ratio), TOP + index * ROW, ratio <= 1];
    return `
  <text x="${LABELS - 8}" y="${y + 13}" text-anchor="end">${work} <tspan fill="#59636e">vs ${against}</tspan></text>
  <rect x="${Math.min(x, even)}" y="${y + 2}" width="${Math.max(Math.abs(x - even), 1)}" height="14" fill="${wins ? "#0969da" : "#bc4c00"}"/>
  <text x="${Math.max(x, even) + 6}" y="${y + 13}">${Number(ratio.toPrecision(ratio < 1 ? 2 : 3))}</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12">
  <title>disk-file's time over the other's</title>
  <rect width="100%" height="100%" fill="#fff"/>
  <text x="12" y="24" font-weight="bold">disk-file's time over the other's (logarithmic)</text>
  <text x="${even - 6}" y="34" text-anchor="end" fill="#0969da">faster</text>
  <text x="${even + 6}" y="34" fill="#bc4c00">slower</text>${bars.join("")}
  <path d="M${even} 24V${height - 8}" stroke="#1f2328"/>
</svg>
`;
}
