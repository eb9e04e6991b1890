import { FAMILIES } from './families.mjs';
import { connectPanel } from './panel.mjs';
import { drawRace, formatError, formatTime } from './plots.mjs';

const SIZES = [1024, 4096, 16384, 65536];
/** An answer with fewer than three correct digits is marked. */
const WRONG = 1e-3;
/** A text area with more lines makes the page stall. */
const SHOWN_LINES = 2000;

/** @type {(tag: string, text: string, className?: string) => HTMLElement} */
const element = (tag, textContent, className = '') =>
  Object.assign(document.createElement(tag), { textContent, className });

/** @type {(n: number) => string} */
const count = (n) => n.toLocaleString('en');

function setUpRace() {
  const table = document.querySelector('#race tbody');
  let [laps, size] = [[], 0];
  const form = connectPanel('race', {
    begin(fields) {
      [laps, size] = [[], Number(fields.size)];
      table.replaceChildren();
      return { family: fields.family, size };
    },
    show(lap) {
      const { n, method, ours, theirs } = lap;
      laps.push(lap);
      drawRace(laps, size);
      const cells = [ours, theirs].flatMap(({ seconds, error }) => [
        element('td', formatTime(seconds)),
        element('td', formatError(error), error < WRONG ? '' : 'wrong'),
      ]);
      table.insertRow().append(element('td', count(n)), element('td', method), ...cells);
      if (n < size) return `Working on n = ${count(2 * n)}…`;
      const ratio = Number((theirs.seconds / ours.seconds).toPrecision(2));
      const verdict = theirs.error < WRONG ? '' : ", and Levinson's answer is wrong";
      return `At n = ${count(n)} structsolve is ${ratio} times as fast${verdict}.`;
    },
  });
  const { family, size: sizes } = form.elements;
  family.append(...Object.entries(FAMILIES).map(([name, { title }]) => new Option(title, name)));
  sizes.append(...SIZES.map((n) => new Option(count(n), n, n === 4096, n === 4096)));
  const describe = () => document.getElementById('about').replaceChildren(FAMILIES[family.value].about);
  family.addEventListener('change', describe);
  describe();
  addEventListener('resize', () => laps.length > 0 && drawRace(laps, size));
}

function setUpOwn() {
  const download = document.getElementById('download');
  connectPanel('own', {
    begin: (fields) => fields,
    show({ lines, notes, method, backwardError, forwardErrorBound, rcond, singular }) {
      const facts = {
        Method: method,
        'Backward error': `${formatError(backwardError)}: x solves exactly a system this close to yours`,
        'Condition number': `about ${formatError(1 / rcond)}`,
        'Error in x': singular ? 'unknown' : `at most about ${formatError(forwardErrorBound)} of its size`,
      };
      const terms = Object.entries(facts).flatMap(([term, text]) => [element('dt', term), element('dd', text)]);
      document.querySelector('#own dl').replaceChildren(...terms);
      document.getElementById('x').value = lines.slice(0, SHOWN_LINES).join('\n');
      URL.revokeObjectURL(download.href);
      download.href = URL.createObjectURL(new Blob([`${lines.join('\n')}\n`], { type: 'text/plain' }));
      const sentences = [
        singular ? 'The matrix is singular: this x is one of many' : `Solved for n = ${count(lines.length)}`,
        ...notes,
        ...(lines.length > SHOWN_LINES
          ? [`The first ${count(SHOWN_LINES)} entries are shown; the download has all`]
          : []),
      ];
      return `${sentences.join('. ')}.`;
    },
  });
}

setUpRace();
setUpOwn();
