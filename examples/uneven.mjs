// Recovers a band-limited signal from noisy samples at uneven times, by fitting its Fourier series.
import { nudft } from 'structsolve';
import { Plot, savePlot } from './support/plot.mjs';

// The frequencies run from −HIGHEST to HIGHEST cycles in the period 2π.
const HIGHEST = 60;
const SAMPLES = 300;
const NOISE = 0.01;

const signal = (t) => Math.sin(55 * t) * (1 + Math.cos(3 * t)) * 0.4 + Math.cos(17 * t + 1) * 0.5;
const scatter = (k) => (((Math.sin(k * k) * 1e4) % 1) + 1) % 1;
const times = Float64Array.from({ length: SAMPLES }, (_, k) => (2 * Math.PI * (k + 3 * scatter(k))) / SAMPLES).sort();
const samples = times.map((t, k) => signal(t) + NOISE * (2 * scatter(k + SAMPLES) - 1));

// The modes of nudft start at 0, so the samples are moved up in frequency, and the series down again.
const modes = 2 * HIGHEST + 1;
const fit = nudft({ angles: times, modes }).leastSquares({
  re: samples.map((value, k) => value * Math.cos(HIGHEST * times[k])),
  im: samples.map((value, k) => value * Math.sin(HIGHEST * times[k])),
});
const grid = Float64Array.from({ length: 1000 }, (_, k) => 1 + k / 1000);
const { re, im } = nudft({ angles: grid, modes }).multiply(fit.x);
const recovered = grid.map((t, k) => re[k] * Math.cos(HIGHEST * t) + im[k] * Math.sin(HIGHEST * t));

const joined = grid.map((t) => {
  const k = times.findIndex((time) => time > t);
  return samples[k] + ((samples[k - 1] - samples[k]) * (times[k] - t)) / (times[k] - times[k - 1]);
});

const shown = Array.from(times.keys()).filter((k) => times[k] >= 1 && times[k] < 2);
const curve = (values, style) => Plot.line(Array.from(values), { x: (_, k) => grid[k], y: (value) => value, ...style });
const picture = savePlot('uneven.png', {
  title: 'A signal (grey) from uneven samples, by least squares (blue) and by joining them (orange)',
  x: { label: 'time' },
  y: { label: 'signal' },
  marks: [
    curve(grid.map(signal), { stroke: 'lightgrey', strokeWidth: 6 }),
    curve(joined, { stroke: 'darkorange' }),
    curve(recovered, { stroke: 'steelblue' }),
    Plot.dot(shown, { x: (k) => times[k], y: (k) => samples[k], fill: 'black' }),
  ],
});

const worst = (values) => Math.max(...values.map((value, k) => Math.abs(value - signal(grid[k])))).toPrecision(2);
console.log(`${SAMPLES} samples and ${modes} modes, by ${fit.method}`);
console.log(`the fit is off by ${worst(recovered)} at most`);
console.log(`joining the samples is off by ${worst(joined)} at most`);
console.log(picture);
