import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inRoot } from '../../scripts/support/run.mjs';

/** For each example, the arguments that keep it quick, and a check of what it prints. */
const EXAMPLES = {
  start: {
    check({ numbers }) {
      const errors = numbers(/backward error ([^,]+)/g);
      const [ours, levinson] = numbers(/largest error (\S+)/g);
      expect(errors).toHaveLength(2);
      const [trend, seasonal] = numbers(/trend (?:alone|and seasons) +(\S+)/g);
      expect(seasonal).toBeGreaterThan(trend);
      expect(Math.max(...errors)).toBeLessThanOrEqual(1e-14);
      expect(ours).toBeLessThan(1e-8);
      expect(levinson).toBeGreaterThan(1e-3);
    },
  },
  heat: { check: ({ numbers }) => expect(numbers(/exact solution (\S+)/g)[0]).toBeLessThan(1e-5) },
  spline: {
    check({ numbers }) {
      const errors = numbers(/error (\S+)/g);
      expect(Math.log2(errors[1] / errors[3]) / 2, 'the order of convergence').toBeCloseTo(6, 0);
    },
  },
  likelihood: {
    parameters: ['8192'],
    check({ numbers, output }) {
      const [estimate, standardError] = numbers(/exponent (\S+) ± (\S+);/g);
      expect(standardError).toBeLessThan(0.01);
      expect(Math.abs(estimate - 0.8)).toBeLessThan(3 * standardError);
      expect(output).toMatch(/100%.*likelihood\.png/s);
    },
  },
  echo: {
    check({ numbers, output }) {
      expect(numbers(/path: (\S+) dB/g)[0]).toBeGreaterThan(30);
      expect(numbers(/cancelled by (\S+) dB/g)[0]).toBeGreaterThan(60);
      expect(output).toMatch(/echo\.png/);
    },
  },
  uneven: {
    // The fit beats linear interpolation, and comes down to the noise.
    check({ numbers, output }) {
      const [fitted, joined] = numbers(/off by (\S+)/g);
      expect(fitted).toBeLessThan(0.02);
      expect(joined).toBeGreaterThan(5 * fitted);
      expect(output).toMatch(/uneven\.png/);
    },
  },
  sunspots: {
    // After the level comes the pair of the solar cycle.
    check({ numbers }) {
      for (const period of numbers(/period (\S+) years/g).slice(0, 2)) expect(Math.abs(period - 11)).toBeLessThan(0.5);
      expect(numbers(/residual (\S+)/g)[0]).toBeLessThanOrEqual(1e-10);
    },
  },
  deblur: {
    check({ numbers }) {
      const [blurred, zero, periodic, reflect] = numbers(/: (\S+) dB/g);
      expect(reflect - blurred).toBeGreaterThan(3);
      expect(reflect).toBeGreaterThan(Math.max(zero, periodic));
    },
  },
  macrodata: {
    check({ numbers }) {
      const [weight] = numbers(/│\s+investment\s+│[^│]+│[^│]+│\s+(\S+)/g);
      expect(weight, 'of consumption in investment').toBeGreaterThan(4);
      expect(weight).toBeLessThan(5);
    },
  },
  whittaker: {
    // The yearly cycle spans 6 ppm, and the weekly noise is about 0.3.
    check: ({ numbers }) => expect(numbers(/restored to (\S+) ppm/g)[0]).toBeLessThan(0.6),
  },
  pade: {
    // The Padé approximant converges where the Taylor series does not.
    check({ numbers }) {
      const [taylor, pade] = numbers(/ is (\S+)/g);
      expect(taylor).toBeGreaterThan(1e6);
      expect(pade).toBeLessThan(1e-9);
    },
  },
  pick: {
    // The interpolants keep their bounds, and the tightest reaches it.
    check({ numbers }) {
      const peaks = numbers(/peak over bound ([\d.]+)/g);
      expect(peaks).toHaveLength(3);
      expect(Math.max(...peaks)).toBeLessThanOrEqual(1);
      expect(peaks[0]).toBeGreaterThan(0.9999);
    },
  },
  queue: {
    // Each queue is idle for the share of time that its load leaves.
    check({ numbers }) {
      expect(numbers(/probability (\S+)/g)).toEqual([0.15, 0.15, 0.15]);
    },
  },
  co2: {
    // The optimiser ends on a peak, and the forecast's band holds most of the weeks that it was not shown.
    check({ numbers, output }) {
      const [before, after] = numbers(/rose from (\S+) to (\S+)/g);
      const [held, weeks] = numbers(/holds (\d+) of the (\d+)/g);
      expect(after).toBeGreaterThan(before + 50);
      expect(numbers(/the length (\S+)/g)[0]).toBeLessThan(0.1);
      expect(held / weeks).toBeGreaterThan(0.5);
      expect(output).toMatch(/co2\.png/);
    },
  },
  arma: {
    // The likelihood of the CO₂ series peaks inside the grid.
    check({ numbers }) {
      const [ar, ma] = numbers(/(?:ar|ma) (-?[\d.]+)/g);
      expect(Math.abs(ar - 0.945)).toBeLessThan(0.04);
      expect(Math.abs(ma + 0.5)).toBeLessThan(0.19);
    },
  },
};

test('every example has a check', () => {
  const files = readdirSync(inRoot('examples')).filter((file) => file.endsWith('.mjs'));
  expect(new Set(files)).toEqual(new Set(Object.keys(EXAMPLES).map((name) => `${name}.mjs`)));
});

test.each(Object.entries(EXAMPLES))('the example %s prints what it should', (name, { parameters = [], check }) => {
  const options = { encoding: 'utf8', env: { ...process.env, NO_COLOR: '1' } };
  const output = execFileSync(process.execPath, [inRoot(`examples/${name}.mjs`), ...parameters], options);
  const numbers = (pattern) => [...output.matchAll(pattern)].flatMap((match) => match.slice(1).map(Number));
  check({ numbers, output });
});
