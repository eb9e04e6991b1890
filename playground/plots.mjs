import * as Plot from '@observablehq/plot';

/** Errors are drawn between these. An answer that is not finite is a cross at the top. */
const ERROR_RANGE = [1e-16, 1e4];

/** @type {(seconds: number) => string} */
export function formatTime(seconds) {
  const [scale, unit] = seconds < 1e-3 ? [1e6, 'µs'] : seconds < 1 ? [1e3, 'ms'] : [1, 's'];
  return `${Number((seconds * scale).toPrecision(2))} ${unit}`;
}

/** @type {(error: number) => string} */
export const formatError = (error) => (Number.isFinite(error) && error !== 0 ? error.toExponential(0) : String(error));

/** @type {(id: string, laps: import('./race.mjs').Lap[], size: number, value: Function, y: object) => void} */
function draw(id, laps, size, value, y) {
  const place = document.getElementById(id);
  const marks = Object.entries({ theirs: 'square', ours: 'circle' }).flatMap(([who, symbol]) => {
    const [at, colour] = [{ x: 'n', y: (lap) => value(lap[who]) }, `var(--${who})`];
    const hasValue = (lap) => Number.isFinite(lap[who].error) || id === 'times';
    return [
      Plot.line(laps, { ...at, stroke: colour, strokeWidth: 2 }),
      Plot.dot(laps.filter(hasValue), { ...at, fill: colour, symbol, r: 4 }),
      Plot.dot(
        laps.filter((lap) => !hasValue(lap)),
        { ...at, stroke: colour, symbol: 'times', r: 5 },
      ),
    ];
  });
  const ticks = [32, 128, 512, 2048, 8192, 32768].filter((n) => n <= size);
  const x = { type: 'log', domain: [laps[0].n, size], ticks, tickFormat: ',d', label: 'size n', inset: 10 };
  const frame = { width: place.clientWidth, height: 260, marginLeft: 56, marginBottom: 38, style: 'font-size: 12px' };
  place.replaceChildren(Plot.plot({ ...frame, x, y: { type: 'log', grid: true, label: null, ...y }, marks }));
}

/** @type {(laps: import('./race.mjs').Lap[], size: number) => void} */
export function drawRace(laps, size) {
  const exponents = laps.flatMap(({ ours, theirs }) => [ours, theirs].map(({ seconds }) => Math.log10(seconds)));
  const [low, high] = [Math.floor(Math.min(...exponents)), Math.ceil(Math.max(...exponents))];
  const ticks = Array.from({ length: high - low + 1 }, (_, k) => Number(`1e${low + k}`));
  draw('times', laps, size, ({ seconds }) => seconds, {
    domain: [ticks[0], ticks.at(-1)],
    ticks,
    tickFormat: formatTime,
  });

  const [least, most] = ERROR_RANGE;
  const clamped = ({ error }) => (error < most ? Math.max(error, least) : most);
  draw('errors', laps, size, clamped, {
    domain: ERROR_RANGE,
    ticks: [1e-16, 1e-12, 1e-8, 1e-4, 1],
    tickFormat: formatError,
  });
}
