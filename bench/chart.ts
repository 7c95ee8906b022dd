import { writeFileSync } from 'node:fs';
import { figure } from './measure';

const COLOURS = ['#0b7285', '#adb5bd'];
const BAR = { left: 80, width: 440, step: 24 };

/** One panel of bars for each measure, from zero to `scaleOf` it, or else to its largest value. */
export function writeChart(
  path: string,
  measures: string[],
  results: { name: string; values: number[] }[],
  scaleOf: (measure: number) => number = () => 0,
): void {
  const panelHeight = 36 + BAR.step * results.length;
  const panels = measures.flatMap((measure, m) => {
    const top = 24 + m * panelHeight;
    const most = Math.max(scaleOf(m), ...results.map(({ values }) => values[m] ?? 0));
    const bars = results.map(({ name, values }, r) => {
      const y = top + 8 + r * BAR.step;
      const width = Math.max(1, Math.round((BAR.width * (values[m] ?? 0)) / most));
      return `<text x="12" y="${y + 14}">${name}</text><rect x="${BAR.left}" y="${y}" width="${width}" height="18" fill="${COLOURS[r]}"/><text x="${BAR.left + width + 6}" y="${y + 14}">${figure(values[m] ?? 0)}</text>`;
    });
    return [`<text x="12" y="${top}" font-weight="bold">${measure}</text>`, ...bars];
  });
  const head = `<svg xmlns="http://www.w3.org/2000/svg" width="590" height="${measures.length * panelHeight + 8}" font-family="sans-serif" font-size="13">`;
  writeFileSync(
    path,
    [
      head,
      '<title>The example server under load</title>',
      '<rect width="100%" height="100%" fill="#fff"/>',
      ...panels,
      '</svg>\n',
    ].join('\n'),
  );
}
